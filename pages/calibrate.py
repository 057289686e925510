"""What are alpha and gamma for my customers?"""

from planner.ui import calibration_panels, keeping, side_cards, solving, state
from planner.ui.calibration import Calibrator

with keeping.page("Calibrate") as space:
    state.current_draft(space)
    solving.leave(space)
    calibrator = side_cards.kept(Calibrator, space)
    calibration_panels.title(space)
    side_cards.cards(calibrator, calibration_panels.CARDS)
    calibration_panels.result(calibrator)

"""What are alpha and gamma for my customers?"""

from planner.ui import calibration_files, calibration_panels, keeping, solving, state

with keeping.page("Calibrate") as space:
    state.current_draft(space)
    solving.leave(space)
    calibrator = calibration_panels.calibrator(space)
    calibration_panels.title(space)
    calibration_files.cards(calibrator)
    calibration_panels.result(calibrator)

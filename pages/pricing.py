"""Which depots should open, and what should shippers be offered?"""

from planner.ui import keeping, pricing_controls, pricing_panels, side_cards, solving
from planner.ui.job import PricingRequest
from planner.ui.pricer import Pricer

with keeping.page("Pricing") as space:
    pricer = side_cards.kept(Pricer, space)
    pricing_controls.sidebar(pricer)
    pricing_controls.title(pricer)
    pricing_controls.files(pricer)
    if pricer.study is None:
        solving.leave(space)
    elif plan := solving.live_pricing(
        space, PricingRequest(pricer.study, space.pricing, space.time_limit)
    ):
        pricing_panels.result(plan)
        pricing_panels.tables(plan)
        pricing_panels.what_if(plan)
        pricing_panels.reports(space, plan)

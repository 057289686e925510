"""The chapter on depots and prices, for the PDF and the web page alike."""

from typing import Any, NamedTuple

from planner.analysis.pricing import curve
from planner.pricing.plan import PricingPlan
from planner.report import pictures
from planner.views import pricing, pricing_pictures
from planner.views.grid import Grid

TITLE = "Depots and prices"


class Section(NamedTuple):
    title: str
    text: str
    grid: Grid


def summary(plan: PricingPlan) -> list[str]:
    notes = [*pricing.doubts(plan), *[pricing.DEMO_NOTE] * plan.study.demo]
    return [pricing.summary(plan), pricing.certainty(plan), *notes]


def map_of(plan: PricingPlan, width: int, height: int) -> dict[str, Any] | None:
    return pictures.map_of(plan.study._places, pricing_pictures.paint(plan), width, height)


def sections(plan: PricingPlan) -> list[Section]:
    """The two curves take some short solves."""
    found = [
        Section(
            "Offers",
            "The margin is revenue less delivery, before the depots.",
            pricing.offers(plan),
        ),
        Section(
            "Depots", "The peak is the most that a depot is planned to take.", pricing.depots(plan)
        ),
        *(
            Section(
                f"Profit against {label.lower()}", "", pricing.curve(plan, name, curve(plan, name))
            )
            for name, label in pricing.AXES.items()
        ),
        Section("Assumptions for the prices", "", pricing.settings(plan)),
    ]
    return [section for section in found if section.grid.rows]


def users_text(plan: PricingPlan) -> list[str]:
    return [
        cell
        for grid in (pricing.offers(plan), pricing.depots(plan))
        for row in grid.rows
        for cell in row
    ]

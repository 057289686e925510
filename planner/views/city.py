"""Segments, coverage, commuters and districts, in plain sentences."""

import numpy as np
import pandas as pd

from planner.analysis import impact
from planner.analysis.cover_price import CoverPrice
from planner.analysis.guarantee import most_from_commuters
from planner.choice.customers import Customers
from planner.errors import counted
from planner.goals.rules import coverage
from planner.plan import Plan
from planner.scenario import TASTES, Scenario, Segment
from planner.study import Study
from planner.views import wording
from planner.views.grid import Grid

_LIKELY_METRES = 50  # nobody goes this many km to a locker
DISTRICTS, NO_DISTRICT = "Parcels driven into each district", "(in no district)"
DISTRICT_COLUMNS = {
    "new_sites": "New lockers",
    "driven_today": "Driven in today",
    "driven": "Driven in",
    "change": "Change",
    "to_doors_today": "To doors today",
    "to_doors": "To doors",
}

_TASTES = ("alpha", "power", "appeal weight", "home delivery at", "home delivery weight")


def segment(own: Segment, study: Study) -> str:
    """`offices: alpha 3, power 0.5`."""
    parts = [
        f"{label} {value:.4g}" + f" {study.unit}" * (name == "outside_km")
        for name, label in zip(TASTES, _TASTES, strict=True)
        if (value := getattr(own, name)) is not None
    ]
    return f"{own.name}: {', '.join(parts) or 'as all others'}"


def cover_lines(plan: Plan, price: CoverPrice) -> list[str]:
    lines = []
    if (fewest := price.fewest) is not None:
        sites = counted(fewest.enough, "new site")
        if not fewest.enough:
            lines.append("Coverage needs no new site.")
        elif fewest.needed == fewest.enough:
            lines.append(f"Coverage takes at least {sites}.")
        else:
            lines.append(f"Coverage can be had with {sites}, and not with under {fewest.needed:,}.")
    if price.free is not None and (cost := price.cost(plan)) is not None and not plan.violations:
        name = wording.objective_name(plan.scenario)
        proven = plan.status == price.free.status == "optimal"
        if not cost:
            none = "nothing" if name == "cost" else f"no {name}"
            lines.append(f"The rule costs {none}{'' if proven else ', by the plans found'}.")
        elif name == "cost":
            lines.append(
                f"The rule costs {'' if proven else 'about '}{wording.amount(cost)} a week."
            )
        else:
            size = wording.change(cost, plan.scenario.goal).removeprefix("+")
            part = wording.percent(cost / price.free.objective)
            lines.append(
                f"The rule costs {'' if proven else 'about '}{size} of {name}: {part} of what the "
                f"best plan {'' if proven else 'found '}without it has."
            )
    if plan.study.unit == "km" and (km := plan.scenario.cover_km or 0) >= _LIKELY_METRES:
        lines.append(f"The radius is {km:,g} km. If you meant metres, give {km / 1000:g}.")
    return lines


def commuters(plan: Plan) -> str | None:
    """How they count, or what it can matter that they do not."""
    if (split := Customers(plan.study, plan.scenario).split) is not None:
        part = wording.percent(split.flow.sum() / plan.study.demand.sum())
        return f"Commuters have {part} of the demand, and use lockers near home or near work."
    if (most := most_from_commuters(plan)) is None or not plan.figures.captured:
        return None
    digits = 10 ** (np.floor(np.log10(most or 1)) - 2)
    most = np.ceil(most / digits) * digits
    limit = f", and at most {wording.amount(most)} more" if most < plan.figures.unserved else ""
    return (
        "No commuters are loaded. With them, however they travel, these settings would capture at "
        f"least what is shown{limit}."
    )


def trimmed_flows(study: Study, scenario: Scenario) -> str | None:
    split, commutes = Customers(study, scenario).split, study._commutes
    if split is None or commutes is None or not split.overdrawn.any():
        return None
    zones = counted(int(split.overdrawn.sum()), "zone")
    return (
        f"In {zones} the commuters' flows come to more than the demand "
        f"({coverage.named(study, split.overdrawn)}). They are cut down to fit, by "
        f"{wording.percent(1 - split.flow.sum() / commutes.demand.sum())} of all flows."
    )


def use_of_lockers(plan: Plan) -> str:
    poor, median = int(impact.poorly_used(plan).sum()), impact.median_volume(plan)
    if not median:
        idle = int((plan._after.site_volume[plan._after.open_sites] == 0).sum())
        return (
            f"{idle:,} of the {len(plan.open_sites):,} lockers capture nothing, as every zone has "
            "a much better one. Smaller zones or a higher gamma spread the demand more."
        )
    which = counted(poor, "is poorly used", "are poorly used") if poor else "none is poorly used"
    return (
        f"The median locker captures {wording.amount(median)}, and {which}, with less than "
        f"{wording.amount(impact.POOR_USE * median)}."
    )


def districts(plan: Plan) -> pd.DataFrame | None:
    """With the `DISTRICT_COLUMNS`. None unless there are several districts."""
    if (table := impact.by_district(plan)) is None or len(table) < 2:
        return None
    return table.assign(change=table["driven"] - table["driven_today"])[list(DISTRICT_COLUMNS)]


def district_grid(plan: Plan) -> Grid:
    rows = []
    if (table := districts(plan)) is not None:
        digits = 0 if table["driven"].max() >= 100 else 2
        for name, (new, *parcels) in (table.round(digits) + 0).iterrows():
            cells = (f"{value:,.{digits}f}".replace("-", "−") for value in parcels)
            rows.append([str(name) or NO_DISTRICT, f"{new:,.0f}", *cells])
    return Grid(["District", *DISTRICT_COLUMNS.values()], rows, 1)


def without_district(plan: Plan, other: Plan, district: str) -> str:
    """`other` has no new lockers there."""
    tables = impact.by_district(plan), impact.by_district(other)
    now, then = (t.loc[district, ["driven", "to_doors"]] for t in tables if t is not None)
    changes = [*(then - now), other.figures.captured - plan.figures.captured]
    driven, doors, captured = (wording.change(float(value), "capture") for value in changes)
    lost = len(set(other.scenario.exempt) - set(plan.scenario.exempt))
    uncovered = f" {counted(lost, 'zone')} could then not be covered." if lost else ""
    return (
        f"With no new lockers in {district}, against this plan: parcels driven there {driven}, "
        f"deliveries to its doors {doors}, and captured demand in the whole city {captured}."
        f"{uncovered}"
    )

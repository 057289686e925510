"""Maps about more than one network: two plans side by side, robust sites, the order to build."""

from collections.abc import Sequence

import numpy as np

from planner.analysis.robustness import Robustness
from planner.analysis.rollout import Step
from planner.plan import Plan
from planner.views import maps
from planner.views.maps import Paint
from planner.views.tables import before_and_after
from planner.views.wording import percent

ROBUST = {
    "opened": "New in all",
    "often": "New in half or more",
    "seldom": "New in some",
    "closed": "Closed in all",
    "doubtful": "Closed in some",
    "kept": "Kept in all",
    "unused": "Never chosen",
    "competitor": "Competitor",
}

_SIZE = 0.7
_MOST_NUMBERS = 25  # more would hide the map


def pair(plan: Plan, other: Plan, names: tuple[str, str]) -> Paint:
    """The sites in common and apart, and the zones' change from `other` to `plan`."""
    study, decisions = plan.study, plan.sites["decision"].to_numpy(str)
    first, second = study.among(plan.open_sites), study.among(other.open_sites)
    symbols = np.select([first & ~second, second & ~first], ["first", "second"], decisions).tolist()
    labels = {
        "first": f"Only in {names[0]}",
        "second": f"Only in {names[1]}",
        "opened": "New in both",
        "kept": "Kept in both",
        "closed": "Closed in both",
        "unused": "In neither",
        "competitor": "Competitor",
    }
    now, before = before_and_after(plan)[1], before_and_after(other)[1]
    view = maps.change_view(now - before, study.demand, plan.scenario.goal == "service")
    view["shadeTitle"] += f" in {names[0]}"
    return {
        "views": {"Pair": view | {"symbols": symbols, "sizes": [_SIZE] * len(symbols)}},
        "zoneNotes": [
            f"{names[0]}: {percent(own)}\n{names[1]}: {percent(theirs)}"
            for own, theirs in zip(now, before, strict=True)
        ],
        "symbolLabels": labels,
        "siteNotes": [labels[symbol] for symbol in symbols],
    }


def robust_symbols(found: Robustness) -> list[str]:
    """By site: a key of `ROBUST`."""
    share, old = found.open_share, found.study.has_status("existing")
    cases = {
        "competitor": found.study.has_status("competitor"),
        "kept": old & (share == 1),
        "closed": old & (share == 0),
        "doubtful": old,
        "opened": share == 1,
        "often": share >= 0.5,
        "seldom": share > 0,
    }
    return list(np.select(list(cases.values()), list(cases), "unused").tolist())


def robust(found: Robustness) -> Paint:
    """On the zones' demand, as what they capture differs from setting to setting."""
    study, symbols, plans = found.study, robust_symbols(found), len(found.answers)
    paint = maps.data_paint(study.zones, None)
    sizes = np.where(study.has_status("existing"), 0.5, 0.25 + 0.75 * found.open_share)
    paint["views"]["Data"] |= {"symbols": symbols, "sizes": sizes.round(3).tolist(), "faint": True}
    notes = [
        ROBUST[symbol]
        if symbol == "competitor"
        else f"Open in {share * plans:.0f} of {plans} plans"
        for symbol, share in zip(symbols, found.open_share, strict=True)
    ]
    return paint | {"symbolLabels": ROBUST, "siteNotes": notes}


def numbered(plan: Plan, steps: Sequence[Step]) -> Paint:
    """The plan, with their numbers at the sites of the first steps."""
    paint, numbers = maps.plan_paint(plan), [0] * len(plan.study.site_ids)
    for number, step in enumerate(steps[:_MOST_NUMBERS], 1):
        if len(step.sites) == 1:
            numbers[step.sites[0]] = number
    if any(numbers):
        paint["views"]["Plan"]["numbers"] = numbers
    return paint

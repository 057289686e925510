"""What a pricing plan earns if its assumptions are wrong, and what its caution costs."""

import threading
import weakref
from dataclasses import replace
from typing import Any, NamedTuple

from planner.pricing import evaluation, verbs
from planner.pricing.plan import Fresh, PricingPlan
from planner.pricing.scenario import LARGEST, PricingScenario
from planner.pricing.study import PricingStudy

_FACTORS = {"price_sensitivity": (0.5, 0.75, 1, 1.25, 1.5, 2), "scale": (0.125, 0.25, 0.5, 1, 2, 4)}
_SECONDS_A_POINT, _SECONDS_FOR_BOLD = 3.0, 20.0
_POINTS_KEPT = 200

_found: "weakref.WeakKeyDictionary[PricingStudy, dict[PricingScenario, tuple[float, bool]]]"
_found = weakref.WeakKeyDictionary()


class Point(NamedTuple):
    """The profit of the `best` plan for this value, and that of the plan if it is `kept`."""

    value: float
    best: float
    proven: bool
    kept: float | None


def curve(plan: PricingPlan, name: str, stop: threading.Event | None = None) -> list[Point]:
    """Over `price_sensitivity` or `scale`, by `h-a`. Only a plan that is as cautious is `kept`."""
    study, own, points = plan.study, getattr(plan.scenario, name), []
    usual, found = own or getattr(PricingScenario(), name), _found.setdefault(study, {})
    values = {own, *(float(f"{usual * factor:.6g}") for factor in _FACTORS[name] if factor != 1)}
    for value in sorted((value for value in values if abs(value) <= LARGEST), key=abs):
        known: tuple[float, bool] | None
        changes: dict[str, Any] = {name: value, "method": "h-a", "draws": 1, "seed": 0}
        scenario = replace(plan.scenario, **changes)
        if value == own and plan.scenario.method == "h-a":
            known = plan.objective, plan.status == "optimal"
        elif (known := found.get(scenario)) is None:
            best = verbs.search(study, scenario, _SECONDS_A_POINT, None, stop)
            if best.ending == "stopped":
                break
            known = found[scenario] = best.objective, best.status == "optimal"
        kept = evaluation.evaluate(verbs.deal_of(plan, scenario))
        profit = None if kept.violations else kept.objective
        points.append(Point(value, max(known[0], profit or 0.0), known[1], profit))
    for scenario in list(found)[:-_POINTS_KEPT]:
        found.pop(scenario, None)
    return points


class Caution(NamedTuple):
    """A plan on fresh draws; and if it is a cautious one, the plan of `ba-r` on the same draws."""

    fresh: Fresh
    bold: PricingPlan | None = None
    bold_fresh: Fresh | None = None


def caution(plan: PricingPlan, stop: threading.Event | None = None) -> Caution:
    fresh = verbs.score_on_fresh_draws(plan, stop=stop)
    if plan.scenario.reallocates:
        return Caution(fresh)
    scenario = replace(plan.scenario, method="ba-r")
    bold = verbs.search(plan.study, scenario, _SECONDS_FOR_BOLD, None, stop)
    return Caution(fresh, bold, verbs.score_on_fresh_draws(bold, stop=stop))

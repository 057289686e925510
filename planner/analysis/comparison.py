"""Plans that were made under different assumptions, scored under one."""

from dataclasses import replace

import numpy as np

from planner.errors import InputError, counted, listing
from planner.goals.verbs import evaluate
from planner.io.geography import points_of
from planner.plan import Plan
from planner.scenario import OF_COSTS, Scenario
from planner.study import Study

_ALWAYS = ("goal", "alpha", "gamma", "power", "appeal_weight", "segments")
_BY_GOAL = {
    "capture": ("outside_km", "outside_weight", "objective"),
    "service": ("service_steps",),
    "cost": ("outside_km", "outside_weight", *OF_COSTS),
}


def assumptions(scenario: Scenario) -> Scenario:
    """What decides a network's score, without the numbers of sites and the rules."""
    names = (*_ALWAYS, *_BY_GOAL[scenario.goal], *["segment_column"] * bool(scenario.segments))
    return Scenario(**{name: getattr(scenario, name) for name in names})


def comparable(plan: Plan, other: Plan) -> bool:
    return plan.study is other.study and assumptions(plan.scenario) == assumptions(other.scenario)


def scored_under(plan: Plan, model: Plan) -> Plan:
    """The same sites opened and closed, on `model`'s data and under its assumptions.

    Raises:
        InputError: That data lacks one of the open sites, or has another place under its id.
    """
    if comparable(plan, model):
        return plan
    study, existing = model.study, model.study.has_status("existing")
    own = dict(zip(plan.study.site_ids, identities(plan.study), strict=True))
    same = np.array([own.get(key[0]) == key for key in identities(study)])
    is_open = study.among(plan.open_sites) & same & ~study.has_status("competitor")
    if lacking := sorted(set(plan.open_sites) - set(study.ids_of(is_open))):
        raise InputError(
            f"The other data lacks {counted(len(lacking), 'site')} of this plan, or has other "
            f"places under the same ids: {listing(lacking)}."
        )
    is_open |= existing & ~(study.among(plan.closed) & same)
    p, close = int((is_open & ~existing).sum()), int((existing & ~is_open).sum())
    scenario = replace(assumptions(model.scenario), p=p, close=close, budget=plan.scenario.budget)
    return evaluate(study, scenario, study.ids_of(is_open))


def identities(study: Study) -> list[tuple[str, str]]:
    """By site: its id, and its position to about 10 m. Made-up ids recur in other data."""
    places = (f"{lon:.4f} {lat:.4f}" for lon, lat in points_of(study.sites).tolist())
    return list(zip(study.site_ids, places, strict=True))

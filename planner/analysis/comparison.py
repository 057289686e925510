"""Plans that were made under different assumptions, scored under one."""

from dataclasses import replace

from planner.errors import InputError, counted, listing
from planner.goals.verbs import evaluate
from planner.plan import Plan
from planner.scenario import Scenario

_ALWAYS = ("goal", "alpha", "gamma", "power", "appeal_weight")
_BY_GOAL = {"capture": ("outside_km", "outside_weight"), "service": ("service_steps",)}


def assumptions(scenario: Scenario) -> Scenario:
    """What decides a network's score, without the numbers of sites and the rules."""
    return Scenario(**{n: getattr(scenario, n) for n in (*_ALWAYS, *_BY_GOAL[scenario.goal])})


def comparable(plan: Plan, other: Plan) -> bool:
    return plan.study is other.study and assumptions(plan.scenario) == assumptions(other.scenario)


def scored_under(plan: Plan, model: Plan) -> Plan:
    """The same open sites, on `model`'s data and under its assumptions.

    Raises:
        InputError: That data lacks one of the sites, or has it as a competitor's.
    """
    if comparable(plan, model):
        return plan
    study = model.study
    is_open = study.among(plan.open_sites) & ~study.has_status("competitor")
    if lacking := sorted(set(plan.open_sites) - set(study.ids_of(is_open))):
        sites = counted(len(lacking), "site")
        raise InputError(f"The other data lacks {sites} of this plan: {listing(lacking)}.")
    existing = study.has_status("existing")
    p, close = int((is_open & ~existing).sum()), int((existing & ~is_open).sum())
    return evaluate(study, replace(assumptions(model.scenario), p=p, close=close), plan.open_sites)

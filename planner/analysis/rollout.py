"""The order in which to make a plan's changes: each time the one that gains most."""

import math
import weakref
from dataclasses import dataclass

import numpy as np

from planner.goals import evaluation
from planner.goals.cost import evaluation as cost
from planner.goals.reversal import if_flipped
from planner.plan import Plan

_MOST_WORK = 60_000_000  # pairs of a group of customers and a site, over all steps: a few seconds
_FEWEST_STEPS = 5

_found: "weakref.WeakKeyDictionary[Plan, tuple[Step, ...]]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class Step:
    """One site, or several on a large study. `total` is the gain on today once it is done."""

    sites: tuple[int, ...]
    gain: float
    total: float


def roll_out(plan: Plan) -> tuple[Step, ...]:
    if plan not in _found:
        _found[plan] = _steps(plan)
    return _found[plan]


def _steps(plan: Plan) -> tuple[Step, ...]:
    study, scenario = plan.study, plan.scenario
    is_open, final = study.has_status("existing"), study.among(plan.open_sites)
    work = study.groups * max(int((is_open | final).sum()), 1)
    if costed := scenario.goal == "cost":  # there each site is tried on its own
        work *= 1 + int((is_open != final).sum()) // (1 if scenario.alpha_spread else 4)
    size = math.ceil((is_open != final).sum() / max(_MOST_WORK // work, _FEWEST_STEPS))
    today = before = evaluation.score(study, scenario, is_open)
    steps = []
    while len(left := np.flatnonzero(is_open != final)):
        flipped, asked = (
            (cost.if_flipped, is_open != final) if costed else (if_flipped, final & ~is_open)
        )
        change = flipped(study, scenario, is_open, asked)[left]
        sites = left[np.argsort(-change, kind="stable")[:size]]
        is_open[sites] = final[sites]
        after = evaluation.score(study, scenario, is_open)
        steps.append(Step(tuple(sites.tolist()), after - before, after - today))
        before = after
    return tuple(steps)

"""`price` and `score_on_fresh_draws`. The page, the command line and scripts all use these."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner import checks
from planner.errors import InputError
from planner.plan import tightest
from planner.pricing import evaluation
from planner.pricing.evaluation import Deal
from planner.pricing.methods import Search
from planner.pricing.plan import Fresh, PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.solving import blas
from planner.solving.control import DEFAULT_TIME_LIMIT, Control, time_limit_faults

FRESH_DRAWS = 2000

_SECONDS_BETWEEN_REPORTS = 0.1
_SECONDS_FOR_A_REASON = 3.0


def price(
    study: PricingStudy,
    scenario: PricingScenario | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[PricingPlan], None] | None = None,
    stop: threading.Event | None = None,
) -> PricingPlan:
    """Find the depots and offers with the highest expected profit. The keywords are as `solve`'s.

    There is always a plan, as making no offer is one.
    """
    if faults := time_limit_faults(time_limit):
        raise InputError(*faults)
    scenario = scenario or PricingScenario()
    plan = search(study, scenario, time_limit, on_progress, stop)
    if plan.figures.offered or plan.ending != "finished":
        return plan
    control = Control(min(_SECONDS_FOR_A_REASON, time_limit - plan.seconds), stop)
    other = Search(study, scenario, control, must_offer=True)
    if other.run() == "finished" and other.best is None:
        return replace(plan, _closest=plan)
    return replace(plan, _closest=other.best)


@blas.single_threaded()
def search(
    study: PricingStudy,
    scenario: PricingScenario,
    time_limit: float,
    on_progress: Callable[[PricingPlan], None] | None,
    stop: threading.Event | None,
) -> PricingPlan:
    """`price`, without looking for the reason if no offer pays."""
    control = Control(time_limit, stop)
    next_report = 0.0

    def plan_of(search: Search) -> PricingPlan:
        assert search.best is not None
        bound = tightest(search.best, search.bound if search.bound < np.inf else None)
        return replace(search.best, bound=bound, seconds=control.seconds)

    def report(search: Search) -> None:
        nonlocal next_report
        if on_progress is not None and (began := control.seconds) >= next_report:
            on_progress(plan_of(search))
            next_report = began + max(_SECONDS_BETWEEN_REPORTS, 5 * (control.seconds - began))

    ending = (own := Search(study, scenario, control, report)).run()
    return replace(plan_of(own), ending=ending)


def score_on_fresh_draws(
    plan: PricingPlan, draws: int = FRESH_DRAWS, *, stop: threading.Event | None = None
) -> Fresh:
    """The plan's profit if customers are given to depots once it is known who accepts.

    Raises:
        NoPlanError: `stop` was set.
    """
    poll = Control(math.inf, stop).check
    return evaluation.on_fresh_draws(deal_of(plan), checks.as_count("draws", draws), poll)


def deal_of(plan: PricingPlan, scenario: PricingScenario | None = None) -> Deal:
    return Deal(plan.study, scenario or plan.scenario, plan._is_open, plan._offer)

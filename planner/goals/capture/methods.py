"""`auto` and `quick`: which of our own methods suit a case, and in what order."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.choice.customers import Customers
from planner.errors import NoPlanError
from planner.goals.capture import moves, pooled, problem, smooth  # noqa: F401 (moves gives the search its tally)
from planner.goals.capture.branch_and_cut import ShareMaster
from planner.goals.capture.gains import GainSearch
from planner.goals.capture.logit import Logit
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.master import GAP
from planner.solving.record import Record
from planner.solving.search import Search
from planner.study import Study

_LARGE_LOGIT = 100_000  # pairs of a group of customers and a site
_MANY_ZONES = 2_500
_BRANCHABLE = 3_000_000  # entries in the rows
_MOST_BY_GAINS, _GAINS_WORK = 16, 8e9  # P; pairs of a zone and a site, or about two seconds
_CLOSE = 0.01  # a gap that rows which are cut short would not narrow


def auto(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    customers = Customers(study, scenario)
    if by_gains := _by_gains(customers, choices, control):
        return by_gains
    if (record := _as_logit(customers, choices, control, proving=True)) is None:
        return _on_rows(customers, choices, control)
    pairs = np.count_nonzero(customers.demand) * len(choices.usable)
    if not control.ending and record.gap > (GAP if pairs <= _BRANCHABLE else _CLOSE):
        hinted = replace(choices, hints=(record.outcome(None).selection,))
        with suppress(NoPlanError):
            record.take(_on_rows(customers, hinted, control.relayed(record.take)))
    return record.outcome("finished" if record.gap <= GAP else control.ending or "finished")


def quick(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    customers = Customers(study, scenario)
    if np.count_nonzero(customers.demand) * len(choices.usable) > _BRANCHABLE and (
        record := _as_logit(customers, choices, control, proving=False)
    ):
        return record.outcome(control.ending or "finished")
    built = problem.build(customers, choices, control, problem.sample(customers.demand, choices))
    return Search(built.rows, choices, control).finish()


def _by_gains(customers: Customers, choices: Choices, control: Control) -> Outcome | None:
    """None unless that search applies, and looks as if it would end soon."""
    scenario, p = customers.scenario, choices.most_open
    plain = choices.plain and scenario.objective == "demand" and customers.commutes is None
    few = 1 < p < min(len(choices), _MOST_BY_GAINS)
    if not (plain and few and math.isinf(scenario.gamma)):
        return None
    if len(customers.demand) * len(choices) > _BRANCHABLE or not (
        logit := Logit.of(customers, choices)
    ):
        return None
    built = problem.build(customers, choices, control)
    start = Search(built.rows, choices, control).best
    search = GainSearch(logit, p, logit.value(logit.totals(start)))
    if search.work() > _GAINS_WORK:
        return None
    better, bound = search.run(control)
    best = start if better is None else better
    return (
        Outcome(best, bound, "finished") if bound < np.inf else Outcome(best, None, control.ending)
    )


def _as_logit(
    customers: Customers, choices: Choices, control: Control, proving: bool
) -> Record | None:
    large = len(customers.demand) * len(choices) > _LARGE_LOGIT
    if not (large and math.isinf(customers.scenario.gamma)):
        return None
    logit = Logit.of(customers, choices)
    return smooth.solve(logit, choices, control, proving) if logit else None


def _on_rows(customers: Customers, choices: Choices, control: Control) -> Outcome:
    sample = problem.sample(customers.demand, choices)
    built = problem.build(customers, choices, control, sample)
    search, ceiling = Search(built.rows, choices, control), np.inf
    if sample is not None:
        return search.finish()
    if built.beyond.any() or len(built.rows.cap) > _MANY_ZONES:
        with suppress(NoPlanError):  # the time ended while the rules were written
            ceiling = pooled.bound(built, search, control)
        if built.beyond.any() or len(built.rows.site) > _BRANCHABLE:
            bound = built.true_bound(ceiling) if ceiling < np.inf else None
            control.report(Outcome(search.best, bound))
            proven = ceiling <= search.value * (1 + GAP)
            return (
                Outcome(search.best, bound, "finished")
                if proven
                else replace(search.finish(), bound=bound)
            )
    return ShareMaster(built, search, control).solve(ceiling)

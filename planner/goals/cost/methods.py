"""The solvers of the cost goal. `auto` and `quick` are our own; the others are the paper's."""

from contextlib import suppress
from dataclasses import replace

from planner.errors import NoPlanError
from planner.goals.cost import closest, conflict
from planner.goals.cost.best import Best
from planner.goals.cost.branch_and_cut import Master
from planner.goals.cost.network import Market
from planner.goals.cost.problem import Problem, Rows
from planner.goals.cost.search import Search
from planner.plan import Ending
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.scip import Runner
from planner.study import Study

_ZONES = 16  # as in the paper
_BRIEF, _THOROUGH = (10, 10_000_000), (150, 100_000_000)  # the limits of `Search.cool`


def auto(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    """At a low entropy few rankings differ, and the proof mostly ends before a search would."""
    best = Best(Problem.of(Market(study, scenario), choices), control)
    search = Search(rows := best.problem.rows(), best)
    search.cool(*_BRIEF, hot=False)
    if not best.problem.sample.alike:
        search.cool(*_THOROUGH)
    return _outcome(best, _branch(rows, best, search))


def quick(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    best = Best(Problem.of(Market(study, scenario), choices), control)
    search = Search(rows := best.problem.rows(), best)
    search.cool(*_BRIEF, hot=False)
    search.cool(*_THOROUGH)
    if best.selection is None:  # only a proof can tell whether there is any
        return replace(_outcome(best, _branch(rows, best, search)), bound=None)
    return best.outcome(control.ending or "finished")


def papers(
    merged: bool,
    partition: closest.Partition,
    study: Study,
    scenario: Scenario,
    choices: Choices,
    control: Control,
) -> Outcome:
    best = Best(Problem.of(Market(study, scenario), choices), control)
    one_cost = len(best.problem.market.terms.home_cost) == 1
    rows = best.problem.rows(merged, _ZONES if partition == "zones" and one_cost else 1)
    with suppress(NoPlanError):  # the time ended while a model was written
        return _outcome(best, closest.prove(rows, best, partition))
    return best.outcome(control.ending)


def _branch(rows: Rows, best: Best, search: Search) -> Ending:
    if not len(best.problem.choices):
        best.limit(best.saving)
        return "finished"
    if not best.control.ending:
        with suppress(NoPlanError), Runner(best.control) as runner:
            return Master(rows, best, search, runner).solve()
    return best.control.ending or "time_limit"


def _outcome(best: Best, ending: Ending) -> Outcome:
    if best.selection is None and ending == "finished":
        raise conflict.error(best.problem)
    return best.outcome("finished" if best.selection is not None and best.proven else ending)

"""Our own solvers: local search for plans, and in `auto` the cuts of `cuts.py` for the proof."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.service import moves, problem  # noqa: F401 (moves gives the search its tally)
from planner.goals.service.cuts import LevelCuts
from planner.goals.service.items import OPEN
from planner.goals.service.matrix import fastest_rows
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.master import Master
from planner.solving.search import Search
from planner.solving.tree.pool import Cuts
from planner.study import Study

# Of the search, before the first LP: a second at most.
_WALK_WORK, _WALK_PATIENCE = 120_000_000, 25
_KICK_WORK, _KICK_PATIENCE = 40_000_000, 50


def auto(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    built = problem.build(study, scenario, choices, control)
    return _Master(built, _searched(study, scenario, built, control), control).solve()


def quick(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    built = problem.build(study, scenario, choices, control)
    return _searched(study, scenario, built, control).finish()


def _searched(study: Study, scenario: Scenario, built: problem.Problem, control: Control) -> Search:
    search = Search(fastest_rows(study, scenario, built), built.choices, control)
    search.wander(search.work + _WALK_WORK, _WALK_PATIENCE)
    search.explore(search.work + _KICK_WORK, _KICK_PATIENCE)
    return search


class _Master(Master[LevelCuts]):
    """Sites that a node has decided are constants, which makes its cuts much tighter."""

    _LOCAL_CUTS = True

    _problem: problem.Problem

    def _new_separator(self) -> LevelCuts:
        return LevelCuts(self._problem, self._control)

    def _first_cuts(self) -> Cuts:
        x, above = np.append(self._search.best, 1.0), np.full(len(self._worth), 2.0)
        return self._separator.at_point(x, above, self._state(), 1e-3, 0.1)

    def _tolerance(self, bound: float) -> float:
        return min(max(0.05 * (bound - self._search.value), 1e-5), 1e-2)

    def _point_cuts(self, x: Floats, eta: Floats, bound: float, whole: bool) -> Cuts:
        inward = 1e-4 if whole else min(max(self._gap(bound), 1e-4), 0.05)
        return self._separator.at_point(x, eta, self._state(), self._tolerance(bound), inward)

    def _state(self) -> Ints:
        return np.append(self._lp.lower + self._lp.upper, OPEN).astype(np.int64)

"""Our own solvers: local search for plans, and in `auto` the cuts of `cuts.py` for the proof."""

import numpy as np

from planner.arrays import Floats
from planner.goals.service import moves, problem  # noqa: F401 (moves gives the search its tally)
from planner.goals.service.cuts import LevelCuts
from planner.goals.service.items import OPEN
from planner.goals.service.matrix import fastest_rows
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.master import Master
from planner.solving.search import Search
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
    _problem: problem.Problem

    def _new_separator(self) -> LevelCuts:
        return LevelCuts(self._problem, self._control)

    def _start(self) -> None:
        """Cuts near the search's plan, so that the first LP already lies near the optimum."""
        x = np.append(self._search.best, 1.0)
        self._cut(x, np.full(len(self._eta), 2.0), 1e-3, 0.1)

    def _separate(self) -> bool:
        """Add cuts, ignoring violations that are small beside the gap."""
        x, eta = self._point()
        best = self._search.value
        gap = self._model.getLPObjVal() / -self._scale / best - 1 if best else 1.0
        tolerance = min(max(0.05 * gap * best, 1e-5), 1e-2)
        inward = min(gap, 0.05)
        return self._cut(x, eta, tolerance, max(inward, 1e-4))

    def _strengthen(self, x: Floats, eta: Floats) -> None:
        self._cut(x, eta, 1e-5, 1e-4)

    def _cut(self, x: Floats, eta: Floats, tolerance: float, inward: float) -> bool:
        """Sites that the node has decided are constants, which makes its cuts much tighter."""
        variables = map(self._model.getTransformedVar, self._x)
        state = np.array([*(round(v.getLbLocal() + v.getUbLocal()) for v in variables), OPEN])
        cuts = self._separator.at_point(x, eta, state, tolerance, inward)
        return self._add(cuts, local=self._model.getDepth() > 0)

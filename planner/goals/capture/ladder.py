"""Proves a falling series of P on one LP, which keeps its cuts and its basis from each to the next.

A cut that holds for all plans of P sites holds for fewer too. So the next P is a change to one
row, a few rounds of cuts and a few branches. It settles easy cases on small studies, and leaves the
rest to `Master`.
"""

import heapq
from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.choice.customers import Customers
from planner.goals.capture import problem
from planner.goals.capture.cuts import ShareCuts
from planner.scenario import Scenario
from planner.solving.choices import NEW, Choices
from planner.solving.control import Control, Outcome
from planner.solving.master import GAP
from planner.solving.search import Search
from planner.solving.warm_lp import WarmLP
from planner.study import Study

_MOST_ZONES, _MOST_PAIRS = 500, 200_000
_SPAN = 5  # an LP serves down to this part of its first P
_MOST_SOLVES, _MOST_ROOT_SOLVES, _NODE_SOLVES = 150, 20, 2
_WIDEST_GAP = 0.005  # at the root; a wider one needs `Master`'s branching
_SLACK = 0.01  # a row with more is dropped between two values of P
_WHOLE = 1e-6

Fixed = tuple[tuple[int, int], ...]  # sites, each with 0 or 1


def climb(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome | None:
    """One step of the ladder that `control` keeps. Its `ending` is None if there is no proof."""
    kept, small = control.kept, len(study.demand) <= _MOST_ZONES and study.pairs <= _MOST_PAIRS
    if kept is None or study._commutes:
        return None
    if not (small and choices.plain and 1 < choices.most_open < len(choices)):
        return None
    ladder = kept.get("ladder")
    if ladder is None or not ladder.serves(study, scenario, choices):
        ladder = kept["ladder"] = _Ladder(study, scenario, choices, control)
    return None if ladder.too_hard else ladder.step(choices, control)


class _Ladder:
    """The LP of `Master`. Its columns are the sites and then the zones, and row 0 counts sites."""

    def __init__(
        self, study: Study, scenario: Scenario, choices: Choices, control: Control
    ) -> None:
        self._question, self._top = (study, replace(scenario, p=0)), choices.most_open
        self._problem = problem.build(Customers(study, scenario), choices, control)
        self._sites, rows = len(choices), self._problem.rows
        self._scale = _SPAN * max(1000, 10 * len(rows.cap))
        worth = np.append(np.zeros(self._sites), self._scale * rows.weight * rows.cap)
        self._lp = WarmLP(worth)
        self._lp.add_rows([(0.0, range(self._sites), [1.0] * self._sites)])
        self._fixed: Fixed = ()
        alone = np.repeat(rows.weight, np.diff(rows.start)) * rows.pull / (1 + rows.pull)
        self._stake = np.bincount(rows.site, alone, self._sites + 1)[:-1]
        self.too_hard = not len(rows.cap)

    def serves(self, study: Study, scenario: Scenario, choices: Choices) -> bool:
        near = self._top / _SPAN <= choices.most_open <= self._top
        return near and self._question == (study, replace(scenario, p=0))

    def step(self, choices: Choices, control: Control) -> Outcome:
        rows = self._problem.rows
        self._search = search = Search(rows, choices, control)
        self._cuts, self._control = ShareCuts(rows, self._top, control), control
        self._solves = 0
        self._lp.limit_row(0, int(choices.rules.least[NEW]), choices.most_open)
        if self._lp.rows == 1:
            self._cut(search.best, np.full(len(rows.cap), 2.0), 1e-4)
        ceiling = self._branch(choices)
        self._tidy()
        if ceiling is None:
            return Outcome(search.best)
        bound = self._problem.true_bound(ceiling, self._top / choices.most_open)
        return Outcome(search.best, bound, "finished")

    def _branch(self, choices: Choices) -> float | None:
        """Best first. Returns a bound within `GAP` of the search's plan, or None."""
        nodes: list[tuple[float, Fixed]] = [(-np.inf, ())]
        while -nodes[0][0] > self._search.value * (1 + GAP):
            _, fixed = heapq.heappop(nodes)
            if (solved := self._relax(fixed)) is None:
                return None
            ceiling, x = solved
            if ceiling <= self._search.value * (1 + GAP):
                heapq.heappush(nodes, (-ceiling, fixed))
                continue
            site = int(np.argmax(x * (1 - x) * self._stake))
            if not fixed and ceiling > self._search.value * (1 + _WIDEST_GAP):
                self.too_hard = True
            if self.too_hard or x[site] * (1 - x[site]) < _WHOLE:
                return None
            for value in (0, 1):
                heapq.heappush(nodes, (-ceiling, (*fixed, (site, value))))
        return max(-nodes[0][0], self._search.value)

    def _relax(self, fixed: Fixed) -> tuple[float, Floats] | None:
        """The node's bound and point after some rounds of cuts; None if it is time to give up."""
        self._fix(fixed)
        for number in range(_MOST_SOLVES):
            self._solves += 1
            if self._solves > _MOST_SOLVES or self._control.ending:
                return None
            if (solved := self._lp.solve(self._control.remaining)) is None:
                return None
            ceiling, (x, eta) = solved[0] / self._scale, np.split(solved[1], [self._sites])
            whole = (x * (1 - x)).max() < _WHOLE
            if whole and ((x > 0.5) != self._search.best).any():
                self._search.improve(x > 0.5)
            gap = ceiling / self._search.value - 1
            enough = not whole and number + 1 >= (_NODE_SOLVES if fixed else _MOST_ROOT_SOLVES)
            if gap <= GAP or enough or not self._cut(x, eta, min(max(0.1 * gap, 2e-5), 1e-2)):
                break
        return ceiling, x

    def _fix(self, fixed: Fixed) -> None:
        for site, _ in self._fixed:
            self._lp.limit_column(site, 0, 1)
        for site, value in fixed:
            self._lp.limit_column(site, value, value)
        self._fixed = fixed

    def _cut(self, x: np.ndarray, eta: Floats, tolerance: float) -> bool:
        cuts = self._cuts.at_point(np.append(x, 1.0), eta, tolerance, thorough=False)
        self._lp.add_rows(  # slopes . x - eta >= -constant
            [(-c.constant, [*c.sites, self._sites + c.zone], [*c.slopes, -1.0]) for c in cuts]
        )
        return bool(cuts)

    def _tidy(self) -> None:
        self._fix(())
        if self._lp.solve(self._control.remaining) is not None:
            self._lp.drop_rows(np.flatnonzero(self._lp.slack()[1:] > _SLACK) + 1)

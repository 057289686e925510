"""Iterated local search: good plans at once, with no proof."""

import numpy as np

from planner.arrays import Bools
from planner.goals.capture import moves
from planner.goals.capture.problem import Problem
from planner.solving.control import Control, Outcome

_WORK_BETWEEN_POLLS = 10_000_000  # entries visited; a few hundredths of a second
_WANDER = 0.03  # the walk may fall behind the best plan by this part of one site's worth
_QUICK_WORK = 200_000_000
_QUICK_PATIENCE = 1_000


class Search:
    """Greedy choice, then swaps, then random kicks. The same problem gives the same plans.

    Attributes:
        best: The best selection so far.
        value: Its value in the problem's unit.
        best_single: The optimum if p were 1, from trying every site.
        idle_kicks: Kicks since it last improved.
    """

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._columns = moves.columns_of(problem.rows, problem.candidates)
        self._random = np.random.default_rng(0)
        places = problem.candidates + 1
        self._state = moves.State(
            is_open=np.ones(places, np.bool_),
            change=np.zeros(places),
            unsettled=np.zeros(places, np.bool_),
            horizon=np.zeros(len(problem.rows.weight), np.int64),
            value=np.zeros(1),
            work=np.zeros(1, np.int64),
            zones=np.zeros(len(problem.rows.weight), np.int64),
            trial=np.zeros(places),
        )
        self.best: Bools = np.zeros(problem.candidates, np.bool_)
        self.value = -np.inf
        self.idle_kicks = 0
        self._load(self.best)
        gain = self._state.change[:-1].max(initial=-np.inf if problem.exactly else 0.0)
        self.best_single = float(self._state.value[0] + gain)
        self.improve(self.best)

    @property
    def work(self) -> int:
        return int(self._state.work[0])

    def improve(self, selection: Bools) -> None:
        """Complete a selection of any size, swap until no swap helps, and walk on from there."""
        earlier = self._snapshot()
        self._load(selection)
        self._resize()
        self._keep_if_best()
        self._descend()
        self._settle(earlier)

    def explore(self, work: int, patience: int) -> None:
        """Kick until `work` is spent in all, or `patience` kicks in a row have not helped."""
        while self.work < work and self.idle_kicks < patience and not self._control.ending:
            earlier = self._snapshot()
            self.idle_kicks += 1
            self._kick()
            self._resize()
            self._descend()
            self._settle(earlier)

    def _load(self, selection: Bools) -> None:
        self._state.is_open[:-1] = selection
        self._state.unsettled[:] = True
        moves.recount(self._problem.rows, self._state)

    def _flip(self, site: int) -> None:
        moves.flip(self._problem.rows, self._columns, self._state, site, self._state.change, True)

    def _kick(self) -> None:
        """Force one or two random sites open, and close a few that they compete with."""
        state, random = self._state, self._random
        was_open = state.is_open[:-1].copy()
        closed = np.flatnonzero(~was_open)
        state.unsettled[:] = False
        for site in random.permutation(closed)[: random.integers(1, 3)]:
            self._flip(int(site))
        rivals = np.flatnonzero(was_open & state.unsettled[:-1] if len(closed) else was_open)
        for site in random.permutation(rivals)[: random.integers(1, 4)]:
            self._flip(int(site))

    def _resize(self) -> bool:
        """Reach a permitted number of sites greedily. True if any was opened or closed."""
        state, p, free = self._state, self._problem.p, not self._problem.exactly
        count, flips = int(state.is_open.sum()) - 1, 0
        while True:
            opening = moves.best_flip(state.is_open, state.change, False)
            closing = moves.best_flip(state.is_open, state.change, True)
            if count > p or (free and closing >= 0 and state.change[closing] > moves.IMPROVEMENT):
                self._flip(closing)
                count -= 1
            elif count < p and (not free or state.change[opening] > moves.IMPROVEMENT):
                if flips > 10 and self._control.ending:
                    self._fill_at_once(p - count)
                    return True
                self._flip(opening)
                count += 1
            else:
                return flips > 0
            flips += 1

    def _fill_at_once(self, missing: int) -> None:
        """Out of time: take the sites that look best now, without looking again after each."""
        selection = self._state.is_open[:-1].copy()
        gain = np.where(selection, -np.inf, self._state.change[:-1])
        selection[np.argsort(-gain, kind="stable")[:missing]] = True
        self._load(selection)

    def _descend(self) -> None:
        rows = self._problem.rows
        while not self._control.ending:
            limit = self.work + _WORK_BETWEEN_POLLS
            if moves.swap_unsettled(rows, self._columns, self._state, limit) and not self._resize():
                return
            self._keep_if_best()

    def _keep_if_best(self) -> None:
        if self._state.value[0] > self.value + moves.IMPROVEMENT:
            self.best, self.value = self._state.is_open[:-1].copy(), float(self._state.value[0])
            self.idle_kicks = 0
        self._control.report(Outcome(self.best))

    def _snapshot(self) -> list[np.ndarray]:
        state = self._state
        return [part.copy() for part in (state.is_open, state.change, state.horizon, state.value)]

    def _settle(self, earlier: list[np.ndarray]) -> None:
        """Keep the new selection, or go back to the earlier one if it is clearly worse."""
        self._keep_if_best()
        state = self._state
        if state.value[0] < self.value * (1 - _WANDER / max(self._problem.p, 1)):
            state.is_open[:], state.change[:], state.horizon[:], state.value[:] = earlier


def solve(problem: Problem, control: Control) -> Outcome:
    """The `quick` solver."""
    search = Search(problem, control)
    search.explore(search.work + _QUICK_WORK, _QUICK_PATIENCE)
    return Outcome(search.best, None, control.ending or "finished")

"""Iterated local search: good plans at once, with no proof."""

import itertools
from typing import Any

import numpy as np

from planner.arrays import Bools, Floats
from planner.solving import moves, tabu
from planner.solving.choices import NEW, Choices
from planner.solving.control import Control, Outcome

_WORK_BETWEEN_POLLS = 10_000_000  # entries visited; a few hundredths of a second
_WANDER = 0.03  # the walk may fall behind the best plan by this part of one site's worth
_SIDESTEPS = 10  # flips that mend nothing, before a repair is given up
_FLIPS_A_WALK, _LONGEST_WAIT = 500, 16
_WALKS_A_RESTART, _SHAKE = 3, 0.1  # a restart is from the best plan, with this part flipped
_MOST_DRAWS = 100
_QUICK_WORK = 200_000_000
_QUICK_PATIENCE = 1_000


def rounded(x: Floats) -> Bools:
    """The selection of as many sites as x adds up to, where it is highest."""
    selection = np.zeros(len(x), bool)
    selection[np.argsort(-x, kind="stable")[: round(x.sum())]] = True
    return selection


class Search:
    """Greedy choice, then swaps, then random kicks. The same problem gives the same plans.

    Attributes:
        best: The best selection so far. It keeps the rules.
        value: Its value, in the unit of the rows' weights.
        best_single: The optimum if the only choice were one new site, from trying each.
        idle_kicks: Kicks since it last improved.
    """

    def __init__(self, rows: Any, choices: Choices, control: Control) -> None:
        self._rows, self._choices, self._rules = rows, choices, choices.rules
        self._control = control
        self._columns = moves.columns_of(rows, len(choices))
        self._random = np.random.default_rng(0)
        self._state = state = moves.new_state(rows, choices.rules)
        self.best: Bools = choices.start
        self.value = -np.inf
        self.idle_kicks = 0
        self._load(choices.today)
        gain = state.change[:-1].max(initial=-np.inf if self._rules.least[NEW] else 0.0)
        self.best_single = float(state.value[0] + gain)
        self._mend()
        if state.breaches[0]:
            self._load(choices.start)
        self._keep_if_best()
        self._descend()
        self._keep_if_best()
        for hint in choices.hints:
            self.improve(hint)

    @property
    def work(self) -> int:
        return int(self._state.work[0])

    def improve(self, selection: Bools) -> None:
        """Bring any selection within the rules, swap until no swap helps, and walk on from it."""
        earlier = self._snapshot()
        self._load(selection)
        self._mend()
        self._keep_if_best()
        self._descend()
        self._settle(earlier)

    def draw_from(self, x: Floats, work: int) -> None:
        """Improve random selections that favour sites where x is high, until `work` is spent."""
        for _ in range(_MOST_DRAWS):
            if self.work >= work or self._control.ending:
                break
            order = np.argsort(-x / self._random.exponential(size=len(x)), kind="stable")
            self.improve(np.isin(np.arange(len(x)), order[: round(x.sum())]) | (x > 1 - 1e-6))

    def explore(self, work: int, patience: int) -> None:
        """Kick until `work` is spent in all, or `patience` kicks in a row have not helped."""
        while self.work < work and self.idle_kicks < patience and not self._control.ending:
            earlier = self._snapshot()
            self.idle_kicks += 1
            self._kick()
            self._mend()
            self._descend()
            self._settle(earlier)

    def wander(self, work: int, patience: int) -> None:
        """Tabu walks, until `work` is spent in all or `patience` in a row have not helped."""
        state, sites, idle = self._state, len(self._choices), 0
        longest = min(_LONGEST_WAIT, sites // 3 + 2)
        for number in itertools.count(1):
            if self.work >= work or idle >= patience or self._control.ending:
                break
            trail, earlier = tabu.new_trail(self.best), self.value
            waits = self._random.integers(longest // 4, longest, min(_FLIPS_A_WALK, 10 * sites))
            limit = self.work + _WORK_BETWEEN_POLLS
            tabu.walk(self._rows, self._columns, self._rules, state, trail, waits, limit)
            onward = state.is_open[:-1].copy()
            self.improve(trail.best)
            idle = 0 if self.value > earlier else idle + 1
            if number % _WALKS_A_RESTART == 0:
                onward = self.best ^ (self._random.random(sites) < _SHAKE)
            self._load(onward)
        self._load(self.best)

    def finish(self) -> Outcome:
        """The `quick` solver: search briefly, and prove nothing."""
        self.explore(self.work + _QUICK_WORK, _QUICK_PATIENCE)
        return Outcome(self.best, None, self._control.ending or "finished")

    def _load(self, selection: Bools) -> None:
        self._state.is_open[:-1] = selection
        self._state.unsettled[:] = True
        moves.recount(self._rows, self._rules, self._state)

    def _flip(self, site: int) -> None:
        state = self._state
        moves.flip(self._rows, self._columns, self._rules, state, site, state.change, True)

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

    def _mend(self) -> bool:
        """Flip greedily, into the rules if that can be done and then upwards. True if it did."""
        state, flips, sidesteps = self._state, 0, 0
        while (site := moves.next_flip(self._rules, state, state.change)) >= 0:
            if flips > 10 and self._control.ending:
                self._finish_at_once()
                break
            breaches = state.breaches[0]
            self._flip(site)
            flips += 1
            if state.breaches[0] == breaches > 0:
                state.held[site], sidesteps = True, sidesteps + 1
            if sidesteps > _SIDESTEPS:
                break
        if sidesteps:
            state.held[:] = False
        return flips > 0

    def _finish_at_once(self) -> None:
        """Out of time: take the flips that look best now, without looking again after each."""
        for upwards in (False, True):
            before = self._state.is_open.copy()
            moves.flip_blindly(self._rules, self._state, upwards)
            if (before != self._state.is_open).any():
                self._load(self._state.is_open[:-1].copy())
            self._keep_if_best()

    def _descend(self) -> None:
        state = self._state
        while not (state.breaches[0] or self._control.ending):
            limit = self.work + _WORK_BETWEEN_POLLS
            done = moves.swap_unsettled(self._rows, self._columns, self._rules, state, limit)
            if done and not self._mend():
                return
            self._keep_if_best()

    def _keep_if_best(self) -> None:
        state = self._state
        if not state.breaches[0] and state.value[0] > self.value + moves.IMPROVEMENT:
            self.best, self.value = state.is_open[:-1].copy(), float(state.value[0])
            self.idle_kicks = 0
        self._control.report(Outcome(self.best))

    def _position(self) -> tuple[np.ndarray, ...]:
        s = self._state
        rules = s.members, s.clashes, s.met, s.unmet, s.barely_met, s.breaches
        return s.is_open, s.change, s.horizon, s.value, *rules

    def _snapshot(self) -> list[np.ndarray]:
        return [part.copy() for part in self._position()]

    def _settle(self, earlier: list[np.ndarray]) -> None:
        """Keep the new selection, or go back to the earlier one if it is clearly worse."""
        self._keep_if_best()
        lowest = self.value * (1 - _WANDER / max(self._choices.most_open, 1))
        if self._state.breaches[0] or self._state.value[0] < lowest:
            for part, saved in zip(self._position(), earlier, strict=True):
                part[:] = saved

"""The capture goal's branch-and-cut, with the cuts of `cuts.py`."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from planner.arrays import Floats
from planner.errors import NoPlanError
from planner.goals.capture import regions
from planner.goals.capture.cuts import ShareCuts
from planner.solving.control import Control, Outcome
from planner.solving.cuts import Cut
from planner.solving.master import Master

_DAMPED_ROUNDS = 3
_DAMPING = 0.7  # how far those rounds move the LP's point towards the best plan
_WIDE_GAP = 0.002  # narrower ones are closed sooner by branching than by Gomory cuts
_THOROUGH_ROUND = 10  # a root that is still open by now gets the dearer cuts too
_HARD_GAP, _SOON, _LATE = 0.007, 1.0, 4.0  # seconds before the second thread, above and below it
_MOST_PAIRS = 3_000_000
# Gomory cuts tie neighbouring zones together, which the zones' own cuts cannot.
_THOROUGH_SETTINGS = {f"separating/{name}/freq": 0 for name in ("gomory", "gomorymi", "strongcg")}


class ShareMaster(Master[ShareCuts]):
    """If the proof drags on, a second thread bounds the city by `regions`."""

    _SEARCH_DELAY = 2_000

    def solve(self, ceiling: float = np.inf) -> Outcome:
        self._rounds = 0
        self._named: list[Cut] = []
        self._root: regions.Root | None = None
        self._beside: Future[None] | None = None
        self._of_regions, self._done = np.inf, threading.Event()
        with ThreadPoolExecutor(1, "regions") as self._second:
            try:
                return super().solve(ceiling)
            finally:
                self._done.set()

    def _name_for(self, cut: Cut) -> str:
        if self._model.getNNodes() > 1:
            return ""
        self._named.append(cut)
        return str(len(self._named) - 1)

    def _note_the_root(self, x: Floats) -> None:
        rows = (row for row in self._model.getLPRowsData() if row.name.isdigit())
        duals = {int(row.name): abs(dual) for row in rows if (dual := row.getDualsol())}
        prices = np.array(list(duals.values())) / self._scale
        self._root = regions.Root(x[:-1], [self._named[number] for number in duals], prices)

    def _report(self) -> None:
        problem, gap = self._problem, self._model.getGap()
        past_the_root = self._model.getNNodes() > 1 or self._rounds > _THOROUGH_ROUND
        due = self._control.seconds > (_SOON if gap > _HARD_GAP else _LATE)
        small = len(self._worth) * len(self._x) <= _MOST_PAIRS
        if self._beside is None and self._root and past_the_root and due and small:
            self._beside = self._second.submit(
                regions.tighten,
                *(problem.rows, problem.choices, self._root, lambda: self._search.best),
                *(Control(self._control.remaining, self._done), self._take_bound),
            )
        elif self._beside is not None and self._beside.done():
            with suppress(NoPlanError):  # the time ended while a model was written
                self._beside.result()
        self._ceiling = min(self._ceiling, self._of_regions)
        super()._report()
        if self._proven and self._model.getStageName() == "SOLVING":
            self._model.interruptSolve()

    def _take_bound(self, bound: float) -> None:
        self._of_regions = min(self._of_regions, bound)

    def _new_separator(self) -> ShareCuts:
        return ShareCuts(self._problem.rows, self._problem.choices.most_open, self._control)

    def _start(self) -> None:
        """Cuts at the search's plan, so that the first LP already lies near the optimum."""
        x = np.append(self._search.best, 1.0)
        self._add(self._separator.at_point(x, np.full(len(self._eta), 2.0), 1e-4, thorough=False))

    def _separate(self) -> bool:
        """Add cuts, ignoring violations that are small beside the gap."""
        x, eta = self._point()
        gap, cuts_at = self._model.getGap(), self._separator.at_point
        if self._model.getDepth() > 0:
            cuts = cuts_at(x, eta, min(max(0.3 * gap, 2e-5), 1e-3), thorough=False)
            return self._add(self._weightiest(cuts))
        tolerance, rounds = min(max(0.02 * gap, 1e-4), 1e-2), self._model.getNSepaRounds()
        self._rounds = rounds
        if _DAMPED_ROUNDS <= rounds <= _THOROUGH_ROUND:
            self._note_the_root(x)
        if rounds < _DAMPED_ROUNDS:
            # The first LP points swing widely. A cut nearer the best plan cuts them off too.
            plan = np.append(self._search.best, True)
            near_x = x + _DAMPING * (plan - x)
            near_eta = eta + _DAMPING * (self._separator.plan_levels(plan) - eta)
            if self._add(cuts_at(near_x, near_eta, tolerance, thorough=False)):
                return True
        if rounds == _THOROUGH_ROUND and gap > _WIDE_GAP:
            self._model.setParams(_THOROUGH_SETTINGS)
        return self._add(cuts_at(x, eta, tolerance, thorough=rounds >= _THOROUGH_ROUND))

    def _strengthen(self, x: Floats, eta: Floats) -> None:
        self._add(self._separator.at_point(x, eta, 1e-5, thorough=False))

"""The capture goal's branch-and-cut, with the cuts of `cuts.py`."""

from contextlib import suppress

import numpy as np

from planner.arrays import Floats
from planner.errors import NoPlanError
from planner.goals.capture import regions
from planner.goals.capture.cuts import ShareCuts
from planner.solving.cuts import Cut
from planner.solving.master import Master

_DAMPED_ROUNDS = 3
_DAMPING = 0.7  # how far those rounds move the LP's point towards the best plan
_WIDE_GAP = 0.002  # narrower ones are closed sooner by branching than by Gomory cuts
_THOROUGH_ROUND = 10  # a root that is still open by now gets the dearer cuts too
_HARD_GAP, _SOON, _LATE = 0.007, 2.0, 10.0  # seconds before that break, above this gap and below
_MOST_PAIRS, _SEARCH_A_PASS = 3_000_000, 50_000_000
_PASS = 8.0  # a pass may take so many seconds more than all before it
# Gomory cuts tie neighbouring zones together, which the zones' own cuts cannot.
_THOROUGH_SETTINGS = {f"separating/{name}/freq": 0 for name in ("gomory", "gomorymi", "strongcg")}


class ShareMaster(Master[ShareCuts]):
    """If the proof drags on, it takes a break to bound the city by `regions`."""

    _SEARCH_DELAY = 2_000

    _named: list[Cut]  # the root's, by their rows' names
    _root: regions.Root | None = None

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

    def _by_regions(self) -> None:
        """Larger regions follow for as long as they do better than what is known."""
        problem, root, self._root = self._problem, self._root, None
        if root is None or len(self._worth) * len(self._x) > _MOST_PAIRS:
            return

        def take(bound: float) -> None:
            self._ceiling = min(self._ceiling, bound)
            self._report()

        by = regions.Regions(problem.rows, problem.choices, root)
        with suppress(NoPlanError):  # the time ended while a model was written
            for size in regions.SIZES:
                known, part = self._ceiling, self._control.part(_PASS + self._control.seconds)
                by.tighten(size, self._search.best, known, part, take)
                if self._proven or self._ceiling == known:
                    break
                self._search.explore(self._search.work + _SEARCH_A_PASS, 1_500)
        if self._proven:
            self._model.interruptSolve()

    def _new_separator(self) -> ShareCuts:
        return ShareCuts(self._problem.rows, self._problem.choices.most_open, self._control)

    def _start(self) -> None:
        """Cuts at the search's plan, so that the first LP already lies near the optimum."""
        x, self._named = np.append(self._search.best, 1.0), []
        self._add(self._separator.at_point(x, np.full(len(self._eta), 2.0), 1e-4, thorough=False))

    def _separate(self) -> bool:
        """Add cuts, ignoring violations that are small beside the gap."""
        x, eta = self._point()
        gap, cuts_at = self._model.getGap(), self._separator.at_point
        if self._model.getDepth() > 0:
            if self._root and self._control.seconds > (_SOON if gap > _HARD_GAP else _LATE):
                self._by_regions()
            cuts = cuts_at(x, eta, min(max(0.3 * gap, 2e-5), 1e-3), thorough=False)
            return self._add(self._weightiest(cuts))
        tolerance, rounds = min(max(0.02 * gap, 1e-4), 1e-2), self._model.getNSepaRounds()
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

"""The capture goal's branch-and-cut, with the cuts of `cuts.py`."""

from contextlib import suppress

import numpy as np

from planner.arrays import Floats
from planner.errors import NoPlanError
from planner.goals.capture import regions
from planner.goals.capture.cuts import ShareCuts
from planner.solving.master import Master
from planner.solving.tree.pool import Cuts

_DAMPED_ROUNDS = 3
_DAMPING = 0.7  # how far those rounds move the LP's point towards the best plan
_QUICK_ROUNDS = 8  # a root that is still open after them gets the dearer cuts too
_MOST_PAIRS, _SEARCH_A_PASS = 3_000_000, 50_000_000
_WORTH_A_SEARCH = (
    0.005  # a root with a wider gap may lack the best plan, and the proof will be long
)
# When it turns to regions:
_MANY_FRACTIONS = 100  # at once, if the root has so many
_SOON, _WIDE_GAP = 32, 0.001  # after so many nodes, if this much and half the root's gap is left
_LATE = 1_000  # in any case


class ShareMaster(Master[ShareCuts]):
    """If the proof drags on, it takes a break to bound the city by `regions`."""

    _SEARCH_DELAY = 2_000

    _root_rounds = 0
    _for_regions: regions.Root | None = None

    def _new_separator(self) -> ShareCuts:
        return ShareCuts(self._problem.rows, self._problem.choices.most_open, self._control)

    def _first_cuts(self) -> Cuts:
        x, above = np.append(self._search.best, 1.0), np.full(len(self._worth), 2.0)
        return self._separator.at_point(x, above, 1e-4, "quick")

    def _tolerance(self, bound: float) -> float:
        if self.nodes == 1:
            return min(max(0.02 * self._gap(bound), 1e-4), 1e-2)
        return min(max(0.3 * self._gap(bound), 2e-5), 1e-3)

    def _point_cuts(self, x: Floats, eta: Floats, bound: float, whole: bool) -> Cuts:
        separator, tolerance = self._separator, self._tolerance(bound)
        if self.nodes > 1:
            return separator.at_node(x, eta, tolerance)
        self._root_rounds += 1
        if self._root_rounds <= _DAMPED_ROUNDS:
            # The first LP points swing widely. A cut nearer the best plan cuts them off too.
            plan = np.append(self._search.best, True)
            near_x = x + _DAMPING * (plan - x)
            near_eta = eta + _DAMPING * (separator.plan_levels(plan) - eta)
            if (cuts := separator.at_point(near_x, near_eta, tolerance, "quick")).zone.size:
                return cuts
        early = self._root_rounds <= _QUICK_ROUNDS
        if early and (cuts := separator.at_point(x, eta, tolerance, "quick")).zone.size:
            return cuts
        return separator.at_point(x, eta, tolerance, "thorough")

    def step(self) -> None:
        super().step()
        if self.done or self._control.ending:
            return
        hard = self._lp.pivots > self._SEARCH_DELAY and self._gap(self.bound) > _WORTH_A_SEARCH
        if self.nodes == 1 and hard:
            self._search.draw_from(self._lp.x, self._search.work + _SEARCH_A_PASS // 2)
        if self.nodes == 1 and len(self._worth) * len(self._whole) <= _MOST_PAIRS:
            self._for_regions = regions.Root.of(self._lp, self.bound)
        if (root := self._for_regions) is None:
            return
        slow = self._gap(self.bound) > max(_WIDE_GAP, self._gap(root.bound) / 2)
        soon = 1 if root.fractional.sum() > _MANY_FRACTIONS else _SOON
        if self.nodes >= (soon if slow else _LATE):
            self._for_regions = None
            with suppress(NoPlanError):  # the time ended while they were built
                self._by_regions(root)

    def _by_regions(self, root: regions.Root) -> None:
        """Larger regions follow for as long as the last have done better than the tree."""

        def take(bound: float) -> None:
            self._ceiling = min(self._ceiling, max(bound, self.floor))
            self._report()

        by = regions.Regions(self._problem.rows, self._problem.choices, root, self._control)
        for size in regions.SIZES:
            self._search_on(_SEARCH_A_PASS)
            by.tighten(size, self._search.best, self._ceiling, take)
            if not self.floor < self._ceiling < self.bound or self._control.ending:
                break

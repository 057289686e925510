"""Linear bounds on each zone's captured share."""

import copy
from typing import Literal, Self

import numpy as np

from planner.arrays import Bools, Floats
from planner.goals.capture.closure import Scratch, closure_cut, new_scratch
from planner.goals.capture.rows import Rows, share, window_pull
from planner.solving.control import Control
from planner.solving.cuts import Dense, Separator
from planner.solving.kernel import helper, kernel
from planner.solving.moves import next_open
from planner.solving.tree.pool import Cuts

_LONGEST_REST = 6
_ROUGHNESS = 0.015

Effort = Literal["quick", "usual", "thorough"]


class ShareCuts(Separator):
    def __init__(self, rows: Rows, most_open: int, control: Control) -> None:
        super().__init__(rows, most_open, control)
        self._scratch = new_scratch(rows)
        self._misses, self._rest = np.zeros((2, len(rows.cap)), np.int64)

    def rested(self) -> Self:
        """One for another tree on the same thread, which shares this one's scratch space."""
        other = copy.copy(self)
        other._misses, other._rest = np.zeros((2, len(self._rest)), np.int64)
        return other

    def at_point(self, x: Floats, eta: Floats, tolerance: float, effort: Effort) -> Cuts:
        """The deepest cuts found. If `quick`, a logit zone gets only its tangent."""
        rows, dense = self._rows, self._dense
        enough = (eta - tolerance) * rows.cap
        how = effort == "quick", effort == "thorough", _ROUGHNESS
        for zones in self._batches():
            point_cuts(rows, zones, x, enough, how, self._scratch, dense)
        return self._violated(x, eta, tolerance / 2)

    def at_node(self, x: Floats, eta: Floats, tolerance: float) -> Cuts:
        """`at_point`, but a zone rests for as many calls as it has lately given no cut."""
        asked = self._rest <= 0
        cuts = self.at_point(x, np.where(asked, eta, -1.0), tolerance, "usual")
        self._misses += asked
        self._misses[cuts.zone] = 0
        self._rest = np.where(asked, self._misses.clip(max=_LONGEST_REST), self._rest - 1)
        return cuts

    def _cut_plan(self, is_open: Bools, values: Floats) -> None:
        _plan_cuts(self._rows, is_open, self._dense, values)


@kernel
def point_cuts(
    rows: Rows,
    zones: tuple[int, int],
    x: Floats,
    enough: Floats,
    how: tuple[bool, bool, float],
    scratch: Scratch,
    dense: Dense,
) -> None:
    """For a range of zones: the closure cut, or the tangent cut where that is lower at x.

    The tangent of the logit's share bounds every zone, as no threshold can raise a share. A
    site that is stronger than the touching point gets its own share, which is less.
    """
    quick, thorough, roughness = how
    for zone in range(zones[0], zones[1]):
        if enough[zone] < 0:
            continue
        first, last = rows.start[zone], rows.start[zone + 1]
        base, touch = rows.base[rows.anchor[zone]], _best_touch(rows, zone, x)
        rise = 1 / (1 + base + touch) ** (1 if rows.welfare else 2)
        height = constant = share(rows.welfare, base + touch) - rise * touch
        for entry in range(first, last):
            if x[rows.site[entry]] > 0:
                slope = _tangent_slope(rows, entry, base, touch, rise, constant)
                height += slope * x[rows.site[entry]]
        if rows.anchor[zone] > first or (not quick and height >= enough[zone]):
            target = min(enough[zone], height)
            dense.constant[zone] = closure_cut(
                rows, zone, x, target, thorough, roughness, scratch, dense.slope
            )
        if dense.constant[zone] == np.inf and height < enough[zone]:
            dense.constant[zone] = constant
            for entry in range(first, last):
                dense.slope[entry] = _tangent_slope(rows, entry, base, touch, rise, constant)


@helper
def _tangent_slope(
    rows: Rows, entry: int, base: float, touch: float, rise: float, constant: float
) -> float:
    pull = rows.pull[entry]
    return rise * pull if pull <= touch else share(rows.welfare, base + pull) - constant


@helper
def _best_touch(rows: Rows, zone: int, x: Floats) -> float:
    """The touching point t of the lowest tangent at x: sum x_j min(pull_j, t) = t."""
    weak, strong = 0.0, 0.0
    for entry in range(rows.start[zone], rows.start[zone + 1]):
        weak += rows.pull[entry] * x[rows.site[entry]]
    for entry in range(rows.start[zone], rows.start[zone + 1]):
        pull, level = rows.pull[entry], x[rows.site[entry]]
        if entry == rows.anchor[zone] or level <= 0:
            continue
        if pull * (1 - strong) <= weak:
            break
        weak -= pull * level
        strong += level
        if strong >= 1 - 1e-9:
            return float(pull)
    return max(weak, 0.0) / (1 - strong)


@kernel
def _plan_cuts(rows: Rows, is_open: Bools, dense: Dense, shares: Floats) -> None:
    """Every zone's share under a plan, and a cut that is exact there.

    While the leader stays open nothing behind its window counts, and a site that opens adds
    at most what it would add alone. If the leader closes, the cut allows the zone's cap.
    """
    for zone in range(len(shares)):
        leader = next_open(rows, is_open, rows.start[zone])
        total = window_pull(rows, is_open, leader)
        now = shares[zone] = dense.constant[zone] = share(rows.welfare, total)
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            counts = entry < rows.end[leader] and not is_open[rows.site[entry]]
            dense.slope[entry] = (
                share(rows.welfare, total + rows.pull[entry]) - now if counts else 0.0
            )
        if leader != rows.anchor[zone]:
            dense.constant[zone], dense.slope[leader] = rows.cap[zone], now - rows.cap[zone]

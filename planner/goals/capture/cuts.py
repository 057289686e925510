"""Linear bounds on each zone's share, as parts of its cap: eta <= constant + slopes . x."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.goals.capture.closure import Basis, closure_cut, new_basis
from planner.goals.capture.prices import Prices, new_prices
from planner.goals.capture.problem import Problem, Rows, next_open, share, window_pull
from planner.solving.control import Control
from planner.solving.kernel import helper, kernel

_PLAN_TOLERANCE = 2e-6  # twice the LP's own, so that a cut that it holds is never added again
_SMALLEST_SLOPE = 2e-9  # SCIP would take less for zero
_ZONES_BETWEEN_POLLS = 100


class Cut(NamedTuple):
    zone: int
    constant: float
    violation: float
    sites: list[int]
    slopes: list[float]


class Dense(NamedTuple):
    """A cut for each zone, in shares, with slopes by entry. An infinite constant means none."""

    constant: Floats
    slope: Floats


class Sparse(NamedTuple):
    """Cut k has the sites and slopes from `start[k]` up to `start[k + 1]`."""

    zone: Ints
    constant: Floats
    violation: Floats
    start: Ints
    site: Ints
    slope: Floats


class Separator:
    """Finds cuts that a point (x, eta) violates. x ends with a 1, for the anchors."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._rows = rows = problem.rows
        self._p, self._control = max(problem.p, 1), control
        zones, entries = len(rows.weight), len(rows.site)
        self._prices, self._basis = new_prices(rows), new_basis()
        self._dense = Dense(np.empty(zones), np.zeros(entries))
        self._sparse = Sparse(
            zone=np.empty(zones, np.int64),
            constant=np.empty(zones),
            violation=np.empty(zones),
            start=np.zeros(zones + 1, np.int64),
            site=np.empty(entries, np.int64),
            slope=np.empty(entries),
        )

    def at_point(self, x: Floats, eta: Floats, tolerance: float, *, thorough: bool) -> list[Cut]:
        """The deepest cuts found. Unless `thorough`, a logit zone gets only its tangent."""
        rows, dense = self._rows, self._dense
        enough = (eta - tolerance) * rows.cap
        dense.constant[:] = np.inf
        for first in range(0, len(eta), _ZONES_BETWEEN_POLLS):
            if self._control.ending:
                break
            zones = (first, min(first + _ZONES_BETWEEN_POLLS, len(eta)))
            _point_cuts(rows, zones, x, enough, thorough, self._prices, self._basis, dense)
        return list(self._violated(x, eta, tolerance / 2))

    def at_plan(self, x: Floats, eta: Floats) -> list[Cut]:
        """Cuts that are exact at a whole-numbered x. If there is none, eta is true."""
        self.plan_levels(x > 0.5)
        return list(self._violated(x, eta, _PLAN_TOLERANCE))

    def total_at_plan(self, x: Floats) -> Floats:
        """The weighted sum of all zones' exact cuts: value <= result . x, for every plan x."""
        rows, dense = self._rows, self._dense
        self.plan_levels(x > 0.5)
        weights = np.repeat(rows.weight, np.diff(rows.start))
        total = np.bincount(rows.site, dense.slope * weights, minlength=len(x)).astype(float)
        total[-1] = rows.weight @ dense.constant
        return total

    def plan_levels(self, is_open: Bools) -> Floats:
        """The true eta of a plan."""
        shares = np.empty(len(self._rows.cap))
        _plan_cuts(self._rows, is_open, self._dense, shares)
        return np.minimum(shares / self._rows.cap, 1.0)

    def _violated(self, x: Floats, eta: Floats, tolerance: float) -> Iterator[Cut]:
        sparse = self._sparse
        count = _thin_out(self._rows, self._dense, x, eta, tolerance, self._p, sparse)
        for k in range(count):
            span = slice(sparse.start[k], sparse.start[k + 1])
            sites, slopes = sparse.site[span].tolist(), sparse.slope[span].tolist()
            yield Cut(sparse.zone[k], sparse.constant[k], sparse.violation[k], sites, slopes)


@kernel
def _thin_out(
    rows: Rows, dense: Dense, x: Floats, eta: Floats, tolerance: float, p: int, sparse: Sparse
) -> int:
    """Collect the cuts that are violated by `tolerance`, after moving as much of their
    smallest slopes into the constant. At most p sites open, so at most p of those count."""
    small = max(tolerance / p, _SMALLEST_SLOPE)
    count = 0
    for zone in range(len(eta)):
        if dense.constant[zone] == np.inf:
            continue
        place, dropped, height = sparse.start[count], 0.0, 0.0
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            slope = dense.slope[entry] / rows.cap[zone]
            if abs(slope) > small:
                sparse.site[place], sparse.slope[place] = rows.site[entry], slope
                height += slope * x[rows.site[entry]]
                place += 1
            else:
                dropped += max(slope, 0.0)
        constant = dense.constant[zone] / rows.cap[zone] + min(dropped, p * small)
        sparse.violation[count] = eta[zone] - constant - height
        if sparse.violation[count] > tolerance:
            sparse.zone[count], sparse.constant[count] = zone, constant
            count += 1
            sparse.start[count] = place
    return count


@kernel
def _point_cuts(
    rows: Rows,
    zones: tuple[int, int],
    x: Floats,
    enough: Floats,
    thorough: bool,
    prices: Prices,
    basis: Basis,
    dense: Dense,
) -> None:
    """For a range of zones: the closure cut, or the tangent cut where that is lower at x.

    The tangent of the logit's share bounds every zone, as no threshold can raise a share. A
    site that is stronger than the touching point gets its own share, which is less.
    """
    for zone in range(zones[0], zones[1]):
        first, last = rows.start[zone], rows.start[zone + 1]
        base, touch = rows.base[rows.anchor[zone]], _best_touch(rows, zone, x)
        rise = 1 / (1 + base + touch) ** 2
        height = constant = share(base + touch) - rise * touch
        for entry in range(first, last):
            if x[rows.site[entry]] > 0:
                slope = _tangent_slope(rows.pull[entry], base, touch, rise, constant)
                height += slope * x[rows.site[entry]]
        if rows.anchor[zone] > first or (thorough and height >= enough[zone]):
            target = min(enough[zone], height)
            dense.constant[zone] = closure_cut(rows, zone, x, target, prices, basis, dense.slope)
        if dense.constant[zone] == np.inf and height < enough[zone]:
            dense.constant[zone] = constant
            for entry in range(first, last):
                dense.slope[entry] = _tangent_slope(rows.pull[entry], base, touch, rise, constant)


@helper
def _tangent_slope(pull: float, base: float, touch: float, rise: float, constant: float) -> float:
    return rise * pull if pull <= touch else share(base + pull) - constant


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
        now = shares[zone] = dense.constant[zone] = share(total)
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            counts = entry < rows.end[leader] and not is_open[rows.site[entry]]
            dense.slope[entry] = share(total + rows.pull[entry]) - now if counts else 0.0
        if leader != rows.anchor[zone]:
            dense.constant[zone], dense.slope[leader] = rows.cap[zone], now - rows.cap[zone]

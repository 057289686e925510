"""A bound for more zones than `Master` can take: their cuts, added up by neighbourhood.

The LP has one variable for each *pool* of zones. It is solved again after each round of cuts, which
are taken between its point and the points before, so that it does not swing.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.capture.closure import new_scratch
from planner.goals.capture.cuts import point_cuts
from planner.goals.capture.problem import Problem
from planner.goals.capture.rows import Rows
from planner.solving.control import Control, Outcome
from planner.solving.cuts import Dense, batches
from planner.solving.kernel import kernel
from planner.solving.master import GAP
from planner.solving.search import Search, rounded
from planner.solving.warm_lp import Row, WarmLP

_POOLS = 400
_STRIDE = 0.5  # how far the point of the cuts moves towards the LP's
_ROUGHNESS = 0.3  # above the tree's: on long rows, more rounds gain more than finer cuts
_FAINT = 0.01  # of the gap: how much of a cut's smallest slopes may go into its constant
_SLACK, _IDLE_ROUNDS = 1e-4, 3  # a row that has so much for so long is dropped
_STALL_ROUNDS, _STALL = 6, 0.02  # it ends when so many rounds close less than this part of the gap
_SEARCH_WORK = 10  # for each entry and round
_PATIENCE = 1_500


def bound(problem: Problem, search: Search, control: Control) -> float:
    """On the rows' value. The search goes on beside it, and both are reported."""
    rows, choices = problem.generous, problem.choices
    pools, sites = _Pools(rows, len(choices)), len(choices)
    scale, ceilings = 1000 * len(pools.cap), [float(pools.cap.sum())]
    lp = WarmLP(np.append(np.zeros(sites), scale * pools.cap))
    lp.add_sums(choices.inequalities(control))
    idle, rules = np.zeros(0, np.int64), lp.rows
    point, x, eta = search.best.astype(float), None, np.ones(len(pools.cap))
    while (gap := ceilings[-1] / max(search.value, 1e-300) - 1) > GAP and not _stalled(
        ceilings, search
    ):
        control.report(Outcome(search.best, problem.true_bound(max(ceilings[-1], search.value))))
        if not pools.cut_at(point, control):
            break
        lp.add_rows(cuts := pools.rows(x, eta, _FAINT * min(gap, 1.0), choices.most_open))
        if (solved := lp.solve(control.remaining)) is None:
            break
        ceilings.append(min(ceilings[-1], solved[0] / scale))
        x, eta = np.split(solved[1], [sites])
        point += _STRIDE * (x - point)
        point[point < 1e-3] = 0.0
        idle = np.append(idle + 1, np.ones(len(cuts), np.int64)) * (lp.slack()[rules:] > _SLACK)
        lp.drop_rows(rules + np.flatnonzero(idle >= _IDLE_ROUNDS))
        idle = idle[idle < _IDLE_ROUNDS]
        if len(ceilings) % 4 == 0:
            search.improve(rounded(point))
        search.explore(search.work + _SEARCH_WORK * len(rows.site), _PATIENCE)
    return max(ceilings[-1], search.value)


def _stalled(ceilings: list[float], search: Search) -> bool:
    if len(ceilings) <= 2 * _STALL_ROUNDS:
        return False
    return ceilings[-_STALL_ROUNDS - 1] - ceilings[-1] < _STALL * (ceilings[-1] - search.value)


class _Pools:
    """Some of the zones' best sites are seeds, and a zone belongs to its best seed."""

    def __init__(self, rows: Rows, sites: int) -> None:
        self._rows, self._sites = rows, sites
        first = rows.start[:-1]
        best = rows.site[np.minimum(first + (rows.anchor == first), rows.start[1:] - 1)]
        is_seed = np.zeros(sites + 1, bool)
        is_seed[np.random.default_rng(0).permutation(np.unique(best))[:_POOLS]] = True
        is_seed[sites] = False
        seeds = np.append(np.flatnonzero(is_seed[rows.site]), len(rows.site))
        entry = seeds[np.searchsorted(seeds, first)]
        seed = np.where(entry < rows.start[1:], rows.site.take(entry, mode="clip"), sites)
        self._pool: Ints = np.unique(seed, return_inverse=True)[1]
        self.cap = np.bincount(self._pool, rows.weight * rows.cap)
        self._sums = np.zeros((len(self.cap), sites + 1))  # slopes, and then the constant
        self._dense = Dense(np.empty(len(first)), np.zeros(len(rows.site)))
        self._scratch = new_scratch(rows)

    def cut_at(self, x: Floats, control: Control) -> bool:
        """False if the solve must end."""
        rows, dense, zones = self._rows, self._dense, len(self._pool)
        x, enough = np.append(x, 1.0), np.full(zones, np.inf)
        dense.constant[:], self._sums[:] = np.inf, 0.0
        for some in batches(rows):
            if control.ending:
                return False
            point_cuts(rows, some, x, enough, (True, False, _ROUGHNESS), self._scratch, dense)
        _add_up(rows, dense, self._pool, self._sums)
        self._sums /= self.cap[:, None]
        return True

    def rows(self, x: Floats | None, eta: Floats, tolerance: float, most_open: int) -> list[Row]:
        """The cuts that the LP's point violates: slopes . x - eta >= -constant."""
        found: list[Row] = []
        small = max(tolerance / max(most_open, 1), 1e-9)
        for pool, constant in enumerate(self._sums[:, -1]):
            slopes = self._sums[pool, :-1]
            sites = np.flatnonzero(np.abs(slopes) > small)
            faint = slopes[(slopes > 0) & (slopes <= small)]
            constant += min(faint.sum(), most_open * small)
            if x is None or constant + slopes[sites] @ x[sites] < eta[pool] - 1e-6:
                columns = [*sites.tolist(), self._sites + pool]
                found.append((-constant, columns, [*slopes[sites].tolist(), -1.0]))
        return found


@kernel
def _add_up(rows: Rows, dense: Dense, pool: Ints, sums: Floats) -> None:
    last = sums.shape[1] - 1
    for zone in range(len(pool)):
        weight = rows.weight[zone]
        sums[pool[zone], last] += weight * dense.constant[zone]
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            if entry != rows.anchor[zone]:
                sums[pool[zone], rows.site[entry]] += weight * dense.slope[entry]

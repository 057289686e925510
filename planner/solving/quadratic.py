"""Lower bounds on a convex quadratic over points of zeros and ones, by Shor's relaxation.

A `form` is positive semidefinite, and its value at x is [x, 1] . form . [x, 1].
"""

import heapq
import itertools
from collections.abc import Callable, Iterator

import numpy as np
from scipy import linalg

from planner.arrays import Bools, Floats, Ints

_MOST_STEPS, _ENOUGH = 60, 0.01
_RIDGE = 1e-9  # keeps a matrix invertible, and is taken off the bound again
_ROUNDING = 1e-12  # of the largest entry


def with_fixed(form: Floats, free: Bools, values: Floats | Bools) -> Floats:
    """The form in the `free` x, when the others have these values."""
    places, point = np.flatnonzero(free), np.append(np.where(free, 0.0, values), 1.0)
    across = form @ point
    edge = across[places]
    return np.block([[form[np.ix_(places, places)], edge[:, None]], [edge, point @ across]])


def least(form: Floats, whole: Ints) -> float:
    """Where the x of `whole` are 0 or 1, and the others in between.

    Those are eliminated first, so the time goes with the cube of the number that are whole.
    """
    size, ridge = len(form), _RIDGE * np.diag(form)[:-1].max(initial=0)
    kept = np.append(whole, size - 1)
    others = np.setdiff1d(np.arange(size), kept)
    small = form[np.ix_(kept, kept)]
    if len(others) and ridge:
        rest = form[np.ix_(others, others)]
        rest[np.diag_indices(len(others))] += ridge
        half = linalg.solve_triangular(
            linalg.cholesky(rest, lower=True), form[np.ix_(others, kept)], lower=True
        )
        small -= half.T @ half
    return float(_relaxed(small)[0] - ridge * size - _ROUNDING * size * np.abs(form).max())


def branch(
    form: Floats, limit: Callable[[], float], visit: Callable[[Bools], None]
) -> Iterator[float]:
    """Visit, among others, every point whose value is below the `limit`, which may fall.

    Yields the least value that a point which is still to be visited can have.
    """
    size, order = len(form) - 1, itertools.count()
    nodes = [(-np.inf, next(order), np.ones(size, bool), np.zeros(size, bool))]
    while nodes and nodes[0][0] < limit():
        floor, _, free, point = heapq.heappop(nodes)
        own = with_fixed(form, free, point)
        bound, x = _relaxed(own)
        bound = max(bound - _ROUNDING * size * np.abs(form).max(), floor)
        if bound < limit():
            point[free] = x > 0.5
            visit(point.copy())
        if bound < limit() and free.any():
            place = np.flatnonzero(free)[np.argmax(x * (1 - x))]
            free[place] = False
            for value in (False, True):
                point[place] = value
                heapq.heappush(nodes, (bound, next(order), free.copy(), point.copy()))
        yield nodes[0][0] if nodes else np.inf


def _relaxed(form: Floats) -> tuple[float, Floats]:
    """A bound, and the x between 0 and 1 that go with it."""
    signs = np.eye(len(form)) / 2  # from signs y, with the last at 1, to x = (y + 1) / 2
    signs[:, -1] += 0.5
    bound, moments = _least_over_signs(signs.T @ form @ signs)
    return bound, (moments[-1, :-1] + 1) / 2


def _least_over_signs(cost: Floats) -> tuple[float, Floats]:
    """y . cost . y is at least sum(u) whenever cost - diag(u) is positive semidefinite.

    The primal-dual interior point method of Helmberg, Rendl, Vanderbei and Wolkowicz (1996).
    """
    size = len(cost)
    if size == 1 or not np.abs(cost).max():
        return float(cost[0, 0]), np.eye(size)
    moments, u = np.eye(size), -1.1 * np.abs(cost).sum(axis=1) - _RIDGE * np.abs(cost).max()
    strides, floor = 0.0, _RIDGE * np.abs(cost).max()
    for _ in range(_MOST_STEPS):
        slack = cost - np.diag(u)
        if (gap := np.vdot(slack, moments)) <= _ENOUGH * abs(u.sum()) + floor:
            break
        inverse, barrier = np.linalg.inv(slack), (0.1 if strides > 1.5 else 0.4) * gap / size
        shift = np.linalg.solve(inverse * moments, 1 - barrier * np.diag(inverse))
        move = (inverse * shift) @ moments + barrier * inverse - moments
        move = (move + move.T) / 2
        primal, dual = _as_far_as(moments, move), _as_far_as(slack, -np.diag(shift))
        moments, u, strides = moments + primal * move, u + dual * shift, primal + dual
    return float(u.sum() + size * min(np.linalg.eigvalsh(cost - np.diag(u))[0], 0.0)), moments


def _as_far_as(matrix: Floats, way: Floats) -> float:
    """A step that leaves the matrix well inside the positive definite ones."""
    for step in 0.8 ** np.arange(60):
        try:
            np.linalg.cholesky(matrix + 1.15 * step * way)
        except np.linalg.LinAlgError:
            continue
        return float(step)
    return 0.0

"""A lower bound on a convex quadratic over points of zeros and ones, by Shor's relaxation."""

import numpy as np
from scipy import linalg

from planner.arrays import Floats, Ints

_MOST_STEPS, _ENOUGH = 60, 0.01
_RIDGE = 1e-9  # of the largest entry: room for rounding, which is taken off the bound again


def least(form: Floats, whole: Ints) -> float:
    """Of [x, 1] . form . [x, 1], where the x of `whole` are 0 or 1, and the others in between.

    `form` is positive semidefinite. The other x are eliminated first, so the time goes with the
    cube of the number that are whole.
    """
    size, ridge = len(form), _RIDGE * np.abs(form).max()
    kept = np.append(whole, size - 1)
    others = np.setdiff1d(np.arange(size), kept)
    small = form[np.ix_(kept, kept)]
    if len(others):
        rest = form[np.ix_(others, others)]
        rest[np.diag_indices(len(others))] += ridge
        half = linalg.solve_triangular(
            linalg.cholesky(rest, lower=True), form[np.ix_(others, kept)], lower=True
        )
        small -= half.T @ half
    signs = np.eye(len(kept)) / 2  # from signs y, with the last at 1, to x = (y + 1) / 2
    signs[:, -1] += 0.5
    return float(_least_over_signs(signs.T @ small @ signs) - ridge * size)


def _least_over_signs(cost: Floats) -> float:
    """y . cost . y is at least sum(u) whenever cost - diag(u) is positive semidefinite.

    The primal-dual interior point method of Helmberg, Rendl, Vanderbei and Wolkowicz (1996).
    """
    size = len(cost)
    if not np.abs(cost).max():
        return 0.0
    moments, u = np.eye(size), -1.1 * np.abs(cost).sum(axis=1) - _RIDGE * np.abs(cost).max()
    for _ in range(_MOST_STEPS):
        slack = cost - np.diag(u)
        if (gap := np.vdot(slack, moments)) <= _ENOUGH * abs(u.sum()):
            break
        inverse, barrier = np.linalg.inv(slack), 0.2 * gap / size
        shift = np.linalg.solve(inverse * moments, 1 - barrier * np.diag(inverse))
        move = (inverse * shift) @ moments + barrier * inverse - moments
        moments += _as_far_as(moments, move := (move + move.T) / 2) * move
        u += _as_far_as(slack, -np.diag(shift)) * shift
    return float(u.sum() + size * min(np.linalg.eigvalsh(cost - np.diag(u))[0], 0.0))


def _as_far_as(matrix: Floats, way: Floats) -> float:
    """A step that leaves the matrix positive definite."""
    for step in 0.7 ** np.arange(40):
        try:
            np.linalg.cholesky(matrix + step * way)
        except np.linalg.LinAlgError:
            continue
        return 0.95 * float(step)
    return 0.0

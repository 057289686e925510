"""Splits zones into regions that share few sites."""

import numpy as np
from scipy.sparse.linalg import svds

from planner.arrays import Floats, Ints
from planner.solving.control import Control

_VECTORS = 3  # singular vectors along which a split is sought
_FULL_UP_TO = 300  # zones or sites, beyond which only those vectors are worked out
_SMALLER_PART = 0.2  # of the size, at least


def regions(ties: Floats, size: Floats, largest: float, control: Control) -> list[Ints]:
    """Halve them until none is larger. `ties` is by zone and site, and `size` by zone."""
    waiting, found = [np.arange(len(size))], []
    while waiting:
        control.check()
        zones = waiting.pop()
        first = _first_half(ties[zones], size[zones]) if size[zones].sum() > largest else None
        if first is None:
            found.append(zones)
        else:
            waiting += [zones[first], np.delete(zones, first)]
    return found


def _first_half(ties: Floats, size: Floats) -> Ints | None:
    """Spectral bisection: the split that cuts the fewest ties, for the balance that it has."""
    ties = ties[:, ties.any(axis=0)]
    if min(ties.shape) < 2:
        return None
    of_sites, of_zones = ties.sum(axis=0), np.sqrt(ties.sum(axis=1).clip(1e-300))
    vectors = _leading(ties / of_zones[:, None] / np.sqrt(of_sites))
    best, least = None, np.inf
    for vector in vectors.T[1 : 1 + _VECTORS]:
        order = np.argsort(vector / of_zones, kind="stable")
        ahead, part = ties[order].cumsum(axis=0), size[order].cumsum() / size.sum()
        cut = (ahead * (1 - ahead / of_sites)).sum(axis=1) / (part * (1 - part)).clip(1e-9)
        cut[np.abs(part - 0.5) > 0.5 - _SMALLER_PART] = np.inf
        if cut.min() < least:
            best, least = order[: cut.argmin() + 1], cut.min()
    return best


def _leading(matrix: Floats) -> Floats:
    """Left singular vectors, the first one first."""
    if min(matrix.shape) <= _FULL_UP_TO:
        return np.linalg.svd(matrix, full_matrices=False)[0]
    vectors, values, _ = svds(matrix, 1 + _VECTORS, tol=0.03, rng=np.random.default_rng(0))
    return np.asarray(vectors[:, np.argsort(-values)])

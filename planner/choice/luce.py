"""The threshold Luce rule.

A zone considers an open site j unless an open site k has u_k > (1 + gamma) u_j. It splits
its demand in proportion to u among the sites that it considers and its outside options
(home delivery and competitors), which neither dominate nor are dominated.

Source: Lin, Wang and Lee (2020), Parcel locker location problem under threshold Luce model.
"""

import math

import numpy as np

from planner.arrays import Floats

# Rounding in distances must not decide whether two sites are tied.
_TIE = 1e-9


def threshold(gamma: float) -> float:
    """How far a site's utility may lie below the best open site's, and still be considered."""
    return math.log1p(gamma) + _TIE


def shares(sites: Floats, outside: Floats, gamma: float) -> tuple[Floats, Floats]:
    """Each zone's shares for the open sites and for the outside options, from their utilities."""
    own, others, _ = _weights(sites, outside, gamma)
    total = own.sum(axis=1, keepdims=True) + others.sum(axis=1, keepdims=True)
    total = np.maximum(total, 1.0)  # 0 with no option at all
    own /= total
    return own, others / total


def welfare(sites: Floats, outside: Floats, gamma: float) -> Floats:
    """What the open sites add to each zone's expected utility: log(1 + their pull)."""
    own, _, top = _weights(sites, outside, gamma)
    with np.errstate(divide="ignore"):
        pull = np.log(own.sum(axis=1)) + top[:, 0] - np.logaddexp.reduce(outside, axis=1)
    return np.asarray(np.logaddexp(0.0, pull))


def _weights(sites: Floats, outside: Floats, gamma: float) -> tuple[Floats, Floats, Floats]:
    """Attractiveness relative to each zone's best option, and that option's utility."""
    best = sites.max(axis=1, initial=-np.inf, keepdims=True)
    top = np.maximum(best, outside.max(axis=1, keepdims=True))
    top[np.isinf(top)] = 0.0
    return pulls(sites, top, best - threshold(gamma)), np.exp(outside - top), top


def pulls(utility: Floats, unit: Floats, least: Floats) -> Floats:
    """exp(utility - unit), or 0 below `least`. Both have one value a row."""
    if (least == -np.inf).all():
        found = utility - unit
        return np.asarray(np.exp(found, out=found))
    found = np.zeros(utility.shape)
    row, column = np.nonzero(utility >= least)  # under a threshold these are few
    found[row, column] = np.exp(utility[row, column] - unit[row, 0])
    return found

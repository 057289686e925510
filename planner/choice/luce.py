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
    best = sites.max(axis=1, initial=-np.inf, keepdims=True)
    considered = np.where(sites >= best - threshold(gamma), sites, -np.inf)
    options = np.hstack([considered, outside])
    top = options.max(axis=1, keepdims=True)
    weight = np.exp(options - np.where(np.isinf(top), 0.0, top))
    share = weight / np.maximum(weight.sum(axis=1, keepdims=True), 1.0)  # 0 with no option at all
    return share[:, : sites.shape[1]], share[:, sites.shape[1] :]

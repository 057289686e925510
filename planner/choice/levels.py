"""The service level of a trip: a step function of its length."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.checks import Steps

_ROUNDING = 1 + 1e-9  # in a distance, it must not decide which side of a step that is on


def band_of(km: Floats, steps: Steps) -> Ints:
    """The first step that reaches this far, or the number after the last."""
    return np.searchsorted([far * _ROUNDING for far, _ in steps], km).astype(np.int64)


def level_of(km: Floats, steps: Steps) -> Floats:
    return np.array([*(level for _, level in steps), 0.0])[band_of(km, steps)]

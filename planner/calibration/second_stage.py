"""Stage 2: the pull of home delivery, from how many parcels went home and how many to a locker.

Of the parcels that took one of these two ways, the share U / (U + exp(home)) went to a locker,
where U is stage 1's total attractiveness. Competitors draw on both alike, so they drop out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from planner.arrays import Floats
from planner.calibration.likelihood import Model, widening

FEWEST = 10


@dataclass(frozen=True, eq=False)
class Pull:
    """
    Attributes:
        utility: The logarithm of home delivery's attractiveness.
        variance: Its variance, if stage 1 were exact.
        slopes: How it moves with stage 1's alpha, power and weight.
    """

    utility: float
    variance: float
    slopes: Floats
    dispersion: float


def fit(model: Model) -> Pull | None:
    """None if either way has too few parcels."""
    known = np.isfinite(model.choices.home)
    pickups, home = model.choices.pickups[known], model.choices.home[known]
    if min(pickups.sum(), home.sum()) < FEWEST:
        return None
    lockers, parcels = model.log_total[known], pickups + home

    def surplus(utility: float) -> float:
        return float(pickups.sum() - parcels @ expit(lockers - utility))

    utility = brentq(surplus, lockers.min() - 50, lockers.max() + 50, maxiter=500)
    share = expit(lockers - utility)
    information = parcels * share * (1 - share)
    total = max(information.sum(), 1e-12)
    dispersion = widening(((pickups - parcels * share) ** 2).sum(), total)
    slopes = model.total_slopes[:3, known] @ information / total
    return Pull(utility, dispersion / total, slopes, dispersion)

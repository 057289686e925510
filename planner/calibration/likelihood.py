"""The likelihood of which locker was used, given that one was.

With v_j = weight * appeal_j - alpha * km_j^power, and gap_j its shortfall from the best locker's,

    P(j) = (1 - strays) * k_j exp(v_j) / sum of k exp(v)  +  strays / lockers within reach

where k_j is 1 if gap_j <= cut = log(1 + gamma), and otherwise 0. Strays are the pickups that have
nothing to do with the customer's address, and keep P above 0. The step in k has no slope to climb,
so a search blurs it to expit((1 - gap_j / cut) / blur).

All parameters are in one vector: alpha, power and weight for each segment in turn, then the cut,
then the logarithm of the share of strays.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import LinearConstraint, minimize
from scipy.special import expit

from planner.arrays import Bools, Floats, Ints
from planner.calibration.choices import Choices
from planner.choice import luce

ALPHA, POWER, WEIGHT = range(3)
CUT, STRAYS = -2, -1
NO_STRAYS = -200.0
TIE = luce.threshold(0)

Segments = Sequence[Choices]

_CLEAR_DISPERSION = 1.5


def places(segment: int) -> list[int]:
    """Those of a segment's five parameters, in the vector of all."""
    return [*range(3 * segment, 3 * segment + 3), CUT, STRAYS]


class Model:
    """One segment's choices at its five parameters. `gap` and `share` are by pair."""

    def __init__(self, choices: Choices, values: Floats, blur: float = 0.0) -> None:
        self.choices, self.blur = choices, blur
        self.alpha, power, weight, self.cut, log_strays = values
        self.strays = math.exp(log_strays)
        self.far = np.exp(power * choices.log_km)
        utility = weight * choices.appeal - self.alpha * self.far
        best = np.maximum.reduceat(utility, choices.starts)
        self.gap = best[choices.origin] - utility
        self.kept = expit((1 - self.gap / self.cut) / blur) if blur else self.gap <= self.cut + TIE
        pull = np.exp(-self.gap) * self.kept
        total = choices.by_origin(pull * choices.stands_for)
        self.share: Floats = pull / total[choices.origin]
        self.log_total: Floats = best + np.log(total)

    def chance(self, pairs: Ints | slice = slice(None)) -> Floats:
        reach = self.choices.reach[self.choices.origin[pairs]]
        return (1 - self.strays) * self.share[pairs] + self.strays / reach

    @property
    def log_likelihood(self) -> float:
        used = self.choices.used
        return float(self.choices.count[used] @ np.log(self.chance(used)))

    @cached_property
    def _slopes(self) -> Floats:
        """Of log(k exp(v)), in alpha, power, weight and the cut."""
        own = self.choices
        slopes = np.zeros((4, len(own)))
        slopes[:3] = -self.far, -self.alpha * self.far * own.log_km, own.appeal
        if self.blur:
            best, tops = np.empty(len(own.starts), int), np.flatnonzero(self.gap == 0)
            best[own.origin[tops]] = tops
            steepness = (1 - self.kept) / (self.cut * self.blur)
            slopes += steepness * (slopes - slopes[:, best][:, own.origin])
            slopes[3] = steepness * self.gap / self.cut
        return slopes

    @cached_property
    def total_slopes(self) -> Floats:
        """Of `log_total`, by origin."""
        return self.choices.by_origin(self._slopes * (self.share * self.choices.stands_for))

    def scores(self, pairs: Ints | slice) -> Floats:
        """The slopes of log P, by parameter and pair."""
        origin, share, chance = self.choices.origin[pairs], self.share[pairs], self.chance(pairs)
        scores = np.empty((5, len(origin)))
        scores[:4] = self._slopes[:, pairs] - self.total_slopes[:, origin]
        scores[:4] *= (1 - self.strays) * share / chance
        scores[4] = self.strays * (1 / self.choices.reach[origin] - share) / chance
        return scores

    @property
    def information(self) -> Floats:
        """Fisher's."""
        own, scores = self.choices, self.scores(slice(None))
        expected = own.pickups[own.origin] * own.stands_for * self.chance()
        information: Floats = (scores * expected) @ scores.T
        unlisted = np.maximum(1 - own.by_origin(own.stands_for) / own.reach, 0)
        information[4, 4] += self.strays * own.pickups @ unlisted
        return information


def models(segments: Segments, values: Floats, blur: float = 0.0) -> list[Model]:
    return [Model(own, values[places(s)], blur) for s, own in enumerate(segments)]


def log_likelihood(segments: Segments, values: Floats, blur: float = 0.0) -> float:
    return sum(model.log_likelihood for model in models(segments, values, blur))


def with_slope(segments: Segments, values: Floats, blur: float) -> tuple[float, Floats]:
    total, slope = 0.0, np.zeros(len(values))
    for s, own in enumerate(segments):
        model = Model(own, values[places(s)], blur)
        total += model.log_likelihood
        slope[places(s)] += model.scores(own.used) @ own.count[own.used]
    return total, slope


def information(segments: Segments, values: Floats, blur: float) -> Floats:
    total = np.zeros((len(values), len(values)))
    for s, own in enumerate(segments):
        total[np.ix_(places(s), places(s))] += Model(own, values[places(s)], blur).information
    return total


def inverse_root(information: Floats) -> Floats:
    """R with R R' as the inverse. It is vast in any direction that the records cannot tell."""
    scale = np.sqrt(np.maximum(np.diag(information), 1e-20))
    sizes, directions = np.linalg.eigh(information / np.outer(scale, scale))
    return np.asarray(directions / np.sqrt(np.maximum(sizes, 1e-10)) / scale[:, None])


def dispersion(segments: Segments, values: Floats) -> float:
    """How much more the pickups of one origin vary together than independent ones would."""
    together = apart = 0.0
    for model in models(segments, values):
        own = model.choices
        score, count = model.scores(own.used)[ALPHA], own.count[own.used]
        together += (np.bincount(own.origin[own.used], count * score) ** 2).sum()
        apart += count @ score**2
    return widening(together, apart)


def widening(found: float, expected: float) -> float:
    """The factor on a variance. It is 1 unless the excess is clear."""
    return float(found / expected) if found > _CLEAR_DISPERSION * expected > 1e-9 else 1.0


def maximise(
    segments: Segments, start: Floats, free: Bools, bounds: Floats, blur: float = 0.0
) -> Floats:
    """Steps are measured in standard errors, in which the peak is round and soon reached."""
    if not free.any():
        return start
    low, high = bounds[:, free]
    centre = np.clip(start[free], low, high)

    def placed(own: Floats) -> Floats:
        values = start.copy()
        values[free] = np.clip(own, low, high)
        return values

    known = information(segments, placed(centre), blur)[np.ix_(free, free)]
    root = inverse_root(known + np.diag(1 / np.minimum(high - low, np.abs(centre) + 1) ** 2))
    best = -math.inf, centre

    def loss(step: Floats) -> tuple[float, Floats]:
        nonlocal best
        total, slope = with_slope(segments, placed(centre + root @ step), blur)
        if total > best[0]:
            best = total, centre + root @ step
        return -total, -slope[free] @ root

    minimize(
        loss,
        np.zeros(len(centre)),
        jac=True,
        method="SLSQP",
        constraints=LinearConstraint(root, low - centre, high - centre),
        options={"ftol": 1e-2 if blur else 1e-5, "maxiter": 40 if blur else 80},
    )
    return placed(best[1])

"""Random utility models: each customer takes the open option that has the highest utility.

A further model is a class with the methods of `Model`, and a line in `model_of`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtri

from planner.arrays import Bools, Floats
from planner.scenario import Scenario

_NEGLIGIBLE = 14.0  # in units of the noise: such an option wins once in a million draws
_NODES = np.linspace(-4.5, 4.5, 19)  # of a normal variable, for the trapezoid rule


class Options(NamedTuple):
    """The known part of utility: `travel` is -alpha * km^power, and `other` is all else.

    An option that cannot be reached has an `other` of minus infinity.
    """

    travel: Floats
    other: Floats

    def take(self, index: object) -> "Options":
        return Options(self.travel[index], self.other[index])  # type: ignore[call-overload]


class Model(Protocol):
    def shares(self, options: Options) -> Floats:
        """From options by zone (row): the part of the zone that takes each."""

    def matter(self, options: Options) -> Bools:
        """From the same: those that have a chance against the first, which is always open."""

    def utilities(self, options: Options, noise: Floats, taste: Floats) -> Floats:
        """One draw each, from two uniform numbers: the option's own, and its customer's."""


@dataclass(frozen=True)
class Logit:
    """The noise is Gumbel, times `scale`."""

    scale: float

    def shares(self, options: Options) -> Floats:
        pull = options.travel + options.other
        best = pull.max(axis=1, keepdims=True)
        pull -= np.where(np.isinf(best), 0.0, best)
        pull = np.exp(pull / self.scale, out=pull)
        return np.asarray(pull / np.maximum(pull.sum(axis=1, keepdims=True), 1.0))

    def matter(self, options: Options) -> Bools:
        utility = options.travel + options.other
        return np.asarray(utility > utility[:, :1] - _NEGLIGIBLE * self.scale)

    def utilities(self, options: Options, noise: Floats, taste: Floats) -> Floats:
        return np.asarray(options.travel + options.other - self.scale * np.log(-np.log(noise)))


@dataclass(frozen=True)
class MixedLogit:
    """Each customer's alpha is the zone's, times exp(`spread` * a standard normal number)."""

    logit: Logit
    spread: float

    def shares(self, options: Options) -> Floats:
        weights = np.exp(-(_NODES**2) / 2)
        parts = zip(weights / weights.sum(), self._at(options, _NODES), strict=True)
        return np.asarray(sum(weight * self.logit.shares(own) for weight, own in parts))

    def matter(self, options: Options) -> Bools:
        return np.asarray(np.any([*map(self.logit.matter, self._at(options, _NODES[::18]))], 0))

    def utilities(self, options: Options, noise: Floats, taste: Floats) -> Floats:
        return self.logit.utilities(next(self._at(options, ndtri(taste)[None])), noise, taste)

    def _at(self, options: Options, normals: Floats) -> Iterator[Options]:
        return (Options(options.travel * np.exp(self.spread * z), options.other) for z in normals)


def model_of(scenario: Scenario) -> Model:
    logit = Logit(scenario.scale)
    return MixedLogit(logit, scenario.alpha_spread) if scenario.alpha_spread else logit

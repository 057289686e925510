"""Stage 1: alpha, power, appeal weight and gamma, from which locker was used.

The plain logit stands unless strays, or a threshold, explain the records clearly better.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats
from planner.calibration import likelihood, sampling
from planner.calibration.likelihood import (
    ALPHA,
    CUT,
    NO_STRAYS,
    POWER,
    STRAYS,
    WEIGHT,
    Model,
    Segments,
    log_likelihood,
    maximise,
    models,
)

POWERS = (0.1, 3.0)
SEARCHED_PAIRS = 100_000

# Gains in log-likelihood. A threshold is chosen among many, so chance alone gains it more.
_CLEAR, _CLEAR_THRESHOLD = 3.0, 7.0
_BLURS = (0.15, 0.05, 0.017, 0.006, 0.002, 0.0007)
_FEWEST_IN_BLUR = 30
_SCALES = (1.0, 0.7, 0.5, 0.35, 0.2, 0.1)
_QUANTILES = (0.7, 0.85, 0.93, 0.97, 0.99, 0.997, 1.0)
_LEAST_CUT = 1e-4
_NEARLY_ALL = 0.99


@dataclass(frozen=True, eq=False)
class Fit:
    """
    Attributes:
        values: As `likelihood` orders them. Those that are not `free` were not fitted.
        blur: That of the search's last step; 0 for the logit.
        least_cut: If no threshold was found, the records rule out any below this.
    """

    values: Floats
    free: Bools
    bounds: Floats
    covariance: Floats
    height: float
    blur: float = 0.0
    dispersion: float = 1.0
    least_cut: float = 0.0


def fit(segments: Segments, given: Floats) -> Fit:
    """A taste that the records cannot tell keeps its value in `given`.

    Gamma does not: a guess at it would force alpha to whatever keeps all trips within it.
    """
    search = _Search(segments, given)
    if not search.free[:CUT].any():
        values = np.append(given[:STRAYS], NO_STRAYS)
        nothing = np.zeros(len(given), bool)
        return Fit(values, nothing, search.bounds, np.zeros((len(given),) * 2), 0.0)
    while vague := search.vague(found := search.best()):
        search.free[vague] = False
    if not found.blur:
        return found
    values, covariance = sampling.moments(
        _near(segments, found.values, found.blur),
        *(found.values, found.free, found.bounds, found.blur, found.dispersion),
    )
    return replace(found, values=values, covariance=covariance)


def refit(segments: Segments, found: Fit) -> Floats:
    """The same model's values on other records."""
    own = _near(segments, found.values, found.blur) if found.blur else segments
    return maximise(own, found.values, found.free, found.bounds, found.blur)


def rough_tastes(segments: Segments) -> Floats:
    """A quick logit's values, to rank lockers by."""
    search = _Search(segments, np.array([1.0, 1.0, 0.0] * len(segments) + [math.inf, NO_STRAYS]))
    return search.with_strays(search.free)


class _Search:
    def __init__(self, segments: Segments, given: Floats) -> None:
        self.segments, self.given = segments, given
        self.pickups = sum(own.count.sum() for own in segments)
        every = SEARCHED_PAIRS / len(segments)
        self.sample = [
            own.only(own.origin % math.ceil(len(own) / every) == 0) if len(own) > every else own
            for own in segments
        ]
        self.trips = [max(np.average(own.km, weights=own.count), 0.01) for own in segments]
        self.free = np.ones(len(given), bool)
        self.start, bounds = np.array([*given[:CUT], math.inf, math.log(0.01)]), []
        for s, (own, trip) in enumerate(zip(segments, self.trips, strict=True)):
            varies = [
                np.ptp(values) > 0 and (values != values[own.starts][own.origin]).any()
                for values in (own.km, own.km, own.appeal)
            ]
            self.free[3 * s : 3 * s + 3] = varies
            self.start[3 * s : 3 * s + 3] = 2 / trip**0.7, 0.7, 0
            bounds += [(0, 300 / min(trip, 1)), POWERS, (0, 300 / (np.ptp(own.appeal) or 1))]
        strays = (math.log(0.5 / max(self.pickups, 2)), math.log(0.5))
        self.bounds = np.array([*bounds, (_LEAST_CUT, 30), strays]).T

    def best(self) -> Fit:
        logit = self._logit()
        alphas = self.free.copy()
        alphas[ALPHA:CUT:3] = True
        shape = logit.values if (alphas == self.free).all() else self.with_strays(alphas)
        trials = self._trials(shape)
        found = self._threshold(max(trials, key=lambda trial: trial[0])[1], logit)
        if found and found.height - logit.height > _CLEAR_THRESHOLD * found.dispersion:
            return found
        floor = log_likelihood(self.sample, logit.values) - _CLEAR_THRESHOLD * logit.dispersion
        least = min((values[CUT] for height, values in trials if height > floor), default=0.0)
        return replace(logit, least_cut=least)

    def vague(self, found: Fit) -> list[int]:
        """What to stop fitting. One of a segment at a time, as that may settle its others."""
        errors, vague = np.sqrt(np.diag(found.covariance)), []
        endless = found.values > 0.99 * self.bounds[1]
        for s, model in enumerate(models(self.segments, found.values)):
            alpha, power, weight = (3 * s + k for k in (ALPHA, POWER, WEIGHT))
            slight = 0 if found.blur else 0.2 / self.trips[s] ** found.values[power]
            loose = endless[alpha] or errors[alpha] > max(found.values[alpha] / 2, slight)
            loose &= self.free[alpha]
            # Where everyone takes their best locker, any steeper decay fits as well. Otherwise,
            # in a logit, alpha is loose because it trades against the power.
            foregone = _best_share(model) > _NEARLY_ALL
            tests = {alpha: loose and foregone}
            tests[power] = errors[power] > 0.4 or (loose and (endless[alpha] or not found.blur))
            failed = [place for place, fails in tests.items() if fails] + [alpha] * bool(loose)
            if errors[weight] * np.ptp(model.choices.appeal) > 1.5 or endless[weight]:
                failed.append(weight)
            vague += [place for place in failed if self.free[place]][:1]
        # Under a threshold, one alpha fixes the scale of all.
        return vague[:1] if found.blur and all(v % 3 == ALPHA for v in vague) else vague

    def with_strays(self, free: Bools) -> Floats:
        free = free.copy()
        free[CUT] = False
        values = np.where(free, self.start, [*self.given[:CUT], math.inf, 0])
        for _ in range(2):  # the first run measures its steps at a poor guess
            values = maximise(self.sample, values, free, self.bounds)
        return values

    def _logit(self) -> Fit:
        free = self.free.copy()
        free[CUT] = False
        values = maximise(self.segments, self.with_strays(free), free, self.bounds)
        mixed = self._described(values, free.copy(), log_likelihood(self.segments, values))
        values, free[STRAYS] = np.append(values[:STRAYS], NO_STRAYS), False
        # Only where few are strays can the plain logit come close.
        if mixed.height - log_likelihood(self.segments, values) > 100 * mixed.dispersion:
            return mixed
        values = maximise(self.segments, values, free, self.bounds)
        height = log_likelihood(self.segments, values)
        if mixed.height - height > _CLEAR * mixed.dispersion:
            return mixed
        return self._described(values, free, height)

    def _trials(self, logit: Floats) -> list[tuple[float, Floats]]:
        """Thresholds on a grid, with their log-likelihoods on the sample.

        A logit mimics a threshold by a steeper decay, so each is tried with flatter ones too.
        """
        own = models(self.sample, logit)
        gaps = np.concatenate([m.gap[m.choices.used] for m in own])
        counts = np.concatenate([m.choices.count[m.choices.used] for m in own])
        ordinary = counts * np.concatenate(
            [m.share[m.choices.used] / m.chance(m.choices.used) + 1e-12 for m in own]
        )
        reaches = np.quantile(gaps, _QUANTILES, weights=ordinary, method="inverted_cdf")
        alphas, held = logit[ALPHA:CUT:3], ~self.free[ALPHA:CUT:3]
        needed = self.given[ALPHA:CUT:3] / np.maximum(alphas, 1e-6)
        trials = []
        for reach in np.unique(reaches) * 1.001:
            strays = max(counts[gaps > reach].sum() / counts.sum(), 1e-12)
            for scale in needed[held][:1] if held.any() else _SCALES:
                values = logit.copy()
                for taste in (ALPHA, WEIGHT):
                    values[taste:CUT:3] *= np.where(held, needed, scale)
                values[CUT:] = reach * scale, math.log(strays)
                values = np.where(self.free, np.clip(values, *self.bounds), self.given)
                trials.append((log_likelihood(self.sample, values), values))
        return trials

    def _threshold(self, values: Floats, logit: Fit) -> Fit | None:
        """Sharpen the threshold step by step. None once it is plain that it leads nowhere."""
        for step, blur in enumerate(_BLURS):
            own = _near(self.sample if step < 2 else self.segments, values, blur)
            values = maximise(own, values, self.free, self.bounds, blur)
            if step == 1:
                gain = log_likelihood(self.sample, values, blur)
                if gain < log_likelihood(self.sample, logit.values) + 1:
                    return None
            if step > 1 and _in_blur(own, values, blur) < _FEWEST_IN_BLUR:
                break
        height = max(log_likelihood(self.segments, values, each) for each in (0, blur))
        return self._described(values, self.free.copy(), height, blur)

    def _described(self, values: Floats, free: Bools, height: float, blur: float = 0.0) -> Fit:
        own = _near(self.segments, values, blur) if blur else self.segments
        dispersion = likelihood.dispersion(own, values)
        covariance, among = np.zeros((len(values), len(values))), np.ix_(free, free)
        root = likelihood.inverse_root(likelihood.information(own, values, blur)[among])
        covariance[among] = dispersion * root @ root.T
        return Fit(values, free, self.bounds, covariance, height, blur, dispersion)


def _best_share(model: Model) -> float:
    """The part of the pickups, strays aside, that the model expects at the best locker."""
    own = model.choices
    return float(np.average(np.maximum.reduceat(model.share, own.starts), weights=own.pickups))


def _near(segments: Segments, values: Floats, blur: float) -> Segments:
    """Without the unused lockers that lie far beyond the threshold."""
    limit = values[CUT] * (1.25 + 10 * blur) + 0.5
    return [
        model.choices.only((model.gap <= limit) | (model.choices.count > 0))
        for model in models(segments, values)
    ]


def _in_blur(segments: Segments, values: Floats, blur: float) -> float:
    """Roughly how many origins have a pickup to expect at the threshold's blurred edge."""
    total = 0.0
    for model in models(segments, values, blur):
        edge = np.abs(model.gap / model.cut - 1) < blur
        expected = model.choices.pickups[model.choices.origin[edge]] * model.share[edge]
        total += np.minimum(expected, 1).sum()
    return total

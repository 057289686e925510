"""Estimates and their errors under a threshold, from draws of the parameters.

There the likelihood jumps whenever a locker enters a customer's choice, so its curvature says
little. The mean and the spread of the likelihood itself serve instead. They are found by
differential evolution Markov chains, with a fixed seed.
"""

from collections.abc import Callable

import numpy as np

from planner.arrays import Bools, Floats
from planner.calibration import likelihood
from planner.calibration.choices import Choices
from planner.calibration.likelihood import ALPHA, CUT, POWER, STRAYS, TIE, Segments, places

_EXACT_PAIRS = 6_000
_LEAST_CHAINS = 24
_SCALING_EVERY = 6


def moments(
    segments: Segments, peak: Floats, free: Bools, bounds: Floats, blur: float, dispersion: float
) -> tuple[Floats, Floats]:
    """The mean and the covariance of all parameters, from the `peak` that was found with `blur`."""
    free = free.copy()
    free[STRAYS] = False
    covariance, size = np.zeros((len(peak), len(peak))), int(free.sum())
    if not size:
        return peak, covariance
    edges, others = zip(*_split(segments, peak), strict=True)
    slope = likelihood.with_slope(others, peak, blur)[1]
    curvature = likelihood.information(others, peak, blur)
    low, high = bounds[:, free]
    # Scaling alpha, weight and cut alike moves no threshold. Larger scales must not count for
    # more merely because they hold more room.
    scaled = free & (free[CUT] and free[ALPHA:CUT:3].all())
    scaled[POWER:CUT:3] = False
    tilt = max(int(scaled.sum()) - 1, 0)

    def density(draws: Floats) -> Floats:
        values = np.tile(peak, (len(draws), 1))
        values[:, free] = np.clip(draws, low, high)
        step = values - peak
        total = step @ slope - ((step @ curvature) * step).sum(axis=1) / 2
        for s, own in enumerate(edges):
            total += _exact(own, values[:, places(s)])
        total = total / dispersion - (tilt * np.log(values[:, CUT]) if tilt else 0)
        return np.where((values[:, free] == draws).all(axis=1), total, -np.inf)

    random, chains = np.random.default_rng(0), max(_LEAST_CHAINS, 3 * size)
    known = likelihood.information(segments, peak, blur)[np.ix_(free, free)] / dispersion
    root = likelihood.inverse_root(known + np.diag(1 / (np.abs(peak[free]) + 0.01) ** 2))
    draws = peak[free] + random.normal(size=(chains, size)) @ root.T / 2
    draws = np.clip(low + np.abs(draws - low), low, high)
    mean, sample = peak.copy(), _walk(density, draws, root / 1000, scaled[free], random)
    mean[free], covariance[np.ix_(free, free)] = sample.mean(axis=0), np.cov(sample.T)
    return mean, covariance


def _walk(
    density: Callable[[Floats], Floats],
    draws: Floats,
    jitter: Floats,
    scaled: Bools,
    random: np.random.Generator,
) -> Floats:
    """The second half of the chains that start at `draws`. `density` is a logarithm.

    A step is a part of the difference between two earlier draws. Those are short, as longer ones
    cross a threshold, so some steps instead multiply the `scaled` parameters, which crosses none.
    """
    (chains, size), heights = draws.shape, density(draws)
    steps = 240 + 30 * size
    past = np.empty((steps, chains, size))
    for number in range(steps):
        if number in (steps // 8, steps // 4):  # some chains start on a ledge far below the rest
            order = np.argsort(heights)
            lost, found = order[: chains // 4], order[-(chains // 4) :]
            draws[lost], heights[lost] = draws[found], heights[found]
        past[number] = draws
        earlier = past[number // 2 : number + 1].reshape(-1, size)
        one, other = earlier[random.integers(len(earlier), size=(2, chains))]
        if scaled.any() and number % _SCALING_EVERY == 0:
            stretch = 1.5 * np.log(one[:, -1] / other[:, -1])  # the cut comes last
            tried, room = draws * np.exp(np.outer(stretch, scaled)), scaled.sum() * stretch
        else:
            stride = 1.7 / np.sqrt(size) * random.uniform(0.1, 1, (chains, 1))
            tried = draws + stride * (one - other) + random.normal(size=draws.shape) @ jitter.T
            room = np.zeros(chains)
        new = density(tried)
        taken = new + room - heights > -random.exponential(size=chains)
        draws[taken], heights[taken] = tried[taken], new[taken]
    return past[steps // 2 :].reshape(-1, size)


def _split(segments: Segments, peak: Floats) -> list[tuple[Choices, Choices]]:
    """The origins with a locker nearest to the threshold, and those whose likelihood is smooth."""
    margins, sizes = [], []
    for model in likelihood.models(segments, peak):
        own = model.choices
        sizes.append(np.diff(own.starts, append=len(own)))
        margin = np.where(model.gap > 0, np.abs(model.gap - model.cut), np.inf)
        margins.append(np.minimum.reduceat(margin, own.starts))
    order = np.argsort(every := np.concatenate(margins))
    fitting = order[np.concatenate(sizes)[order].cumsum() <= _EXACT_PAIRS]
    near = np.zeros(len(every), bool)
    near[fitting] = np.isfinite(every[fitting])
    parts = np.split(near, np.cumsum([len(margin) for margin in margins])[:-1])
    return [
        (own.only(part[own.origin]), own.only(~part[own.origin]))
        for own, part in zip(segments, parts, strict=True)
    ]


def _exact(own: Choices, values: Floats) -> Floats:
    """`Model.log_likelihood`, for each row of parameters at once."""
    alpha, power, weight, cut, log_strays = values.T
    utility = weight * own.appeal[:, None] - alpha * np.exp(power * own.log_km[:, None])
    utility -= np.maximum.reduceat(utility, own.starts)[own.origin]
    pull = np.exp(utility) * (utility >= -cut - TIE)
    total = np.add.reduceat(pull * own.stands_for[:, None], own.starts)
    origin, strays = own.origin[own.used], np.exp(log_strays)
    chance = (1 - strays) * pull[own.used] / total[origin] + strays / own.reach[origin, None]
    return np.asarray(own.count[own.used] @ np.log(chance))

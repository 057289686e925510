"""How the objective would change if one site alone were opened or closed.

Under both goals a zone's value is sum(level * u) / (outside + sum(u)) over the sites that it
considers. For capture every level is 1, and for service there is no outside option.
"""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.choice import luce
from planner.choice.levels import level_of
from planner.choice.utility import outside_utility, site_utility
from planner.scenario import Scenario
from planner.study import Study

_PAIRS_A_BLOCK = 500_000


def if_reversed(study: Study, scenario: Scenario, is_open: Bools) -> Floats:
    """By site: for those that are opened, kept or closed; NaN for the others."""
    return if_flipped(study, scenario, is_open, study.has_status("existing") & ~is_open)


def if_flipped(study: Study, scenario: Scenario, is_open: Bools, others: Bools) -> Floats:
    """By site: for the open ones, and for these others; NaN for the rest."""
    now, closed = np.flatnonzero(is_open), np.flatnonzero(others)
    sites = np.concatenate([now, closed])
    outside = np.logaddexp.reduce(outside_utility(study, scenario), axis=1)
    service = scenario.goal == "service"
    weight = study.demand / study.demand.sum() if service else study.demand
    change = np.full(len(is_open), np.nan)
    change[sites] = 0.0
    step = max(_PAIRS_A_BLOCK // max(len(sites), 1), 1)
    for first in range(0, len(weight), step):
        zones = slice(first, first + step)
        utility, km = site_utility(study, scenario, sites, zones), study.km[zones][:, sites]
        level = level_of(km, scenario.service_steps) if service else np.ones_like(km)
        block = _Zones(utility[:, : len(now)], level[:, : len(now)], outside[zones], scenario.gamma)
        change[now] += weight[zones] @ block.closing()
        change[closed] += weight[zones] @ block.opening(
            utility[:, len(now) :], level[:, len(now) :]
        )
    return change


class _Zones:
    """Some zones with their open sites ranked, and two unreachable ones added behind."""

    def __init__(self, utility: Floats, level: Floats, outside: Floats, gamma: float) -> None:
        self._order = np.argsort(-utility, axis=1, kind="stable")
        self._utility = self._ranked(utility, -np.inf)
        self._level = self._ranked(level, 0.0)
        self._outside, self._reach = outside[:, None], luce.threshold(gamma)
        self._best = self._utility[:, :1]
        self._pull = self._pulls(0)
        self._sums = (self._pull * self._level).cumsum(axis=1), self._pull.cumsum(axis=1)
        self._now = self._value(self._sums[0][:, -1:], self._sums[1][:, -1:], self._best)

    def closing(self) -> Floats:
        """The change in each zone's value, by open site."""
        worth, total = (sums[:, -1:] for sums in self._sums)
        after = self._value(worth - self._pull * self._level, total - self._pull, self._best)
        # Without its best site a zone starts afresh: subtracting would cancel all digits.
        heir = self._pulls(1)
        worth, total = ((heir * level).sum(1, keepdims=True) for level in (self._level[:, 1:], 1))
        after[:, :1] = self._value(worth, total, self._utility[:, 1:2])
        change = np.empty(self._order.shape)
        np.put_along_axis(change, self._order, (after - self._now)[:, :-2], axis=1)
        return change

    def opening(self, utility: Floats, level: Floats) -> Floats:
        """The change in each zone's value, by each of these other sites."""
        best = np.maximum(utility, self._best)
        staying = self._count_from(best - self._reach)
        old = _relative(self._best, best) * (staying > 0)
        new = _relative(utility, best) * (utility >= best - self._reach)
        worth, total = (np.take_along_axis(sums, staying - 1, axis=1) for sums in self._sums)
        return self._value(old * worth + new * level, old * total + new, best) - self._now

    def _ranked(self, values: Floats, behind: float) -> Floats:
        ranked = np.take_along_axis(values, self._order, axis=1)
        return np.pad(ranked, ((0, 0), (0, 2)), constant_values=behind)

    def _pulls(self, leader: int) -> Floats:
        """Of the sites from this rank on, relative to it; 0 for those that it dominates."""
        utility = self._utility[:, leader:]
        best = utility[:, :1]
        return np.asarray(_relative(utility, best) * (utility >= best - self._reach))

    def _count_from(self, least: Floats) -> Ints:
        """How many of a zone's sites have at least this utility, by bisection."""
        count, size = np.zeros(least.shape, np.int64), self._utility.shape[1]
        for power in reversed(range(size.bit_length())):
            more = np.minimum(count + 2**power, size)
            count = np.where(np.take_along_axis(self._utility, more - 1, 1) >= least, more, count)
        return count

    def _value(self, worth: Floats, total: Floats, best: Floats) -> Floats:
        """From the two sums, which are relative to a site of utility `best`."""
        top = np.maximum(best, self._outside)
        scale = _relative(best, top)
        whole = total * scale + _relative(self._outside, top)
        return worth * scale / np.where(whole > 0, whole, 1.0)


def _relative(utility: Floats, best: Floats) -> Floats:
    return np.asarray(np.exp(utility - np.where(np.isinf(best), 0.0, best)))

"""How the objective would change if one site alone were opened or closed.

A group's value is sum(level * u) / (outside + sum(u)) over the sites that it considers. For
capture every level is 1, and for service there is no outside option. Its welfare is
log(1 + sum(u) / outside).
"""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.choice import luce
from planner.choice.customers import Customers
from planner.choice.levels import level_of
from planner.scenario import Scenario
from planner.study import Study


def if_reversed(study: Study, scenario: Scenario, is_open: Bools) -> Floats:
    """By site: for those that are opened, kept or closed; NaN for the others."""
    return if_flipped(study, scenario, is_open, study.has_status("existing") & ~is_open)


def if_flipped(study: Study, scenario: Scenario, is_open: Bools, others: Bools) -> Floats:
    """By site: for the open ones, and for these others; NaN for the rest."""
    now, closed = np.flatnonzero(is_open), np.flatnonzero(others)
    sites, service = np.concatenate([now, closed]), scenario.goal == "service"
    change = np.full(len(is_open), np.nan)
    change[sites] = 0.0
    for block in Customers(study, scenario).blocks(sites):
        weight = block.demand / (study.demand.sum() if service else 1)
        utility, other_utility = np.hsplit(block.utility, [len(now)])
        level = level_of(block.legs[0].km, scenario.service_steps) if service else None
        level, other_level = (None, None) if level is None else np.hsplit(level, [len(now)])
        groups = _Groups(utility, level, block.outside_total, scenario)
        change[now] += weight @ groups.closing()
        if len(closed):
            change[closed] += weight @ groups.opening(other_utility, other_level)
    return change


class _Groups:
    """Some groups, with their open sites. A `level` of None is 1 everywhere."""

    def __init__(
        self, utility: Floats, level: Floats | None, outside: Floats, scenario: Scenario
    ) -> None:
        self._utility, self._level, self._outside = utility, level, outside[:, None]
        self._reach, self._welfare = luce.threshold(scenario.gamma), scenario.objective == "welfare"
        self._best, self._pull, self._worth = self._weigh(utility, level)
        self._sums = _total(self._worth), _total(self._pull)
        self._now = self._value(*self._sums, self._best)

    def closing(self) -> Floats:
        """The change in each group's value, by open site."""
        if not self._utility.shape[1]:
            return self._utility
        rows, leader = np.arange(len(self._best)), self._utility.argmax(axis=1)
        total = self._sums[1] - self._pull
        worth = total if self._level is None else self._sums[0] - self._worth
        after = self._value(worth, total, self._best)
        # Without its best site a group starts afresh: subtracting would cancel all digits.
        rest = self._utility.copy()
        rest[rows, leader] = -np.inf
        heir, pull, worth = self._weigh(rest, self._level)
        after[rows, leader] = self._value(_total(worth), _total(pull), heir)[:, 0]
        after -= self._now
        return after

    def opening(self, utility: Floats, level: Floats | None) -> Floats:
        """The change in each group's value, by each of these other sites."""
        best = np.maximum(utility, self._best)
        worth, total = self._sums if self._reach == np.inf else self._sums_from(best - self._reach)
        old = _relative(self._best, best)
        new = _relative(utility, best) * (utility >= best - self._reach)
        worth = old * worth + (new if level is None else new * level)
        return self._value(worth, old * total + new, best) - self._now

    def _weigh(self, utility: Floats, level: Floats | None) -> tuple[Floats, Floats, Floats]:
        """The best utility; and relative to it each considered site's pull, and that by level."""
        best = utility.max(axis=1, initial=-np.inf, keepdims=True)
        pull = luce.pulls(utility, np.where(np.isinf(best), 0.0, best), best - self._reach)
        return best, pull, pull if level is None else pull * level

    def _sums_from(self, least: Floats) -> tuple[Floats, Floats]:
        """`_sums` over the sites that have at least this utility."""
        order = np.argsort(-self._utility, axis=1)
        order = order[:, : np.count_nonzero(self._pull, axis=1).max()]
        count = _count_from(np.take_along_axis(self._utility, order, 1), least)
        ranked = (np.take_along_axis(values, order, 1) for values in (self._worth, self._pull))
        worth, total = (np.pad(values, ((0, 0), (1, 0))).cumsum(axis=1) for values in ranked)
        return np.take_along_axis(worth, count, 1), np.take_along_axis(total, count, 1)

    def _value(self, worth: Floats, total: Floats, best: Floats) -> Floats:
        """From the two sums, which are relative to a site of utility `best`."""
        if self._welfare:
            with np.errstate(divide="ignore"):
                return np.asarray(np.logaddexp(0.0, np.log(total) + (best - self._outside)))
        top = np.maximum(best, self._outside)
        scale = _relative(best, top)
        whole = total * scale + _relative(self._outside, top)
        return np.asarray(worth * scale / np.maximum(whole, 1e-300))


def _count_from(falling: Floats, least: Floats) -> Ints:
    """How many values of its row are at least each of `least`, by bisection."""
    count, size = np.zeros(least.shape, np.int64), falling.shape[1]
    for power in reversed(range(size.bit_length())):
        more = np.minimum(count + 2**power, size)
        count = np.where(np.take_along_axis(falling, more - 1, 1) >= least, more, count)
    return count


def _total(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=1, keepdims=True))


def _relative(utility: Floats, best: Floats) -> Floats:
    return np.asarray(np.exp(utility - np.where(np.isinf(best), 0.0, best)))

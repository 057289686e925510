"""The tightest linear bound on one zone's level at a fractional point.

Its slopes are the dual prices of a small LP: the best mixture of subsets in which each item is
open as often as the point says (the concave closure of the level). The LP is solved by column
generation. Whatever the prices, the constant from `best_subset` makes the cut valid.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.service.items import COUNT, LEADERS, MOST_ITEMS, Items, level_with, sums
from planner.goals.service.subsets import Tree, best_subset
from planner.solving.kernel import helper

_MOST_SWEEPS = 60
_MOST_SEARCHES = 12


class Basis(NamedTuple):
    """The simplex basis: one subset for each item, and one more.

    Attributes:
        mixture, level: Each subset's probability and level.
        price: By item, and then the dual of the row that makes the probabilities add up to 1.
        slope: By item: the prices of the best cut so far.
        target: By item: the point, moved a little towards the middle.
        trial, column, order: Scratch space.
    """

    subset: Floats
    inverse: Floats
    mixture: Floats
    level: Floats
    price: Floats
    slope: Floats
    target: Floats
    trial: Floats
    column: Floats
    order: Ints


def new_basis() -> Basis:
    size = MOST_ITEMS + 1
    subset, inverse = np.zeros((2, size, size))
    mixture, level, price, slope, target, trial, column = np.zeros((7, size))
    order = np.zeros(size, np.int64)
    return Basis(subset, inverse, mixture, level, price, slope, target, trial, column, order)


@helper
def closure_cut(
    items: Items, enough: float, tolerance: float, inward: float, basis: Basis, tree: Tree
) -> float:
    """Write the cut to `basis.slope`, and return its constant.

    Returns infinity if the cut would not lie below `enough` at the point. Of the many cuts
    that are equally low there, `inward` selects one that is also low around it.
    """
    count, price = items.sizes[COUNT], basis.price
    _first_basis(items, inward, basis)
    lowest, constant, sweeps = enough, np.inf, 0
    for _ in range(_MOST_SEARCHES):
        while sweeps < _MOST_SWEEPS and _sweep(items, tolerance / 4, basis):
            sweeps += 1
            hopeless = _height(items, price, price[count]) >= enough + tolerance
            if hopeless and _reached(count, basis) >= enough:
                return constant
        found, ceiling = best_subset(items, price, price[count], tolerance / 2, tree)
        height = _height(items, price, ceiling)
        if height < lowest:
            lowest, constant = height, ceiling
            for k in range(count):
                basis.slope[k] = price[k]
        if found <= price[count] + max(tolerance / 2, 0.1 * (enough - lowest)):
            break
        _pivot(items, tree.best, basis)
    return constant


@helper
def _height(items: Items, price: Floats, constant: float) -> float:
    for k in range(items.sizes[COUNT]):
        constant += price[k] * items.point[k]
    return constant


@helper
def _reached(count: int, basis: Basis) -> float:
    reached = 0.0
    for t in range(count + 1):
        reached += basis.mixture[t] * basis.level[t]
    return reached


@helper
def _first_basis(items: Items, inward: float, basis: Basis) -> None:
    """A chain of subsets, in which the items above the zone's level open as the others close."""
    count, order, target, inverse = items.sizes[COUNT], basis.order, basis.target, basis.inverse
    worth, total = 0.0, 0.0
    for k in range(count):
        # Unevenly, or the simplex would stall on ties.
        target[k] = items.point[k] + inward * (0.5 - items.point[k]) * (1 + 0.1 * np.sqrt(k))
        if k < items.end[0]:
            worth += target[k] * items.pull[k] * items.level[k]
            total += target[k] * items.pull[k]
    mean, turn = (items.worth[0] + worth) / (items.total[0] + total), basis.column
    for k in range(count):
        basis.subset[0, k] = 0.0 if items.level[k] > mean else 1.0
        turn[k] = target[k] if basis.subset[0, k] else 1 - target[k]
        place = k
        while place and turn[order[place - 1]] > turn[k]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = k
    for t in range(count + 1):
        for k in range(count + 1):
            inverse[t, k] = 0.0
    inverse[count, count], hand = 1.0, 0.0
    for t in range(count):
        # The subsets up to t have the probability `turn` together.
        k = order[t]
        was = basis.subset[0, k]
        for row, sign in ((t, 1.0), (t + 1, -1.0)):
            inverse[row, k] += sign * (2 * was - 1)
            inverse[row, count] += sign * (1 - was)
        basis.mixture[t], hand = turn[k] - hand, turn[k]
        for other in range(count):
            basis.subset[t + 1, other] = basis.subset[t, other]
        basis.subset[t + 1, k] = 1 - was
    basis.mixture[count] = 1 - hand
    for t in range(count + 1):
        basis.level[t] = level_with(items, basis.subset[t])
    for k in range(count + 1):
        basis.price[k] = 0.0
        for t in range(count + 1):
            basis.price[k] += basis.level[t] * inverse[t, k]


@helper
def _sweep(items: Items, least: float, basis: Basis) -> bool:
    """Climb from each subset of the basis, and bring in what gains. True if anything did."""
    count, trial, pivoted = items.sizes[COUNT], basis.trial, False
    for t in range(count + 1):
        for k in range(count):
            trial[k] = basis.subset[t, k]
        gained, gain = 0.0, np.inf
        while gain:
            gain = _climb(items, basis.price, least / 4, trial)
            gained += gain
        if gained > least:
            pivoted |= _pivot(items, trial, basis)
    return pivoted


@helper
def _climb(items: Items, price: Floats, least: float, subset: Floats) -> float:
    """Make the flip that gains most, if that is more than `least`, and return its gain."""
    leader, worth, total = sums(items, subset)
    floor = items.floor[leader]
    now, best, most = max(worth / total, floor), -1, least
    for k in range(items.sizes[COUNT]):
        was = subset[k]
        step = 1 - was if was < 0.5 else -was
        after = now
        if k <= leader and k < items.sizes[LEADERS]:
            subset[k] = was + step
            after = level_with(items, subset)
            subset[k] = was
        elif k < items.end[leader]:
            pull = step * items.pull[k]
            after = max((worth + pull * items.level[k]) / (total + pull), floor)
        gain = after - now - step * price[k]
        if gain > most:
            best, most = k, gain
    if best < 0:
        return 0.0
    subset[best] = 1.0 if subset[best] < 0.5 else 0.0
    return most


@helper
def _pivot(items: Items, subset: Floats, basis: Basis) -> bool:
    count, inverse, column, mixture = items.sizes[COUNT], basis.inverse, basis.column, basis.mixture
    level = level_with(items, subset)
    gain = level - basis.price[count]
    for k in range(count):
        gain -= basis.price[k] * subset[k]
    leaving, step = -1, np.inf
    for t in range(count + 1):
        entry = inverse[t, count]
        for k in range(count):
            entry += inverse[t, k] * subset[k]
        column[t] = entry
        if entry > 1e-6 and mixture[t] < step * entry:
            leaving, step = t, mixture[t] / entry
    if leaving < 0 or gain <= 0:
        return False
    for k in range(count + 1):
        inverse[leaving, k] /= column[leaving]
        basis.price[k] += gain * inverse[leaving, k]
        basis.subset[leaving, k] = subset[k]
    for t in range(count + 1):
        if t != leaving and abs(column[t]) > 1e-12:
            mixture[t] -= step * column[t]
            for k in range(count + 1):
                inverse[t, k] -= column[t] * inverse[leaving, k]
    mixture[leaving], basis.level[leaving] = step, level
    return True

"""The tightest linear bound on one zone's share at a fractional point x.

Its slopes are the dual prices of a small LP: the best mixture of sets in which each site j is
open with probability x_j (the concave closure of the share). The LP is solved by column
generation over the *support*, the zone's best fractional sites. The other sites are lifted
afterwards: first the fractional ones, which decide how deep the cut is, then those at 1, and then
those at 0.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.capture.doubt import Doubt, new_doubt, price_the_sure, shorten
from planner.goals.capture.prices import MOST_MEMBERS, Prices, best_sets, lift, new_prices
from planner.goals.capture.rows import Rows, share
from planner.solving.kernel import helper

_ZERO = 1e-6
_MASS = 3.0  # behind this many expected open sites, a site hardly ever leads
_FEWER, _LESS_MASS = 16, 2.0  # unless it is thorough: half the time, for nearly the same cut
_MOST_ROUNDS = 60
_SHALLOWER = 0.4  # the part of the deepest cut's violation that may be missed, for speed


class Basis(NamedTuple):
    """The simplex basis: one set for each support site, and one more.

    The dual of the row that makes the probabilities add up to 1 follows the support's prices.

    Attributes:
        mixture, worth: Each set's probability and share.
        point: The support's x.
        column, found: Scratch space.
    """

    inverse: Floats
    mixture: Floats
    worth: Floats
    point: Floats
    column: Floats
    found: Ints


Scratch = tuple[Doubt, Prices, Basis]


def new_scratch(rows: Rows) -> Scratch:
    size, doubt = MOST_MEMBERS + 1, new_doubt(rows)
    mixture, worth, point, column = np.zeros((4, size))
    found = np.zeros(size + len(doubt.origin), np.int64)
    basis = Basis(np.zeros((size, size)), mixture, worth, point, column, found)
    return doubt, new_prices(rows), basis


@helper
def closure_cut(
    rows: Rows,
    zone: int,
    x: Floats,
    enough: float,
    thorough: bool,
    roughness: float,
    scratch: Scratch,
    slope: Floats,
) -> float:
    """Write the cut's slopes by entry, and return its constant.

    Returns infinity as soon as it is clear that the cut will not lie below `enough` at x.
    `roughness` is `lift`'s, for the sites at 0.
    """
    doubt, prices, basis = scratch
    shorten(rows, zone, x, doubt)
    constant = _short_cut(doubt.row, x, enough, thorough, prices, basis, doubt.slope)
    if constant < np.inf:
        constant, count = price_the_sure(rows, zone, x, doubt, constant, prices, basis.found)
        lift(rows, zone, prices, count, constant, x, -1.0, roughness, slope)
    return constant


@helper
def _short_cut(
    rows: Rows,
    x: Floats,
    enough: float,
    thorough: bool,
    prices: Prices,
    basis: Basis,
    slope: Floats,
) -> float:
    """The same on a short row. Its one zone is number 0."""
    zone = 0
    count = _choose_support(rows, zone, x, thorough, prices, basis)
    _first_basis(rows, zone, count, prices, basis)
    rounds = 0
    while True:
        reached = 0.0
        for t in range(count + 1):
            reached += basis.mixture[t] * basis.worth[t]
        if reached >= enough:
            return np.inf
        constant = best_sets(rows, zone, prices, count, prices.price[count], basis.found)
        rounds, height = rounds + 1, constant
        for k in range(count):
            height += prices.price[k] * basis.point[k]
        deep = height - reached <= _SHALLOWER * (enough - reached)
        if deep or rounds == _MOST_ROUNDS or not _pivot_on_found(rows, zone, count, prices, basis):
            break

    lift(rows, zone, prices, count, constant, x, _ZERO, 0.0, slope)
    height = constant
    for entry in range(rows.start[1]):
        height += slope[entry] * x[rows.site[entry]]
    return constant if height < enough else np.inf


@helper
def _choose_support(
    rows: Rows, zone: int, x: Floats, thorough: bool, prices: Prices, basis: Basis
) -> int:
    most, most_mass = (MOST_MEMBERS, _MASS) if thorough else (_FEWER, _LESS_MASS)
    count, mass, horizon = 0, 0.0, rows.start[zone + 1]
    for entry in range(rows.start[zone], rows.start[zone + 1]):
        if entry >= horizon or count == most:
            break
        level = x[rows.site[entry]]
        if level > _ZERO and entry != rows.anchor[zone]:
            prices.entry[count] = entry
            # Strictly below 1, and unevenly so, or the simplex would stall on ties.
            basis.point[count] = level * (1 - _ZERO * np.sqrt(count + 2))
            count += 1
            mass += level
            if mass >= most_mass:
                horizon = min(horizon, rows.end[entry])
    return count


@helper
def _set_share(rows: Rows, zone: int, count: int, support: Ints, members: int) -> float:
    leader, total = rows.anchor[zone], 0.0
    for k in range(count):
        if members >> k & 1:
            leader = min(leader, support[k])
            if support[k] >= rows.end[leader]:
                break
            total += rows.pull[support[k]]
    return share(rows.welfare, rows.base[leader] + total)


@helper
def _first_basis(rows: Rows, zone: int, count: int, prices: Prices, basis: Basis) -> None:
    """Start from the mixture that spreads the sites most evenly, which is often nearly best.

    Lay the x_k end to end around a circle of length 1, and open the sites that lie under a
    turning hand. Each time it passes the end of site k, k closes and k + 1 opens.
    """
    ends, inverse = basis.column, basis.inverse
    members, length = min(count, 1), 0.0
    for k in range(count):
        length += basis.point[k]
        if length >= 1:
            length -= 1
            members |= 1 << k
        ends[k] = length
    for t in range(count + 1):
        for k in range(count + 1):
            inverse[t, k] = 0.0
    first_members, hand = members, 0.0
    for t in range(count):
        k = 0
        for other in range(1, count):
            if ends[other] < ends[k]:
                k = other
        basis.mixture[t] = ends[k] - hand
        basis.worth[t] = _set_share(rows, zone, count, prices.entry, members)
        members = (members ^ (3 << k)) & ((1 << count) - 1)
        hand, ends[k] = ends[k], np.inf
        for site in range(k + 1):  # price_k = price_(k+1) + worth_t - worth_(t+1)
            inverse[t, site] += 1
            inverse[t + 1, site] -= 1
    basis.mixture[count] = 1 - hand
    basis.worth[count] = _set_share(rows, zone, count, prices.entry, members)
    inverse[0, count] = 1.0
    for k in range(count):
        if first_members >> k & 1:
            for t in range(count + 1):
                inverse[t, count] -= inverse[t, k]
    for k in range(count + 1):
        prices.price[k] = 0.0
        for t in range(count + 1):
            prices.price[k] += basis.worth[t] * inverse[t, k]


@helper
def _pivot_on_found(rows: Rows, zone: int, count: int, prices: Prices, basis: Basis) -> bool:
    """Bring each found set into the basis while it improves the mixture. True if any did."""
    inverse, column, mixture, price = basis.inverse, basis.column, basis.mixture, prices.price
    pivoted = False
    for leader in range(count + 1):
        members = basis.found[leader]
        if members < 0:
            continue
        worth = _set_share(rows, zone, count, prices.entry, members)
        members |= 1 << count  # the row that makes the probabilities add up to 1
        gain = worth
        for k in range(count + 1):
            if members >> k & 1:
                gain -= price[k]
        if gain <= 1e-7 * rows.cap[zone]:
            continue
        leaving, step = -1, np.inf
        for t in range(count + 1):
            entry = 0.0
            for k in range(count + 1):
                entry += inverse[t, k] * (members >> k & 1)
            column[t] = entry
            if entry > 1e-7 and mixture[t] < step * entry:
                leaving, step = t, mixture[t] / entry
        if leaving < 0:
            continue
        for k in range(count + 1):
            inverse[leaving, k] /= column[leaving]
            price[k] += gain * inverse[leaving, k]
        for t in range(count + 1):
            if t != leaving and abs(column[t]) > 1e-12:
                mixture[t] -= step * column[t]
                for k in range(count + 1):
                    inverse[t, k] -= column[t] * inverse[leaving, k]
        mixture[leaving], basis.worth[leaving] = step, worth
        pivoted = True
    return pivoted

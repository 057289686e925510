"""A zone's row as a point x leaves it: only the sites that x has neither opened nor closed.

A cut is found on that short row, where the *sure* sites, with x = 1, count as fixed. They are
priced afterwards.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.capture.prices import Prices, best_sets
from planner.goals.capture.rows import Rows
from planner.solving.kernel import helper

ZERO = 1e-6
_MOST_SURE = 6  # those behind them stay free


class Doubt(NamedTuple):
    """
    Attributes:
        row: One zone's. Its anchor stands for the first sure site, if that leads.
        origin: By entry of `row`: the entry of the full row.
        slope: By entry of `row`.
    """

    row: Rows
    origin: Ints
    slope: Floats


def new_doubt(rows: Rows) -> Doubt:
    size = int(np.diff(rows.start).max(initial=0))
    site, end, origin = np.zeros((3, size), np.int64)
    pull, base, tail, slope = np.zeros((4, size))
    start, anchor, (cap, weight) = np.zeros(2, np.int64), np.zeros(1, np.int64), np.ones((2, 1))
    row = Rows(start, anchor, site, end, pull, base, tail, cap, weight, rows.welfare)
    return Doubt(row, origin, slope)


@helper
def shorten(rows: Rows, zone: int, x: Floats, doubt: Doubt) -> None:
    row, origin = doubt.row, doubt.origin
    leader = rows.start[zone]
    while x[rows.site[leader]] < 1 - ZERO:
        leader += 1
    size = 0
    for entry in range(rows.start[zone], rows.end[leader]):
        if entry == leader:
            row.anchor[0] = size
            origin[size], row.site[size], row.pull[size] = entry, len(x) - 1, 0.0
            size += 1
        elif ZERO < x[rows.site[entry]] < 1 - ZERO:
            origin[size], row.site[size], row.pull[size] = entry, rows.site[entry], rows.pull[entry]
            size += 1
    row.start[1], row.cap[0] = size, rows.cap[zone]
    end, seen, sure, tail = 0, leader, 0.0, 0.0
    for k in range(size):
        window = rows.end[min(origin[k], leader)]
        while end < size and origin[end] < window:
            end += 1
        while seen < window:
            sure += rows.pull[seen] * (x[rows.site[seen]] >= 1 - ZERO)
            seen += 1
        row.end[k], row.base[k] = end, rows.base[min(origin[k], leader)] + sure
        tail += row.pull[size - 1 - k]
        row.tail[size - 1 - k] = tail


@helper
def price_the_sure(
    rows: Rows, zone: int, x: Floats, doubt: Doubt, constant: float, prices: Prices, found: Ints
) -> tuple[float, int]:
    """Carry the short row's cut over to all entries with x > 0, leaving it as it is at x.

    Each sure site in turn, the farthest first, is let close, and the constant is found anew.
    Returns that, and the number of `prices`.
    """
    leader, forced = doubt.origin[doubt.row.anchor[0]], 2 * rows.cap[zone] + abs(constant)
    count = near = short = sure = 0
    for k in range(doubt.row.start[1]):
        forced += abs(doubt.slope[k])
    for entry in range(rows.start[zone], rows.start[zone + 1]):
        level, price = x[rows.site[entry]], 0.0
        if short < doubt.row.start[1] and doubt.origin[short] == entry:
            price, short = doubt.slope[short], short + 1
        if level <= ZERO or entry == rows.anchor[zone]:
            continue
        if entry < rows.end[leader]:
            near = count + 1
            if level >= 1 - ZERO and sure < _MOST_SURE:
                price, sure = -forced, sure + 1
        prices.entry[count], prices.price[count] = entry, price
        count += 1
    for k in range(near - 1, -1, -1):
        if prices.price[k] == -forced:
            prices.price[k], sure = forced, sure - 1
            seen = count if prices.entry[k] == leader else near
            without = best_sets(rows, zone, prices, seen, np.inf, found) - sure * forced
            prices.price[k], constant = constant - without, without
    return constant, count

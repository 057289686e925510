"""Prices on a zone's sites, and the constant that makes them a valid cut.

For any prices, share(S) <= c + price(S) holds for every set S of open sites if c is at least
the maximum of share(S) - price(S). Validity rests on that maximum alone. It is found by trying
each site as the leader, with the best subset of its window.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.capture import frontier
from planner.goals.capture.frontier import MEMBERS, PRICE, PULL, best_value, offer, unite
from planner.goals.capture.rows import Rows, pull_between, share
from planner.solving.kernel import helper

MOST_MEMBERS = 24  # sets are tracked as bits for this many priced entries
_BLUR = 0.004


class Prices(NamedTuple):
    """The entries of one row that have a price so far, in the row's order, without the anchor.

    Attributes:
        rebate: The sum of the negative prices from each priced entry on.
        store, sizes, ends: Scratch space: frontiers, their sizes and their windows' ends.
    """

    entry: Ints
    price: Floats
    rebate: Floats
    store: Floats
    sizes: Ints
    ends: Ints


def new_prices(rows: Rows) -> Prices:
    size = int(np.diff(rows.start).max(initial=0)) + 1
    entry, sizes, ends = np.zeros((3, size), np.int64)
    return Prices(entry, np.zeros(size), np.zeros(size), frontier.new_store(size), sizes, ends)


@helper
def best_sets(
    rows: Rows, zone: int, prices: Prices, count: int, floor: float, found: Ints
) -> float:
    """The constant for the first `count` priced entries, with all other sites closed.

    `found` receives each leader's best set if that is worth more than `floor`, and else -1.
    """
    _sum_rebates(prices, count)
    for k in range(count + 1):
        found[k] = -1
    best, anchor, slot = -np.inf, rows.anchor[zone], len(prices.store) - 2
    for k in range(count + 1):
        leads = k < count and prices.entry[k] < anchor
        leader = prices.entry[k] if leads else anchor
        cost, behind = (prices.price[k], k + 1) if leads else (0.0, k)
        top = _open_window(rows, leader, cost, prices, behind, count, slot, 0.0, _BLUR) - 1
        value = share(rows.welfare, prices.store[slot, top, PULL]) - prices.store[slot, top, PRICE]
        best = max(best, value)
        if value > floor:
            found[k] = int(prices.store[slot, top, MEMBERS]) | (1 << k if leads else 0)
        if not leads:
            break
    return best


@helper
def lift(
    rows: Rows,
    zone: int,
    prices: Prices,
    count: int,
    constant: float,
    x: Floats,
    least: float,
    roughness: float,
    slope: Floats,
) -> None:
    """Write the slopes of the entries with x above `least`, pricing those that have no price.

    Each in turn gets the lowest price that keeps the constant valid. A queue holds, for each
    leader that could still exceed the constant, a frontier of the sites priced so far.
    `roughness` buys speed with higher prices: leaders whose windows differ by less than that
    part share one frontier, with the longer window.
    """
    _sum_rebates(prices, count)
    anchor, store, sizes, ends = rows.anchor[zone], prices.store, prices.sizes, prices.ends
    blur = max(_BLUR, roughness / 2)
    behind = oldest = new = 0
    joins_up_to = 0.0  # the pull that the newest frontier's window may still grow by
    for entry in range(rows.start[zone], rows.start[zone + 1]):
        if x[rows.site[entry]] <= least:
            continue
        while oldest < new and ends[oldest] <= entry:
            oldest += 1
        priced = behind < count and prices.entry[behind] == entry
        price = prices.price[behind] if priced else 0.0
        behind += priced
        pull, end, size = rows.pull[entry], rows.end[entry], 0
        rest = pull_between(rows, zone, entry + 1, end)
        most = share(rows.welfare, rows.base[entry] + pull + rest) - price - prices.rebate[behind]
        if entry <= anchor and most > constant:
            size = _open_window(rows, entry, price, prices, behind, count, new, rest, blur)
        if not priced and entry != anchor:
            price = max(price, best_value(rows.welfare, store, new, size, 0.0) - constant)
            for slot in range(oldest, new):
                price = max(
                    price, best_value(rows.welfare, store, slot, sizes[slot], pull) - constant
                )
            for k in range(size):
                store[new, k, PRICE] += price
            for slot in range(oldest, new):
                later = pull_between(rows, zone, entry + 1, ends[slot])
                sizes[slot] = offer(
                    rows.welfare, store, slot, sizes[slot], (pull, price, 0.0), later, blur
                )
        slope[entry] = price
        if not size:
            continue
        if oldest < new:
            joins_up_to -= pull_between(rows, zone, ends[new - 1], end)
        if oldest < new and joins_up_to >= 0:
            nothing = (0.0, 0.0, 0.0)
            sizes[new - 1] = unite(
                rows.welfare, store, new - 1, sizes[new - 1], new, size, nothing, rest, blur
            )
            ends[new - 1] = end
        else:
            sizes[new], ends[new], joins_up_to = size, end, roughness * (pull + rest)
            new += 1


@helper
def _sum_rebates(prices: Prices, count: int) -> None:
    prices.rebate[count] = 0.0
    for k in range(count - 1, -1, -1):
        prices.rebate[k] = prices.rebate[k + 1] + min(prices.price[k], 0.0)


@helper
def _open_window(
    rows: Rows,
    leader: int,
    cost: float,
    prices: Prices,
    behind: int,
    count: int,
    slot: int,
    rest: float,
    blur: float,
) -> int:
    """Put into `slot` the frontier of the priced entries from `behind` on, under this leader.

    An entry with a negative price is always worth opening, whether it is considered or not.
    """
    entry, price, store, end = prices.entry, prices.price, prices.store, rows.end[leader]
    total, members = rows.base[leader] + rows.pull[leader], 0
    for k in range(behind, count):
        if price[k] <= 0 and k < MOST_MEMBERS:
            members |= 1 << k
        if entry[k] < end and price[k] <= 0:
            total += rows.pull[entry[k]]
        elif entry[k] < end:
            rest += rows.pull[entry[k]]
    store[slot, 0, PULL], store[slot, 0, PRICE] = total, cost + prices.rebate[behind]
    store[slot, 0, MEMBERS] = members
    size = 1
    for k in range(behind, count):
        if entry[k] >= end:
            break
        if price[k] > 0:
            pull, bit = rows.pull[entry[k]], float(1 << k) if k < MOST_MEMBERS else 0.0
            rest = max(rest - pull, 0.0)
            size = offer(rows.welfare, store, slot, size, (pull, price[k], bit), rest, blur)
    return size

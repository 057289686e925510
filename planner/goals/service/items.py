"""One zone's undecided sites as a few *items*, whose best subset can be found exactly.

Its nearest sites are an item each. Those behind them are pooled, by level and by whether the
LP has them closed, open or between, and any part of a pool may be open. No plan gives the zone
a higher level than its items do.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.checks import MOST_STEPS
from planner.goals.service.problem import Rows
from planner.solving.kernel import helper

CLOSED, FREE, OPEN = range(3)  # a site's state at a node of the search tree
COUNT, SINGLES, LEADERS = range(3)  # the places in `Items.sizes`

_MOST_SINGLES = 36
_ENOUGH_SINGLES = 14  # once `_MASS` is reached
_MASS = 2.0  # behind this many expected open sites, a site hardly ever leads
_FAINT = 1e-6  # of the likely leader's pull: weaker sites are in no pool
_WHOLE = 1e-6
_POOLS = 3 * (MOST_STEPS + 1)
MOST_ITEMS = _MOST_SINGLES + _POOLS


class Items(NamedTuple):
    """The single sites come first, by rank. The first open one of the `LEADERS` leads. If none
    is open, the leader is the zone's best fixed site, which has the next number.

    Attributes:
        point: By item: how far the LP has it open.
        end: By leader: it considers the items behind it up to here.
        worth, total: By leader: the two sums over the fixed sites that it considers.
        floor: By leader: the best level among the sites that it considers but that are in no
            item. With them the zone's level is at most this, or what it is without them.
        of_entry: By entry of the row: its item, or -1.
    """

    sizes: Ints
    pull: Floats
    level: Floats
    point: Floats
    end: Ints
    worth: Floats
    total: Floats
    floor: Floats
    of_entry: Ints
    entry: Ints
    kind: Ints


def new_items(rows: Rows) -> Items:
    pull, level, point, worth, total, floor = np.zeros((6, MOST_ITEMS + 1))
    end, entry, kind = np.zeros((3, MOST_ITEMS + 1), np.int64)
    of_entry = np.zeros(np.diff(rows.start).max(initial=0), np.int64)
    sizes = np.zeros(3, np.int64)
    return Items(sizes, pull, level, point, end, worth, total, floor, of_entry, entry, kind)


@helper
def gather(rows: Rows, zone: int, x: Floats, state: Ints, logit: bool, items: Items) -> None:
    """Fill `items` for this zone."""
    first, last = rows.start[zone], rows.start[zone + 1]
    anchor, serving = last - 1, first
    for entry in range(last - 1, first - 1, -1):
        items.of_entry[entry - first] = -1
        if state[rows.site[entry]] == OPEN:
            anchor = entry
        if state[rows.site[entry]] != CLOSED and rows.level[entry] > 0:
            serving = max(serving, entry + 1)
    last = min(rows.end[anchor], last - 1)
    behind = _singles(rows, first, min(last, serving) if logit else last, anchor, x, state, items)
    pooled = _pools(rows, first, behind, last, anchor, x, state, items)

    singles, leaders = items.sizes[SINGLES], items.sizes[LEADERS]
    for k in range(leaders + 1):
        leader = items.entry[k] if k < leaders else anchor
        end, worth, total, floor = rows.end[leader], 0.0, 0.0, 0.0
        if leader >= behind:  # any of the sites from there on may lead
            total, items.end[k] = 1.0, k
            for entry in range(behind, last):
                if state[rows.site[entry]] != CLOSED:
                    worth = max(worth, rows.level[entry])
        else:
            for entry in range(anchor, end):
                if state[rows.site[entry]] == OPEN:
                    worth += rows.pull[entry] * rows.level[entry]
                    total += rows.pull[entry]
            for entry in range(pooled if end >= pooled else behind, min(end, serving)):
                if state[rows.site[entry]] == FREE:
                    floor = max(floor, rows.level[entry])
            seen = k
            while seen < singles and items.entry[seen] < end:
                seen += 1
            items.end[k] = items.sizes[COUNT] if end >= pooled else seen
        items.worth[k], items.total[k], items.floor[k] = worth, total, floor


@helper
def _singles(
    rows: Rows, first: int, last: int, anchor: int, x: Floats, state: Ints, items: Items
) -> int:
    """Make the single items, and return the entry behind them."""
    count, leaders, mass, entry = 0, 0, 0.0, first
    while entry < last and count < (_ENOUGH_SINGLES if mass >= _MASS else _MOST_SINGLES):
        site = rows.site[entry]
        mass += x[site]
        if state[site] == FREE:
            items.pull[count], items.level[count] = rows.pull[entry], rows.level[entry]
            items.point[count], items.entry[count] = x[site], entry
            items.of_entry[entry - first] = count
            count += 1
            leaders += entry < anchor
        entry += 1
    items.sizes[SINGLES], items.sizes[LEADERS] = count, leaders
    return entry


@helper
def _pools(
    rows: Rows,
    first: int,
    behind: int,
    last: int,
    anchor: int,
    x: Floats,
    state: Ints,
    items: Items,
) -> int:
    """Pool the sites that the LP's likely leader considers, and return the entry behind them."""
    likely = first
    while likely < anchor and (x[rows.site[likely]] < 0.1 or rows.end[likely] <= behind):
        likely += 1
    singles = count = items.sizes[SINGLES]
    entry, last = behind, min(last, rows.end[likely]) if likely < behind else behind
    while entry < last and rows.pull[entry] >= _FAINT * rows.pull[likely]:
        site = rows.site[entry]
        if state[site] == FREE:
            kind, k = int(x[site] > _WHOLE) + int(x[site] > 1 - _WHOLE), singles
            while k < count and (items.kind[k] != kind or items.level[k] != rows.level[entry]):
                k += 1
            if k == count:
                items.pull[k], items.point[k] = 0.0, 0.0
                items.kind[k], items.level[k] = kind, rows.level[entry]
                count += 1
            items.pull[k] += rows.pull[entry]
            items.point[k] += rows.pull[entry] * x[site]
            items.of_entry[entry - first] = k
        entry += 1
    for k in range(singles, count):
        items.point[k] /= items.pull[k]
    items.sizes[COUNT] = count
    return entry


@helper
def sums(items: Items, subset: Floats) -> tuple[int, float, float]:
    """The leader of a subset, which says how far each item is open, and its two sums."""
    leader = 0
    while leader < items.sizes[LEADERS] and not subset[leader]:
        leader += 1
    worth, total = items.worth[leader], items.total[leader]
    for k in range(leader, items.end[leader]):
        worth += subset[k] * items.pull[k] * items.level[k]
        total += subset[k] * items.pull[k]
    return leader, worth, total


@helper
def level_with(items: Items, subset: Floats) -> float:
    leader, worth, total = sums(items, subset)
    return float(max(worth / total, items.floor[leader]))

"""A vertex of the tree's LP, and the bound that it proves.

    maximise    price . x + sum_i weight_i min(the cuts of zone i),    lower <= x <= upper

A general solver keeps a basis as large as the zones are many. But nearly every zone rests on one
cut, its *key*, and needs no row. So a vertex here is the keys, and as many *ties* as there are
sites: a tie holds a site at a bound, or a cut level with its key. Only the *loose* sites, which no
tie holds, have a row in the tableau.

No proof rests on the tableau's arithmetic. `safe_bound` works the bound out afresh from the cuts,
and it holds for any dual prices.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Indices, Ints
from planner.solving.kernel import helper, kernel
from planner.solving.tree.pool import Cuts, spread

SMALLEST_PIVOT = 1e-7
_WRONG_DUAL = -1e-5


class Table(NamedTuple):
    """The cuts that are in the LP, each at a *place*.

    Attributes:
        weight: By zone.
        price: By site.
        cut, zone, level: By place: the cut's number in the pool, its zone and its value at x.
        column, place, slope: From `column[j]` up to `column[j + 1]`: site j's cuts and slopes.
            If `place` is empty, every site has a slope for every cut, which is faster to add up.
    """

    weight: Floats
    price: Floats
    cut: Ints
    zone: Indices
    level: Floats
    column: Ints
    place: Indices
    slope: Floats


class Vertex(NamedTuple):
    """
    Attributes:
        key: By zone: a place.
        tie: A site's number, or a place counted on from the last site.
        dual: By tie: how fast the objective falls as it is loosened.
        side: By tied site: 1 at its lower bound, and -1 at its upper.
        edges: By place in `loose`, and by tie: how the site moves as the tie is loosened.
        loose: The loose sites, and at its very end how many they are.
    """

    lower: Floats
    upper: Floats
    x: Floats
    key: Indices
    tie: Ints
    dual: Floats
    side: Floats
    edges: Floats
    loose: Ints


class Scratch(NamedTuple):
    """`rate` is by tie, `slopes` by site, and the others by zone. All but `rate` are left at 0."""

    rate: Floats
    slopes: Floats
    zone_rate: Floats
    zone_dual: Floats


def new_vertex(sites: int, zones: int) -> Vertex:
    lower, x, dual = np.zeros((3, sites))
    upper, side = np.ones((2, sites))
    key, loose = np.arange(zones, dtype=np.uint32), np.zeros(sites + 1, np.int64)
    return Vertex(lower, upper, x, key, np.arange(sites), dual, side, np.empty((0, sites)), loose)


def with_room(at: Vertex, rows: int) -> Vertex:
    """The same, with rows for so many loose sites."""
    if (rows := min(rows, len(at.x))) <= len(at.edges):
        return at
    edges = np.empty((min(2 * rows, len(at.x)), len(at.x)))
    edges[: at.loose[-1]] = at.edges[: at.loose[-1]]
    return at._replace(edges=edges)


def new_scratch(sites: int, zones: int) -> Scratch:
    return Scratch(*np.zeros((2, sites)), *np.zeros((2, zones)))


@kernel
def fill_table(cuts: Cuts, table: Table, at: Vertex) -> None:
    """Its levels; and its columns, whose starts or else slopes must come in as zeros."""
    column, places, full = table.column, len(table.cut), len(table.place) == 0
    for cut in table.cut[: 0 if full else places]:
        for entry in range(np.uint64(cuts.start[cut]), np.uint64(cuts.start[cut + 1])):
            column[cuts.site[entry] + 2] += 1
    for site in range(1, len(column)):
        column[site] += column[site - 1]
    ends = column[1:]
    for place, cut in enumerate(table.cut):
        level = cuts.constant[cut]
        for entry in range(np.uint64(cuts.start[cut]), np.uint64(cuts.start[cut + 1])):
            site, slope = cuts.site[entry], cuts.slope[entry]
            level += slope * at.x[site]
            if full:
                table.slope[np.uint64(site * places + place)] = slope
            else:
                end = np.uint64(ends[site])
                table.place[end], table.slope[end], ends[site] = place, slope, ends[site] + 1
        table.level[place] = level


@kernel
def settle(cuts: Cuts, table: Table, at: Vertex, work: Scratch, ties: Ints) -> None:
    """Work the vertex out from its keys and these ties, or without cuts if their prices fail."""
    sites = len(at.x)
    for attempt in range(2):
        at.loose[sites] = 0
        for site in range(sites):
            at.tie[site], at.side[site] = site, -1.0
        for held in ties:
            if held < sites:
                at.side[held] = 1.0  # for now, the sites that stay tied
        for held in ties:
            if held >= sites and attempt == 0:
                _tie_in(cuts, table, at, work, held)
        if _set_duals(cuts, table, at, work):
            break
    for site in range(sites):
        move(table, at, site, (at.lower if at.side[site] > 0 else at.upper)[site] - at.x[site])
    for tie in range(sites):
        place, work.rate[tie] = at.tie[tie] - sites, 0.0
        if place >= 0:
            work.rate[tie] = table.level[at.key[table.zone[place]]] - table.level[place]
    for row in range(at.loose[sites]):
        step = 0.0
        for tie in range(sites):
            step += at.edges[row, tie] * work.rate[tie]
        move(table, at, at.loose[row], step)


@helper
def _tie_in(cuts: Cuts, table: Table, at: Vertex, work: Scratch, held: int) -> None:
    fill_rates(cuts, table, at, work, held - len(at.x))
    best, largest = -1, SMALLEST_PIVOT
    for tie in range(len(at.x)):
        if at.tie[tie] == tie and at.side[tie] < 0 and abs(work.rate[tie]) > largest:
            best, largest = tie, abs(work.rate[tie])
    if best >= 0:
        exchange(at, work.rate, best, held)


@helper
def _set_duals(cuts: Cuts, table: Table, at: Vertex, work: Scratch) -> bool:
    """With each tied site at the bound that it tends to. False if a cut's is negative."""
    sites, sound = len(at.x), True
    for zone in range(len(at.key)):
        spread(cuts, table.cut[at.key[zone]], -table.weight[zone], work.slopes)
    for site in range(sites):
        work.slopes[site] -= table.price[site]
    _along_edges(at, work.slopes, at.dual)
    for tie in range(sites):
        if at.tie[tie] >= sites:
            work.zone_dual[table.zone[at.tie[tie] - sites]] += at.dual[tie]
        elif at.dual[tie] < 0:
            at.side[at.tie[tie]] *= -1
            at.dual[tie] *= -1
            for row in range(at.loose[sites]):
                at.edges[row, tie] *= -1
    for tie in range(sites):
        if at.tie[tie] >= sites:
            zone = table.zone[at.tie[tie] - sites]
            sound &= min(at.dual[tie], table.weight[zone] - work.zone_dual[zone]) > _WRONG_DUAL
            work.zone_dual[zone] = 0.0
    return sound


@helper
def move(table: Table, at: Vertex, site: int, step: float) -> None:
    if abs(step) <= 1e-14:
        return
    at.x[site] += step
    level = table.level
    if len(table.place):
        for entry in range(np.uint64(table.column[site]), np.uint64(table.column[site + 1])):
            level[table.place[entry]] += step * table.slope[entry]
    else:
        slopes = table.slope[site * len(level) :]
        for place in range(len(level)):
            level[place] += step * slopes[place]


@helper
def _along_edges(at: Vertex, slopes: Floats, rate: Floats) -> None:
    """From slopes by site, which it clears, to rates by tie."""
    sites, edges = len(slopes), at.edges
    for tie in range(sites):
        site = at.tie[tie]
        rate[tie] = slopes[site] * at.side[site] if site < sites else 0.0
    for row in range(at.loose[sites]):
        slope = slopes[at.loose[row]]
        if slope != 0:
            for tie in range(sites):
                rate[tie] += slope * edges[row, tie]
    for site in range(sites):
        slopes[site] = 0.0


@helper
def fill_rates(cuts: Cuts, table: Table, at: Vertex, work: Scratch, place: int) -> None:
    """How fast a cut rises over its key, as each tie is loosened."""
    spread(cuts, table.cut[place], 1.0, work.slopes)
    spread(cuts, table.cut[at.key[table.zone[place]]], -1.0, work.slopes)
    _along_edges(at, work.slopes, work.rate)


@helper
def exchange(at: Vertex, rate: Floats, tie: int, entering: int) -> None:
    """Let a tie hold another cut or site, which has these rates."""
    sites, edges, leaving = len(rate), at.edges, at.tie[tie]
    count = at.loose[sites]
    if entering < sites:  # the last row takes the place of its own
        row, count = row_of(at, entering), count - 1
        at.loose[row] = at.loose[count]
        for other in range(sites):
            edges[row, other] = edges[count, other]
    if leaving < sites:
        for other in range(sites):
            edges[count, other] = 0.0
        edges[count, tie], at.loose[count] = at.side[leaving], leaving
        count += 1
    for row in range(count):
        factor = edges[row, tie] / rate[tie]
        if abs(factor) > 1e-14:
            for other in range(sites):
                edges[row, other] -= factor * rate[other]
        edges[row, tie] = factor
    at.tie[tie], at.loose[sites] = entering, count


@helper
def row_of(at: Vertex, site: int) -> int:
    row = 0
    while at.loose[row] != site:
        row += 1
    return row


@kernel
def safe_bound(
    cuts: Cuts, table: Table, at: Vertex, work: Scratch, parts: Floats, surplus: Floats
) -> float:
    """Mix each zone's cuts by their prices, and take the best x for the sum.

    `parts` receives the mixture by place, and `surplus` the sum's slopes.
    """
    sites, total, given = len(at.x), 0.0, work.zone_dual
    for place in range(len(parts)):
        parts[place] = 0.0
    for tie in range(sites):
        place, surplus[tie] = at.tie[tie] - sites, table.price[tie]
        if place >= 0 and at.dual[tie] > 0:
            zone = table.zone[place]
            part = min(at.dual[tie], table.weight[zone] - given[zone])
            parts[place] += part
            given[zone] += part
    for zone in range(len(at.key)):
        parts[at.key[zone]] += table.weight[zone] - given[zone]
        given[zone] = 0.0
    for place in range(len(parts)):
        if parts[place] > 0:
            total += parts[place] * cuts.constant[table.cut[place]]
            spread(cuts, table.cut[place], parts[place], surplus)
    for site in range(sites):
        total += max(surplus[site] * at.lower[site], surplus[site] * at.upper[site])
    return total


@kernel
def copy_vertex(source: Vertex, target: Vertex) -> None:
    sites = len(source.x)
    for k in range(sites):
        target.lower[k], target.upper[k] = source.lower[k], source.upper[k]
        target.x[k], target.side[k] = source.x[k], source.side[k]
        target.tie[k], target.dual[k] = source.tie[k], source.dual[k]
    for k in range(sites + 1):
        target.loose[k] = source.loose[k]
    for zone in range(len(source.key)):
        target.key[zone] = source.key[zone]
    for row in range(source.loose[sites]):
        for tie in range(sites):
            target.edges[row, tie] = source.edges[row, tie]

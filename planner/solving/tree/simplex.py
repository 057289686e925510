"""The dual simplex method on the vertices of `vertex.py`, with Devex pricing."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.solving.kernel import helper, kernel
from planner.solving.tree.pool import Cuts
from planner.solving.tree.vertex import (
    SMALLEST_PIVOT,
    Scratch,
    Table,
    Vertex,
    exchange,
    fill_rates,
    move,
    row_of,
)

_FEASIBLE = 1e-9
_DUAL_ROOM = 1e-9  # among steps that are as good as equal, it favours the largest pivot
_SITE_NORM = 2.0


class Devex(NamedTuple):
    """By site and then by place: what a violation is measured against, and its last value."""

    norm: Floats
    seen: Floats


@kernel
def pivot(
    cuts: Cuts, table: Table, at: Vertex, work: Scratch, devex: Devex, enough: float, most: int
) -> int:
    """Until the optimum, or the objective has fallen by `enough`. Returns the pivots made."""
    sites, rate, growth = len(at.x), work.rate, 0.0
    for held in range(sites + len(table.cut)):
        devex.norm[held], devex.seen[held] = _first_norm(table, sites, held), 0.0
    for site in range(sites):
        devex.seen[site] = at.x[site]
    for count in range(most):
        entering, violation = _most_violated(table, at, devex, growth)
        if entering < 0 or enough <= 0:
            return count
        own, side, growth = -1, 1.0, 0.0
        if entering >= sites:
            own = _zone_at(table, entering - sites)
            fill_rates(cuts, table, at, work, entering - sites)
        else:
            side = 1.0 if at.x[entering] < at.lower[entering] else -1.0
            row = row_of(at, entering)
            for tie in range(sites):
                rate[tie] = side * at.edges[row, tie]
        out, zone, step = _blocker(table, at, work, own)
        if step == np.inf:
            return count
        enough -= step * violation
        for tie in range(sites):
            at.dual[tie] -= step * rate[tie]
        if out < 0:
            at.key[zone] = entering - sites
            continue
        if zone >= 0:
            _rekey(table, at, rate, out, own)
        norm, leaving = devex.norm[entering], at.tie[out]
        devex.norm[leaving] = max(norm / abs(rate[out]), _first_norm(table, sites, leaving))
        exchange(at, rate, out, entering)
        at.dual[out], growth = step, norm / violation
        for row in range(at.loose[sites]):
            move(table, at, at.loose[row], violation * at.edges[row, out])
        if entering < sites:
            at.side[entering] = side
            move(table, at, entering, side * violation)
    return most


@helper
def _zone_at(table: Table, place: int) -> int:
    """Signed, or its mixture with -1 would compile to a float."""
    return np.int64(table.zone[place])  # type: ignore[return-value]


@helper
def _first_norm(table: Table, sites: int, held: int) -> float:
    return _SITE_NORM if held < sites else float(table.weight[table.zone[held - sites]] ** -0.5)


@helper
def _most_violated(table: Table, at: Vertex, devex: Devex, growth: float) -> tuple[int, float]:
    """The site or cut that should enter, and its violation; or -1 at the optimum."""
    sites, best, highest, violation = len(at.x), -1, 0.0, 0.0
    level, norm, seen = table.level, devex.norm, devex.seen
    for site in at.loose[: at.loose[sites]]:
        norm[site], seen[site] = max(norm[site], growth * abs(at.x[site] - seen[site])), at.x[site]
        excess = max(at.lower[site] - at.x[site], at.x[site] - at.upper[site])
        if excess > highest * norm[site] and excess > _FEASIBLE:
            best, highest, violation = site, excess / norm[site], excess
    norm, seen = norm[sites:], seen[sites:]
    for place in range(len(level)):
        excess = level[at.key[table.zone[place]]] - level[place]
        norm[place], seen[place] = max(norm[place], growth * abs(excess - seen[place])), excess
        if excess > highest * norm[place] and excess > _FEASIBLE:
            best, highest, violation = sites + place, excess / norm[place], excess
    return best, violation


@helper
def _blocker(table: Table, at: Vertex, work: Scratch, own: int) -> tuple[int, int, float]:
    """What loses its price first as the entering one rises, and at what step.

    That is a tie, with no zone; or a zone's key, with one of its ties or none. -1 is for none.
    """
    sites, rate = len(at.x), work.rate
    out, zone_out, step, least = -1, -1, np.inf, np.inf
    for tie in range(sites):
        held, room = at.tie[tie], max(at.dual[tie], 0.0)
        if held >= sites:
            work.zone_rate[table.zone[held - sites]] -= rate[tie]
            work.zone_dual[table.zone[held - sites]] += at.dual[tie]
        first = rate[tie] > SMALLEST_PIVOT and room + _DUAL_ROOM < least * rate[tie]
        if first and (held >= sites or at.lower[held] < at.upper[held]):
            out, step, least = tie, room / rate[tie], (room + _DUAL_ROOM) / rate[tie]
    own_is_tied = False
    for tie in range(sites):
        if at.tie[tie] >= sites:
            zone = _zone_at(table, at.tie[tie] - sites)
            falls = work.zone_rate[zone] + (zone == own and not own_is_tied)
            room = max(table.weight[zone] - work.zone_dual[zone], 0.0)
            work.zone_rate[zone] = work.zone_dual[zone] = 0.0
            own_is_tied |= zone == own
            if falls > SMALLEST_PIVOT and room + _DUAL_ROOM < least * falls:
                out, zone_out, step, least = tie, zone, room / falls, (room + _DUAL_ROOM) / falls
    if own >= 0 and not own_is_tied and table.weight[own] <= step:
        return -1, own, table.weight[own]
    return out, zone_out, step


@helper
def _rekey(table: Table, at: Vertex, rate: Floats, tie: int, own: int) -> None:
    """Make a tied cut its zone's key, and tie the old key in its place."""
    sites = len(at.x)
    zone, loose = table.zone[at.tie[tie] - sites], at.loose[sites]
    for other in range(sites):
        if other != tie and at.tie[other] >= sites and table.zone[at.tie[other] - sites] == zone:
            rate[tie] += rate[other]
            for row in range(loose):
                at.edges[row, tie] += at.edges[row, other]
    rate[tie] = (zone == own) - rate[tie]
    for row in range(loose):
        at.edges[row, tie] *= -1
    at.key[zone], at.tie[tie] = at.tie[tie] - sites, sites + at.key[zone]

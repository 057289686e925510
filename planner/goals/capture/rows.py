"""The capture goal as arrays: for each zone, the undecided sites that matter, best first.

To the solvers every group of customers is a zone, commuters too.
"""

import math
from typing import NamedTuple

from planner.arrays import Bools, Floats, Ints
from planner.solving.kernel import helper


class Rows(NamedTuple):
    """Zone i's row is entries `start[i]` up to `start[i + 1]`, by falling utility.

    The first open entry of a row is its *leader*. The zone considers the open entries of the
    leader's *window*, which runs from the leader up to `end[leader]`. Its captured share is

        share(base[leader] + the pulls of those entries)

    Each row has one *anchor*, an entry that is always open and has no pull. It stands where
    the best fixed site does, or where no site can dominate another any more; so nothing
    behind it leads, and its window runs to the end of the row.

    Attributes:
        site: The entry's place among the choices. Anchors have the number after the last.
        pull: Attractiveness relative to the zone's outside options.
        base: The pull of the fixed sites that are considered when this entry leads.
        tail: The pull of this entry and all behind it.
        cap: By zone: no plan's share is higher.
        weight: By zone: demand, scaled so that a good plan's value is near 1.
        welfare: That is the objective, and stands wherever these modules speak of a share.
    """

    start: Ints
    anchor: Ints
    site: Ints
    end: Ints
    pull: Floats
    base: Floats
    tail: Floats
    cap: Floats
    weight: Floats
    welfare: bool


@helper
def share(welfare: bool, pull: float) -> float:
    """The part of a zone's demand that sites of this total pull capture, or else its welfare.

    The solvers need only that it is concave, rises, and never exceeds the pull.
    """
    return math.log1p(pull) if welfare else pull / (1.0 + pull)


@helper
def window_pull(rows: Rows, is_open: Bools, leader: int) -> float:
    """The pull of all that a zone considers under this leader."""
    total = float(rows.base[leader])
    for entry in range(leader, rows.end[leader]):
        if is_open[rows.site[entry]]:
            total += rows.pull[entry]
    return total


@helper
def pull_between(rows: Rows, zone: int, first: int, end: int) -> float:
    """The pull of a row's entries from `first` up to `end`."""
    if first >= end:
        return 0.0
    return float(rows.tail[first] - (rows.tail[end] if end < rows.start[zone + 1] else 0.0))

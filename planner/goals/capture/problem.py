"""The capture goal as arrays: for each zone, the undecided sites that matter, best first."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.choice import luce
from planner.choice.utility import outside_utility, site_utility
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.kernel import helper, kernel
from planner.study import Study

# Sites too weak to matter are left out of the rows. Together they add at most this part
# of the optimum to any plan, and `Problem.true_bound` puts it back.
_NEGLECTED = 1e-6
_NEGLECTED_OF_CAPS = 1e-9  # the same, under rules that leave the optimum's size unknown
_ROUNDING = 1e-6  # room for the tolerances of the LP solver and for `_STRONGEST`
_STRONGEST = 1e9  # pulls are capped here, where the share is 1 to nine digits
_WEAKEST = 1e-250
_PAIRS_A_BLOCK = 2_000_000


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


@dataclass(frozen=True, eq=False)
class Problem:
    """A value of 1 is `unit` of demand."""

    rows: Rows
    choices: Choices
    unit: float

    def true_bound(self, bound: float, fewer: float = 1.0) -> float:
        """`fewer`: how many times fewer sites open than the rows were built for."""
        slack = 0.0 if self.choices.plain else 2 * _NEGLECTED_OF_CAPS * self.rows.cap.any()
        return float((bound * (1 + fewer * _NEGLECTED + _ROUNDING) + slack) * self.unit)


def build(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Problem:
    """Rank the sites for each zone that has demand and can reach one."""
    sites = np.concatenate([choices.sites, np.flatnonzero(choices.fixed)])
    count, p = len(choices), choices.most_open
    outside = np.logaddexp.reduce(outside_utility(study, scenario), axis=1)
    # A random plan opens a zone's best site with probability p / count, so the optimum is at
    # least that part of what all zones would give with their best site alone.
    neglected = _NEGLECTED * p / max(count, 1) if choices.plain else _NEGLECTED_OF_CAPS
    faint = neglected / max(p + len(sites) - count, 1)

    reach = luce.threshold(scenario.gamma)
    scratch = np.zeros((3, len(sites) + 1))

    blocks = []
    step = max(_PAIRS_A_BLOCK // max(len(sites), 1), 1)
    for first in range(0, len(study.demand), step):
        if first:
            control.check()
        zones = slice(first, first + step)
        utility = site_utility(study, scenario, sites, zones)
        order = np.argsort(-utility, axis=1)
        ranked = np.take_along_axis(utility, order, axis=1)
        block = _blank_rows(*utility.shape)
        block.weight[:] = study.demand[zones]
        used = _fill_rows(block, order, ranked, outside[zones], count, p, reach, faint, scratch)
        blocks.append(_trimmed(block, used))

    rows = _joined(blocks)
    unit = float(rows.weight @ rows.cap) or 1.0
    return Problem(rows._replace(weight=rows.weight / unit), choices, unit)


def _blank_rows(zones: int, sites: int) -> Rows:
    entries = zones * (sites + 1)
    return Rows(
        start=np.zeros(zones + 1, np.int64),
        anchor=np.empty(zones, np.int64),
        site=np.empty(entries, np.int64),
        end=np.empty(entries, np.int64),
        pull=np.empty(entries),
        base=np.empty(entries),
        tail=np.empty(entries),
        cap=np.empty(zones),
        weight=np.empty(zones),
    )


def _trimmed(rows: Rows, zones: int) -> Rows:
    lengths = {"start": zones + 1, "anchor": zones, "cap": zones, "weight": zones}
    entries = rows.start[zones]
    return Rows._make(
        values[: lengths.get(name, entries)].copy() for name, values in rows._asdict().items()
    )


def _joined(blocks: list[Rows]) -> Rows:
    offset = 0
    shifted: list[Rows] = []
    for block in blocks:
        start = block.start[1 if shifted else 0 :] + offset
        shifted.append(
            block._replace(start=start, anchor=block.anchor + offset, end=block.end + offset)
        )
        offset += len(block.site)
    return Rows._make(np.concatenate(parts) for parts in zip(*shifted, strict=True))


@helper
def share(pull: float) -> float:
    """The part of a zone's demand that sites of this total pull capture."""
    return pull / (1.0 + pull)


@helper
def next_open(rows: Rows, is_open: Bools, entry: int) -> int:
    """The first open entry from this one on, which must not lie behind the row's anchor."""
    while not is_open[rows.site[entry]]:
        entry += 1
    return entry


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


@kernel
def _fill_rows(
    rows: Rows,
    order: Ints,
    utility: Floats,
    outside: Floats,
    candidates: int,
    p: int,
    reach: float,
    faint: float,
    scratch: Floats,
) -> int:
    """Write the rows, and return how many there are.

    `utility[i, r]` is that of site `order[i, r]`, zone i's r-th best. Sites numbered from
    `candidates` on are fixed open. `rows.weight` comes in holding every zone's demand.
    """
    sites = order.shape[1]
    pull = scratch[0]
    ahead = scratch[1]  # how many candidates are ranked before r
    standing = scratch[2]  # the pull of the fixed sites ranked before r
    zone = 0
    for i in range(len(order)):
        size, anchor = 0, sites
        for r in range(sites):
            if utility[i, r] == -np.inf or (
                anchor < r and utility[i, r] < utility[i, anchor] - reach
            ):
                break
            pull[r] = min(np.exp(utility[i, r] - outside[i]), _STRONGEST)
            if pull[r] < max(faint * share(pull[0]), _WEAKEST):
                break
            fixed = order[i, r] >= candidates
            if fixed:
                anchor = min(anchor, r)
            ahead[r + 1] = ahead[r] + (0 if fixed else 1)
            standing[r + 1] = standing[r] + (pull[r] if fixed else 0.0)
            size += 1
        if size == 0 or rows.weight[i] == 0:
            continue
        anchor = min(anchor, size - 1)
        while anchor > 0 and utility[i, size - 1] >= utility[i, anchor - 1] - reach:
            anchor -= 1

        entry = first = rows.start[zone]
        last = first + int(ahead[size]) + 1
        window = 0
        for r in range(size):
            while window < size and utility[i, window] >= utility[i, r] - reach:
                window += 1
            if r == anchor:
                rows.anchor[zone] = entry
                rows.site[entry], rows.pull[entry] = candidates, 0.0
                rows.end[entry], rows.base[entry] = last, standing[size]
                entry += 1
            if order[i, r] < candidates:
                rows.site[entry], rows.pull[entry] = order[i, r], pull[r]
                rows.end[entry] = first + int(ahead[window]) + (1 if window > anchor else 0)
                rows.base[entry] = standing[window]
                entry += 1
        rows.start[zone + 1] = last
        rows.weight[zone] = rows.weight[i]
        _fill_sums(rows, zone, p)
        if rows.cap[zone] > 0:
            zone += 1
    return zone


@helper
def _fill_sums(rows: Rows, zone: int, p: int) -> None:
    """Set `tail` and `cap`. Under any leader the best plan opens the next p entries."""
    first, anchor, last = rows.start[zone], rows.anchor[zone], rows.start[zone + 1]
    tail = 0.0
    for entry in range(last - 1, first - 1, -1):
        tail += rows.pull[entry]
        rows.tail[entry] = tail
    most = 0.0
    for leader in range(first if p else anchor, anchor + 1):
        end = min(rows.end[leader], leader + p + (1 if leader + p > anchor else 0))
        most = max(most, rows.base[leader] + pull_between(rows, zone, leader, end))
    rows.cap[zone] = share(most)

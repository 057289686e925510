"""Kernels that open, close and swap sites while keeping the effect of every next move known."""

from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.goals.capture.problem import Rows, next_open, share, window_pull
from planner.solving.kernel import helper, kernel

IMPROVEMENT = 1e-11  # smaller changes in value may be rounding

# numba compiles a kernel once more for each literal True or False that a kernel passes it.
YES: Any = np.True_
NO: Any = np.False_


class Columns(NamedTuple):
    """Site j appears in `zone[k]` as `entry[k]`, for k from `start[j]` up to `start[j + 1]`."""

    start: Ints
    zone: Ints
    entry: Ints


class State(NamedTuple):
    """A selection under search. Arrays by site have one more place, for the anchors.

    Attributes:
        change: By site: what the value would gain if this site alone were flipped.
        unsettled: By site: something changed nearby since swapping it out was last tried.
        horizon: By zone: entries from here on affect neither its share nor any `change`.
        value: One number, the value of the selection.
        work: One number, the entries visited so far: a clock that is the same in every run.
        zones, trial: Scratch space, by zone and by site.
    """

    is_open: Bools
    change: Floats
    unsettled: Bools
    horizon: Ints
    value: Floats
    work: Ints
    zones: Ints
    trial: Floats


def columns_of(rows: Rows, candidates: int) -> Columns:
    counts = np.bincount(rows.site, minlength=candidates + 1)
    start = np.concatenate([[0], np.cumsum(counts)])
    columns = Columns(start, np.empty_like(rows.site), np.empty_like(rows.site))
    _fill_columns(rows, columns, start.copy())
    return columns


@kernel
def _fill_columns(rows: Rows, columns: Columns, place: Ints) -> None:
    for zone in range(len(rows.weight)):
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            k = place[rows.site[entry]]
            columns.zone[k], columns.entry[k] = zone, entry
            place[rows.site[entry]] += 1


@helper
def _tally(rows: Rows, state: State, count: int, sign: float, change: Floats, commit: bool) -> None:
    """Add `sign` times the part of `state.zones[:count]` to `change`; with `commit`, to all."""
    site, pull, end, base, is_open = rows.site, rows.pull, rows.end, rows.base, state.is_open
    for k in range(count):
        zone = state.zones[k]
        first = rows.start[zone]
        leader = next_open(rows, is_open, first)
        total = window_pull(rows, is_open, leader)
        weight, now = sign * rows.weight[zone], share(total)

        survivors, seen = 0.0, leader
        for entry in range(first, leader):  # these would take the lead
            while seen < end[entry]:
                if is_open[site[seen]]:
                    survivors += pull[seen]
                seen += 1
            change[site[entry]] += weight * (share(base[entry] + pull[entry] + survivors) - now)
        for entry in range(leader + 1, end[leader]):  # these would join or leave the window
            step = -pull[entry] if is_open[site[entry]] else pull[entry]
            change[site[entry]] += weight * (share(total + step) - now)
        heir = leader
        if leader != rows.anchor[zone]:  # the next open entry would take over
            heir = next_open(rows, is_open, leader + 1)
            change[site[leader]] += weight * (share(window_pull(rows, is_open, heir)) - now)

        state.work[0] += end[heir] - first + 10
        if commit:
            state.value[0] += weight * now
            state.horizon[zone] = end[heir]
            for entry in range(leader, end[heir]):
                state.unsettled[site[entry]] = True


@kernel
def recount(rows: Rows, state: State) -> None:
    """Work out the whole state from `is_open`."""
    state.value[0] = 0.0
    for site in range(len(state.change)):
        state.change[site] = 0.0
    for zone in range(len(rows.weight)):
        state.zones[zone] = zone
    _tally(rows, state, len(rows.weight), 1.0, state.change, True)


@kernel
def flip(
    rows: Rows, columns: Columns, state: State, site: int, change: Floats, commit: bool
) -> None:
    """Open or close a site and update `change`. Without `commit` the state stays as it was."""
    count = 0
    for k in range(columns.start[site], columns.start[site + 1]):
        if columns.entry[k] < state.horizon[columns.zone[k]]:
            state.zones[count] = columns.zone[k]
            count += 1
    for sign in (-1.0, 1.0):
        _tally(rows, state, count, sign, change, commit)
        if sign < 0 or not commit:
            state.is_open[site] = not state.is_open[site]


@kernel
def best_flip(is_open: Bools, change: Floats, among_open: bool) -> int:
    """The open, or the closed, site whose flip gains most; -1 if there is none."""
    best = -1
    for site in range(len(change) - 1):
        if is_open[site] == among_open and (best < 0 or change[site] > change[best]):
            best = site
    return best


@kernel
def swap_unsettled(rows: Rows, columns: Columns, state: State, work_limit: int) -> bool:
    """Swap unsettled open sites for better ones. False if the work limit came first."""
    is_open, trial = state.is_open, state.trial
    moved = True
    while moved:
        moved = False
        # A gain in one district may be worth the least useful site of any other.
        weakest = best_flip(is_open, state.change, YES)
        if weakest >= 0:
            state.unsettled[weakest] = True
        for site in range(len(trial) - 1):
            if not (is_open[site] and state.unsettled[site]):
                continue
            if state.work[0] > work_limit:
                return False
            state.unsettled[site] = False
            for other in range(len(trial)):
                trial[other] = state.change[other]
            state.work[0] += len(trial)
            flip(rows, columns, state, site, trial, NO)
            other = best_flip(is_open, trial, NO)
            if other >= 0 and state.change[site] + trial[other] > IMPROVEMENT:
                moved = True
                flip(rows, columns, state, site, state.change, YES)
                flip(rows, columns, state, other, state.change, YES)
    return True

"""Kernels that open, close and swap sites while keeping the effect of every next move known.

They serve any goal whose rows have `start`, `site` and `weight`, and that implements `tally`.
"""

from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.solving.choices import NEW, Rules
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
    """A selection under search. Arrays by site have one more place, for what is always open.

    Attributes:
        change: By site: what the value would gain if this site alone were flipped.
        horizon: By zone: entries from here on affect neither its value nor any `change`.
        value: One number, the value of the selection.
        members: By group of the rules: its open sites.
        clashes: By site: the open sites that it clashes with.
        met: By need of the rules: its open sites.
        unmet, barely_met: By site: how many of its needs have no open site, and just one.
        breaches: One number: sites too many or too few in all groups, plus clashing pairs and
            needs that are not met.
        unsettled: By site: something changed nearby since swapping it out was last tried.
        held: By site: `next_flip` leaves it alone.
        work: One number, the entries visited so far: a clock that is the same in every run.
        zones, trial: Scratch space, by zone and by site.
    """

    is_open: Bools
    change: Floats
    horizon: Ints
    value: Floats
    members: Ints
    clashes: Ints
    met: Ints
    unmet: Ints
    barely_met: Ints
    breaches: Ints
    unsettled: Bools
    held: Bools
    work: Ints
    zones: Ints
    trial: Floats


def new_state(rows: Any, rules: Rules) -> State:
    places, zones = len(rules.kind) + 1, len(rows.weight)
    return State(
        is_open=np.ones(places, np.bool_),
        change=np.zeros(places),
        horizon=np.zeros(zones, np.int64),
        value=np.zeros(1),
        members=np.zeros(len(rules.most), np.int64),
        clashes=np.zeros(places, np.int64),
        met=np.zeros(len(rules.need_start) - 1, np.int64),
        unmet=np.zeros(places, np.int64),
        barely_met=np.zeros(places, np.int64),
        breaches=np.zeros(1, np.int64),
        unsettled=np.zeros(places, np.bool_),
        held=np.zeros(places, np.bool_),
        work=np.zeros(1, np.int64),
        zones=np.zeros(zones, np.int64),
        trial=np.zeros(places),
    )


def columns_of(rows: Any, sites: int) -> Columns:
    counts = np.bincount(rows.site, minlength=sites + 1)
    start = np.concatenate([[0], np.cumsum(counts)])
    columns = Columns(start, np.empty_like(rows.site), np.empty_like(rows.site))
    _fill_columns(rows.start, rows.site, columns, start.copy())
    return columns


@kernel
def _fill_columns(start: Ints, site: Ints, columns: Columns, place: Ints) -> None:
    for zone in range(len(start) - 1):
        for entry in range(start[zone], start[zone + 1]):
            k = place[site[entry]]
            columns.zone[k], columns.entry[k] = zone, entry
            place[site[entry]] += 1


def tally(rows: Any, state: State, count: int, sign: float, change: Floats, commit: bool) -> None:
    """Add `sign` times the part of `state.zones[:count]` to `change`, and count the work.

    With `commit`, also update `value`, `horizon` and `unsettled`.
    """
    raise NotImplementedError("Only compiled code calls this, and gets its goal's own.")


@helper
def next_open(rows: Any, is_open: Bools, entry: int) -> int:
    """The first open entry from this one on, which must not lie behind the row's anchor."""
    while not is_open[rows.site[entry]]:
        entry += 1
    return entry


@kernel
def recount(rows: Any, rules: Rules, state: State) -> None:
    """Work out the whole state from `is_open`."""
    recount_rules(rules, state)
    state.value[0] = 0.0
    for zone in range(len(rows.weight)):
        state.zones[zone] = zone
    tally(rows, state, len(rows.weight), 1.0, state.change, YES)


@helper
def recount_rules(rules: Rules, state: State) -> None:
    state.breaches[0] = len(state.met)
    for need in range(len(state.met)):
        state.met[need] = 0
    for group in range(len(rules.least)):
        state.members[group] = 0
        state.breaches[0] += rules.least[group]
    for site in range(len(state.change)):
        state.change[site], state.clashes[site] = 0.0, 0
    for site in range(len(rules.kind)):
        state.unmet[site] = rules.meets_start[site + 1] - rules.meets_start[site]
        state.barely_met[site] = 0
    for site in range(len(rules.kind)):
        if state.is_open[site]:
            count(rules, state, site, 1)


@kernel
def flip(
    rows: Any, columns: Columns, rules: Rules, state: State, site: int, change: Floats, commit: bool
) -> None:
    """Open or close a site and update `change`. Without `commit` the state stays as it was."""
    zones = 0
    for k in range(columns.start[site], columns.start[site + 1]):
        if columns.entry[k] < state.horizon[columns.zone[k]]:
            state.zones[zones] = columns.zone[k]
            zones += 1
    if commit:
        count(rules, state, site, -1 if state.is_open[site] else 1)
    for sign in (-1.0, 1.0):
        tally(rows, state, zones, sign, change, commit)
        if sign < 0 or not commit:
            state.is_open[site] = not state.is_open[site]


@helper
def new_breaches(rules: Rules, state: State, site: int, step: int) -> int:
    """How `breaches` would change if the site opened (step 1) or closed (step -1)."""
    more = step * state.clashes[site] + (state.barely_met[site] if step < 0 else -state.unmet[site])
    for group in (rules.kind[site], rules.district[site]):
        lower = state.members[group] + min(step, 0)  # of the numbers before and after
        more += step * (int(lower >= rules.most[group]) - int(lower < rules.least[group]))
    return int(more)


@helper
def count(rules: Rules, state: State, site: int, step: int) -> None:
    state.breaches[0] += new_breaches(rules, state, site, step)
    state.members[rules.kind[site]] += step
    state.members[rules.district[site]] += step
    for k in range(rules.clash_start[site], rules.clash_start[site + 1]):
        state.clashes[rules.clash[k]] += step
    for k in range(rules.meets_start[site], rules.meets_start[site + 1]):
        need = rules.meets[k]
        before = state.met[need]
        after = state.met[need] = before + step
        if min(before, after) < 2:
            for place in range(rules.need_start[need], rules.need_start[need + 1]):
                state.unmet[rules.need[place]] += int(after == 0) - int(before == 0)
                state.barely_met[rules.need[place]] += int(after == 1) - int(before == 1)


@kernel
def next_flip(rules: Rules, state: State, change: Floats) -> int:
    """The flip that mends most breaches and then gains most, or -1 if none does either.

    A change to today's network that gains nothing is taken back.
    """
    best, fewest, most = -1, 1, -np.inf
    for site in range(len(rules.kind)):
        if state.held[site]:
            continue
        is_open = state.is_open[site]
        more = new_breaches(rules, state, site, -1 if is_open else 1)
        gain = change[site] + IMPROVEMENT * (0.5 if is_open == (rules.kind[site] == NEW) else -1)
        if more < fewest or (more == fewest and gain > most):
            best, fewest, most = site, more, gain
    return best if fewest < 0 or (fewest == 0 and (most > 0 or state.breaches[0] > 0)) else -1


@kernel
def flip_blindly(rules: Rules, state: State, upwards: bool) -> None:
    """Mend breaches by the present `change`, and `upwards` take what seems to gain too.

    The state then needs a `recount`.
    """
    while upwards or state.breaches[0]:
        breaches, site = state.breaches[0], next_flip(rules, state, state.change)
        if site < 0:
            return
        count(rules, state, site, -1 if state.is_open[site] else 1)
        state.is_open[site], state.change[site] = not state.is_open[site], -state.change[site]
        if state.breaches[0] == breaches > 0:
            return


@kernel
def swap_unsettled(
    rows: Any, columns: Columns, rules: Rules, state: State, work_limit: int
) -> bool:
    """Swap unsettled open sites for better ones. False if the work limit came first."""
    is_open, change, trial = state.is_open, state.change, state.trial
    moved = True
    while moved:
        moved = False
        # A gain in one part of town may be worth the least useful site of any other.
        for kind in range(2):
            weakest = -1
            for site in range(len(rules.kind)):
                alike = is_open[site] and rules.kind[site] == kind
                if alike and (weakest < 0 or change[site] > change[weakest]):
                    weakest = site
            state.unsettled[weakest] = True
        for site in range(len(rules.kind)):
            if not (is_open[site] and state.unsettled[site]):
                continue
            if state.work[0] > work_limit:
                return False
            state.unsettled[site] = False
            for other in range(len(trial)):
                trial[other] = change[other]
            state.work[0] += len(trial)
            flip(rows, columns, rules, state, site, trial, NO)
            other = _best_in_place_of(rules, state, site)
            if other >= 0:
                moved = True
                flip(rows, columns, rules, state, site, change, YES)
                flip(rows, columns, rules, state, other, change, YES)
    return True


@helper
def _best_in_place_of(rules: Rules, state: State, site: int) -> int:
    """The closed site that gains most by `trial`, within the rules; -1 if the swap would not."""
    best, most = -1, 2 * IMPROVEMENT - state.change[site]
    count(rules, state, site, -1)
    for other in range(len(rules.kind)):
        better = state.trial[other] > most and not state.is_open[other]
        if better and state.breaches[0] + new_breaches(rules, state, other, 1) == 0:
            best, most = other, state.trial[other]
    count(rules, state, site, 1)
    return best

"""Kernels that walk through networks by simulated annealing, within the rules."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Floats, Ints
from planner.goals.cost.problem import Rows
from planner.solving import moves
from planner.solving.choices import NEW, Rules
from planner.solving.kernel import helper, kernel

VALUE, FAULT, SPENT, BEST = range(4)

_RIVALS = 12
_PENALTY = 5.0  # for missing a minimum or the budget, in what a site typically saves
_TIE = 1e-9  # a change to today's network must gain this much, in the same unit


class Walk(NamedTuple):
    """Attributes:
    size: By site: 0 if it is closed, and else its modules. Without a budget they count as
        whatever is best.
    choice: By ranking: the entry that it takes, or its end.
    wanted: By cell.
    value, fault: By site: what it saves, and how badly it misses its `minimum`.
    totals: At `VALUE`, `FAULT` and `SPENT`, and at `BEST` the value of the sizes in `best`.
    stale, queue: The sites whose customers have changed, as marks and as a list after its length.
    random: The generator's state, and the work done.
    rivals: By site: those with which it shares most customers.
    """

    size: Ints
    choice: Ints
    wanted: Floats
    value: Floats
    fault: Floats
    minimum: Floats
    totals: Floats
    best: Ints
    stale: Bools
    queue: Ints
    random: Ints
    rivals: Ints
    budget: float
    unit: float


def new_walk(rows: Rows, budget: float, unit: float) -> Walk:
    sites = len(rows.capacity)
    return Walk(
        size=rows.fewest.copy(),
        choice=rows.start[1:].copy(),
        wanted=np.zeros(len(rows.saving)),
        value=np.zeros(sites),
        fault=np.zeros(sites),
        minimum=rows.minimum.copy(),
        totals=np.zeros(4),
        best=rows.fewest.copy(),
        stale=np.zeros(sites, bool),
        queue=np.zeros(sites + 1, np.int64),
        random=np.array([1, 0]),
        rivals=_rivals(rows),
        budget=float(budget),
        unit=unit,
    )


def _rivals(rows: Rows) -> Ints:
    shape = len(rows.weight), len(rows.capacity)
    # Long rankings say little of who competes, and would take most of the time.
    early = np.arange(len(rows.site)) - rows.start[rows.owner] < _RIVALS
    parts = np.sqrt(rows.weight)[rows.owner[early]], (rows.owner[early], rows.site[early])
    table = sparse.csr_array(parts, shape)
    shared = (table.T @ table).toarray()
    np.fill_diagonal(shared, -1)
    return np.ascontiguousarray(np.argsort(-shared, axis=1, kind="stable")[:, :_RIVALS])


@kernel
def anneal(
    rows: Rows, rules: Rules, state: moves.State, walk: Walk, heat: float, steps: int, work: int
) -> None:
    """Take random steps from `walk.size`, until one of the two limits."""
    _recount(rows, rules, state, walk)
    free, end = len(rules.kind), walk.random[1] + work
    for step in range(steps + 1):
        before = _energy(walk)
        if walk.totals[FAULT] < 1e-6 and walk.totals[SPENT] <= walk.budget:
            _keep_if_best(walk)
        if step == steps or walk.random[1] > end:
            return
        site = other = _below(walk, len(walk.size))
        if _below(walk, 3):
            other = _partner(walk, site)
        was, other_was = walk.size[site], walk.size[other]
        up = was == 0 or (was < rows.most[site] and walk.budget < np.inf and _below(walk, 2) == 0)
        now = _next_size(rows, walk, site, free, 1 if up else -1)
        other_now = other_was if other == site else _next_size(rows, walk, other, free, 1 - 2 * up)
        if now == was or (other != site and other_now == other_was):
            continue
        _tell_rules(rules, state, site, was, now)
        _tell_rules(rules, state, other, other_was, other_now)
        if not state.breaches[0]:
            _resize(rows, rules, walk, other, other_now, site, now)
            chance = (_below(walk, 1 << 30) + 1) / (1 << 30)
            if _energy(walk) - before > heat * walk.unit * math.log(chance):
                continue
            _resize(rows, rules, walk, other, other_was, site, was)
        _tell_rules(rules, state, other, other_now, other_was)
        _tell_rules(rules, state, site, now, was)


@helper
def _below(walk: Walk, count: int) -> int:
    """Park and Miller's generator."""
    walk.random[0] = walk.random[0] * 48271 % 2147483647
    return int(walk.random[0] * count // 2147483647)


@helper
def _partner(walk: Walk, site: int) -> int:
    """Mostly a site that shares customers with this one, and is closed if this one is open."""
    other, near = site, _below(walk, 4) > 0
    for _ in range(8):
        other = _below(walk, len(walk.size))
        if near:
            other = walk.rivals[site, _below(walk, 1 + _below(walk, walk.rivals.shape[1]))]
        if other != site and (
            walk.budget < np.inf or (walk.size[other] > 0) != (walk.size[site] > 0)
        ):
            break
    return int(other)


@helper
def _next_size(rows: Rows, walk: Walk, site: int, free: int, step: int) -> int:
    size, fewest = walk.size[site], rows.fewest[site]
    if step > 0:
        return int(min(max(size + 1, fewest), rows.most[site] if walk.budget < np.inf else fewest))
    return int(size - 1 if size > fewest else 0 if site < free else size)


@helper
def _tell_rules(rules: Rules, state: moves.State, site: int, was: int, now: int) -> None:
    if (was > 0) != (now > 0):
        moves.count(rules, state, site, 1 if now else -1)


@helper
def _energy(walk: Walk) -> float:
    fault, over = walk.totals[FAULT], walk.totals[SPENT] - walk.budget
    if over > 0:
        fault += 1 + 10 * over / walk.unit
    return float(walk.totals[VALUE] - _PENALTY * walk.unit * fault)


@helper
def _keep_if_best(walk: Walk) -> None:
    if walk.totals[VALUE] > walk.totals[BEST] + walk.unit * _TIE / 10:
        walk.totals[BEST] = walk.totals[VALUE]
        for site in range(len(walk.size)):
            walk.best[site] = walk.size[site]


@helper
def _recount(rows: Rows, rules: Rules, state: moves.State, walk: Walk) -> None:
    """Afresh, so that no rounding adds up."""
    for site in range(len(rules.kind)):
        state.is_open[site] = walk.size[site] > 0
    moves.recount_rules(rules, state)
    for cell in range(len(walk.wanted)):
        walk.wanted[cell] = 0.0
    for ranking in range(len(rows.weight)):
        walk.choice[ranking] = rows.start[ranking + 1]
        _take_from(rows, walk, ranking, rows.start[ranking])
    walk.totals[VALUE] = walk.totals[FAULT] = walk.totals[SPENT] = 0.0
    for site in range(len(walk.size)):
        walk.value[site] = walk.fault[site] = 0.0
        walk.totals[SPENT] += walk.size[site] * rows.fixed_cost[site]
        _touch(walk, site)
    _revalue(rows, rules, walk)


@helper
def _resize(
    rows: Rows, rules: Rules, walk: Walk, first: int, first_size: int, second: int, second_size: int
) -> None:
    for site, size in ((first, first_size), (second, second_size)):
        was, walk.size[site] = walk.size[site], size
        walk.totals[SPENT] += (size - was) * rows.fixed_cost[site]
        _touch(walk, site)
        if (was > 0) == (size > 0):
            continue
        walk.random[1] += rows.column_start[site + 1] - rows.column_start[site]
        for k in range(rows.column_start[site], rows.column_start[site + 1]):
            if rows.column[k] <= walk.choice[rows.column_owner[k]]:
                _take_from(rows, walk, rows.column_owner[k], rows.column[k])
    _revalue(rows, rules, walk)


@helper
def _take_from(rows: Rows, walk: Walk, ranking: int, entry: int) -> None:
    """Move a ranking's parcels to its first open site from this entry on."""
    end = rows.start[ranking + 1]
    while entry < end and not walk.size[rows.site[entry]]:
        entry += 1
    for place, sign in ((walk.choice[ranking], -1.0), (entry, 1.0)):
        if place < end:
            walk.wanted[rows.cell[place]] += sign * rows.weight[ranking]
            _touch(walk, rows.site[place])
    walk.choice[ranking] = entry


@helper
def _touch(walk: Walk, site: int) -> None:
    if not walk.stale[site]:
        walk.stale[site] = True
        walk.queue[0] += 1
        walk.queue[walk.queue[0]] = site


@helper
def _revalue(rows: Rows, rules: Rules, walk: Walk) -> None:
    for place in range(1, walk.queue[0] + 1):
        site = walk.queue[place]
        value, fault = _value(rows, walk, site), _fault(rows, walk, site)
        if walk.size[site] > 0 and site < len(rules.kind):
            value -= walk.unit * (_TIE if rules.kind[site] == NEW else -_TIE)
        walk.totals[VALUE] += value - walk.value[site]
        walk.totals[FAULT] += fault - walk.fault[site]
        walk.value[site], walk.fault[site], walk.stale[site] = value, fault, False
    walk.queue[0] = 0


@helper
def _value(rows: Rows, walk: Walk, site: int) -> float:
    size, best = walk.size[site], -np.inf
    if size == 0:
        return 0.0
    for modules in range(size, (size if walk.budget < np.inf else rows.most[site]) + 1):
        net = _saved(rows, walk.wanted, site, modules) - modules * rows.fixed_cost[site]
        walk.random[1] += rows.cell_start[site + 1] - rows.cell_start[site] + 4
        if net <= best:
            break
        best = net
    return float(best)


@helper
def _fault(rows: Rows, walk: Walk, site: int) -> float:
    missing = walk.minimum[site] * (1 - _TIE)
    if walk.size[site] == 0 or missing == 0:
        return 0.0
    for cell in range(rows.cell_start[site], rows.cell_start[site + 1]):
        missing -= walk.wanted[cell]
    return float(0.2 + missing / walk.minimum[site]) if missing > 0 else 0.0


@helper
def _saved(rows: Rows, wanted: Floats, site: int, modules: int) -> float:
    """On delivery, by one site of this size."""
    room, served, total = modules * rows.capacity[site], 0.0, 0.0
    for cell in range(rows.cell_start[site], rows.cell_start[site + 1]):
        limit = room if rows.saving[cell] >= 0 else rows.minimum[site]
        if served >= limit:
            break
        parcels = min(wanted[cell], limit - served)
        served += parcels
        total += parcels * rows.saving[cell]
    return total

"""The search's rows as one matrix, for when most sites matter to most zones.

Every flip then changes everything, and working it all out afresh in loops that the processor
can vectorise is many times as fast. To the search the matrix is a single zone with every site.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.dense import Tables
from planner.goals.service.problem import Problem, Rows
from planner.scenario import Scenario
from planner.solving.kernel import implements
from planner.solving.moves import State, tally
from planner.study import Study

_DENSE = 0.3  # of all pairs; below it, visiting only the zones that a flip touches is faster
_WIDEST = 600.0  # range of a zone's utilities; beyond it pulls would be lost beside `_NOBODY`
_NOBODY = 1e-290  # the pull of an option with level 0 that is always there
_SPEED = 12  # entries, in the time that `Rows` take for one


class Matrix(NamedTuple):
    """`start`, `site` and `weight` describe the single zone. All else is by real zone.

    Attributes:
        pull, level, ranked: By zone and choice. `ranked` has the choices by falling pull.
        fixed_worth, fixed_total: The two sums over the sites that stay open.
        present, step: Scratch space by choice: 1 if it is open, and the sign of its flip.
    """

    start: Ints
    site: Ints
    weight: Floats
    demand: Floats
    pull: Floats
    level: Floats
    ranked: Ints
    fixed_worth: Floats
    fixed_total: Floats
    present: Floats
    step: Floats


def fastest_rows(study: Study, scenario: Scenario, problem: Problem) -> Matrix | Rows:
    rows, free = problem.rows, len(problem.choices)
    pairs = len(rows.weight) * (free + problem.choices.fixed.sum())
    if math.isfinite(scenario.gamma) or not free or len(rows.site) <= _DENSE * pairs:
        return rows
    tables = Tables(study, scenario, problem.choices)
    served = tables.level.any(axis=1)
    pull, level = tables.logit_pulls()[served], tables.level[served]
    if (pull[level > 0] < math.exp(-_WIDEST)).any():
        return rows
    return Matrix(
        start=np.array([0, free]),
        site=np.arange(free),
        weight=np.ones(1),
        demand=tables.weight[served],
        pull=np.ascontiguousarray(pull[:, :free]),
        level=np.ascontiguousarray(level[:, :free]),
        ranked=np.ascontiguousarray(np.argsort(-pull[:, :free], axis=1)),
        fixed_worth=(pull * level)[:, free:].sum(axis=1),
        fixed_total=pull[:, free:].sum(axis=1) + _NOBODY,
        present=np.zeros(free),
        step=np.zeros(free),
    )


@implements(tally, Matrix, fastmath={"reassoc", "contract"})
def _tally(
    rows: Matrix, state: State, count: int, sign: float, change: Floats, commit: bool
) -> None:
    if sign < 0:
        return
    sites, present, step, value = len(rows.site), rows.present, rows.step, 0.0
    for site in range(sites):
        present[site], change[site] = state.is_open[site], 0.0
        step[site] = 1 - 2 * present[site]
    for zone in range(len(rows.demand)):
        pull, level, demand, rank = rows.pull[zone], rows.level[zone], rows.demand[zone], 0
        while rank < sites - 1 and not present[rows.ranked[zone, rank]]:
            rank += 1
        # The best open site is summed apart, as subtracting it could cancel all digits.
        leader = rows.ranked[zone, rank]
        was, present[leader], step[leader] = present[leader], 0.0, 0.0
        worth, total = rows.fixed_worth[zone], rows.fixed_total[zone]
        for site in range(sites):
            worth += present[site] * pull[site] * level[site]
            total += present[site] * pull[site]
        without = worth / total
        with_it = (worth + pull[leader] * level[leader]) / (total + pull[leader])
        now, total = (with_it, total + pull[leader]) if was else (without, total)
        for site in range(sites):
            moved = step[site] * pull[site]
            change[site] += demand * (level[site] - now) * moved / (total + moved)
        present[leader], step[leader] = was, 1 - 2 * was
        change[leader] += demand * step[leader] * (with_it - without)
        value += demand * now
    state.work[0] += len(rows.demand) * (sites + 50) // _SPEED
    if commit:
        state.value[0], state.horizon[0] = value, sites
        for site in range(sites):
            state.unsettled[site] = True

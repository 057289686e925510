"""The service paper's two exact solvers. With z_i = 1 / (the pull of zone i's open sites):

    maximise    sum_ij d_i level_ij pull_ij y_ij
    subject to  sum_j pull_ij y_ij = 1,   y_ij = x_j z_i,   the rules on x

The product is linearised with one bound on z, or with bounds that depend on x_j (McCormick).
The paper's bounds divide by zero if no site is sure to be open. So z is capped where the zone's
weakest useful site is open alone: beyond that its level is 0 anyway, and the sum may be below 1.

Source: Lin, He, Wang and Lee (2020), Last-mile delivery: optimal locker location under
multinomial logit choice model.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import quicksum

from planner.arrays import Floats
from planner.errors import InputError
from planner.goals.dense import Tables
from planner.scenario import Scenario
from planner.solving import memory
from planner.solving.choices import NEW, OLD, Choices
from planner.solving.control import Control, Outcome
from planner.solving.record import Record
from planner.solving.scip import Runner, add_choices
from planner.study import Study

_WIDEST = 1e5  # the largest z, over the smallest, that SCIP's tolerances can take
_NEGLECTED = 1e-7  # the most that the sites left out of a zone's rows can draw together
_MARGIN = 1e-6  # of the level: room for that, and for the LP's tolerances
_SCALE = 1000


@dataclass(frozen=True, eq=False)
class _Totals:
    """By site: bounds on a zone's total pull if that site is open, and if it is closed."""

    least_open: Floats
    most_open: Floats
    most_closed: Floats


def big_m(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    return _solve(Tables(study, scenario, choices), choices, control, conditional=False)


def mccormick(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    return _solve(Tables(study, scenario, choices), choices, control, conditional=True)


def _solve(tables: Tables, choices: Choices, control: Control, conditional: bool) -> Outcome:
    pulls, free = tables.logit_pulls(), len(choices)
    served = np.flatnonzero(tables.level.any(axis=1))
    lowest = pulls[:, free:].sum(axis=1)
    for kind in (NEW, OLD):
        weakest = np.sort(pulls[:, :free][:, choices.rules.kind == kind], axis=1)
        lowest += weakest[:, : choices.rules.least[kind]].sum(axis=1)
    floor = np.maximum(lowest, pulls.min(axis=1, initial=np.inf, where=tables.level > 0))
    if (floor[served] < 1 / _WIDEST).any():
        raise InputError(
            f"This solver cannot take an alpha this high: one site would be over {_WIDEST:,.0f} "
            "times as attractive as another that serves the same zone. Lower alpha, or use the "
            "solver auto."
        )
    matters = pulls[:, :free] > _NEGLECTED / free * floor[:, None]
    pairs = int(matters[served].sum())
    memory.reserve(pairs, (3 + conditional) * pairs, (9 + 3 * conditional) * pairs)

    with Runner(control) as runner:
        model = runner.model
        # Bounds on y can lie within a millionth of each other, and presolving then cuts plans off.
        model.setParam("presolving/maxrounds", 0)
        x = add_choices(model, choices, control)
        for zone in served:
            control.check()
            pull, worth = pulls[zone], _SCALE * tables.weight[zone] * tables.level[zone]
            totals = _totals(pull, floor[zone], choices) if conditional else None
            top, sure = 1 / floor[zone], pull[free:].sum()
            z = model.addVar(ub=top, obj=worth[free:] @ pull[free:])
            drawn = [sure * z]
            for site in np.flatnonzero(matters[zone]).tolist():
                y = model.addVar(ub=top, obj=worth[site] * pull[site])
                _add_product(model, (y, x[site], z), top, totals, site)
                drawn.append(pull[site] * y)
            # Sites that are left out, or a capped z, leave a part of the demand undrawn.
            whole = lowest[zone] >= floor[zone] and matters[zone].all()
            model.addCons(quicksum(drawn) == 1 if whole else quicksum(drawn) <= 1)
        margin = _MARGIN if len(served) else 0.0
        record = Record(tables.value, control)
        return record.prove(runner, choices, x, lambda bound: min(bound / _SCALE + margin, 1.0))


def _add_product(
    model: Any, variables: tuple[Any, Any, Any], top: float, totals: _Totals | None, site: int
) -> None:
    y, x, z = variables
    model.addCons(y >= z - top * (1 - x))
    if totals is None:
        model.addCons(y <= z)
        model.addCons(y <= top * x)
    else:
        model.addCons(y <= z - (1 - x) / totals.most_closed[site])
        model.addCons(y <= x / totals.least_open[site])
        model.addCons(y >= x / totals.most_open[site])


def _totals(pull: Floats, floor: float, choices: Choices) -> _Totals:
    """From P and Q alone: the strongest sites that may be open, and the weakest that must."""
    rules, free = choices.rules, len(choices)
    least_open, most_open, most_closed = np.full((3, free), pull[free:].sum())
    for kind in (NEW, OLD):
        own = rules.kind == kind
        rising, least, most = np.sort(pull[:free][own]), rules.least[kind], rules.most[kind]
        falling, each = np.append(rising[::-1], np.zeros(most + 1)), pull[:free] * own
        least_open += rising[:least].sum() + (each - (rising[least - 1] if least else 0)).clip(0)
        most_open += falling[:most].sum() - own * (falling[max(most - 1, 0)] - each).clip(0)
        most_closed += falling[:most].sum() - (each - falling[most]).clip(0)
    # A little room, as the rows leave out the faintest sites.
    least_open *= 1 - 2 * _NEGLECTED
    return _Totals(*(np.maximum(total, floor) for total in (least_open, most_open, most_closed)))

"""The alliance paper's linear model of the logit. With w_i the part of zone i that is not captured:

    minimise    sum_i d_i w_i
    subject to  w_i + sum_j pull_ij t_ij = 1,   t_ij = w_i x_j,   the rules on x

The product is linearised by t <= x, t <= w and t >= w + x - 1.

Source: Lyu and Teo (2022), Last mile innovation: the case of the locker alliance network, A.1.
"""

import numpy as np
from pyscipopt import quicksum

from planner.errors import InputError
from planner.goals.dense import Tables
from planner.scenario import Scenario
from planner.solving import memory
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.record import Record
from planner.solving.scip import Runner, add_choices
from planner.study import Study

_STRONGEST = 1e4  # the largest pull that SCIP's tolerances can take
_NEGLECTED = 1e-7  # of a zone's cap: all that the sites left out could add
_MARGIN = 3e-6  # of all caps: room for that, and for the LP's tolerances
_SCALE = 1000


def solve(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    tables, free = Tables(study, scenario, choices), len(choices)
    tables.require_logit()
    reached = np.flatnonzero(np.isfinite(tables.utility).any(axis=1))
    if (
        (lead := tables.utility[reached]) > tables.outside[reached, None] + np.log(_STRONGEST)
    ).any():
        raise InputError(
            f"This solver cannot take a site that is over {_STRONGEST:,.0f} times as attractive "
            "as home delivery. Lower alpha, or use the solver auto."
        )
    pulls = np.exp(lead - tables.outside[reached, None])
    sure, pulls = pulls[:, free:].sum(axis=1), pulls[:, :free]
    most = sure + np.sort(pulls, axis=1)[:, free - min(choices.most_open, free) :].sum(axis=1)
    caps = most / (1 + most)
    matters = pulls > _NEGLECTED / free * caps[:, None]
    memory.reserve(pairs := int(matters.sum()), 3 * pairs, 9 * pairs)
    unit = float(tables.weight[reached] @ caps) / _SCALE

    with Runner(control) as runner:
        model = runner.model
        x = add_choices(model, choices, control)
        for row, worth in enumerate(tables.weight[reached] / (unit or 1.0)):
            control.check()
            # The objective is what is captured, so that the gap is relative to that.
            w = model.addVar(ub=1, obj=worth * sure[row])
            drawn = [(1 + sure[row]) * w]
            for site in np.flatnonzero(matters[row]).tolist():
                t = model.addVar(ub=1, obj=worth * pulls[row, site])
                model.addConss([t <= x[site], t <= w, t >= w + x[site] - 1])
                drawn.append(pulls[row, site] * t)
            model.addCons(quicksum(drawn) == 1)
        record = Record(tables.value, control)
        return record.prove(runner, choices, x, lambda bound: (bound + _SCALE * _MARGIN) * unit)

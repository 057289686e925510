"""The service paper's heuristics: QT-LA, and QT-LA followed by a particle swarm.

A zone's level N / D is the maximum over y of 2 y sqrt(N) - y^2 D. QT-LA alternates between
moving each y a `step` towards its best value, and a linear model for the sites in which sqrt(N)
is replaced by its tangents at the plans so far. As in the paper, several steps are tried.

Source: Lin, He, Wang and Lee (2020), Last-mile delivery: optimal locker location under
multinomial logit choice model.
"""

from contextlib import suppress

import numpy as np
from pyscipopt import quicksum

from planner.arrays import Bools, Floats
from planner.errors import NoPlanError
from planner.goals.dense import Tables
from planner.goals.service import swarm
from planner.scenario import Scenario
from planner.solving import memory
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.record import Record, selection_in
from planner.solving.scip import Runner, add_choices
from planner.study import Study

_STEPS = (0.8, 0.9, 0.7, 1.0, 0.6, 0.5, 0.4)  # the paper's, its most successful first
_MOST_ROUNDS = 50
_EPSILON = 1e-4
_BEFORE_THE_SWARM = 0.8  # of the time


def alone(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    tables = Tables(study, scenario, choices)
    record = Record(tables.value, control)
    _suggest(tables, choices, record, control)
    return record.outcome(control.ending or "finished")


def with_swarm(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Outcome:
    tables = Tables(study, scenario, choices)
    record, first = (
        Record(tables.value, control),
        control.part(_BEFORE_THE_SWARM * control.remaining),
    )
    _suggest(tables, choices, record, first)
    cut_short = first.ending
    swarm.improve(tables, choices, record.outcome(None).selection, record, control)
    return record.outcome(control.ending or cut_short or "finished")


def _suggest(tables: Tables, choices: Choices, record: Record, control: Control) -> None:
    pull = tables.logit_pulls()
    served = tables.level.any(axis=1)
    pull, worth, weight = pull[served], (pull * tables.level)[served], tables.weight[served]
    rounds = _MOST_ROUNDS // 5  # most runs end sooner
    memory.reserve(len(pull), rounds * len(pull), rounds * int(np.count_nonzero(worth)))
    with suppress(NoPlanError):  # the time ran out while the rules were written
        for step in _STEPS:
            control.check()
            _alternate(step, (pull, worth, weight), tables, choices, record, control)


def _alternate(
    step: float,
    numbers: tuple[Floats, Floats, Floats],
    tables: Tables,
    choices: Choices,
    record: Record,
    control: Control,
) -> None:
    """From the plan with every site open, until a plan comes up again."""
    (pull, worth, weight), free = numbers, len(choices)
    selection: Bools = np.ones(free, bool)
    y, seen = np.zeros(len(pull)), set[bytes]()
    with Runner(control) as runner:
        model = runner.model
        x = add_choices(model, choices, control)
        roots = [model.addVar() for _ in pull]
        while selection.tobytes() not in seen and len(seen) < _MOST_ROUNDS:
            seen.add(selection.tobytes())
            is_open = tables.columns(selection)
            sums, totals = worth @ is_open, pull @ is_open
            y += step * (np.sqrt(sums) / np.maximum(totals, _EPSILON**2) - y)
            for root, row, now in zip(roots, worth, sums, strict=True):
                if control.ending:
                    return
                height = np.sqrt(now + _EPSILON**2)
                terms = quicksum(row[j] / (2 * height) * x[j] for j in np.flatnonzero(row[:free]))
                model.addCons(root <= height + (row[free:].sum() - now) / (2 * height) + terms)
            gains, costs = 2000 * weight * y, 1000 * (weight * y**2) @ pull[:, :free]
            terms = zip(np.append(gains, -costs).tolist(), roots + x, strict=True)
            model.setObjective(quicksum(factor * v for factor, v in terms), "maximize")
            runner.run()
            if not model.getNSols():
                return
            record.offer(selection := selection_in(model, x))
            model.freeTransform()

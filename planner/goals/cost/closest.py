"""The paper's model with closest-assignment rows, whole or by SCIP's Benders decomposition.

With y_kj for "ranking k takes site j", and s_c for the parcels that are served in a cell:

    y_kj <= x_j,   sum_j y_kj <= 1,   x_j <= the sum of y_k over j and the sites above it
    s_c <= sum_k weight_k y_kj,   minimum_j x_j <= the sum of s_c at j <= capacity_j m_j

Source: Pinzon Ulloa, Metnani and Frejinger, on capacitated collection points, section 6.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, Literal

import numpy as np
import pyscipopt
from pyscipopt import quicksum

from planner.arrays import Bools, Ints
from planner.goals.cost.best import Best, add_sites
from planner.goals.cost.problem import Rows
from planner.goals.cost.search import unit_of
from planner.plan import Ending
from planner.solving import memory
from planner.solving.record import selection_in
from planner.solving.scip import Runner

Partition = Literal["none", "automatic", "zones"]

_MOST_SUBPROBLEMS = 64
# Master and subproblems cannot see each other's rows, so neither may reason without them.
_FOR_BENDERS = {
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/usesymmetry": 0,
    "benders/copybenders": False,
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
}


def prove(rows: Rows, best: Best, partition: Partition) -> Ending:
    """A plan that misses a minimum under the true shares is cut off, and the model solved again."""
    entries = len(rows.site)
    memory.reserve(entries, 2 * entries, 3 * entries + int((np.diff(rows.start) ** 2).sum()) // 2)
    crowds: list[Ints] = []
    tried: list[Bools] = []
    while not best.proven:
        with ExitStack() as stack:
            subproblems: list[Any] = []
            stack.callback(_free, subproblems)  # after the master, which refers to them
            runner = stack.enter_context(Runner(best.control))
            x = _write(runner.model, subproblems, rows, best, partition)
            for crowd in crowds:
                runner.model.addCons(quicksum(x[j] for j in crowd) <= len(crowd) - 1)
            for plan in tried:
                flips = (1 - v if was else v for v, was in zip(x, plan, strict=True))
                runner.model.addCons(quicksum(flips) >= 1)
            if (ending := _run(runner, x, best, unit_of(rows))) != "finished":
                return ending
            if not best.proven:  # or else the cause is SCIP's tolerances
                tried.append(selection := selection_in(runner.model, x))
                crowds += best.problem.crowds(selection)
    return "finished"


def _free(models: list[Any]) -> None:
    for model in models:
        model.free()


def _run(runner: Runner, x: list[Any], best: Best, unit: float) -> Ending:
    model, primal = runner.model, None

    def watch() -> None:
        nonlocal primal
        if model.getNSols() and model.getPrimalbound() != primal:
            primal = model.getPrimalbound()
            if best.offer(selection_in(model, x)):
                model.setParam("limits/absgap", 0.9 * (best.worth_finding - best.saving) / unit)
        if abs(dual := model.getDualbound()) < model.infinity():
            best.limit(-dual * unit)

    ending = runner.run(watch)
    if model.getStatus() == "infeasible":
        best.limit(-np.inf)
    else:
        watch()
    return ending


def _write(
    master: Any, subproblems: list[Any], rows: Rows, best: Best, partition: Partition
) -> list[Any]:
    """Gives the variables of the choices. The objective is the saving, negated."""
    unit, size = unit_of(rows), float(rows.capacity.mean() if len(rows.capacity) else 1)
    master.setParam("misc/usesymmetry", 0)  # among equal rankings it is endless, and unstoppable
    x, modules = add_sites(master, rows, best)
    master.setObjective(
        quicksum(f * m for f, m in zip(rows.fixed_cost / unit, modules, strict=True))
    )

    def subproblem() -> tuple[Any, Callable[[Any], Any]]:
        """With a function that gives its copy of a master's variable. The names tie them."""
        model: Any = pyscipopt.Model()
        model.hideOutput()
        model.setParams(_FOR_BENDERS)
        subproblems.append(model)
        copies: dict[str, Any] = {}

        def copy(variable: Any) -> Any:
            if variable.name not in copies:
                copies[variable.name] = model.addVar(variable.name, ub=variable.getUbOriginal())
            return copies[variable.name]

        return model, copy

    owner, own = subproblem() if partition == "automatic" and len(rows.site) else (master, _itself)
    most = np.bincount(rows.cell, rows.weight[rows.owner], len(rows.saving)) / size
    served = [
        owner.addVar(f"s{cell}", ub=most[cell], obj=-saving * size / unit)
        for cell, saving in enumerate(rows.saving)
    ]
    for site, (least, room) in enumerate(
        zip(rows.minimum / size, rows.capacity / size, strict=True)
    ):
        total = quicksum(served[rows.cell_start[site] : rows.cell_start[site + 1]])
        owner.addCons(total <= room * own(modules[site]))
        if least:
            owner.addCons(total >= least * own(x[site]))
    part = rows.tier % _MOST_SUBPROBLEMS if partition == "zones" else 0 * rows.tier
    for number in np.unique(part):
        model, copy = subproblem() if partition == "zones" else (owner, own)
        opened = [copy(variable) for variable in x]
        wanted = _assign(model, opened, rows, np.flatnonzero(part == number), best)
        for cell, parcels in wanted.items():
            have = copy(served[cell]) if partition == "zones" else served[cell]
            model.addCons(size * have <= quicksum(parcels))
    if subproblems:
        master.setParams(_FOR_BENDERS)
        master.initBendersDefault(dict(enumerate(subproblems)))
    return x[: len(best.problem.choices)]


def _assign(
    model: Any, x: Sequence[Any], rows: Rows, rankings: Ints, best: Best
) -> dict[int, list[Any]]:
    """By cell: the terms of the parcels that choose it."""
    wanted: dict[int, list[Any]] = {}
    for ranking in rankings.tolist():
        best.control.check()
        taken: list[Any] = []
        for entry in range(rows.start[ranking], rows.start[ranking + 1]):
            is_open = x[rows.site[entry]]
            taken.append(y := model.addVar(f"y{entry}", ub=1))
            model.addCons(y <= is_open)
            model.addCons(quicksum(taken) >= is_open)
            wanted.setdefault(int(rows.cell[entry]), []).append(rows.weight[ranking] * y)
        model.addCons(quicksum(taken) <= 1)
    return wanted


def _itself(variable: Any) -> Any:
    return variable

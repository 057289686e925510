"""The best network so far and the bound on all others, which every solver of this goal keeps."""

from typing import Any

import numpy as np
from pyscipopt import quicksum

from planner.arrays import Bools
from planner.goals.cost.problem import Problem, Rows
from planner.plan import GAP_IN_THE_SAVING, OPTIMAL_GAP, Ending
from planner.solving.control import Control, Outcome
from planner.solving.scip import add_choices


class Best:
    """`saving` and `ceiling` are against home delivery alone, in the sample."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self.problem, self.control = problem, control
        self.selection: Bools | None = None
        self.saving, self.ceiling = -np.inf, np.inf
        self._all_home = problem.market.terms.all_home
        self._seen: dict[bytes, bool] = {}

    def offer(self, selection: Bools) -> bool:
        """Says whether it keeps the budget and the minimums."""
        if (key := np.packbits(selection).tobytes()) not in self._seen:
            saving = self.problem.saving(selection)
            self._seen[key] = saving > -np.inf
            if saving > self.saving + 1e-13 * self._all_home:
                self.selection, self.saving = selection, saving
                self.limit(self.ceiling)
        return self._seen[key]

    def limit(self, ceiling: float) -> None:
        self.ceiling = min(self.ceiling, ceiling)
        if self.selection is not None:
            self.control.report(self.outcome(None))

    @property
    def worth_finding(self) -> float:
        """A network that saves no more than this would not count as better.

        The saving is a small part of the cost, so the usual gap on the cost alone is too coarse.
        """
        if self.selection is None:
            return -np.inf
        cost = self._all_home - self.saving
        slack = min(0.9 * OPTIMAL_GAP * cost, GAP_IN_THE_SAVING * abs(self.saving))
        return self.saving + max(slack, 1e-9 * cost)

    @property
    def proven(self) -> bool:
        return self.ceiling <= self.worth_finding

    def outcome(self, ending: Ending | None) -> Outcome:
        """Raises `NoPlanError` if there is no plan yet."""
        if self.selection is None:
            raise self.control.no_plan()
        bound = max(self._all_home - max(self.ceiling, self.saving), 0.0)
        return Outcome(self.selection, float(bound) if self.ceiling < np.inf else None, ending)


def add_sites(model: Any, rows: Rows, best: Best) -> tuple[list[Any], list[Any]]:
    """By usable site: whether it is open, and its modules, within the rules and the budget."""
    x = add_choices(model, best.problem.choices, best.control)
    x += [model.addVar(lb=1, ub=1) for _ in range(len(rows.capacity) - len(x))]
    modules = []
    for is_open, fewest, most in zip(x, rows.fewest.tolist(), rows.most.tolist(), strict=True):
        modules.append(size := is_open if most == 1 else model.addVar(vtype="I", ub=most))
        if most > 1:
            model.addCons(size >= fewest * is_open)
            model.addCons(size <= most * is_open)
    if (budget := best.problem.budget) < np.inf:
        # SCIP's tolerances need numbers near 1, in any currency.
        parts = np.minimum(rows.fixed_cost / budget, 2.0) if budget else 2.0 * (rows.fixed_cost > 0)
        model.addCons(quicksum(p * m for p, m in zip(parts, modules, strict=True)) <= 1)
    return x, modules

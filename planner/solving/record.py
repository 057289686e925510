"""The best plan of a solver whose own model only approximates the objective."""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pyscipopt

from planner.arrays import Bools
from planner.plan import OPTIMAL_GAP, Ending
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.scip import Runner


class Record:
    """Ranks plans by `value_of`, the true objective, and reports each improvement."""

    def __init__(self, value_of: Callable[[Bools], float], control: Control) -> None:
        self._value_of, self._control = value_of, control
        self.best: Bools | None = None
        self.value = -math.inf
        self._ceiling = math.inf
        self._taken: Bools | None = None

    def offer(self, selection: Bools) -> None:
        if (value := self._value_of(selection)) > self.value:
            self.best, self.value = selection, value
        self._report()

    def take(self, outcome: Outcome) -> None:
        """What another solver reports, which is often the plan that it reported last."""
        if outcome.selection is not self._taken:
            self._taken = outcome.selection
            self.offer(outcome.selection)
        if outcome.bound is not None:
            self.limit(outcome.bound)

    def limit(self, bound: float) -> None:
        """Take a proven bound."""
        self._ceiling = min(self._ceiling, bound)
        self._report()

    @property
    def gap(self) -> float:
        return self._ceiling / self.value - 1 if self.value > 0 else math.inf

    def outcome(self, ending: Ending | None) -> Outcome:
        """Raises `NoPlanError` if no plan was offered."""
        if self.best is None:
            raise self._control.no_plan()
        bound = max(self._ceiling, self.value)
        return Outcome(self.best, bound if math.isfinite(bound) else None, ending)

    def prove(
        self,
        runner: Runner,
        choices: Choices,
        x: list[Any],
        true_bound: Callable[[float], float],
        refine: Callable[[Bools], bool] = lambda _: False,
    ) -> Outcome:
        """Maximise a model that undervalues no plan, until its bound meets a plan's true value.

        Each time the model's best plan turns out to be overvalued, `refine` may add rows. If it
        adds none, the cause is SCIP's tolerances, and that one plan is excluded.
        """
        model, primal = runner.model, None

        def watch() -> None:
            nonlocal primal
            if abs(dual := model.getDualbound()) < model.infinity():
                self._ceiling = min(self._ceiling, true_bound(dual))
            if model.getNSols() and model.getPrimalbound() != primal:
                primal = model.getPrimalbound()
                self.offer(selection_in(model, x))
            self._report()

        model.setMaximize()
        model.setParam("limits/gap", OPTIMAL_GAP / 2)
        while True:
            primal, ending = None, runner.run(watch)
            if model.getStatus() == "infeasible":  # every plan has been tried
                self._ceiling = self.value
                return self._checked(choices)
            watch()
            if self._ceiling <= self.value * (1 + 0.99 * OPTIMAL_GAP):
                return self._checked(choices)
            if ending != "finished" or self._control.ending:
                return self.outcome(self._control.ending or ending)
            self.offer(selection := selection_in(model, x))
            model.freeTransform()
            if not refine(selection):
                flips = (1 - v if was else v for v, was in zip(x, selection, strict=True))
                model.addCons(pyscipopt.quicksum(flips) >= 1)

    def _checked(self, choices: Choices) -> Outcome:
        """SCIP's tolerances can cut the optimum off. A better plan nearby withdraws the proof."""
        proven = self.outcome("finished")
        for pair in combinations_with_replacement(range(len(choices)), 2):
            if self._control.ending:
                break
            other = proven.selection.copy()
            other[list(pair)] ^= True
            if choices.allows(other) and self._value_of(other) > self.value * (1 + OPTIMAL_GAP):
                return Outcome(other, None, "finished")
        return proven

    def _report(self) -> None:
        if self.best is not None:
            self._control.report(self.outcome(None))


def selection_in(model: Any, x: list[Any]) -> Bools:
    """Of the model's best solution."""
    best = model.getBestSol()
    return np.array([best[variable] > 0.5 for variable in x], bool)

"""Branch-and-cut on SCIP, beside a local search that supplies the plans.

    maximise    sum_i weight_i cap_i eta_i
    subject to  the rules on x
                eta_i <= constant + slopes . x      for each cut of zone i
                x_j in {0, 1},  0 <= eta_i <= 1

x_j says that site j is open, and eta_i is zone i's value as a part of its cap. A constraint
handler adds a goal's cuts as they are violated.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import chain
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import pyscipopt

from planner.arrays import Floats
from planner.errors import NoPlanError
from planner.plan import OPTIMAL_GAP
from planner.solving.choices import NEW, Choices
from planner.solving.control import Control, Outcome
from planner.solving.cuts import Cut, Separator
from planner.solving.scip import Runner
from planner.solving.search import Search

GAP = 0.9 * OPTIMAL_GAP  # the rest is for the margins that make the bound safe

_TOTAL_TOLERANCE = 4e-6  # how far SCIP may overvalue a plan; above its LP's tolerance
_SEARCH_WORK = 25  # entries that the search may visit, for each site and LP iteration
_SEARCH_PATIENCE = 1_500
_KEPT_VIOLATION = 0.9
SETTINGS = {
    "limits/gap": GAP,
    # SCIP cannot see the cuts that are still to come, so it must not reason without them.
    "misc/usesymmetry": 0,
    "presolving/maxrestarts": 0,
    # The search supplies the plans, so always work on the node that holds the bound up.
    "nodeselection/bfs/stdpriority": 1_000_000,
    "nodeselection/bfs/maxplungedepth": 0,
    "branching/relpscost/maxreliable": 5,
    "branching/relpscost/inititer": 30,
    "branching/relpscost/initcand": 30,
    "branching/relpscost/maxlookahead": 3,
    "separating/maxrounds": 1,
    "separating/maxstallroundsroot": 10,
    # The rows are scaled already, and a small LP matters more than old cuts do.
    "lp/presolving": False,
    "lp/scaling": 0,
    "lp/rowagelimit": 3,
    "lp/cleanuprows": False,
}


class Problem(Protocol):
    @property
    def rows(self) -> Any: ...

    @property
    def choices(self) -> Choices: ...

    def true_bound(self, bound: float) -> float:
        """Turn a bound on the rows' value into one on the goal's objective."""


S = TypeVar("S", bound=Separator)


class Master(ABC, Generic[S]):
    """The model above, with the callbacks that SCIP needs from it."""

    _SEARCH_DELAY = 0  # LP iterations, in which easy cases are proven without more search

    _model: Any
    _separator: S

    def __init__(self, problem: Problem, search: Search, control: Control) -> None:
        self._problem, self._search, self._control = problem, search, control
        self._worth = problem.rows.weight * problem.rows.cap
        self._ceiling = self._first_bound()
        self._first_work, self._offered = search.work, -np.inf
        self._calls, self._next_rounding = 0, 0.0

    def solve(self, ceiling: float = np.inf) -> Outcome:
        """`ceiling` is a bound on the rows' value that is known already."""
        self._ceiling = min(self._ceiling, ceiling)
        search, control = self._search, self._control
        ending = "finished" if self._proven else control.ending
        if not ending:
            with Runner(control) as runner:
                try:
                    self._build(runner)
                    ending = runner.run(self._report)
                    self._report()
                    ending = "finished" if self._proven else ending
                except NoPlanError:  # while the rules were written; the search has a plan
                    ending = control.ending
        return Outcome(search.best, self._bound(), ending)

    @abstractmethod
    def _new_separator(self) -> S: ...

    @abstractmethod
    def _start(self) -> None:
        """Add the cuts of the first LP."""

    @abstractmethod
    def _separate(self) -> bool:
        """Add cuts that the LP's point violates. True if there were any."""

    @abstractmethod
    def _strengthen(self, x: Floats, eta: Floats) -> None:
        """Add cuts beside the exact ones, at a plan that the LP has overvalued."""

    def _first_bound(self) -> float:
        choices = self._problem.choices
        if choices.plain and choices.rules.least[NEW] == len(choices):
            return self._search.value  # there is only one plan
        if choices.plain and choices.most_open == 1:
            return self._search.best_single
        return float(self._worth.sum())

    def _build(self, runner: Runner) -> None:
        choices = self._problem.choices
        self._model = model = runner.model
        self._separator = self._new_separator()
        self._unit = max(self._search.value, self._ceiling / len(choices))  # near the optimum
        # Large enough that the LP's absolute tolerances, summed over zones, do not matter.
        self._scale = max(1000, 10 * len(self._worth)) / self._unit

        self._x = choices.add_to(model, self._control)
        self._eta = [model.addVar(ub=1, obj=self._scale * worth) for worth in self._worth]
        model.setMaximize()
        for switch in (model.setPresolve, model.setHeuristics, model.setSeparating):
            switch(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParams(SETTINGS)
        runner.add_lazy_rows(
            start=self._start, separate=self._separate, enforce=self._enforce, check=self._check,
            free=self._x, bounded=self._eta,
        )  # fmt: skip
        runner.add_heuristic(self._improve)
        model.addSol(self._solution(None))

    @property
    def _proven(self) -> bool:
        return self._ceiling <= self._search.value * (1 + GAP)

    def _bound(self) -> float:
        return self._problem.true_bound(max(self._ceiling, self._search.value))

    def _report(self) -> None:
        self._ceiling = min(self._ceiling, self._model.getDualbound() / self._scale)
        self._control.report(Outcome(self._search.best, self._bound()))

    def _weightiest(self, cuts: list[Cut]) -> list[Cut]:
        """Rows stay in the LP for a whole subtree, so leave out the many that matter least."""
        if not cuts:
            return cuts
        weights = np.array([self._worth[cut.zone] * cut.violation for cut in cuts])
        order = np.argsort(-weights, kind="stable")
        last = np.searchsorted(weights[order].cumsum(), _KEPT_VIOLATION * weights.sum())
        return [cuts[k] for k in order[: last + 1]]

    def _enforce(self) -> bool:
        x, eta = self._point()
        self._learn_from(x)
        if self._add(self._separator.at_plan(x, eta)):
            self._strengthen(x, eta)
            return True
        if (total := self._violated_total(x, eta)) is not None:
            terms = np.concatenate([total[:-1], -self._worth / self._unit]).tolist()
            add_row(
                self._model, total[-1], zip(self._x + self._eta, terms, strict=True), local=False
            )
        return total is not None

    def _check(self, solution: Any) -> bool:
        x, eta = self._point(solution)
        self._learn_from(x)
        return not self._separator.at_plan(x, eta) and self._violated_total(x, eta) is None

    def _learn_from(self, x: Floats) -> None:
        """Every plan that SCIP finds passes through here, so the search never misses one."""
        if self._worth @ self._separator.plan_levels(x > 0.5) > self._search.value * (1 + 1e-9):
            self._search.improve(x[:-1] > 0.5)

    def _violated_total(self, x: Floats, eta: Floats) -> Floats | None:
        """With few sites open, excesses too small to cut in any zone can add up to a gap."""
        total = self._separator.total_at_plan(x) / self._unit
        return total if self._worth @ eta / self._unit > total @ x + _TOTAL_TOLERANCE else None

    def _improve(self, heuristic: Any) -> bool:
        """Let the search work in step with the LP, now and then from the LP's rounded point."""
        search, model = self._search, self._model
        iterations = model.getNLPIterations() - self._SEARCH_DELAY
        budget = self._first_work + _SEARCH_WORK * iterations * len(self._x)
        self._calls += 1
        if search.work < budget and self._calls >= self._next_rounding:
            self._next_rounding = 1.2 * self._calls
            x, rounded = self._point()[0][:-1], np.zeros(len(self._x), bool)
            rounded[np.argsort(-x, kind="stable")[: round(x.sum())]] = True
            search.improve(rounded)
        search.explore(budget, _SEARCH_PATIENCE)
        if search.value <= self._offered:
            return False
        return bool(model.trySol(self._solution(heuristic), printreason=False))

    def _point(self, solution: Any = None) -> tuple[Floats, Floats]:
        """x, with a 1 at its end, and eta: of a solution, or else of the LP."""
        variables = self._x + self._eta
        if solution is None:
            values = np.array([variable.getLPSol() for variable in variables])
        else:
            values = np.array([solution[variable] for variable in variables])
        x, eta = np.split(values.clip(0, 1), [len(self._x)])
        return np.append(x, 1.0), eta

    def _solution(self, heuristic: Any) -> Any:
        best, self._offered = self._search.best, self._search.value
        values = np.concatenate([best, self._separator.plan_levels(np.append(best, True))])
        solution = self._model.createOrigSol(heuristic)
        for variable, value in zip(self._x + self._eta, values.tolist(), strict=True):
            solution[variable] = value
        return solution

    def _add(self, cuts: list[Cut], *, local: bool = False) -> bool:
        """`local` cuts hold only below the current node."""
        for cut in cuts:
            sites = zip(map(self._x.__getitem__, cut.sites), cut.slopes, strict=True)
            terms, name = chain([(self._eta[cut.zone], -1.0)], sites), self._name_for(cut)
            add_row(self._model, cut.constant, terms, local, name)
        return bool(cuts)

    def _name_for(self, cut: Cut) -> str:
        return ""


def add_row(
    model: Any,
    constant: float,
    terms: Iterable[tuple[Any, float]],
    local: bool = False,
    name: str = "",
) -> None:
    """constant + terms >= 0."""
    row = model.createEmptyRowUnspec(name, lhs=-constant, rhs=None, local=local)
    model.cacheRowExtensions(row)
    for variable, coefficient in terms:
        model.addVarToRow(row, variable, coefficient)
    model.flushRowExtensions(row)
    model.addCut(row, forcecut=True)
    model.releaseRow(row)

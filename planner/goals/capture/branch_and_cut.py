"""The `auto` solver: local search for plans, and branch-and-cut on SCIP for the proof.

    maximise    sum_i weight_i cap_i eta_i
    subject to  sum_j x_j = p  (or <= p)
                eta_i <= constant + slopes . x      for each cut of zone i
                x_j in {0, 1},  0 <= eta_i <= 1

x_j opens candidate j, and eta_i is zone i's share as a part of its cap. A constraint handler
adds the cuts of `cuts.py` as they are violated.
"""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pyscipopt

from planner.arrays import Floats
from planner.goals.capture.cuts import Cut, Separator
from planner.goals.capture.problem import Problem
from planner.goals.capture.search import Search
from planner.plan import OPTIMAL_GAP
from planner.solving.control import Control, Outcome
from planner.solving.scip import Runner

_GAP = 0.9 * OPTIMAL_GAP  # the rest is for the margins that make the bound safe
_TOTAL_TOLERANCE = 4e-6  # how far SCIP may overvalue a plan; above its LP's tolerance
_SEARCH_WORK = 25  # entries that the search may visit, for each site and LP iteration
_SEARCH_DELAY = 2_000  # LP iterations, in which easy cases are proven without more search
_SEARCH_PATIENCE = 1_500
_KEPT_VIOLATION = 0.9  # below the root, the part of the violation that gets cuts
_DAMPED_ROUNDS = 3
_DAMPING = 0.7  # how far those rounds move the LP's point towards the best plan
_WIDE_GAP = 0.002  # narrower ones are closed sooner by branching than by Gomory cuts
_THOROUGH_ROUND = 10  # a root that is still open by now gets the dearer cuts too
_SETTINGS = {
    "limits/gap": _GAP,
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
# Gomory cuts tie neighbouring zones together, which the zones' own cuts cannot.
_THOROUGH_SETTINGS = {f"separating/{name}/freq": 0 for name in ("gomory", "gomorymi", "strongcg")}


def solve(problem: Problem, control: Control) -> Outcome:
    search = Search(problem, control)
    ceiling = _first_bound(problem, search)
    proven = ceiling <= search.value * (1 + _GAP)
    if proven or control.ending:
        ending = "finished" if proven else control.ending
        return Outcome(search.best, problem.bound_in_demand(ceiling), ending)
    with Runner(control) as runner:
        master = _Master(problem, control, search, runner, ceiling)
        ending = runner.run(lambda: control.report(Outcome(search.best, master.bound())))
        return Outcome(search.best, master.bound(), ending)


def _first_bound(problem: Problem, search: Search) -> float:
    if problem.p == 0 or (problem.exactly and problem.p == problem.candidates):
        return search.value  # there is only one plan
    if problem.p == 1:
        return search.best_single
    return float(problem.rows.weight @ problem.rows.cap)


class _Master:
    """The model above, with the callbacks that SCIP needs from it."""

    def __init__(
        self, problem: Problem, control: Control, search: Search, runner: Runner, ceiling: float
    ) -> None:
        self._problem, self._search, self._ceiling = problem, search, ceiling
        self._separator = Separator(problem, control)
        self._model = model = runner.model
        self._first_work, self._offered = search.work, -np.inf
        self._calls, self._next_rounding = 0, 0.0
        self._worth = problem.rows.weight * problem.rows.cap
        self._unit = max(search.value, ceiling / problem.candidates)  # at most the optimum
        # Large enough that the LP's absolute tolerances, summed over zones, do not matter.
        self._scale = max(1000, 10 * len(self._worth)) / self._unit

        self._x = [model.addVar(vtype="B") for _ in range(problem.candidates)]
        self._eta = [model.addVar(ub=1, obj=self._scale * worth) for worth in self._worth]
        model.setMaximize()
        opened = pyscipopt.quicksum(self._x)
        model.addCons(opened == problem.p if problem.exactly else opened <= problem.p)

        for switch in (model.setPresolve, model.setHeuristics, model.setSeparating):
            switch(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParams(_SETTINGS)
        runner.add_lazy_rows(
            start=self._start, separate=self._separate, enforce=self._enforce, check=self._check,
            free=self._x, bounded=self._eta,
        )  # fmt: skip
        runner.add_heuristic(self._improve)
        model.addSol(self._solution(None))

    def bound(self) -> float:
        self._ceiling = min(self._ceiling, self._model.getDualbound() / self._scale)
        return self._problem.bound_in_demand(max(self._ceiling, self._search.value))

    def _start(self) -> None:
        """Cuts at the search's plan, so that the first LP already lies near the optimum."""
        x = np.append(self._search.best, 1.0)
        self._add(self._separator.at_point(x, np.full(len(self._eta), 2.0), 1e-4, thorough=False))

    def _separate(self) -> bool:
        """Add cuts, ignoring violations that are small beside the gap."""
        x, eta = self._point()
        gap, cuts_at = self._model.getGap(), self._separator.at_point
        if self._model.getDepth() > 0:
            cuts = cuts_at(x, eta, min(max(0.3 * gap, 2e-5), 1e-3), thorough=False)
            return self._add(self._weightiest(cuts))
        tolerance, rounds = min(max(0.02 * gap, 1e-4), 1e-2), self._model.getNSepaRounds()
        if rounds < _DAMPED_ROUNDS:
            # The first LP points swing widely. A cut nearer the best plan cuts them off too.
            plan = np.append(self._search.best, True)
            near_x = x + _DAMPING * (plan - x)
            near_eta = eta + _DAMPING * (self._separator.plan_levels(plan) - eta)
            if self._add(cuts_at(near_x, near_eta, tolerance, thorough=False)):
                return True
        if rounds == _THOROUGH_ROUND and gap > _WIDE_GAP:
            self._model.setParams(_THOROUGH_SETTINGS)
        return self._add(cuts_at(x, eta, tolerance, thorough=rounds >= _THOROUGH_ROUND))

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
            self._add(self._separator.at_point(x, eta, 1e-5, thorough=False))
            return True
        if (total := self._violated_total(x, eta)) is not None:
            terms = np.concatenate([total[:-1], -self._worth / self._unit]).tolist()
            self._add_row(total[-1], zip(self._x + self._eta, terms, strict=True))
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
        """With a small p, excesses that are too small to cut in any zone can add up to a gap."""
        total = self._separator.total_at_plan(x) / self._unit
        return total if self._worth @ eta / self._unit > total @ x + _TOTAL_TOLERANCE else None

    def _improve(self, heuristic: Any) -> bool:
        """Let the search work in step with the LP, now and then from the LP's rounded point."""
        search, model = self._search, self._model
        iterations = model.getNLPIterations() - _SEARCH_DELAY
        budget = self._first_work + _SEARCH_WORK * iterations * len(self._x)
        self._calls += 1
        if search.work < budget and self._calls >= self._next_rounding:
            self._next_rounding = 1.2 * self._calls
            rounded = np.zeros(len(self._x), bool)
            rounded[np.argsort(-self._point()[0][:-1], kind="stable")[: self._problem.p]] = True
            search.improve(rounded)
        search.explore(budget, _SEARCH_PATIENCE)
        if search.value <= self._offered:
            return False
        return bool(model.trySol(self._solution(heuristic), printreason=False))

    def _point(self, solution: Any = None) -> tuple[Floats, Floats]:
        """x, with the anchors' 1 at its end, and eta: of a solution, or else of the LP."""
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

    def _add(self, cuts: list[Cut]) -> bool:
        for cut in cuts:
            sites = zip(map(self._x.__getitem__, cut.sites), cut.slopes, strict=True)
            self._add_row(cut.constant, chain([(self._eta[cut.zone], -1.0)], sites))
        return bool(cuts)

    def _add_row(self, constant: float, terms: Iterable[tuple[Any, float]]) -> None:
        """constant + terms >= 0."""
        model = self._model
        row = model.createEmptyRowUnspec(lhs=-constant, rhs=None, local=False)
        model.cacheRowExtensions(row)
        for variable, coefficient in terms:
            model.addVarToRow(row, variable, coefficient)
        model.flushRowExtensions(row)
        model.addCut(row, forcecut=True)
        model.releaseRow(row)

"""Branch-and-cut, beside a local search that supplies the plans.

    maximise    sum_i weight_i cap_i eta_i
    subject to  the rules on x
                eta_i <= constant + slopes . x      for each cut of zone i
                x_j in {0, 1},  eta_i <= 1

x_j says that site j is open, and eta_i is zone i's value as a part of its cap. A goal's cuts are
added as they are violated.
"""

from abc import abstractmethod
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from planner.arrays import Floats
from planner.errors import NoPlanError
from planner.plan import OPTIMAL_GAP
from planner.solving.choices import NEW, Choices
from planner.solving.control import Control, Outcome
from planner.solving.cuts import Separator
from planner.solving.search import Search, rounded
from planner.solving.tree.nodes import Tree
from planner.solving.tree.pool import Cuts
from planner.solving.tree.relaxation import Relaxation

GAP = 0.9 * OPTIMAL_GAP  # the rest is for the margins that make the bound safe

_NOTHING = 1e-7  # of the zones' caps: cuts cannot tell less from a value of 0
_SEARCH_WORK = 3  # entries that the search may visit, for each site and pivot
_SEARCH_PATIENCE = 1_500


class Problem(Protocol):
    @property
    def rows(self) -> Any: ...

    @property
    def choices(self) -> Choices: ...

    def true_bound(self, bound: float) -> float:
        """Turn a bound on the rows' value into one on the goal's objective."""


S = TypeVar("S", bound=Separator)


class Master(Tree, Generic[S]):
    _SEARCH_DELAY = 0  # pivots, in which easy cases are proven without more search

    _separator: S

    def __init__(self, problem: Problem, search: Search, control: Control) -> None:
        self._problem, self._search, self._control = problem, search, control
        self._worth = problem.rows.weight * problem.rows.cap
        self._nothing, self._ceiling = _NOTHING * self._worth.sum(), self._first_bound()
        self._first_work, self._visits, self._next_rounding = search.work, 0, 0.0

    def solve(self, ceiling: float = np.inf) -> Outcome:
        """`ceiling` is a bound on the rows' value that is known already."""
        self._ceiling, control = min(self._ceiling, ceiling), self._control
        if self._ceiling > self.floor and not control.ending and self._build():
            while self._ceiling > self.floor and not (control.ending or self.done):
                self.step()
                self._report()
        ending = "finished" if self._ceiling <= self.floor else control.ending or "finished"
        return Outcome(self._search.best, self._bound(), ending)

    @property
    def floor(self) -> float:
        return float(max(self._search.value * (1 + GAP), self._nothing))

    @abstractmethod
    def _new_separator(self) -> S: ...

    @abstractmethod
    def _first_cuts(self) -> Cuts:
        """Near the search's plan, so that the first LP already lies near the optimum."""

    @abstractmethod
    def _point_cuts(self, x: Floats, eta: Floats, bound: float, whole: bool) -> Cuts:
        """`x` has a 1 at its end."""

    def _first_bound(self) -> float:
        choices = self._problem.choices
        if choices.plain and choices.rules.least[NEW] == len(choices):
            return self._search.value  # there is only one plan
        if choices.plain and choices.most_open == 1:
            return self._search.best_single
        return float(self._worth.sum())

    def _build(self) -> bool:
        """False if the solve ended while the rules were written."""
        choices, control = self._problem.choices, self._control
        try:
            lp = Relaxation(self._worth, np.zeros(len(choices)), choices, control)
        except NoPlanError:
            return False
        super().__init__(lp, np.ones(len(choices), bool), control)
        self._separator = self._new_separator()
        lp.start(self._first_cuts())
        return True

    def _gap(self, bound: float) -> float:
        return bound / self.floor * (1 + GAP) - 1

    def _cuts(self, bound: float, whole: bool) -> Cuts:
        x, eta = np.append(self._lp.x, 1.0), self._lp.eta
        cuts = self._point_cuts(x, eta, bound, whole)
        return self._separator.at_plan(x, eta) if whole and not len(cuts.zone) else cuts

    def _reached(self, bound: float) -> bool:
        return False

    def _visit(self, whole: bool) -> None:
        """Let the search work in step with the LP, now and then from the LP's rounded point."""
        search, x = self._search, self._lp.x
        pivots, self._visits = self._lp.pivots - self._SEARCH_DELAY, self._visits + 1
        budget = self._first_work + _SEARCH_WORK * pivots * len(x)
        if whole:
            value = self._worth @ self._separator.plan_levels(np.append(x > 0.5, True))
            if value > search.value * (1 + 1e-9):
                search.improve(x > 0.5)
        elif search.work < budget and self._visits >= self._next_rounding:
            self._next_rounding = 1.2 * self._visits
            search.improve(rounded(x))
        self._search_on(budget - search.work)

    def _search_on(self, work: int) -> None:
        self._search.explore(self._search.work + work, _SEARCH_PATIENCE)
        self._report()

    def _bound(self) -> float:
        return self._problem.true_bound(max(self._ceiling, self._search.value))

    def _report(self) -> None:
        self._ceiling = min(self._ceiling, self.bound)
        self._control.report(Outcome(self._search.best, self._bound()))

"""Branch-and-cut on SCIP over the sites and their modules alone, with the bounds of `cuts`.

SCIP gets no plans, only the saving that is worth finding. When it has no node left, none is.
"""

from typing import Any

import numpy as np
import pyscipopt

from planner.arrays import Floats
from planner.goals.cost import cuts
from planner.goals.cost.best import Best, add_sites
from planner.goals.cost.problem import Rows
from planner.goals.cost.search import Search, unit_of
from planner.plan import Ending
from planner.solving.scip import Runner, add_row

_EXACT, _WORTH_A_ROW = 3e-6, 2e-3  # in what a site typically saves
_SMALLEST_SLOPE = 1e-8
_FIRST_SEARCH = 3_000  # iterations of the LP
_SETTINGS = {
    "limits/gap": 0.0,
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
    "separating/maxrounds": 2,
    "separating/maxstallroundsroot": 10,
    # The rows are scaled already, and a small LP matters more than old cuts do.
    "lp/presolving": False,
    "lp/scaling": 0,
    "lp/rowagelimit": 3,
    "lp/cleanuprows": False,
}


class Master:
    def __init__(self, rows: Rows, best: Best, search: Search, runner: Runner) -> None:
        self._search, self._next_search = search, _FIRST_SEARCH
        self._rows, self._best, self._runner = rows, best, runner
        self._model = model = runner.model
        self._unit, self._found = unit_of(rows), cuts.new_envelopes(rows)
        self._x, self._modules = add_sites(model, rows, best)
        self._prices = [self._base_prices(), np.full(len(self._x), rows.saving.max(initial=0))]
        groups, group = np.unique(rows.site[rows.start[:-1]], return_inverse=True)
        self._levels = cuts.levels_of(rows, self._prices[0], group)
        top = float(rows.weight.sum() * np.abs(rows.saving).max(initial=0) / self._unit) * 2 + 1
        self._rewards = [model.addVar(ub=top) for _ in groups]
        self._rests = [[model.addVar(lb=-top, ub=top) for _ in self._x] for _ in self._prices]
        saved, total = model.addVar(lb=-top, ub=top), pyscipopt.quicksum
        for number, rests in enumerate(self._rests):
            model.addCons(saved <= total(rests + self._rewards * (not number)))
        fixed = total(
            f * m for f, m in zip(rows.fixed_cost / self._unit, self._modules, strict=True)
        )
        model.setObjective(saved - fixed, "maximize")
        for switch in (model.setPresolve, model.setHeuristics, model.setSeparating):
            switch(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParams(_SETTINGS)
        runner.add_lazy_rows(
            start=self._start,
            separate=self._separate,
            enforce=self._enforce,
            check=lambda _: False,
            free=[*self._x, *self._modules],
            bounded=[*self._rewards, *(rest for rests in self._rests for rest in rests)],
        )
        self._limit = -np.inf

    def solve(self) -> Ending:
        self._raise_limit()
        ending = self._runner.run(self._report)
        self._report()
        if ending == "finished":
            self._best.limit(self._best.worth_finding)
        return ending

    def _base_prices(self) -> Floats:
        """What room is worth at each site of the best network, or would be if it opened there."""
        rows, x = self._rows, self._best_x()
        taken = np.append(0, x[rows.site].cumsum())
        free = taken[:-1] == taken[rows.start[rows.owner]]
        wanted = np.bincount(rows.cell, rows.weight[rows.owner] * free, len(rows.saving)).astype(
            float
        )
        prices = []
        for site, (capacity, need) in enumerate(zip(rows.capacity, rows.minimum, strict=True)):
            dear, cheap = (
                cuts.price_of(rows, wanted, site, modules * capacity, need)
                for modules in (rows.fewest[site], rows.most[site])
            )
            prices.append(np.clip(rows.fixed_cost[site] / capacity, cheap, dear))
        return np.array(prices, float)

    def _best_x(self) -> Floats:
        x, best = np.ones(len(self._x)), self._best
        own = best.problem.choices.start if best.selection is None else best.selection
        x[: len(own)] = own
        return x

    def _start(self) -> None:
        for x in (self._best_x(), np.zeros(len(self._x)), np.ones(len(self._x))):
            self._add_cuts(x, x * self._rows.most, -np.inf)

    def _point(self) -> tuple[Floats, Floats]:
        return _values(self._x).clip(0, 1), _values(self._modules).clip(min=0)

    def _separate(self) -> bool:
        """The longer the proof takes, the longer the search goes on beside it."""
        if (iterations := self._model.getNLPIterations()) > self._next_search:
            self._next_search = 2 * iterations
            self._search.cool(iterations // 40, 15_000 * iterations)
            self._raise_limit()
        return self._add_cuts(*self._point(), _WORTH_A_ROW)

    def _enforce(self) -> bool:
        x, modules = self._point()
        best = self._best
        selection = x[: len(best.problem.choices)] > 0.5
        crowds = [] if best.offer(selection) else best.problem.crowds(selection)
        for crowd in crowds:
            add_row(self._model, len(crowd) - 1, ((self._x[j], -1.0) for j in crowd))
        self._raise_limit()
        if not (self._add_cuts(x, modules, _EXACT) or crowds):  # only tolerances let it come here
            flips = zip(self._x, (1.0 - 2 * selection).tolist(), strict=False)
            add_row(self._model, float(selection.sum() - 1), flips)
        return True

    def _raise_limit(self) -> None:
        if self._best.worth_finding > self._limit:
            self._limit = self._best.worth_finding
            self._model.setObjlimit(self._limit / self._unit)

    def _report(self) -> None:
        if (bound := self._model.getDualbound()) < self._model.infinity():
            self._best.limit(max(bound * self._unit, self._limit))

    def _add_cuts(self, x: Floats, modules: Floats, tolerance: float) -> bool:
        rows, found, point = self._rows, self._found, np.append(x, [0.0, 1.0])
        added = False

        def add(variable: Any, cut: Floats, site: int = 0, unit: float = self._unit) -> None:
            """variable <= cut, or 0 <= cut."""
            nonlocal added
            cut, point[-2] = cut / unit, modules[site]
            have = 0.0 if variable is None or tolerance < 0 else variable.getLPSol()
            if have - cut @ point > tolerance * max(abs(cut[-1]), 1.0):
                tiny = np.abs(cut[:-2]) < _SMALLEST_SLOPE
                terms = [(self._x[j], cut[j]) for j in np.flatnonzero(~tiny).tolist()]
                terms += [(self._modules[site], cut[-2])] * bool(cut[-2])
                terms += [] if variable is None else [(variable, -1.0)]
                add_row(
                    self._model, cut[-1] + _SMALLEST_SLOPE * np.count_nonzero(cut[:-2][tiny]), terms
                )
                added = True

        table = np.zeros((len(self._rewards), len(point)))
        cuts.reward_cuts(rows, self._levels, x, table)
        for variable, cut in zip(self._rewards, table, strict=True):
            add(variable, cut)
        cuts.envelop(rows, x, found)
        for site, size in enumerate(modules.tolist()):
            if rows.minimum[site]:
                cuts.volume_cut(rows, found, site, cut := np.zeros(len(point)))
                add(None, cut, site, rows.minimum[site])
            for rests, prices in zip(self._rests, self._prices, strict=True):
                cuts.rest_cut(rows, found, x, size, site, prices[site], cut := np.zeros(len(point)))
                add(rests[site], cut, site)
                if x[site] > 0.5 and size / x[site] % 1 > 1e-6:
                    cut = np.zeros(len(point))
                    cuts.rounding_cut(rows, found, x, int(size / x[site]), site, prices[site], cut)
                    add(rests[site], cut, site)
        return added


def _values(variables: list[Any]) -> Floats:
    return np.array([variable.getLPSol() for variable in variables])

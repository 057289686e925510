"""A bound from branching in each region of the city on its own.

One tree needs the product of the nodes that its regions need, and separate trees only their sum.
Each region gets its own copy of the sites, and pays a price for each that it opens. A plan is then
worth at most what the regions can make at their prices, plus the most that it would pay to all.
That holds for any prices. With the root LP's, the bound starts at the root's.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyscipopt

from planner.arrays import Bools, Floats, Ints
from planner.goals.capture.cuts import ShareCuts
from planner.goals.capture.rows import Rows
from planner.solving import partition
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.cuts import Cut
from planner.solving.master import GAP, SETTINGS, add_row
from planner.solving.scip import Runner
from planner.solving.warm_lp import WarmLP

SIZES = (21, 42)  # fractional sites in a region, in one pass after another

_MOST_REGIONS = 40
_OWN = 0.1  # a region branches on a site if it has so much of all that is at stake there
_NODES = 8  # at a time
_ENOUGH = 0.15  # a pass ends when it could close no more than this part of the gap
_SCALE = 3_000  # of the plan's value, in SCIP
_MARGIN = 2e-6  # room for the LPs' tolerances


class Root(NamedTuple):
    """An LP's point, and the cuts that hold it up, with their dual prices."""

    x: Floats
    cuts: Sequence[Cut]
    duals: Floats


class Regions:
    def __init__(self, rows: Rows, choices: Choices, root: Root) -> None:
        self._rows, self._choices, self._root = rows, choices, root
        self._slopes = np.zeros((len(rows.cap), len(choices)))
        for cut, dual in zip(root.cuts, root.duals, strict=True):
            self._slopes[cut.zone, cut.sites] += dual * np.array(cut.slopes)

    def tighten(
        self,
        largest: float,
        plan: Bools,
        known: float,
        control: Control,
        report: Callable[[float], None],
    ) -> None:
        """Report bounds on the rows' value, from regions with about so many fractional sites.

        It gives up once they cannot get below the `known` one.
        """
        slopes, root = self._slopes, self._root
        stake, doubt = np.abs(slopes), root.x * (1 - root.x)
        size = stake @ ((doubt > 1e-3) / stake.sum(axis=0).clip(1e-300))
        largest = max(largest, 2 * size.sum() / _MOST_REGIONS)
        parts = partition.regions(stake * np.sqrt(doubt + 0.01), size, largest)
        paid = _of_the_rules(slopes.sum(axis=0), self._choices, control)
        if len(parts) == 1 or paid is None or control.ending:
            return
        shares = np.array([stake[zones].sum(axis=0) + 1e-300 for zones in parts])
        with ExitStack() as stack:
            regions = []
            for zones, share in zip(parts, shares / shares.sum(axis=0), strict=True):
                price = slopes[zones].sum(axis=0) - paid[0] * share
                regions.append(own := _Region(self._rows, self._choices, zones, price, control))
                own.write(stack.enter_context(Runner(control)), root, plan, share >= _OWN)
            while not control.ending:
                max(regions, key=lambda own: own.ceiling - own.floor).branch()
                values = [(own.ceiling, own.floor, own.planned) for own in regions]
                ceiling, floor, planned = np.sum(values, axis=0) + paid[1]
                if ceiling < np.inf:
                    report(ceiling * (1 + _MARGIN))
                    if floor >= known or ceiling - floor <= _ENOUGH * (ceiling - planned):
                        return


def _of_the_rules(worth: Floats, choices: Choices, control: Control) -> tuple[Floats, float] | None:
    """Each site's worth beyond the rules' dual prices; and the most that a plan pays of those."""
    unit = np.abs(worth).max() / _SCALE or 1.0
    lp = WarmLP(worth / unit)
    lp.add_counts(choices.limits(control))
    if (solved := lp.solve(control.remaining)) is None:
        return None
    surplus = lp.reduced_costs() * np.sign(solved[1] - 0.5) * unit
    lp.maximise((worth - surplus) / unit)
    return (surplus, again[0] * unit) if (again := lp.solve(control.remaining)) else None


class _Region:
    """Its value is that of its zones, less the prices of the open sites.

    Attributes:
        planned: That of the best plan.
        floor, ceiling: The most that it can be lies between these.
    """

    def __init__(
        self, rows: Rows, choices: Choices, zones: Ints, price: Floats, control: Control
    ) -> None:
        self._choices, self._zones, self._price, self._control = choices, zones, price, control
        self._cuts, self._worth = (
            ShareCuts(rows, choices.most_open, control),
            rows.weight * rows.cap,
        )
        self.planned = self.floor = self.ceiling = np.inf

    def write(self, runner: Runner, root: Root, plan: Bools, whole: Bools) -> None:
        """Sites that are not `whole` may be open in part."""
        self._runner, model, zones = runner, runner.model, self._zones
        values = self._worth * self._cuts.plan_levels(np.append(plan, True))
        self._scale = _SCALE / (values.sum() or 1.0)
        self._slack = 0.9 * GAP * float(values[zones].sum())
        self.planned = float(values[zones].sum() - self._price @ plan)
        self.floor = self.planned + self._slack
        self._x = self._choices.add_to(model, self._control)
        for site in np.flatnonzero(~whole):
            model.chgVarType(self._x[site], "C")
        paid = zip((-self._scale * self._price).tolist(), self._x, strict=True)
        model.setObjective(pyscipopt.quicksum(price * own for price, own in paid), "maximize")
        self._eta = {
            z: model.addVar(ub=1, obj=self._scale * self._worth[z]) for z in zones.tolist()
        }
        for switch in (model.setPresolve, model.setHeuristics, model.setSeparating):
            switch(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setParams(SETTINGS | {"limits/gap": 0.0, "limits/nodes": 0})
        model.setObjlimit(self._scale * self.floor)

        def start() -> None:
            self._add([cut for cut in root.cuts if cut.zone in self._eta])

        runner.add_lazy_rows(
            start=start,
            separate=self._separate,
            enforce=self._separate,  # a point that passes is overvalued a little, which is safe
            check=lambda _: False,
            free=self._x,
            bounded=list(self._eta.values()),
        )

    def branch(self) -> None:
        model = self._runner.model
        model.setParam("limits/nodes", model.getParam("limits/nodes") + _NODES)
        self._runner.run()
        if model.getNSols():
            self.floor = max(self.floor, model.getPrimalbound() / self._scale)
        if (bound := model.getDualbound()) < model.infinity() and not self._control.ending:
            self.ceiling = max(bound / self._scale, self.floor)

    def _separate(self) -> bool:
        zones, eta = self._zones, np.full(len(self._worth), -1.0)
        eta[zones] = [own.getLPSol() for own in self._eta.values()]
        x = np.clip([own.getLPSol() for own in self._x], 0, 1)
        room = self._worth[zones] @ eta[zones] - self._price @ x - self.floor
        tolerance = max(0.1 * room, 0.3 * self._slack) / self._worth[zones].sum()
        tolerance = min(max(tolerance, 1e-5), 1e-2)
        return self._add(self._cuts.at_point(np.append(x, 1.0), eta, tolerance, thorough=False))

    def _add(self, cuts: list[Cut]) -> bool:
        for cut in cuts:
            sites = zip(map(self._x.__getitem__, cut.sites), cut.slopes, strict=True)
            add_row(self._runner.model, cut.constant, chain([(self._eta[cut.zone], -1.0)], sites))
        return bool(cuts)

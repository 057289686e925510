"""A bound from branching in each region of the city on its own.

One tree needs the product of the nodes that its regions need, and separate trees only their sum.
Each region gets its own copy of the sites, and pays a price for each that it opens. A plan is then
worth at most what the regions can make at their prices, plus the most that it would pay to all.
That holds for any prices. With the root LP's, the bound starts at the root's.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Floats, Ints
from planner.goals.capture.cuts import ShareCuts
from planner.goals.capture.rows import Rows
from planner.solving import partition
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.master import GAP
from planner.solving.tree.nodes import Tree
from planner.solving.tree.pool import Cuts
from planner.solving.tree.relaxation import Relaxation

SIZES = (21, 42, 84)  # fractional sites in a region, in one pass after another

_MOST_REGIONS = 40
_NODES = 0.7  # that a region may take, for each square of its size
_TRIAL = 25  # nodes a region, by which a pass must do better than what is known
_OWN = 0.1  # a region branches on a site if it has so much of all that is at stake there
_ENOUGH = 0.15  # a pass ends when it could close no more than this part of the gap


class Root(NamedTuple):
    """An LP's bound, point and zones' cuts; and the cuts that hold it up, with their prices."""

    bound: float
    x: Floats
    lower: Floats
    upper: Floats
    cuts: Cuts
    support: Cuts
    duals: Floats

    @classmethod
    def of(cls, lp: Relaxation, bound: float) -> Self:
        return cls(bound, lp.x, lp.lower.copy(), lp.upper.copy(), lp.zone_cuts(), *lp.support())

    @property
    def fractional(self) -> Bools:
        return np.asarray(self.x * (1 - self.x) > 1e-3)


class Regions:
    """Its bounds hold for the plans that keep the root's `lower` and `upper`."""

    def __init__(self, rows: Rows, choices: Choices, root: Root, control: Control) -> None:
        self.rows, self.choices, self.root, self.control = rows, choices, root, control
        self.separator = ShareCuts(rows, choices.most_open, control)
        cuts, duals, zones = root.support, root.duals, len(rows.cap)
        slopes = sparse.csr_array((cuts.slope, cuts.site, cuts.start), (len(duals), len(choices)))
        mix = (duals, (cuts.zone.clip(max=zones), np.arange(len(duals))))
        summed = (sparse.csr_array(mix, (zones + 1, len(duals))) @ slopes).toarray()
        self._slopes, self._surplus = summed[:-1], summed.sum(axis=0)
        # The prices add up to the rules' slopes, of which a plan can pay this much.
        self._paid = float((duals * cuts.constant)[cuts.zone >= zones].sum())

    def tighten(
        self, largest: float, plan: Bools, known: float, report: Callable[[float], None]
    ) -> None:
        """Report bounds on the rows' value, from regions with about so many fractional sites.

        It gives up once they cannot get below the `known` one.
        """
        slopes, root = self._slopes, self.root
        stake, doubt = np.abs(slopes), root.x * (1 - root.x)
        size = stake @ (root.fractional / stake.sum(axis=0).clip(1e-300))
        largest = max(largest, 2 * size.sum() / _MOST_REGIONS)
        parts = partition.regions(stake * np.sqrt(doubt + 0.01), size, largest, self.control)
        if len(parts) == 1:
            return
        shares, regions = np.array([stake[zones].sum(axis=0) + 1e-300 for zones in parts]), []
        levels = self.separator.plan_levels(np.append(plan, True))
        for zones, share in zip(parts, shares / shares.sum(axis=0), strict=True):
            self.control.check()
            price = slopes[zones].sum(axis=0) - self._surplus * share
            regions.append(_Region(self, zones, price, share >= _OWN, plan, levels))
        most = max(_NODES * largest**2, 100)
        while undone := [own for own in regions if not own.done and own.nodes < most]:
            max(undone, key=lambda own: own.bound - own.floor).step()
            if self.control.ending:
                break
            values = [(max(own.bound, own.floor), own.floor, own.planned) for own in regions]
            ceiling, floor, planned = np.sum(values, axis=0) + self._paid
            if ceiling < np.inf:
                report(ceiling)
                late = ceiling > known and sum(own.nodes for own in regions) > _TRIAL * len(regions)
                if late or floor >= known or ceiling - floor <= _ENOUGH * (ceiling - planned):
                    break


class _Region(Tree):
    """Its value is that of its zones, less the prices of the open sites.

    Attributes:
        planned: That of the best plan.
    """

    def __init__(
        self, of: Regions, zones: Ints, price: Floats, whole: Bools, plan: Bools, levels: Floats
    ) -> None:
        rows, cuts, control = of.rows, of.root.cuts, of.control
        self._inside = np.isin(np.arange(len(rows.cap)), zones)
        self._worth = rows.weight * rows.cap * self._inside
        self._separator = of.separator.rested()
        value = float(self._worth @ levels)
        self._slack, self.planned = 0.9 * GAP * value, value - float(price @ plan)
        self._floor = self.planned + self._slack
        super().__init__(Relaxation(self._worth, price, of.choices, control), whole, control)
        self._lp.lower[:], self._lp.upper[:] = of.root.lower, of.root.upper
        self._lp.start(cuts.some(np.flatnonzero(self._inside[cuts.zone])))

    @property
    def floor(self) -> float:
        return self._floor

    def _tolerance(self, bound: float) -> float:
        small = max(0.1 * (bound - self._floor), 0.3 * self._slack) / self._worth.sum()
        return float(min(max(small, 1e-5), 1e-2))

    def _cuts(self, bound: float, whole: bool) -> Cuts:
        x, eta = np.append(self._lp.x, 1.0), np.where(self._inside, self._lp.eta, -1.0)
        return self._separator.at_node(x, eta, self._tolerance(bound))

    def _reached(self, bound: float) -> bool:
        self._floor = max(self._floor, bound)
        return True

    def _visit(self, whole: bool) -> None:
        """A region needs no plans."""

"""The logit's objective on a full table of zones by sites, with its slopes and its curvature."""

from typing import Any, Self

import numpy as np
from scipy import sparse, special

from planner.arrays import Bools, Floats, Ints
from planner.choice import commuting
from planner.choice.customers import Customers
from planner.goals.capture import problem
from planner.solving.choices import Choices

_MOST_PAIRS = 40_000_000


class Logit:
    """The objective, from each zone's total pull.

    Attributes:
        pull: By zone and choice, relative to the zone's outside options.
        base: By zone: the pull of the sites that are open in every plan.
    """

    def __init__(self, customers: Customers, pull: Floats, base: Floats, outside: Floats) -> None:
        self.pull, self.base, self._demand = pull, base, customers.demand
        self.welfare = customers.scenario.objective == "welfare"
        self._mix: Any = sparse.eye_array(len(base), format="csr")  # from zones' pulls to groups'
        if (commutes := customers.commutes) is not None:
            # By all outside options, competitors' too, as the pulls are relative to those.
            at_home = special.expit(outside[commutes.home] - outside[commutes.work])
            ends = commuting.by_end(commutes, len(base), at_home).T
            self._mix = sparse.vstack([self._mix, ends], format="csr")
        self._back = self._mix.T.tocsr()
        self.zone_demand: Floats = self._back @ self._demand

    @classmethod
    def of(cls, customers: Customers, choices: Choices) -> Self | None:
        """None if the table would be too large, or home delivery is too weak to count from."""
        zones, free = len(customers.study.demand), len(choices)
        if zones * free > _MOST_PAIRS:
            return None
        pull, (base, outside) = np.empty((zones, free)), np.empty((2, zones))
        for block in customers.zone_blocks(choices.usable):
            own = outside[block.groups] = block.outside_total
            if not (block.utility.max(axis=1) < own + np.log(problem.STRONGEST)).all():
                return None
            pulls = np.exp(block.utility - own[:, None])
            pull[block.groups], base[block.groups] = pulls[:, :free], pulls[:, free:].sum(axis=1)
        return cls(customers, pull, base, outside)

    def totals(self, x: Floats | Bools) -> Floats:
        return np.asarray(self.base + self.pull @ x.astype(float))

    def value(self, totals: Floats) -> float:
        pull = self._mix @ totals
        return float(self._demand @ (np.log1p(pull) if self.welfare else pull / (1 + pull)))

    def rise(self, totals: Floats) -> Floats:
        """By zone: the slope of `value`."""
        return np.asarray(self._back @ (self._demand * self.slope(self._mix @ totals)))

    def slope(self, pull: Floats) -> Floats:
        return 1 / (1 + pull) if self.welfare else 1 / (1 + pull) ** 2

    def curvature(self, x: Floats, sites: Ints, most_open: int) -> Floats:
        """Q: a plan y falls short of the tangent at x by at least (y - x) . Q . (y - x).

        It is by `sites`, and holds if x and y have no others.
        """
        pull, now = self.pull[:, sites], self._mix @ self.totals(x)
        first = max(len(sites) - most_open, 0)
        parts = np.array_split(pull, 1 + len(self.base) // 200)
        most = np.concatenate([np.partition(p, first)[:, first:].sum(axis=1) for p in parts])
        top = np.maximum(self._mix @ (self.base + most), now)
        bend = self._demand * self.slope(now) / (1 + top) / (2 if self.welfare else 1)
        if len(bend) == len(self.base):
            pull *= np.sqrt(bend)[:, None]
            return np.asarray(pull.T @ pull)
        return np.asarray(pull.T @ (self._back @ sparse.diags_array(bend) @ self._mix @ pull))

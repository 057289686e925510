"""Either goal as full tables of zones by sites, which is how the papers' methods take it."""

import math

import numpy as np

from planner.arrays import Bools, Floats
from planner.choice import luce
from planner.choice.customers import Customers
from planner.choice.levels import level_of
from planner.errors import InputError
from planner.scenario import Scenario
from planner.solving import memory
from planner.solving.choices import Choices
from planner.study import Study

_BYTES_A_PAIR = 50


class Tables:
    """Rows are the groups of customers with demand. Columns are the choices, and then the sites
    that stay open.

    Attributes:
        utility, level: By group and site. Under the capture goal every level is 1.
        outside: By group: the utility of home delivery and competitors together.
        weight: By group: what a level of 1 there adds to the objective.
    """

    def __init__(self, study: Study, scenario: Scenario, choices: Choices) -> None:
        if scenario.objective == "welfare":
            raise InputError("This solver cannot maximise welfare. Use the solver auto.")
        sites, customers = choices.usable, Customers(study, scenario)
        memory.reserve_bytes(_BYTES_A_PAIR * len(customers.demand) * len(sites))
        self._gamma, self.fixed = scenario.gamma, int(choices.fixed.sum())
        groups = np.flatnonzero(customers.demand)
        parts = [(block.utility, block.outside_total) for block in customers.blocks(sites)]
        self.utility, self.outside = (np.concatenate(p)[groups] for p in zip(*parts, strict=True))
        self.weight = customers.demand[groups]
        self.level: Floats = np.broadcast_to(1.0, self.utility.shape)
        if scenario.goal == "service":
            self.level = level_of(study.km_between(groups, sites), scenario.service_steps)
            self.weight = self.weight / self.weight.sum()

    def columns(self, selection: Bools) -> Bools:
        return np.append(selection, np.ones(self.fixed, bool))

    def value(self, selection: Bools) -> float:
        is_open = self.columns(selection)
        share, _ = luce.shares(self.utility[:, is_open], self.outside[:, None], self._gamma)
        return float(self.weight @ (share * self.level[:, is_open]).sum(axis=1))

    def require_logit(self) -> None:
        if math.isfinite(self._gamma):
            raise InputError(
                f"This solver needs customers who consider every site, but gamma is "
                f"{self._gamma:g}. Set gamma to infinite, or use the solver auto."
            )

    def logit_pulls(self) -> Floats:
        """Attractiveness, relative to each zone's best site, for methods that know no threshold."""
        self.require_logit()
        best = self.utility.max(axis=1, keepdims=True)
        return np.asarray(np.exp(self.utility - np.where(np.isinf(best), 0.0, best)))

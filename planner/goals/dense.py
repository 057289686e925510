"""Either goal as full tables of zones by sites, which is how the papers' methods take it."""

import math

import numpy as np

from planner.arrays import Bools, Floats
from planner.choice import luce
from planner.choice.levels import level_of
from planner.choice.utility import outside_utility, site_utility
from planner.errors import InputError
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.study import Study


class Tables:
    """Rows are the zones with demand. Columns are the choices, and then the sites that stay open.

    Attributes:
        utility, level: By zone and site. Under the capture goal every level is 1.
        outside: By zone: the utility of home delivery and competitors together.
        weight: By zone: what a level of 1 there adds to the objective.
    """

    def __init__(self, study: Study, scenario: Scenario, choices: Choices) -> None:
        sites, zones = np.append(choices.sites, np.flatnonzero(choices.fixed)), study.demand > 0
        self._gamma, self.fixed = scenario.gamma, int(choices.fixed.sum())
        self.utility = site_utility(study, scenario, sites)[zones]
        self.outside = np.logaddexp.reduce(outside_utility(study, scenario), axis=1)[zones]
        self.weight = study.demand[zones]
        self.level: Floats = np.broadcast_to(1.0, self.utility.shape)
        if scenario.goal == "service":
            self.level = level_of(study.km[np.ix_(zones, sites)], scenario.service_steps)
            self.weight = self.weight / self.weight.sum()

    def columns(self, selection: Bools) -> Bools:
        return np.append(selection, np.ones(self.fixed, bool))

    def value(self, selection: Bools) -> float:
        is_open = self.columns(selection)
        share, _ = luce.shares(self.utility[:, is_open], self.outside[:, None], self._gamma)
        return float(self.weight @ (share * self.level[:, is_open]).sum(axis=1))

    def logit_pulls(self) -> Floats:
        """Attractiveness, relative to each zone's best site, for methods that know no threshold."""
        if math.isfinite(self._gamma):
            raise InputError(
                f"This solver needs customers who consider every site, but gamma is "
                f"{self._gamma:g}. Set gamma to infinite, or use the solver auto."
            )
        best = self.utility.max(axis=1, keepdims=True)
        return np.asarray(np.exp(self.utility - np.where(np.isinf(best), 0.0, best)))

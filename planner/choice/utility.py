"""How attractive each option is. All values are logarithms, so that none underflows."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.choice.segments import tastes_of
from planner.scenario import Scenario
from planner.study import Study

ALL_ZONES = slice(None)


def site_utility(study: Study, scenario: Scenario, sites: Ints, zones: slice = ALL_ZONES) -> Floats:
    """-alpha * km^power + weight * appeal, by zone and site; minus infinity if unreachable."""
    km, own = study.km_between(zones, sites), tastes_of(study, scenario)
    with np.errstate(invalid="ignore"):  # alpha 0 times an infinite distance, replaced below
        utility = (
            own.appeal_weight[zones, None] * study.appeal[sites]
            - own.alpha[zones, None] * km ** own.power[zones, None]
        )
    return np.where(np.isinf(km), -np.inf, utility)


def outside_utility(study: Study, scenario: Scenario) -> Floats:
    """By zone: home delivery, and all competitors together. The service goal has neither."""
    if scenario.goal == "service":
        return np.full((len(study.demand), 2), -np.inf)
    return np.column_stack([tastes_of(study, scenario).home, _competitor_utility(study, scenario)])


def _competitor_utility(study: Study, scenario: Scenario) -> Floats:
    utility = site_utility(study, scenario, np.flatnonzero(study.has_status("competitor")))
    return np.asarray(np.logaddexp.reduce(utility, axis=1, initial=-np.inf))

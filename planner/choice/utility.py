"""How attractive each option is. All values are logarithms, so that none underflows."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.scenario import Scenario
from planner.study import Study

ALL_ZONES = slice(None)


def site_utility(study: Study, scenario: Scenario, sites: Ints, zones: slice = ALL_ZONES) -> Floats:
    """-alpha * km^power + weight * appeal, by zone and site; minus infinity if unreachable."""
    km = study.km[zones].take(sites, axis=1)
    with np.errstate(invalid="ignore"):  # alpha 0 times an infinite distance, replaced below
        utility = scenario.appeal_weight * study.appeal[sites] - scenario.alpha * km**scenario.power
    return np.where(np.isinf(km), -np.inf, utility)


def outside_utility(study: Study, scenario: Scenario) -> Floats:
    """By zone: home delivery, and all competitors together. The service goal has neither."""
    if scenario.goal == "service":
        return np.full((len(study.demand), 2), -np.inf)
    return np.column_stack([_home_utility(study, scenario), _competitor_utility(study, scenario)])


def _home_utility(study: Study, scenario: Scenario) -> Floats:
    if scenario.outside_weight is not None:
        with np.errstate(divide="ignore"):
            return np.full(len(study.demand), np.log(scenario.outside_weight))
    km = np.where(np.isnan(study.outside_km), scenario.outside_km, study.outside_km)
    return -scenario.alpha * km**scenario.power


def _competitor_utility(study: Study, scenario: Scenario) -> Floats:
    utility = site_utility(study, scenario, np.flatnonzero(study.has_status("competitor")))
    return np.asarray(np.logaddexp.reduce(utility, axis=1, initial=-np.inf))

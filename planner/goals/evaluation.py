"""Every figure of a plan, from the model's definition and with no solver involved."""

from functools import partial

import numpy as np

from planner.arrays import Bools, Floats
from planner.choice import luce
from planner.choice.levels import band_of, level_of
from planner.choice.utility import outside_utility, site_utility
from planner.goals.reversal import if_reversed
from planner.goals.rules.counts import violations
from planner.plan import Allocation, Figures, Plan, objective_of
from planner.scenario import Scenario
from planner.study import Study


def evaluate(study: Study, scenario: Scenario, is_open: Bools) -> Plan:
    """The plan in which exactly these sites are open."""
    existing = study.has_status("existing")
    outside = outside_utility(study, scenario)
    after = _allocate(study, scenario, outside, is_open)
    today = _allocate(study, scenario, outside, existing)
    none_closed = is_open[existing].all()
    kept_only = today if none_closed else _allocate(study, scenario, outside, is_open & existing)
    taken = _taken_from_existing(study, after, kept_only)
    reasons = partial(if_reversed, study, scenario, is_open.copy())
    return Plan(study, scenario, after, today, taken, reasons, violations(study, scenario, is_open))


def objective(study: Study, scenario: Scenario, is_open: Bools) -> float:
    """That of `evaluate`, without the rest of the plan."""
    outside = outside_utility(study, scenario)
    return objective_of(_allocate(study, scenario, outside, is_open).figures)


def _allocate(study: Study, scenario: Scenario, outside: Floats, is_open: Bools) -> Allocation:
    sites = np.flatnonzero(is_open)
    share, outside_share = luce.shares(
        site_utility(study, scenario, sites), outside, scenario.gamma
    )
    km = study.km[:, sites]
    reachable = np.isfinite(km)
    zone_share = share.sum(axis=1)
    travel = (share * np.where(reachable, km, 0.0)).sum(axis=1)
    flow = share * study.demand[:, None]
    site_volume = np.zeros(len(is_open))
    site_volume[sites] = flow.sum(axis=0)
    captured, total = float(study.demand @ zone_share), float(study.demand.sum())
    unreachable = float(study.demand @ ~reachable.any(axis=1))
    zone_level = mean_level = bands = None
    if scenario.goal == "service":
        steps = scenario.service_steps
        zone_level = (share * level_of(km, steps)).sum(axis=1)
        mean_level = min(float(study.demand @ zone_level) / total, 1.0)
        *near, far = np.bincount(band_of(km, steps).ravel(), flow.ravel(), len(steps) + 1).tolist()
        bands = (*map(float, near), far + unreachable)
    return Allocation(
        open_sites=sites,
        flow=flow,
        zone_share=zone_share,
        zone_km=travel / np.where(zone_share > 0, zone_share, np.nan),
        zone_level=zone_level,
        site_volume=site_volume,
        figures=Figures(
            captured=captured,
            share=captured / total,
            mean_km=float(study.demand @ travel) / captured if captured else None,
            unserved=max(total - captured, 0.0),
            to_competitors=float(study.demand @ outside_share[:, 1]),
            unreachable=unreachable,
            service_level=mean_level,
            by_band=bands,
        ),
    )


def _taken_from_existing(study: Study, after: Allocation, kept_only: Allocation) -> Floats:
    """Split what the kept sites lose in each zone among the new sites, by their flows there."""
    is_new = ~study.has_status("existing")[after.open_sites]
    lost = (kept_only.flow.sum(axis=1) - after.flow[:, ~is_new].sum(axis=1)).clip(min=0)
    won = after.flow[:, is_new]
    won_in_all = won.sum(axis=1, keepdims=True)
    taken = np.zeros(len(study.site_ids))
    taken[after.open_sites[is_new]] = lost @ (won / np.where(won_in_all > 0, won_in_all, 1.0))
    return taken

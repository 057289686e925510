"""Every figure of a plan, from the model's definition and with no solver involved."""

import numpy as np

from planner.arrays import Bools, Floats
from planner.choice import luce
from planner.choice.utility import competitor_utility, home_utility, site_utility
from planner.errors import counted, listing
from planner.plan import Allocation, Figures, Plan
from planner.scenario import Scenario
from planner.study import Study


def evaluate(study: Study, scenario: Scenario, is_open: Bools) -> Plan:
    """The plan in which exactly these sites are open."""
    existing = study.has_status("existing")
    outside = np.column_stack([home_utility(study, scenario), competitor_utility(study, scenario)])
    after = _allocate(study, scenario, outside, is_open)
    today = _allocate(study, scenario, outside, existing)
    none_closed = is_open[existing].all()
    kept_only = today if none_closed else _allocate(study, scenario, outside, is_open & existing)
    taken = _taken_from_existing(study, after, kept_only)
    return Plan(study, scenario, after, today, taken, _violations(study, scenario, is_open))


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
    return Allocation(
        open_sites=sites,
        flow=flow,
        zone_share=zone_share,
        zone_km=travel / np.where(zone_share > 0, zone_share, np.nan),
        site_volume=site_volume,
        figures=Figures(
            captured=captured,
            share=captured / total,
            mean_km=float(study.demand @ travel) / captured if captured else None,
            unserved=max(total - captured, 0.0),
            to_competitors=float(study.demand @ outside_share[:, 1]),
            unreachable=float(study.demand @ ~reachable.any(axis=1)),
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


def _violations(study: Study, scenario: Scenario, is_open: Bools) -> tuple[str, ...]:
    found = []
    opened = int((is_open & study.has_status("candidate")).sum())
    if opened > scenario.p or (scenario.exactly and opened < scenario.p):
        rule = "exactly" if scenario.exactly else "at most"
        found.append(
            f"The plan opens {counted(opened, 'new site')}, "
            f"and the scenario asks for {rule} {scenario.p}."
        )
    closed = [study.site_ids[j] for j in np.flatnonzero(study.has_status("existing") & ~is_open)]
    if closed:
        found.append(
            f"The plan closes {counted(len(closed), 'existing site')} ({listing(closed)}), "
            "although existing sites must stay open."
        )
    return tuple(found)

"""Where parcels are driven to: by district, and by locker."""

import threading
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Bools
from planner.figures import Allocation
from planner.goals import verbs
from planner.goals.rules import coverage, districts
from planner.io.labels import labels_of
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study

POOR_USE = 0.5  # of the median volume


def by_district(plan: Plan) -> pd.DataFrame | None:
    """Parcels to the doors in a district, and to its lockers, competitors' too.

    The index has the districts' names, and empty text for all that lies in none. None if the
    zones name no districts, or nothing is delivered at home.
    """
    study, column = plan.study, plan.scenario.district_column
    if plan.scenario.goal != "capture" or (of_zones := labels_of(study.zones, column)) is None:
        return None
    codes, names = pd.factorize(np.append(of_zones, districts.of_sites(study, column)), sort=True)
    zones, sites = np.split(codes, [len(of_zones)])

    def driven(network: Allocation) -> tuple[np.ndarray, np.ndarray]:
        doors = np.bincount(zones, network.zone_home * study.demand, len(names))
        lockers = np.bincount(sites, network.site_volume + network.rival_volume, len(names))
        return doors, doors + lockers

    (doors_today, today), (doors, planned) = driven(plan._today), driven(plan._after)
    table = pd.DataFrame(
        {
            "new_sites": np.bincount(sites[study.among(plan.opened)], minlength=len(names)),
            "driven_today": today,
            "driven": planned,
            "to_doors_today": doors_today,
            "to_doors": doors,
        },
        pd.Index(names, name="district"),
    )
    return table if any(names) else None


def without_new_sites(study: Study, scenario: Scenario, district: str) -> Scenario:
    """With the district's candidates banned, pinned or not, and a P that the others allow."""
    new = study.has_status("candidate")
    barred = set(
        study.ids_of(new & (districts.of_sites(study, scenario.district_column) == district))
    )
    ban = barred.union(scenario.ban)
    p = min(scenario.most_new, int((new & ~study.among(ban)).sum()))
    return replace(scenario, p=p, ban=tuple(ban), pin=tuple(set(scenario.pin) - barred))


def solve_without(
    study: Study, scenario: Scenario, district: str, seconds: float, stop: threading.Event | None
) -> Plan:
    """Zones that only the district's candidates could cover are exempt from coverage."""
    spared = without_new_sites(study, scenario, district)
    if spared.cover_km is not None:
        allowed = ~(study.among(spared.ban) | study.has_status("competitor"))
        lost = np.flatnonzero(coverage.uncovered(study, spared, allowed))
        spared = replace(spared, exempt=(*spared.exempt, *(study.zone_ids[z] for z in lost)))
    return verbs.solve(study, spared, time_limit=seconds, stop=stop)


def median_volume(plan: Plan) -> float:
    network = plan._after
    return float(np.median(network.site_volume[network.open_sites])) if plan.open_sites else 0.0


def poorly_used(plan: Plan) -> Bools:
    """By site. Only under the capture goal."""
    is_open = plan.study.among(plan.open_sites) & (plan.scenario.goal == "capture")
    return np.asarray(is_open & (plan._after.site_volume < POOR_USE * median_volume(plan)))

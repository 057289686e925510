"""Hypothetical records, drawn from known values. The demo's are made this way."""

import numpy as np
import pandas as pd

from planner.choice import luce
from planner.choice.segments import tastes_of
from planner.io.source import Source
from planner.scenario import Scenario
from planner.study import Study

TRUTH = Scenario(alpha=6.0, power=0.8, outside_km=0.4, gamma=3.0)

_PARCELS_A_RESIDENT = 0.05
_STRAYS = 0.005


def simulate(
    study: Study, scenario: Scenario, parcels: float, seed: int, strays: float = 0.0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Pickups at the existing lockers and home deliveries, by zone, of about so many parcels.

    Args:
        strays: The share of pickups that go to any locker, by chance.
    """
    random, own = np.random.default_rng(seed), tastes_of(study, scenario)
    lockers = np.flatnonzero(study.has_status("existing"))
    far = study.km_between(slice(None), lockers) ** own.power[:, None]
    utility = own.appeal_weight[:, None] * study.appeal[lockers] - own.alpha[:, None] * far
    shares, home = luce.shares(utility, own.home[:, None], scenario.gamma)
    shares = (1 - strays) * shares + strays * shares.mean(axis=1, keepdims=True)
    counts = random.poisson(
        np.hstack([shares, home]) * (parcels * study.demand / study.demand.sum())[:, None]
    )
    zone, locker = np.nonzero(counts[:, :-1])
    zones, sites = np.array(study.zone_ids), np.array(study.site_ids)[lockers]
    pickups = {"zone_id": zones[zone], "site_id": sites[locker], "count": counts[zone, locker]}
    return pd.DataFrame(pickups), pd.DataFrame({"zone_id": zones, "count": counts[:, -1]})


def demo_records(study: Study) -> dict[str, Source]:
    pickups, home = simulate(study, TRUTH, _PARCELS_A_RESIDENT * study.demand.sum(), 0, _STRAYS)
    return {"pickups": Source(pickups), "home": Source(home)}

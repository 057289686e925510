"""Hypothetical studies for the cost goal, and its model as plain loops."""

import numpy as np

from planner import Scenario, Study
from tests.cases import study_of


def costed(study, zones=(), **sites):
    """The study with these further columns."""
    return Study(study.zones.assign(**dict(zones)), study.sites.assign(**sites), study.km)


def _in_segments(centres, demand, cost, there, **sites):
    """`demand` is by subzone and segment. Distances are along the axes, as in the paper."""
    zone, segment = np.nonzero(demand)
    km = np.abs(centres[zone, None] - there).sum(axis=2)
    zones = {"segment": segment.astype(str), "delivery_cost": cost[zone]}
    return costed(study_of(km, demand[zone, segment]), zones, **sites)


def paper_case(*, side=12, sites=15, draws=50, scale=1.0, capacity=825, unit_cost=0.2, seed=0):
    """Section 7.1: 100,000 customers, in 16 zones of a square with `side` subzones along it."""
    random = np.random.default_rng(seed)
    places = np.vstack([random.uniform(0, 30, (50_000, 2)), random.normal(15, 3, (50_000, 2))])
    cells = (places * side / 30).astype(int).clip(0, side - 1) @ [side, 1]
    demand = np.zeros((side**2, 2))
    np.add.at(demand, (cells, (random.random(len(cells)) > 0.25).astype(int)), 1)
    centres = (np.indices((side, side)).reshape(2, -1).T + 0.5) * 30 / side
    cost = 0.1 * np.linalg.norm((centres // 7.5 + 0.5) * 7.5, axis=1)
    kind, capacity = np.arange(sites) % 3, capacity * 15 / sites  # shop, modular, regular
    study = _in_segments(
        centres, demand, cost, random.uniform(0, 30, (sites, 2)),
        capacity=capacity,
        fixed_cost=np.where(kind, unit_cost * capacity, 0),
        max_modules=np.where(kind == 1, 3, 1),
        min_volume=np.where(kind, 0, capacity / 2),
        cost_factor=np.where(kind, 0.8, 0.9),
    )  # fmt: skip
    tastes = {"alpha": 0.1, "segments": {"1": {"alpha": 0.5}}, "outside_km": 0, "scale": scale}
    return study, Scenario(goal="cost", draws=draws, seed=seed, **tastes)


def case_study(seed=0, width=30):
    """Section 8's sizes, costs and customers. The places are made up: 35 clusters in 30 by 20 km,
    where delivery is dearer further from a terminal, and 2.52 a parcel in the mean."""
    random = np.random.default_rng(seed)
    middles, zone = (
        random.uniform(0, (width, width * 2 / 3), (35, 2)),
        random.integers(35, size=1081),
    )
    centres, parcels = random.normal(middles[zone], 1.0), random.lognormal(0, 0.8, 1081)
    parcels *= 29_092 / parcels.sum()
    cost = (15 + np.linalg.norm(middles - width / 6, axis=1))[zone]
    study = _in_segments(
        centres,
        np.outer(parcels, [0.2, 0.7, 0.1]),
        cost * 73_301 / (cost @ parcels),
        random.normal(centres[random.choice(1081, 40, replace=False)], 0.3),
        kind=["shop"] * 10 + ["modular"] * 15 + ["regular"] * 15,
    )
    segments = {"0": {"alpha": 0.1}, "2": {"alpha": 0.25}}
    tastes = {"alpha": 0.15, "segments": segments, "outside_km": 0, "scale": 0.25}
    return study, Scenario(goal="cost", draws=50, seed=seed, **tastes)

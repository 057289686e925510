"""Hypothetical studies for the cost goal, and its model as plain loops."""

import itertools
import math
from dataclasses import replace

import numpy as np

from planner import Scenario, Study
from planner.choice.sampling import rankings
from planner.goals.cost.network import Market
from tests.cases import every_plan, ruled_case, study_of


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


def small_case(seed, rule="none"):
    """`ruled_case` with costs: modules, minimums, tiers, and for some seeds a budget."""
    study, scenario = ruled_case(seed, "capture", rule)
    random, count = np.random.default_rng([seed, 7]), len(study.site_ids)
    capacity = random.uniform(8, 50, count).round()
    modules = random.choice([1, 1, 2, 3], count)
    study = costed(
        study,
        {"delivery_cost": random.choice([2, 3, 3.5, 6] if seed % 3 else [3], len(study.demand))},
        capacity=capacity,
        fixed_cost=(capacity * random.choice([0, 0.2, 0.5, 0.9], count)).round(),
        max_modules=modules,
        min_volume=(capacity * modules * random.choice([0, 0, 0.2, 0.5], count)).round(),
        parcel_fee=random.choice([0, 0, 0.8], count),
        cost_factor=random.choice([0.5, 0.7, 0.7, 1.1], count),
    )
    free = {"p": None, "exactly": False} if seed % 2 else {}
    return study, replace(
        scenario,
        goal="cost",
        budget=random.uniform(10, 90) if seed % 4 == 1 or seed % 6 == 0 else None,
        scale=random.choice([0.25, 1]),
        alpha_spread=0.5 * (seed % 5 == 2),
        draws=12,
        seed=seed,
        **free,
    )


def cost_by_loops(study, scenario, sites, wanted, excused=()):
    """From `wanted[zone, site]`, over all sizes of the open `sites`. None if a rule is broken."""
    home, options = study.zones["delivery_cost"].tolist(), []
    for j in sites:
        own = study.sites.iloc[j]
        least = 0 if j in excused else own.min_volume
        queue = [
            (c - own.cost_factor * c - own.parcel_fee, wanted[i, j]) for i, c in enumerate(home)
        ]
        if sum(parcels for _, parcels in queue) < least - 1e-7:
            return None
        options.append([])
        for modules in range(1, int(own.max_modules) + 1):
            served = saved = 0
            for each, parcels in sorted(queue, reverse=True):
                limit = modules * own.capacity if each >= 0 else least
                more = max(min(parcels, limit - served), 0)
                served, saved = served + more, saved + more * each
            if modules * own.capacity >= least:
                options[-1].append((modules * own.fixed_cost, saved))
    budget = math.inf if scenario.budget is None else scenario.budget
    savings = [
        sum(saved - fixed for fixed, saved in sizes)
        for sizes in itertools.product(*options)
        if sum(fixed for fixed, _ in sizes) <= budget
    ]
    return study.demand @ home - max(savings) if savings else None


def least_cost(study, scenario):
    """In the sample, by enumeration. None if the rules leave no plan."""
    sample, market = rankings(study, scenario), Market(study, scenario)
    lists = [part.tolist() for part in np.split(sample.site, sample.start[1:-1])]
    excused, minimum, costs = set(np.flatnonzero(market.excused)), market.terms.min_volume, []
    for sites in map(sorted, every_plan(study, scenario)):
        wanted = np.zeros(study.km.shape)
        for zone, ranked in zip(sample.zone, lists, strict=True):
            if (site := next((j for j in ranked if j in sites), None)) is not None:
                wanted[zone, site] += study.demand[zone] / sample.draws
        if (market.volumes(np.array(sites, int)) >= minimum[sites] - 1e-7).all():
            costs.append(cost_by_loops(study, scenario, sites, wanted, excused))
    return min((cost for cost in costs if cost is not None), default=None)

"""Small seeded studies, and the capture model as a plain loop to check the product against."""

import itertools
import math
from decimal import Decimal

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner import Scenario, Study


def study_of(km, demand=None, status=None, appeal=None, outside_km=None):
    """Zones Z0, Z1, ... and sites S0, S1, ... with no positions."""
    km = np.array(km, dtype=float)

    def table(letter, count, **columns):
        given = {name: values for name, values in columns.items() if values is not None}
        frame = pd.DataFrame({"id": [f"{letter}{k}" for k in range(count)], **given})
        return GeoDataFrame(frame.assign(lon=np.nan, lat=np.nan), geometry=[None] * count)

    zones = table("Z", len(km), demand=1.0 if demand is None else demand, outside_km=outside_km)
    sites = table("S", km.shape[1], status="candidate" if status is None else status, appeal=appeal)
    return Study(zones, sites, km)


def random_case(seed, most_zones=14, most_sites=10):
    """The seed's remainders walk through gamma and alpha; all else is drawn."""
    random = np.random.default_rng(seed)
    gamma = (0, 0.3, 1, 5, 200, math.inf)[seed % 6]
    alpha = (0, 0.3, 1, 1, 2, 4, 50)[seed % 7]
    zones, sites = random.integers(1, most_zones + 1), random.integers(2, most_sites + 1)
    here, there = random.uniform(0, 4, (zones, 2)), random.uniform(0, 4, (sites, 2))
    if random.random() < 0.3:  # a grid, for ties
        here, there = here.round(), there.round()
    if random.random() < 0.3:  # sites at one point
        there[random.integers(sites, size=3)] = there[0]
    km = np.linalg.norm(here[:, None] - there, axis=2)
    if random.random() < 0.2:
        km[random.random(km.shape) < 0.4] = np.inf
    odds = [1, 0, 0] if random.random() < 0.4 else [0.7, 0.15, 0.15]
    status = random.choice(["candidate", "existing", "competitor"], sites, p=odds)
    demand = random.integers(0, 5, zones) * random.uniform(1, 100, zones) * 10.0 ** (seed % 5 - 2)
    demand[0] += 1
    study = study_of(
        km,
        demand,
        status,
        appeal=random.normal(0, 1, sites) if random.random() < 0.3 else None,
        outside_km=random.choice([np.nan, 0, 1, 20], zones) if random.random() < 0.2 else None,
    )
    candidates = int((status == "candidate").sum())
    scenario = Scenario(
        p=random.integers(candidates + 1)
        if seed % 10 == 0
        else min(random.integers(1, 6), candidates),
        exactly=bool(random.random() < 0.75),
        alpha=alpha,
        gamma=gamma,
        power=random.choice([1, 1, 1, 1 / 3, 2]),
        outside_km=random.choice([0, 0.5, 1, 3]),
        outside_weight=random.choice([0, 0.1, 7]) if random.random() < 0.15 else None,
    )
    return study, scenario


def crowded_case(seed):
    """Many zones and slow decay, so that local search and the root's LP do not settle it."""
    random = np.random.default_rng(seed)
    here, there = random.uniform(0, 6, (60, 2)), random.uniform(0, 6, (15, 2))
    status = ["existing" if seed % 4 == 0 else "candidate"] + ["candidate"] * 14
    study = study_of(
        np.linalg.norm(here[:, None] - there, axis=2), random.uniform(0, 9, 60), status
    )
    gamma = (0.2, 0.5, 1, 3, math.inf)[seed % 5]
    return study, Scenario(p=3 + seed % 3, alpha=0.6, gamma=gamma, outside_km=1)


class Definition:
    """docs/models.md, word for word, in decimals that neither overflow nor underflow."""

    def __init__(self, study, scenario):
        def attractiveness(km, appeal=0.0):
            if km == math.inf:
                return Decimal(0)
            return Decimal(appeal - scenario.alpha * km**scenario.power).exp()

        self.study, self.scenario = study, scenario
        self.status = study.sites["status"].tolist()
        appeals = scenario.appeal_weight * study.appeal
        self.sites = [list(map(attractiveness, row, appeals)) for row in study.km]
        self.home = [
            Decimal(scenario.outside_weight)
            if scenario.outside_weight is not None
            else attractiveness(scenario.outside_km if math.isnan(own) else own)
            for own in study.outside_km
        ]

    def flows(self, open_sites):
        """{(zone, site): demand}, with competitors among the sites."""
        ratio = (1 + Decimal(self.scenario.gamma)) * Decimal("1.000000001")  # ties, to rounding
        flows = {}
        for i, u in enumerate(self.sites):
            reached = [j for j in open_sites if u[j] > 0]
            options = [j for j in reached if not any(u[k] > ratio * u[j] for k in reached)]
            options += [j for j, kind in enumerate(self.status) if kind == "competitor" and u[j]]
            for j in options:
                total = self.home[i] + sum(u[k] for k in options)
                flows[i, j] = self.study.demand[i] * float(u[j] / total)
        return flows

    def captured(self, open_sites):
        return sum(flow for (_, j), flow in self.flows(open_sites).items() if j in open_sites)

    def optimum(self):
        return max(map(self.captured, every_plan(self.study, self.scenario)))


def every_plan(study, scenario):
    existing = tuple(np.flatnonzero(study.has_status("existing")))
    for count in [scenario.p] if scenario.exactly else range(scenario.p + 1):
        for opened in itertools.combinations(np.flatnonzero(study.has_status("candidate")), count):
            yield existing + opened

"""Small seeded studies, and the models as plain loops to check the product against."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner import Scenario, Study

KM_A_DEGREE = 111.195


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


RULES = ("none", "all-close", "pin", "ban", "keep", "spacing", "districts", "all")


def ruled_case(seed, goal, rule, **settings):
    """Seven zones and nine sites with closures and a rule, which may leave no plan.

    The seed's remainders give cases with no existing site, and with unreachable zones.
    """
    random = np.random.default_rng([seed, RULES.index(rule)])
    here, there = random.uniform(0, 4, (7, 2)), random.uniform(0, 4, (9, 2))
    km = np.linalg.norm(here[:, None] - there, axis=2)
    if seed % 3 == 1:
        km[random.random(km.shape) < 0.3], km[0] = np.inf, np.inf
    old = 0 if seed % 4 == 3 else random.integers(2, 5)
    status = (
        ["existing"] * old + ["candidate"] * (8 - old) + [("candidate", "competitor")[seed % 2]]
    )
    bare = study_of(km, random.uniform(1, 100, 7), status, appeal=random.normal(0, seed % 2, 9))
    lon, lat = there.T / KM_A_DEGREE
    sites = bare.sites.assign(lon=lon, lat=lat, district=random.permutation(list("NNNSSSEEE")))

    def some(first, last):
        return [
            f"S{j}" for j in random.permutation(np.arange(first, last))[: random.integers(1, 3)]
        ]

    rules = {
        "pin": {"pin": some(0, 8)},
        "ban": {"ban": some(0, 8)},
        "keep": {"keep": some(0, old)},
        "spacing": {"spacing_km": random.uniform(0.8, 2.2)},
        "districts": {"district_min": {"N": random.integers(1, 3)}, "district_max": 2},
    }
    scenario = Scenario(
        goal=goal,
        p=random.integers(1, 5),
        close=old if rule == "all-close" else random.integers(old + 1),
        exactly=bool(random.random() < 0.5),
        close_exactly=bool(random.random() < 0.4),
        alpha=random.choice([0.3, 1, 2]),
        gamma=(math.inf, 1, math.inf, 0, 4)[seed % 5],
        outside_km=1,
        **{k: v for name, own in rules.items() if rule in (name, "all") for k, v in own.items()},
    )
    return Study(bare.zones, sites, km), replace(scenario, **settings)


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
        if scenario.goal == "service":
            self.home, self.status = [Decimal(0)] * len(self.home), []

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

    def objective(self, open_sites):
        if self.scenario.goal == "capture":
            return self.captured(open_sites)

        def level(km):
            return next((a for far, a in self.scenario.service_steps if km <= far + 1e-9), 0)

        flows = self.flows(open_sites).items()
        return sum(flow * level(self.study.km[pair]) for pair, flow in flows) / sum(
            self.study.demand
        )

    def optimum(self):
        """None if the rules leave no plan."""
        return max(map(self.objective, every_plan(self.study, self.scenario)), default=None)


def every_plan(study, scenario):
    def subsets(status, sizes):
        sites = np.flatnonzero(study.has_status(status))
        return [part for size in sizes if size >= 0 for part in itertools.combinations(sites, size)]

    old, s = int(study.has_status("existing").sum()), scenario
    kept = subsets("existing", range(old - s.close, old - s.close * s.q_is_exact + 1))
    opened = subsets(
        "candidate", range(s.most_new * s.exactly, min(s.most_new, len(study.site_ids)) + 1)
    )
    sites = study.sites.drop(columns="geometry").to_dict("records")
    for staying, new in itertools.product(kept, opened):
        if _keeps_the_rules(s, sites, staying, new):
            yield staying + new


def _keeps_the_rules(scenario, sites, staying, new):
    ids = {sites[j]["id"] for j in staying + new}
    if not ids.issuperset(scenario.pin + scenario.keep) or ids.intersection(scenario.ban):
        return False
    places = [(sites[j]["lon"] * KM_A_DEGREE, sites[j]["lat"] * KM_A_DEGREE) for j in new]
    if any(math.dist(*two) < scenario.spacing_km for two in itertools.combinations(places, 2)):
        return False
    least, most = dict(scenario.district_min), dict(scenario.district_max)
    counts = Counter(sites[j].get("district") for j in staying + new)
    return all(
        least.get(name, least.get("*", 0)) <= counts[name] <= most.get(name, most.get("*", 99))
        for name in {site.get("district") for site in sites} - {None}
    )


def luce_paper_study(zones, seed=0):
    """The threshold Luce paper's generator: half as many candidates as zones."""
    random = np.random.default_rng(seed)
    here, there = (random.uniform(0, 20, (count, 2)) for count in (zones, zones // 2))
    km = np.linalg.norm(here[:, None] - there, axis=2)
    return study_of(km, random.uniform(0, 100, zones), outside_km=random.uniform(1, 5, zones))


def service_paper_study(zones, seed=0):
    """The service paper's generator: half as many existing sites as zones, and candidates too."""
    random = np.random.default_rng(seed)
    here, there = random.uniform(0, 10, (2, zones, 2))
    status = ["existing", "candidate"] * (zones // 2)
    km = np.linalg.norm(here[:, None] - there, axis=2)
    return study_of(km, random.uniform(0, 100, zones), status)


def service_paper_scenario(alpha, p):
    steps = {1: 1, 2: 0.5, 3: 0.2}
    return Scenario(goal="service", p=p, close=p, alpha=alpha, service_steps=steps)

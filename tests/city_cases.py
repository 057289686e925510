"""Small seeded cities with segments, commuters and coverage, and their model as plain loops."""

import math
from dataclasses import replace

import numpy as np

from planner import Scenario, Study
from planner.study import Commutes
from tests.cases import every_plan, study_of

FEATURES = ("segments", "coverage", "commuters", "welfare", "all")


def with_commuters(study, home, work, demand):
    commutes = Commutes(np.array(home), np.array(work), np.array(demand, float))
    return replace(study, _commutes=commutes)


def segmented(study, names):
    return Study(study.zones.assign(segment=names), study.sites, study.km)


def city_case(seed, feature, **settings):
    """Four homes, four offices and nine sites. A coverage rule may leave no plan."""
    random = np.random.default_rng([seed, FEATURES.index(feature)])
    here, there = random.uniform(0, 3, (8, 2)), random.uniform(0, 3, (9, 2))
    km = np.linalg.norm(here[:, None] - there, axis=2)
    if seed % 4 == 1:
        km[random.random(km.shape) < 0.2] = np.inf
    old = seed % 3
    status = (
        ["existing"] * old + ["candidate"] * (8 - old) + [("candidate", "competitor")[seed % 2]]
    )
    study = study_of(km, random.uniform(40, 100, 8), status, appeal=random.integers(0, 2, 9))
    study = segmented(study, ["homes"] * 4 + ["Offices"] * 4)
    own = {"alpha": random.uniform(0.3, 3), "power": 1 / 3, "appeal_weight": 0.5}
    parts = {
        "segments": {"segments": {"offices": own | {"outside_weight": random.uniform(0.1, 3)}}},
        "welfare": {"objective": "welfare"},
        "coverage": {
            "cover_km": random.uniform(0.9, 1.8),
            "cover_segments": ["Homes"] * (seed % 2),
            "exempt": ["Z0"] * (seed % 3 == 0),
        },
    }
    if feature in ("commuters", "all"):
        home, work = np.divmod(random.permutation(16)[:9], 4)
        study = with_commuters(study, home, 4 + work, random.uniform(1, 10, 9))
    scenario = Scenario(
        p=random.integers(1, 5),
        close=random.integers(old + 1),
        exactly=bool(random.random() < 0.7),
        alpha=random.choice([0.5, 1, 3]),
        gamma=(math.inf, 1, math.inf, 0, 4)[seed % 5],
        outside_km=random.choice([0, 1]),
        **{
            k: v
            for name, part in parts.items()
            if feature in (name, "all")
            for k, v in part.items()
        },
    )
    return study, replace(scenario, **settings)


class CityDefinition:
    """docs/models.md, word for word. The flows must fit into the zones' demand."""

    def __init__(self, study, scenario):
        self.study, self.scenario = study, scenario
        self.segments = [name.lower() for name in study.zones["segment"]]
        self.groups = []  # demand, the attractiveness of home delivery, and that of each site
        for name, km, demand in zip(self.segments, study.km, study.demand, strict=True):
            own = next((s for s in scenario.segments if s.name.lower() == name), scenario)
            sites = np.exp(own.appeal_weight * study.appeal - own.alpha * km**own.power)
            home = own.outside_weight or math.exp(-own.alpha * own.outside_km**own.power)
            self.groups.append([demand, home, sites])
        flows = study._commutes
        for i, k, flow in zip(flows.home, flows.work, flows.demand, strict=True) if flows else ():
            ends = self.groups[i], self.groups[k]
            home = ends[0][1] + ends[1][1]
            for end in ends:
                end[0] -= flow * end[1] / home
            self.groups.append([flow, home, ends[0][2] + ends[1][2]])
        assert min(demand for demand, *_ in self.groups) >= 0

    def objective(self, open_sites):
        total, ratio = 0.0, (1 + self.scenario.gamma) * (1 + 1e-9)
        for demand, home, sites in self.groups:
            own = [sites[j] for j in open_sites if sites[j]]
            pull = sum(u for u in own if max(own) <= ratio * u)
            pull /= home + sites[self.study.has_status("competitor")].sum()
            welfare = self.scenario.objective == "welfare"
            total += demand * (math.log(1 + pull) if welfare else pull / (1 + pull))
        return total

    def uncovered(self, open_sites):
        rule = self.scenario
        return [
            zone
            for zone, name, km in zip(
                self.study.zone_ids, self.segments, self.study.km, strict=True
            )
            if rule.cover_km is not None
            and zone not in rule.exempt
            and name in ([own.lower() for own in rule.cover_segments] or [name])
            and not any(km[j] <= rule.cover_km for j in open_sites)
        ]

    def plans(self):
        return [plan for plan in every_plan(self.study, self.scenario) if not self.uncovered(plan)]

    def optimum(self):
        return max(map(self.objective, self.plans()), default=None)

"""Hypothetical cases of depots and prices, and the model as plain loops."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from planner import PricingScenario, load_pricing
from planner.pricing.scenario import hurdles


def study_of(capacity, fixed_cost, demand, groups, unit_cost, offers):
    """`groups` are pairs of a shipper and a category, by customer. Infinite costs get no row."""
    depots = pd.DataFrame({"capacity": capacity, "fixed_cost": fixed_cost})
    customers = pd.DataFrame(groups, columns=["shipper", "category"]).assign(demand=demand)
    depots["id"], customers["id"] = (
        "D" + depots.index.astype(str),
        "C" + customers.index.astype(str),
    )
    rows = [(f"C{j}", f"D{i}", cost) for (j, i), cost in np.ndenumerate(unit_cost) if cost < np.inf]
    costs = pd.DataFrame(rows, columns=["customer_id", "depot_id", "unit_cost"])
    return load_pricing(depots, customers, pd.DataFrame(offers), costs)


def thesis_study(depots, customers, prices, shippers=2, services=3, ratio=1, seed=0):
    """After section 2.7.1, with Klose's generator for the depots.

    The thesis does not give its minimum volumes. Here the two lowest prices ask for 60% and 30%
    of the shipper's demand.
    """
    random = np.random.default_rng(seed)
    demand, capacity = random.integers(5, 36, customers), random.uniform(10, 160, depots)
    fixed = random.uniform(0, 90, depots) + random.uniform(100, 110, depots) * np.sqrt(capacity)
    here, there = random.random((customers, 1, 2)), random.random((depots, 2))
    shipper = np.arange(customers) % shippers
    offers = [
        {"shipper": f"N{n}", "service": f"M{m}", "price": price, "cost_factor": 1 + 0.05 * m}
        | {"min_volume": demand[shipper == n].sum() * max(0.6 - 0.3 * place, 0)}
        for n, m, (place, price) in itertools.product(
            range(shippers), range(services), enumerate(prices)
        )
    ]
    groups = [(f"N{n}", f"K{j // shippers % 3}") for j, n in enumerate(shipper)]
    capacity *= ratio * demand.sum() / capacity.sum()
    cost = 10 * np.linalg.norm(here - there, axis=2)
    return study_of(capacity, fixed, demand, groups, cost, offers)


def hard_case(seed):
    return thesis_study(7, 140, [15, 17, 19, 21, 23], seed=seed), PricingScenario()


def small_class(customers, scale, seed):
    study = thesis_study(2, customers, [10, 12.5, 15, 17.5, 20], 1, 2, seed=seed)
    return study, PricingScenario(price_sensitivity=-0.15, opt_out=0, scale=scale, seed=seed)


def small_case(seed):
    """Three depots, and three groups of two shippers. Room is tight, and some pairs have no way."""
    random = np.random.default_rng(seed)
    demand, cost = random.integers(0, 30, 7) + np.eye(7)[0], random.uniform(0, 9, (7, 3))
    if seed % 3 == 0:
        cost[np.arange(7), random.integers(3, size=7)] = np.inf
    offers = [
        {"shipper": shipper, "service": service, "price": random.uniform(8, 24)}
        | {"min_volume": random.choice([0, 0, 45]), "appeal": random.choice([4.5, 5.5])}
        | {"capacity_factor": random.choice([1, 1.3]), "cost_factor": random.choice([1, 1.4])}
        for shipper, service in ("ax", "ax", "ay", "bx", "bx")
    ]
    groups = [tuple(name) for name in ("a1", "a1", "a2", "a2", "a2", "b1", "b1")]
    depots = random.uniform(15, 70, 3), random.uniform(0, 90 + 200 * (seed % 5 == 0), 3)
    scale = (1, 0.3, 3, 1, 0, 1, 1)[seed % 7]
    scenario = PricingScenario(scale=scale, draws=(6, 40)[seed % 2], seed=seed)
    return study_of(*depots, demand, groups, cost, offers), scenario


def _transport(study, depots, parts):
    """The least cost, or None. `parts` are triples of a customer, its offer and its weight."""
    if not parts:
        return 0.0
    unit, offers = study.unit_costs(1), study.offers.to_dict("records")
    pairs = [(k, i) for k, part in enumerate(parts) for i in depots if unit[part[0], i] < np.inf]
    if {k for k, _ in pairs} != set(range(len(parts))):
        return None
    cost = [
        unit[parts[k][0], i] * offers[parts[k][1]]["cost_factor"] * parts[k][2] for k, i in pairs
    ]
    room = [[offers[parts[k][1]]["capacity_factor"] * (i == d) for k, i in pairs] for d in depots]
    served = [[float(k == own) for k, _ in pairs] for own in range(len(parts))]
    demand = [study.demand[j] for j, _, _ in parts]
    return linprog(cost, room, study.capacity[list(depots)], served, demand).fun


def profit_by_loops(study, scenario, depots, offer_of, known=None):
    """Under the scenario's method. None if the depots do not suffice."""
    known, offers = {} if known is None else known, study.offers.to_dict("records")
    draws, chance, accepts = hurdles(study, scenario), {}, {}
    for group, own in offer_of.items():
        lead = scenario.price_sensitivity * offers[own]["price"] + offers[own]["appeal"]
        accepts[group] = lead > scenario.opt_out + draws[:, group]
        chance[group] = accepts[group].mean()
        if scenario.method == "h-a" and scenario.scale:
            chance[group] = 1 / (1 + math.exp((scenario.opt_out - lead) / scenario.scale))
    worlds = [chance]
    if scenario.reallocates:
        worlds = [{g: 1 for g in offer_of if accepts[g][s]} for s in range(scenario.draws)]
    total = 0
    for weight in worlds:
        rows = [(j, g) for j, g in enumerate(study.group) if g in weight and study.demand[j]]
        parts = tuple((j, offer_of[g], weight[g]) for j, g in rows)
        if (depots, parts) not in known:
            known[depots, parts] = _transport(study, depots, parts)
        if known[depots, parts] is None:
            return None
        revenue = sum(w * study.demand[j] * offers[own]["price"] for j, own, w in parts)
        total += revenue - known[depots, parts]
    return total / len(worlds) - sum(study.fixed_cost[i] for i in depots)


def most_profit(study, scenario):
    offers, groups = study.offers.to_dict("records"), study.groups.to_dict("records")
    options = [
        [None, *(k for k, offer in enumerate(offers) if offer["shipper"] == group["shipper"])]
        for group in groups
    ]
    profits, known, count = [], {}, len(study.capacity)
    for picks in itertools.product(*options):
        offer_of = {group: own for group, own in enumerate(picks) if own is not None}
        volume = {
            own: sum(groups[g]["demand"] for g in offer_of if picks[g] == own)
            for own in offer_of.values()
        }
        levels = {(offers[own]["shipper"], offers[own]["service"]) for own in volume}
        if len(levels) == len(volume) and all(
            v >= offers[o]["min_volume"] for o, v in volume.items()
        ):
            for size in range(count + 1):
                for depots in itertools.combinations(range(count), size):
                    profits.append(profit_by_loops(study, scenario, depots, offer_of, known))
    return max(profit for profit in profits if profit is not None)

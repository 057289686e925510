"""The linear model of depots, offers and one allocation, on SCIP.

Offers are indexed by price, so no product of variables arises. The allocation is not indexed by
offer: only each group's total cost, and its volume at each depot, are split among its offers.
"""

from typing import Any

import numpy as np
from pyscipopt import quicksum

from planner.arrays import Floats
from planner.pricing.evaluation import Deal
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.solving import memory
from planner.solving.control import Control

_SCALE = 1000  # the most revenue, in the model's unit


class Model:
    """An *option* is a pair of a group and an offer. `chance` is by option.

    Attributes:
        unit: The money that 1 in the model stands for.
        is_open, chosen: The variables, by depot and by option.
        delivery: The variable for the expected cost of delivery.
    """

    def __init__(
        self, scip: Any, study: PricingStudy, scenario: PricingScenario, chance: Floats
    ) -> None:
        self.scip, self.study, self.scenario, self.chance = scip, study, scenario, chance
        group, offer = study.options
        self._servable = study.servable(scenario.cost_per_km)
        revenue = chance * study.group_demand[group] * study.of_offers("price")[offer]
        revenue *= self._servable
        most = np.zeros(len(study.groups))
        np.maximum.at(most, group, revenue)
        self.unit = float(most.sum() or 1.0) / _SCALE
        fixed = np.minimum(
            study.fixed_cost / self.unit, 100 * _SCALE
        )  # more would only harm the LP
        self.is_open = [scip.addVar(vtype="B", obj=-own) for own in fixed]
        self.chosen = [scip.addVar(vtype="B", obj=own / self.unit) for own in revenue]
        self.delivery = scip.addVar(obj=-1)
        for variable in self.is_open:
            scip.chgVarBranchPriority(variable, 1)
        # An offer that nobody accepts takes no room in any draw, but may help to reach a minimum.
        for option in np.flatnonzero(~self._servable & ((chance > 0) | (not scenario.reallocates))):
            scip.chgVarUb(self.chosen[option], 0)
        scip.setMaximize()
        self._add_rules()

    def _add_rules(self) -> None:
        study, scip, (group, offer) = self.study, self.scip, self.study.options
        for own in np.unique(group):
            scip.addCons(quicksum(self.chosen[k] for k in np.flatnonzero(group == own)) <= 1)
        prices: dict[int, list[Any]] = {}
        for own in np.unique(offer):
            prices.setdefault(study.service[own], []).append(used := scip.addVar(vtype="B"))
            options = np.flatnonzero(offer == own)
            scip.addConss([self.chosen[k] <= used for k in options])
            if least := study.of_offers("min_volume")[own]:
                parts = np.minimum(study.group_demand[group[options]] / least, 1.0)
                volume = quicksum(p * self.chosen[k] for p, k in zip(parts, options, strict=True))
                scip.addCons(volume >= used)
        scip.addConss([quicksum(own) <= 1 for own in prices.values()])

    def add_allocation(self, present: Floats, control: Control) -> None:
        """`present` is by option: the part of its load that takes room."""
        study, scip, (group, offer) = self.study, self.scip, self.study.options
        unit_cost = study.unit_costs(self.scenario.cost_per_km)
        pairs = int(np.isfinite(unit_cost).sum())
        memory.reserve(pairs, pairs, 5 * pairs, "Use fewer customers or depots.")
        weight = self.chance * study.of_offers("cost_factor")[offer]
        load = present * study.of_offers("capacity_factor")[offer]
        served = (present > 0) & self._servable
        size = float(np.median(study.group_demand[group[served]])) if served.any() else 1.0
        costs, loads = [], [[] for _ in self.is_open]  # type: ignore[var-annotated]
        for own in np.unique(group[served]):
            control.check()
            rows = np.flatnonzero((study.group == own) & (study.demand > 0))
            needed = np.flatnonzero((group == own) & served)
            cost = unit_cost[rows] * study.demand[rows, None] / self.unit
            total, volumes = self._serve(cost, study.demand[rows] / size, needed)
            least, most = cost.min(axis=1).sum(), np.nan_to_num(cost, posinf=0).max(axis=1).sum()
            parts = [scip.addVar() for _ in needed]
            scip.addCons(quicksum(parts) == total)
            for k, part in zip(needed, parts, strict=True):
                scip.addConss([part >= least * self.chosen[k], part <= most * self.chosen[k]])
                costs.append(weight[k] * part)
            factors = np.unique(load[needed])
            split = [[scip.addVar() for _ in volumes] for _ in factors]
            for factor, parts in zip(factors, split, strict=True):
                taken = quicksum(self.chosen[k] for k in needed[load[needed] == factor])
                scip.addCons(quicksum(parts) == study.group_demand[own] / size * taken)
            for depot, volume in enumerate(volumes):
                scip.addCons(quicksum(parts[depot] for parts in split) == volume)
                loads[depot] += [f * parts[depot] for f, parts in zip(factors, split, strict=True)]
        scip.addCons(self.delivery >= quicksum(costs))
        most_load = study.group_demand[np.unique(group[served])].sum() * load[served].max(initial=0)
        for terms, room, is_open in zip(loads, study.capacity, self.is_open, strict=True):
            scip.addCons(quicksum(terms) <= min(room, most_load) / size * is_open)

    def _serve(self, cost: Floats, demand: Floats, options: Any) -> tuple[Any, list[Any]]:
        """One group's cost, and its volume at each depot, if one of these options is chosen."""
        scip, terms = self.scip, []
        volumes: list[list[Any]] = [[] for _ in self.is_open]
        scip.addCons((served := scip.addVar(ub=1)) == quicksum(self.chosen[k] for k in options))
        for costs, amount in zip(cost, demand, strict=True):
            shares = {int(depot): scip.addVar(ub=1) for depot in np.flatnonzero(np.isfinite(costs))}
            scip.addCons(quicksum(shares.values()) == served)
            for depot, share in shares.items():
                scip.addCons(share <= self.is_open[depot], initial=False, removable=True)
                terms.append(costs[depot] * share)
                volumes[depot].append(amount * share)
        return quicksum(terms), [quicksum(own) for own in volumes]

    def deal(
        self,
    ) -> Deal:
        """That of the LP's present point."""
        is_open, chosen = (
            np.array([v.getLPSol() > 0.5 for v in own], bool) for own in (self.is_open, self.chosen)
        )
        (group, offer), offers = self.study.options, np.full(len(self.study.groups), -1)
        offers[group[chosen]] = offer[chosen]
        return Deal(self.study, self.scenario, is_open, offers)

    def other_than(self, deal: Deal) -> tuple[float, list[tuple[Any, float]]]:
        """A constant and terms whose sum is negative for this deal alone."""
        group, offer = self.study.options
        was = np.append(deal.is_open, deal.offer[group] == offer)
        signs = (1.0 - 2 * was).tolist()
        return float(was.sum() - 1), list(zip(self.is_open + self.chosen, signs, strict=True))

"""Good deals at once. It takes each customer's nearest open depot, and only the total capacity."""

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.pricing.evaluation import Deal
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.solving.control import Control

_KEPT = 4


class Greedy:
    """`chance` is by option."""

    def __init__(self, study: PricingStudy, scenario: PricingScenario, chance: Floats) -> None:
        self._study, self._scenario, self._chance = study, scenario, chance
        self._cost = study.unit_costs(scenario.cost_per_km).copy()
        self._cost[study.demand == 0] = 0.0
        self._cost *= study.demand[:, None]

    def deals(self, control: Control) -> list[Deal]:
        """The most promising of those that come up as depots are added, one at a time."""
        is_open, found = np.zeros(len(self._study.capacity), bool), []
        while not (is_open.all() or control.ending):
            trials = [
                is_open | (np.arange(len(is_open)) == new) for new in np.flatnonzero(~is_open)
            ]
            own = max(((*self._offers(each), each) for each in trials), key=lambda own: own[0])
            found.append(own)
            is_open = own[2]
            if len(found) > 2 * _KEPT and max(f[0] for f in found[-_KEPT:]) < found[-_KEPT - 1][0]:
                break
        best = sorted(found, key=lambda own: -own[0])[:_KEPT]
        return [Deal(self._study, self._scenario, depots, offers) for _, offers, depots in best]

    def _offers(self, is_open: Bools) -> tuple[float, Ints]:
        """A guess at the profit, and the offer for each group."""
        study, (group, offer) = self._study, self._study.options
        cost = np.bincount(study.group, self._cost[:, is_open].min(axis=1))[group]
        revenue = study.group_demand[group] * study.of_offers("price")[offer]
        margin = revenue - np.nan_to_num(cost, posinf=0) * study.of_offers("cost_factor")[offer]
        value = np.where(np.isfinite(cost), self._chance * margin, 0.0)
        load = study.group_demand[group] * study.of_offers("capacity_factor")[offer]
        best = np.zeros(len(study.groups))
        np.maximum.at(best, group, value / load.clip(1e-9))
        order = np.lexsort((-value, -best[group]))
        order = order[value[order] > 0]
        while True:
            taken = self._fill(order, load, float(study.capacity @ is_open))
            volume = np.bincount(offer[taken], study.group_demand[group[taken]], len(study.service))
            short = (volume > 0) & (volume < study.of_offers("min_volume"))
            if not short.any():
                break
            order = order[~short[offer[order]]]
        offers = np.full(len(study.groups), -1)
        offers[group[taken]] = offer[taken]
        return float(value[taken].sum() - study.fixed_cost @ is_open), offers

    def _fill(self, order: Ints, load: Floats, room: float) -> Ints:
        group, offer = (own[order] for own in self._study.options)
        columns = order, group, offer, self._study.service[offer], load[order]
        taken: dict[int, int] = {}
        prices: dict[int, int] = {}
        for option, own, price, service, needs in zip(*(c.tolist() for c in columns), strict=True):
            fits = own not in taken and needs <= room * (1 + 1e-9) + 1e-9
            if fits and prices.setdefault(service, price) == price:
                taken[own], room = option, room - needs
        return np.array(list(taken.values()), np.int64)

"""Every figure of a pricing plan, from the model's definition."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.pricing.allocation import Allocation, allocate
from planner.pricing.plan import Fresh, PricingFigures, PricingPlan, Spread
from planner.pricing.scenario import PricingScenario, chances, hurdles, lead
from planner.pricing.study import PricingStudy

_MOST_ENUMERATED = 14  # groups whose patterns of acceptance are all listed
_SIMULATED = 20_000


@dataclass(frozen=True, eq=False)
class Deal:
    """The open depots, and for each group its offer, or -1. Arrays by group are 0 without one."""

    study: PricingStudy
    scenario: PricingScenario
    is_open: Bools
    offer: Ints

    def by_group(self, of_offers: Floats) -> Floats:
        return np.where(self.offer >= 0, of_offers[self.offer], 0.0)

    @cached_property
    def load(self) -> Floats:
        """By customer."""
        factor = self.by_group(self.study.of_offers("capacity_factor"))
        return np.asarray(self.study.demand * factor[self.study.group])

    @cached_property
    def revenue(self) -> Floats:
        """By customer."""
        price = self.by_group(self.study.of_offers("price"))
        return np.asarray(self.study.demand * price[self.study.group])

    @cached_property
    def _cost(self) -> tuple[Floats, Bools]:
        """By customer and open depot; and where it can be served from there."""
        study = self.study
        unit = study.unit_costs(self.scenario.cost_per_km)[:, self.is_open]
        factor = study.demand * self.by_group(study.of_offers("cost_factor"))[study.group]
        return np.nan_to_num(unit, posinf=0) * factor[:, None], np.isfinite(unit)

    def accepted(self, hurdle: Floats) -> Bools:
        """By draw and group."""
        own = self.by_group(lead(self.study, self.scenario))
        return np.asarray((own > hurdle) & (self.offer >= 0))

    def allocate(self, served: Bools, weight: Floats | None = None) -> Allocation:
        """For these groups, with their costs times `weight`. It has a row for every customer."""
        study, (cost, reached) = self.study, self._cost
        rows = served[study.group] & (study.demand > 0)
        cost = cost[rows] if weight is None else (cost * weight[study.group, None])[rows]
        room = study.capacity[self.is_open]
        found = allocate(np.where(reached[rows], cost, np.inf), self.load[rows], room)
        share = np.zeros(reached.shape)
        share[rows] = found.share
        return found._replace(share=share)

    def delivery(self, share: Floats) -> Floats:
        """By customer."""
        return np.asarray((self._cost[0] * share).sum(axis=1))

    def margins(self, share: Floats) -> Floats:
        """By group. What is not served earns nothing."""
        own = self.revenue * share.sum(axis=1) - self.delivery(share)
        return np.bincount(self.study.group, own).astype(float)

    @property
    def fixed(self) -> float:
        return float(self.study.fixed_cost @ self.is_open)


def patterns_of(accepted: Bools) -> tuple[Bools, Ints]:
    """The distinct rows, and which of them each draw has."""
    packed = np.ascontiguousarray(np.packbits(accepted, axis=1))
    _, first, own = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
    return accepted[first], own


def evaluate(deal: Deal, poll: Callable[[], None] = lambda: None) -> PricingPlan:
    """Under the scenario's method. `poll` may raise, to end a long evaluation."""
    study, scenario, offered = deal.study, deal.scenario, deal.offer >= 0
    if scenario.method == "h-a":
        chance = deal.by_group(chances(study, scenario))
        patterns, weight = _all_patterns(deal, chance)
    else:
        patterns, own = patterns_of(deal.accepted(hurdles(study, scenario)))
        weight = np.bincount(own) / scenario.draws
        chance = weight @ patterns
    if scenario.reallocates:
        share, peak, fits = 0.0 * deal._cost[0], np.zeros(deal.is_open.sum()), True
        margin: list[float] = []
        for pattern, part in zip(patterns, weight, strict=True):
            poll()
            found = deal.allocate(pattern)
            share, peak = share + part * found.share, np.maximum(peak, deal.load @ found.share)
            fits &= found.fits
            margin.append(deal.margins(found.share).sum())
    else:
        found = deal.allocate(offered, chance)
        share, peak = found.share * chance[study.group, None], deal.load @ found.share
        fits, margin = found.fits, (patterns @ deal.margins(found.share)).tolist()
    revenue, delivery = float(deal.revenue @ share.sum(axis=1)), float(deal.delivery(share).sum())
    profit, spread = revenue - delivery - deal.fixed, Spread(np.array(margin) - deal.fixed, weight)
    figures = PricingFigures(
        profit=profit,
        revenue=revenue,
        delivery_cost=delivery,
        fixed_cost=deal.fixed,
        offered=float(study.group_demand @ offered),
        accepted=float(study.demand @ share.sum(axis=1)),
        profit_std=spread.std,
        profit_low=spread.quantile(0.05),
        profit_high=spread.quantile(0.95),
        chance_of_loss=spread.below(-1e-9 * (revenue + deal.fixed)),
    )
    violations = _broken(deal) + ("The open depots cannot serve all that is accepted.",) * (
        not fits
    )
    kept = (deal.is_open, deal.offer, chance, share, deal.margins(share), peak, spread)
    return PricingPlan(study, scenario, figures, violations, *kept)


def on_fresh_draws(deal: Deal, draws: int, poll: Callable[[], None] = lambda: None) -> Fresh:
    """With the customers given to depots anew in each draw.

    One allocation for all draws has a known mean, so only the gain on that is left to chance.
    """
    study, scenario = deal.study, deal.scenario
    patterns, own = patterns_of(deal.accepted(hurdles(study, scenario, draws)))
    chance = deal.by_group(chances(study, scenario))
    margins = deal.margins(deal.allocate(deal.offer >= 0, chance).share)
    gain, fits = np.zeros((2, len(patterns)))
    for place, pattern in enumerate(patterns):
        poll()
        found = deal.allocate(pattern)
        gain[place], fits[place] = deal.margins(found.share).sum() - margins @ pattern, found.fits
    profit = float(chance @ margins + gain[own].mean()) - deal.fixed
    return Fresh(draws, profit, float(gain[own].std() / draws**0.5), float(1 - fits[own].mean()))


def _all_patterns(deal: Deal, chance: Floats) -> tuple[Bools, Floats]:
    """With their probabilities. If they are too many, a large sample stands for them."""
    doubtful = np.flatnonzero((chance > 0) & (chance < 1))
    if len(doubtful) > _MOST_ENUMERATED:
        accepted = deal.accepted(hurdles(deal.study, deal.scenario, _SIMULATED))
        return accepted, np.full(_SIMULATED, 1 / _SIMULATED)
    patterns = np.tile(chance == 1, (2 ** len(doubtful), 1))
    patterns[:, doubtful] = (np.arange(len(patterns))[:, None] >> np.arange(len(doubtful))) % 2
    return patterns, np.where(patterns, chance, 1 - chance).prod(axis=1)


def _broken(deal: Deal) -> tuple[str, ...]:
    study, offered = deal.study, deal.offer >= 0
    used = np.unique(deal.offer[offered])
    volume = np.bincount(deal.offer[offered], study.group_demand[offered])[used]
    short = (volume < study.of_offers("min_volume")[used] * (1 - 1e-9)).any()
    twice = len(set(study.service[used])) < len(used)
    return ("A price is offered for less than its minimum volume.",) * int(short) + (
        "A shipper has two prices for one service level.",
    ) * twice

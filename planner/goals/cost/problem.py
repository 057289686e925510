"""The sample as a solver takes it: merged rankings over the sites that the rules leave."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.choice.sampling import Rankings, patterns, rankings
from planner.goals.cost.network import Market
from planner.goals.cost.serving import ROUNDING, Queues, is_short
from planner.solving.choices import Choices


class Rows(NamedTuple):
    """Sites are numbered as in `Choices.usable`. A *cell* is the parcels of one tier at one site.

    Attributes:
        weight, tier: By ranking: its parcels. Its entries are from `start[k]` up to `start[k + 1]`.
        site, cell, owner: By entry. The owner is its ranking.
        column, column_owner: From `column_start[j]` up to `column_start[j + 1]`: the entries of
            site j, and their rankings.
        saving: By cell, on one parcel. Site j's, best first, are from `cell_start[j]` on.
        capacity, fixed_cost, fewest, most, minimum: By site; the last three in modules and parcels.
    """

    weight: Floats
    tier: Ints
    start: Ints
    site: Ints
    cell: Ints
    owner: Ints
    column_start: Ints
    column: Ints
    column_owner: Ints
    cell_start: Ints
    saving: Floats
    capacity: Floats
    fixed_cost: Floats
    fewest: Ints
    most: Ints
    minimum: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    market: Market
    choices: Choices
    sample: Rankings

    @classmethod
    def of(cls, market: Market, choices: Choices) -> "Problem":
        return cls(market, choices, rankings(market.study, market.scenario))

    @property
    def budget(self) -> float:
        budget = self.market.scenario.budget
        return np.inf if budget is None else budget * (1 + ROUNDING)

    def lists(self) -> tuple[Ints, Ints, Ints]:
        """`zone`, `start` and `site` for the customers who may take a site, up to one that is
        always open."""
        sample, usable = self.sample, self.choices.usable
        place = np.full(len(self.choices.fixed), -1)
        place[usable] = np.arange(len(usable))
        stops = np.append(0, self.choices.fixed[sample.site].cumsum())
        kept = (place[sample.site] >= 0) & (stops[:-1] == stops[sample.start[sample.owner]])
        customers, length = np.unique(sample.owner[kept], return_counts=True)
        return sample.zone[customers], np.append(0, length.cumsum()), place[sample.site[kept]]

    def rows(self, merged: bool = True, parts: int = 1) -> Rows:
        """Equal rankings of one tier are `merged`. Each tier is split into `parts`, by zone."""
        terms, usable = self.market.terms, self.choices.usable
        zone, start, site = self.lists()
        tier = terms.tier[zone] * parts + zone * parts // len(terms.tier)
        pattern = patterns(start, site, tier) if merged else np.arange(len(zone))
        weight = np.bincount(pattern, terms.parcels[zone]) / self.sample.draws
        first = np.unique(pattern, return_index=True)[1]
        length = np.diff(start)[first]
        ends, owner = np.append(0, length.cumsum()), np.repeat(np.arange(len(first)), length)
        site = site[start[first][owner] + np.arange(len(owner)) - ends[owner]]
        own_tier, tier, tiers = tier[first], tier[first][owner], len(terms.home_cost) * parts
        rank = np.where(terms.cost_factor[usable][site] > 1, tiers - 1 - tier, tier)
        cells, example, cell = np.unique(site * tiers + rank, True, True)
        column, edges = np.argsort(site, kind="stable"), np.arange(len(usable) + 1)
        # Room that can never be used, and losses that need never be made, would only harm an LP.
        minimum, saving = terms.min_volume[usable], terms.saving(usable)
        needed = np.maximum(np.bincount(site, weight[owner], len(usable)), minimum)
        saving = np.where(minimum, saving, saving.clip(min=-terms.home_cost[0] or -1.0))
        return Rows(
            weight=weight.astype(float),
            tier=own_tier,
            start=ends,
            site=site,
            cell=cell,
            owner=owner,
            column_start=np.searchsorted(site[column], edges),
            column=column,
            column_owner=owner[column],
            cell_start=np.searchsorted(cells // tiers, edges),
            saving=saving[tier[example] // parts, site[example]],
            capacity=np.minimum(
                terms.capacity[usable], np.where(needed, needed, needed.max(initial=0) or 1.0)
            ),
            fixed_cost=terms.fixed_cost[usable],
            fewest=terms.min_modules[usable].astype(np.int64),
            most=terms.max_modules[usable].astype(np.int64),
            minimum=minimum,
        )

    def saving(self, selection: Bools) -> float:
        """In the sample. Minus infinity if it breaks the budget, or a minimum there or in truth."""
        market, is_open = self.market, self.choices.network(selection)
        sites, wanted = np.flatnonzero(is_open), market.sampled(is_open)
        served = Queues(market.terms, sites, wanted).best(market.scenario.budget)
        broken = served.fixed.sum() > self.budget or self.short(selection).any()
        return -np.inf if broken else served.saving

    def short(self, selection: Bools) -> Bools:
        """By usable site: it misses its minimum, in the sample or in truth."""
        is_open = self.choices.network(selection)
        minimum, volume = self.market.terms.min_volume * is_open, np.zeros(len(is_open))
        if minimum.any():
            volume[is_open] = self.market.sampled(is_open).sum(axis=0)
        return np.asarray(
            is_short(volume, minimum)[self.choices.usable] | (self.shortfall(selection) > 0)
        )

    def shortfall(self, selection: Bools) -> Floats:
        """By usable site: the part of its minimum that it misses under the true shares."""
        usable, is_open = self.choices.usable, self.choices.network(selection)
        minimum = self.market.terms.min_volume * is_open
        volume = np.zeros(len(is_open))
        if minimum.any():
            volume[is_open] = self.market.volumes(np.flatnonzero(is_open))
        return np.where(is_short(volume, minimum), 1 - volume / np.where(minimum, minimum, 1), 0.0)[
            usable
        ]

    def crowds(self, selection: Bools) -> list[Ints]:
        """Sets of choices that cannot all be open, as a site would truly miss its minimum.

        Opening a further site never brings one more customers.
        """
        found, choices = [], self.choices
        for site in np.flatnonzero(self.shortfall(selection)):
            crowd, own = selection.copy(), choices.usable[site]
            zones = self.market.near(own)
            nearness = self.market.study.km_between(zones, choices.sites).min(axis=0, initial=1e9)
            for other in np.argsort(-nearness, kind="stable"):
                if crowd[other] and other != site:
                    crowd[other] = False
                    sites = np.flatnonzero(choices.network(crowd))
                    volume = self.market.volumes(sites, zones)[sites == own]
                    crowd[other] = not is_short(volume, self.market.terms.min_volume[[own]])[0]
            found.append(np.flatnonzero(crowd))
        return found

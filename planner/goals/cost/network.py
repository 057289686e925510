"""One network under the model's true shares, and what flipping one site would change."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Floats, Ints
from planner.choice.customers import Customers
from planner.choice.random_utility import Options, model_of
from planner.choice.sampling import rankings
from planner.errors import InputError
from planner.goals.cost.serving import Queues, Served, is_short
from planner.goals.cost.terms import terms_of
from planner.scenario import Scenario
from planner.study import Study

_MOST_PAIRS = 30_000_000
_UNAFFECTED = 1e-8  # a zone that gives a site a lower share is the same without it


class Market:
    """The study's customers and costs under one scenario."""

    def __init__(self, study: Study, scenario: Scenario) -> None:
        if study.pairs > _MOST_PAIRS:
            raise InputError(
                f"The cost goal takes up to {_MOST_PAIRS:,} pairs of a zone and a site, and this "
                f"study has {study.pairs:,}. Use larger zones, or fewer sites."
            )
        self.study, self.scenario = study, scenario
        self.terms, self.customers = terms_of(study, scenario), Customers(study, scenario)
        self.model, self.outside = model_of(scenario), 1 + len(self.customers.rivals)
        terms, self._zones = self.terms, np.arange(len(study.demand))
        self.by_tier: Any = sparse.csc_array((terms.parcels, (terms.tier, self._zones)))
        self.excused = self._excused()
        self.terms = replace(terms, min_volume=terms.min_volume * ~self.excused)

    def options(self, sites: Ints) -> Options:
        return self.customers.options(self._zones, sites)

    def near(self, site: int) -> Ints:
        """The zones in which it has any chance."""
        return np.flatnonzero(self.model.matter(self.options(np.array([site])))[:, -1])

    def volumes(self, sites: Ints, zones: Ints | None = None) -> Floats:
        """The parcels that choose each of these sites, if just they are open."""
        zones = self._zones if zones is None else zones
        shares = self.model.shares(self.customers.options(zones, sites))
        return self.terms.parcels[zones] @ shares[:, self.outside :]

    def sampled(self, is_open: Bools) -> Floats:
        """By tier and open site: the parcels that choose it in the sample."""
        terms, sample = self.terms, rankings(self.study, self.scenario)
        zone, site = sample.choices(is_open)
        shape = len(terms.home_cost), int(is_open.sum())
        cell = terms.tier[zone] * shape[1] + (is_open.cumsum() - 1)[site]
        parcels = np.bincount(cell, terms.parcels[zone], shape[0] * shape[1])
        return parcels.reshape(shape) / sample.draws

    def _excused(self) -> Bools:
        """By site: it is short of its minimum today, in truth or in the sample, and may be unable
        to close along with all others that are. No plan is to blame for that."""
        study, scenario, minimum = self.study, self.scenario, self.terms.min_volume
        old, short = study.has_status("existing"), np.zeros(len(study.site_ids), bool)
        if minimum[old].any():
            volume = np.minimum(self.volumes(np.flatnonzero(old)), self.sampled(old).sum(axis=0))
            short[old] = is_short(volume, minimum[old])
        held = study.among(scenario.keep + scenario.pin)
        closing = old & ~held & (short | study.among(scenario.ban))
        needed = scenario.cover_km is not None or bool(scenario.district_min)
        return np.asarray(short & (held | needed | (closing.sum() > scenario.close)))


class Flip(NamedTuple):
    """The change in the saving; and for a site that opens, its parcels and its own figures."""

    change: float
    wanted: float = 0.0
    own: Served | None = None


class Network:
    """Columns of `shares` are the outside options, and then the open `sites`."""

    def __init__(self, market: Market, is_open: Bools, budget: float | None) -> None:
        self.market, self.sites = market, np.flatnonzero(is_open)
        self._options = market.options(self.sites)
        self.shares = market.model.shares(self._options)
        self.wanted: Floats = market.by_tier @ self.shares[:, market.outside :]
        self.served = Queues(market.terms, self.sites, self.wanted).best(budget)

    @property
    def zone_flows(self) -> Floats:
        """By zone and open site: the part of the zone's parcels that is served there."""
        part = self.served.parcels / np.where(self.wanted > 0, self.wanted, 1.0)
        return np.asarray(self.shares[:, self.market.outside :] * part[self.market.terms.tier])

    def flip(self, site: int) -> Flip:
        """Open or close it, while the other sites keep their sizes."""
        return self._closing(site) if site in self.sites else self._opening(site)

    def _closing(self, site: int) -> Flip:
        place = int(np.searchsorted(self.sites, site))
        column = self.market.outside + place
        zones = np.flatnonzero(self.shares[:, column] > _UNAFFECTED)
        options = self._options.take(zones)
        options.other[:, column] = -np.inf
        change = self._change(zones, self.market.model.shares(options), without=place)
        return Flip(change + float(self.served.fixed[place] - self.served.saved[place]))

    def _opening(self, site: int) -> Flip:
        market, sites = self.market, np.array([site])
        zones = market.near(site)
        parts = zip(self._options.take(zones), market.customers.options(zones, sites), strict=True)
        shares = market.model.shares(Options(*(np.hstack([a, b[:, -1:]]) for a, b in parts)))
        wanted = market.by_tier[:, zones] @ shares[:, -1:]
        own = Queues(market.terms, sites, wanted).best()
        return Flip(self._change(zones, shares[:, :-1]) + own.saving, float(wanted.sum()), own)

    def _change(self, zones: Ints, shares: Floats, without: int = -1) -> float:
        """In what the open sites save, if these zones had these shares."""
        market, served = self.market, self.served
        moved = (shares - self.shares[zones])[:, market.outside :]
        affected = np.flatnonzero(np.abs(moved).max(axis=0, initial=0) > _UNAFFECTED)
        affected = affected[affected != without]
        wanted = self.wanted[:, affected] + market.by_tier[:, zones] @ moved[:, affected]
        after = Queues(market.terms, self.sites[affected], wanted.clip(min=0))
        return float((after.serve(served.modules[affected]).saved - served.saved[affected]).sum())

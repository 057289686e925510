"""Every figure of a plan, from the model's definition and with no solver involved."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Floats
from planner.choice import luce
from planner.choice.customers import Block, Customers
from planner.choice.levels import band_of, level_of
from planner.figures import Allocation, Figures, Flows, objective_of
from planner.goals.cost import evaluation as cost
from planner.goals.reversal import if_reversed
from planner.goals.rules.counts import violations
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study


def evaluate(study: Study, scenario: Scenario, is_open: Bools) -> Plan:
    """The plan in which exactly these sites are open."""
    if scenario.goal == "cost":
        return cost.evaluate(study, scenario, is_open)
    existing, customers = study.has_status("existing"), Customers(study, scenario)
    today = _Tally(customers, existing)
    kept_only = today if is_open[existing].all() else _Tally(customers, is_open & existing)
    after = _Tally(customers, is_open, kept_only.share)
    question = (study, scenario, is_open.copy())
    return Plan(
        study,
        scenario,
        after.allocation(),
        today.allocation(),
        after.taken,
        partial(if_reversed, *question),
        partial(_flows, *question),
        violations(*question),
    )


def objective(study: Study, scenario: Scenario, is_open: Bools) -> float:
    """That of `evaluate`, without the rest of the plan."""
    if scenario.goal == "cost":
        return cost.total_cost(study, scenario, is_open)
    return objective_of(_Tally(Customers(study, scenario), is_open).allocation().figures)


def score(study: Study, scenario: Scenario, is_open: Bools) -> float:
    """The objective, negated if it is a cost, so that more is better."""
    return objective(study, scenario, is_open) * (-1 if scenario.goal == "cost" else 1)


class _Tally:
    """One network, added up a few groups of customers at a time.

    Attributes:
        share: By group: the part of its demand that is captured.
        taken: By site. What the kept sites lose in each group, against their share with no new
            site open, is split among the new sites by their flows there.
    """

    def __init__(
        self, customers: Customers, is_open: Bools, kept_share: Floats | None = None
    ) -> None:
        self._customers, self._scenario = customers, customers.scenario
        self._sites, groups = np.flatnonzero(is_open), len(customers.demand)
        self.share, self._home, self._travel, self._value = np.zeros((4, groups))
        self._stranded = np.zeros(groups, bool)
        self._volume, self._rival_volume, self.taken = np.zeros((3, len(is_open)))
        self._bands = np.zeros(len(self._scenario.service_steps) + 1)
        is_new = ~customers.study.has_status("existing")[self._sites]
        for block in customers.blocks(self._sites):
            share = self._add(block)
            if kept_share is not None and not is_new.all():
                won = share @ is_new
                lost = (kept_share[block.groups] - share @ ~is_new).clip(min=0) * block.demand
                self.taken[self._sites] += (lost / np.where(won > 0, won, 1.0)) @ share * is_new

    def _add(self, block: Block) -> Floats:
        groups, scenario = block.groups, self._scenario
        share, outside = luce.shares(block.utility, block.outside, scenario.gamma)
        self.share[groups], self._home[groups] = share.sum(axis=1), outside[:, 0]
        self._volume[self._sites] += block.demand @ share
        self._rival_volume[self._customers.rivals] += block.demand @ outside[:, 1:]
        self._stranded[groups] = block.utility.max(axis=1, initial=-np.inf) == -np.inf
        for leg in block.legs:
            km = leg.km if leg.km.max(initial=0) < np.inf else np.nan_to_num(leg.km, posinf=0)
            self._travel[groups] += np.einsum("ij,ij->i", share * leg.part, km)
        if scenario.goal == "service":
            steps, km = scenario.service_steps, block.legs[0].km
            self._value[groups] = (share * level_of(km, steps)).sum(axis=1)
            flow = share * block.demand[:, None]
            self._bands += np.bincount(band_of(km, steps).ravel(), flow.ravel(), len(steps) + 1)
        elif scenario.objective == "welfare":
            self._value[groups] = luce.welfare(block.utility, block.outside, scenario.gamma)
        return share

    def allocation(self) -> Allocation:
        demand, by_zone = self._customers.demand, self._customers.by_zone
        captured, total = float(demand @ self.share), float(self._customers.study.demand.sum())
        unreachable, value = float(demand @ self._stranded), float(demand @ self._value)
        service, zone_share = self._scenario.goal == "service", by_zone(self.share)
        *near, far = self._bands.tolist()
        return Allocation(
            open_sites=self._sites,
            zone_share=zone_share,
            zone_home=by_zone(self._home),
            zone_km=by_zone(self._travel) / np.where(zone_share > 0, zone_share, np.nan),
            zone_level=self._value if service else None,
            site_volume=self._volume,
            rival_volume=self._rival_volume,
            figures=Figures(
                captured=captured,
                share=captured / total,
                mean_km=float(demand @ self._travel) / captured if captured else None,
                unserved=max(total - captured, 0.0),
                to_competitors=float(self._rival_volume.sum()),
                unreachable=unreachable,
                service_level=min(value / total, 1.0) if service else None,
                by_band=(*near, far + unreachable) if service else None,
                welfare=value if self._scenario.objective == "welfare" else None,
            ),
        )


def _flows(study: Study, scenario: Scenario, is_open: Bools, least: float) -> Flows:
    """Those that are more than the part `least` of their zone's demand.

    A commuter's trip counts from the end at which it starts.
    """
    customers, sites, found = Customers(study, scenario), np.flatnonzero(is_open), []
    shape = len(study.demand), len(sites)
    mixed = None if customers.commutes is None else np.zeros(shape)

    def keep(zones: slice, flow: Floats, km: Floats) -> None:
        zone, column = np.nonzero(flow > least * study.demand[zones, None])
        found.append((zone + zones.start, sites[column], flow[zone, column], km[zone, column]))

    for block in customers.blocks(sites):
        flow = luce.shares(block.utility, block.outside, scenario.gamma)[0] * block.demand[:, None]
        if mixed is None:
            keep(block.groups, flow, block.legs[0].km)
            continue
        for leg in block.legs:
            zones, place = np.unique(leg.zones, return_inverse=True)
            members: Any = sparse.csr_array((np.ones(len(place)), (place, np.arange(len(place)))))
            mixed[zones] += members @ (flow * leg.part)
    if mixed is not None:
        keep(everywhere := slice(0, len(mixed)), mixed, study.km_between(everywhere, sites))
    return Flows._make(map(np.concatenate, zip(*found, strict=True)))

"""Every figure of a plan under the cost goal: from the true shares, and its cost in the sample."""

from functools import partial

import numpy as np

from planner.arrays import Bools, Floats
from planner.errors import counted, listing
from planner.figures import Allocation, Costs, Figures, Flows, Ledger
from planner.goals.cost.network import Market, Network
from planner.goals.cost.serving import ROUNDING, Queues, is_short
from planner.goals.rules.counts import violations
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study


def evaluate(study: Study, scenario: Scenario, is_open: Bools) -> Plan:
    market, existing = Market(study, scenario), study.has_status("existing")
    today, after = Network(market, existing, None), Network(market, is_open, scenario.budget)
    sampled = Queues(market.terms, after.sites, market.sampled(is_open))
    question = (study, scenario, is_open.copy())
    return Plan(
        study,
        scenario,
        _allocation(after),
        _allocation(today),
        _taken(after, Network(market, is_open & existing, None), existing),
        partial(_if_reversed, *question),
        partial(_flows, *question),
        violations(*question) + _violations(after),
        sample_cost=market.terms.all_home - sampled.best(scenario.budget).saving,
    )


def total_cost(study: Study, scenario: Scenario, is_open: Bools) -> float:
    market = Market(study, scenario)
    return market.terms.all_home - Network(market, is_open, scenario.budget).served.saving


def if_flipped(study: Study, scenario: Scenario, is_open: Bools, sites: Bools) -> Floats:
    """By site: the change in the saving if it alone were flipped; NaN for all but `sites`."""
    network = Network(Market(study, scenario), is_open, scenario.budget)
    change = np.full(len(is_open), np.nan)
    change[sites] = [network.flip(site).change for site in np.flatnonzero(sites).tolist()]
    return change


def _if_reversed(study: Study, scenario: Scenario, is_open: Bools) -> Floats:
    return -if_flipped(study, scenario, is_open, is_open | study.has_status("existing"))


def _allocation(network: Network) -> Allocation:
    market, sites, served = network.market, network.sites, network.served
    study, terms, flows = market.study, market.terms, network.zone_flows
    km = np.nan_to_num(study.km_between(slice(None), sites), posinf=0)
    share, travel = flows.sum(axis=1), np.einsum("ij,ij->i", flows, km)
    captured, total = float(study.demand @ share), float(study.demand.sum())
    wanted, parcels = network.wanted.sum(axis=0), served.parcels.sum(axis=0)

    def by_site(values: Floats) -> Floats:
        return np.bincount(sites, values, len(study.site_ids)).astype(float)

    rivals = np.zeros(len(study.site_ids))
    rivals[market.customers.rivals] = study.demand @ network.shares[:, 1 : market.outside]
    stranded = np.isinf(market.options(sites).other[:, market.outside :]).all(axis=1)
    fixed, room = float(served.fixed.sum()), served.modules * terms.capacity[sites]
    own = served.modules, room, wanted, parcels, served.fixed, served.saved
    return Allocation(
        open_sites=sites,
        zone_share=share,
        zone_home=(1 - share - network.shares[:, 1 : market.outside].sum(axis=1)).clip(min=0),
        zone_km=travel / np.where(share > 0, share, np.nan),
        zone_level=None,
        site_volume=by_site(parcels / terms.rate),
        rival_volume=rivals,
        figures=Figures(
            captured=captured,
            share=captured / total,
            mean_km=float(study.demand @ travel) / captured if captured else None,
            unserved=max(total - captured, 0.0),
            to_competitors=float(rivals.sum()),
            unreachable=float(study.demand @ stranded),
            costs=Costs(
                total=terms.all_home - served.saving,
                fixed=fixed,
                delivery=terms.all_home - float(served.saved.sum()),
                saving=served.saving,
                parcels=float(terms.parcels.sum()),
                served=float(parcels.sum()),
                sent_home=float((network.wanted - served.parcels).sum()),
            ),
        ),
        ledger=Ledger._make([*map(by_site, own), terms.parcels]),
    )


def _taken(after: Network, kept_only: Network, existing: Bools) -> Floats:
    """By site. What the kept sites lose in a zone is split among the new ones that it chooses."""
    market, is_new = after.market, ~existing[after.sites]
    lost = kept_only.zone_flows.sum(axis=1) - after.zone_flows @ ~is_new
    won = after.shares[:, market.outside :] * is_new
    each = (lost * market.study.demand / np.maximum(won.sum(axis=1), 1e-300)) @ won
    return np.bincount(after.sites, each.clip(min=0), len(existing)).astype(float)


def _violations(network: Network) -> tuple[str, ...]:
    market, sites, found = network.market, network.sites, []
    volume, minimum = network.wanted.sum(axis=0), market.terms.min_volume[sites]
    if len(short := np.flatnonzero(is_short(volume, minimum))):
        labels = market.study.site_labels
        each = (
            f"{labels[sites[k]]} has {np.floor(volume[k]):,.0f} of {minimum[k]:,g}" for k in short
        )
        count = counted(len(short), "site falls short of its", "sites fall short of their")
        found.append(f"{count} minimum of parcels: {listing(each, width=120)}.")
    fixed, budget = network.served.fixed.sum(), market.scenario.budget
    if budget is not None and fixed > budget * (1 + ROUNDING):
        found.append(f"The fixed costs are {fixed:,.10g}, and the budget is {budget:,.10g}.")
    return tuple(found)


def _flows(study: Study, scenario: Scenario, is_open: Bools, least: float) -> Flows:
    network = Network(Market(study, scenario), is_open, scenario.budget)
    part, sites = network.zone_flows, network.sites
    zone, column = np.nonzero((part > least) & (study.demand[:, None] > 0))
    km = study.km_between(slice(None), sites)[zone, column]
    return Flows(zone, sites[column], part[zone, column] * study.demand[zone], km)

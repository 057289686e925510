"""What is painted on a backdrop: a plan, or the data as loaded."""

from itertools import pairwise
from typing import Any

import folium
import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.plan import Plan
from planner.views.backdrop import Script, pack
from planner.views.tables import DECISIONS
from planner.views.wording import amount, distance, mean_label, percent

_MOST_FLOWS = 5_000
_SMALLEST_FLOW = 0.02  # of the zone's demand
_STATUS_SYMBOLS = {"candidate": "unused", "existing": "kept", "competitor": "competitor"}


def plan_layer(plan: Plan) -> folium.FeatureGroup:
    """Zones shaded by captured share, sites by decision and volume, and flow lines."""
    zones, sites, demand = plan.zones, plan.sites, plan.study.demand
    share = zones["captured_share"].to_numpy()
    highest = share[demand > 0].max()
    top = next((top for top in (0.05, 0.1, 0.25, 0.5) if 0 < highest <= top), 1.0)
    edges = np.linspace(0, top, 6)
    unit, mean = plan.study.unit, mean_label(plan.study.unit)
    zone_notes = [
        f"{percent(part)} of {amount(total)} captured\n{mean}: {distance(km, unit)}"
        if part and total
        else f"Demand: {amount(total)}, none captured"
        for part, total, km in zip(
            share, demand, zones[f"mean_{plan.study.unit_name}"], strict=True
        )
    ]
    volume = sites["captured_demand"].to_numpy()
    return _layer(
        shadeTitle="Share captured",
        shadeLabels=[f"{low * 100:.0f}–{high:.0%}" for low, high in pairwise(edges)],
        shades=np.where(demand > 0, np.digitize(share, edges[1:-1]), -1).tolist(),
        zoneNotes=zone_notes,
        symbols=sites["decision"].tolist(),
        symbolLabels=DECISIONS,
        sizes=np.sqrt(volume / (volume.max() or 1.0)).round(3).tolist(),
        sizeNote="Sized by volume",
        siteNotes=[_site_note(site) for site in sites.to_dict("records")],
        flows=_flows(plan, zones, sites),
    )


def data_layer(zones: GeoDataFrame | None, sites: GeoDataFrame | None) -> folium.FeatureGroup:
    """Zones shaded by demand, and sites by status."""
    demand = np.zeros(0)
    if zones is not None:
        demand = zones["demand"].to_numpy() if "demand" in zones else np.full(len(zones), np.nan)
    statuses = [] if sites is None else sites["status"].tolist()
    edges = []
    if (demand > 0).any():
        quantiles = np.quantile(demand[demand > 0], np.linspace(0.2, 0.8, 4))
        edges = sorted({float(f"{edge:.2g}") for edge in quantiles})
    labels = [f"{amount(low)}–{amount(high)}" for low, high in pairwise([0, *edges])]
    return _layer(
        shadeTitle="Demand",
        shadeLabels=[*labels, *(f"{amount(edge)} or more" for edge in edges[-1:])],
        shades=np.where(demand > 0, np.digitize(demand, edges), -1).tolist(),
        zoneNotes=["No demand yet" if np.isnan(d) else f"Demand: {d:,.10g}" for d in demand],
        symbols=[_STATUS_SYMBOLS[status] for status in statuses],
        symbolLabels={symbol: status.capitalize() for status, symbol in _STATUS_SYMBOLS.items()},
        sizes=[0.25] * len(statuses),
        siteNotes=[status.capitalize() for status in statuses],
    )


def _layer(**paint: Any) -> folium.FeatureGroup:
    group = folium.FeatureGroup(control=False)
    Script("paint", pack(paint)).add_to(group)
    return group


def _site_note(site: dict[Any, Any]) -> str:
    decision = site["decision"]
    lines = [DECISIONS[decision]]
    if decision in ("opened", "kept"):
        lines[0] += f": captures {amount(site['captured_demand'])}"
    if decision in ("kept", "closed"):
        lines.append(f"Today: {amount(site['captured_today'])}")
    if site["taken_from_existing"] > 0.005 * site["captured_demand"]:
        lines.append(f"Taken from existing sites: {amount(site['taken_from_existing'])}")
    return "\n".join(lines)


def _flows(plan: Plan, zones: GeoDataFrame, sites: GeoDataFrame) -> list[tuple[int, int, float]]:
    """(zone, site, relative size) for the flows that are large enough to draw."""
    flows = plan.flows.nlargest(_MOST_FLOWS, "demand")
    zone = pd.Index(zones["id"]).get_indexer(pd.Index(flows["zone_id"]))
    site = pd.Index(sites["id"]).get_indexer(pd.Index(flows["site_id"]))
    volume = flows["demand"].to_numpy()
    drawn = volume >= _SMALLEST_FLOW * plan.study.demand[zone]
    size = (volume / volume.max(initial=0.0)).round(3)
    return list(zip(zone[drawn].tolist(), site[drawn].tolist(), size[drawn].tolist(), strict=True))

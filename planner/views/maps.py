"""What is painted on a backdrop: a plan, or the data as loaded."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import folium
import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.analysis.impact import poorly_used
from planner.arrays import Floats
from planner.errors import counted
from planner.figures import Flows
from planner.plan import Plan
from planner.scenario import Scenario
from planner.views import symbols
from planner.views.backdrop import Script, pack
from planner.views.tables import (
    DECISIONS,
    NOTICEABLE,
    RULES,
    before_and_after,
    parcel_rate,
    site_rules,
)
from planner.views.wording import amount, distance, mean_label, percent, reason

Paint = dict[str, Any]  # what `paint` in assets/map.js takes

_MOST_FLOWS = 5_000
_SMALLEST_FLOW = 0.02  # of the zone's demand
_MUCH = 0.2  # of a zone's share or level
_MARKS = RULES | {"best": "In the solver's plan", "poor": "Poorly used", "full": "Full"}
_RINGS = {"Zones at fault": "#b3261e", "Exempt zones": "#55616e"}
_ACTIONS = {"pin": "Pin open", "keep": "Keep open", "ban": "Ban", "free": "Remove the rule"}
_STATUS_SYMBOLS = {"candidate": "unused", "existing": "kept", "competitor": "competitor"}


def plan_layer(
    plan: Plan, best: Plan | None = None, at_fault: Iterable[str] = ()
) -> folium.FeatureGroup:
    """The plan, with sites that can be clicked.

    With `best`, the plan is one chosen by hand: a click opens or closes a site, and the sites
    that `best` has open and the plan has not are marked. The zones `at_fault` get a ring.
    """
    missed = set(best.open_sites) - set(plan.open_sites) if best else set()
    rules, sites = site_rules(plan), plan.sites[["id", "status", "decision"]].to_dict("records")
    clicks = {
        "actions": [_actions(site, rules.get(site["id"]), by_hand=bool(best)) for site in sites],
        "actionLabels": _ACTIONS,
        "hint": "Click a site to " + ("open or close it" if best else "pin or ban it"),
    }
    return layer(plan_paint(plan, missed, at_fault) | clicks)


def plan_paint(plan: Plan, missed: Iterable[str] = (), at_fault: Iterable[str] = ()) -> Paint:
    """Three views: the plan, today's network, and the zones that gain and lose."""
    zones, sites, demand = plan.zones, plan.sites, plan.study.demand
    service = plan.scenario.goal == "service"
    today, now = before_and_after(plan)
    shown = np.maximum(now, today)[demand > 0]
    usual = np.quantile(shown, 0.99, method="higher") or shown.max()  # a few must not pale all
    edges = np.linspace(0, next((t for t in (0.05, 0.1, 0.25, 0.5) if 0 < usual <= t), 1.0), 6)
    labels = [f"{low * 100:.0f}–{high:.0%}" for low, high in pairwise(edges)]
    if shown.max() > edges[-1] + 1e-9:
        labels[-1] = f"{edges[-2]:.0%} or more"

    def view(values: Floats, decisions: pd.Series, volume: pd.Series) -> dict[str, Any]:
        return {
            "shadeTitle": "Service level" if service else "Share captured",
            "shadeLabels": labels,
            "shades": np.where(demand > 0, np.digitize(values, edges[1:-1]), -1).tolist(),
            "symbols": decisions.tolist(),
            "sizes": np.sqrt(volume.to_numpy() / (volume.max() or 1.0)).round(3).tolist(),
        }

    planned = view(now, sites["decision"], sites["captured_demand"])
    planned["flows"] = _flows(plan)
    poor = dict.fromkeys(plan.study.ids_of(poorly_used(plan)), "poor")
    ledger, rate = plan._after.ledger, parcel_rate(plan)
    full = dict.fromkeys(plan.study.ids_of(ledger.full) if ledger else (), "full")
    records, marks = (
        sites.to_dict("records"),
        poor | full | dict.fromkeys(missed, "best") | site_rules(plan),
    )
    return {
        "views": {
            "Plan": planned,
            "Today": view(today, sites["status"].map(_STATUS_SYMBOLS), sites["captured_today"]),
            "Change": planned | change_view(now - today, demand, service),
        },
        "zoneNotes": _zone_notes(plan, zones, today, now),
        "rings": _rings(plan, at_fault),
        "symbolLabels": DECISIONS,
        "sizeNote": "Sized by volume",
        "siteNotes": [
            _site_note(site, plan.scenario, rate, marks.get(site["id"])) for site in records
        ],
        "marks": [marks.get(site, "") for site in sites["id"]],
        "markLabels": _MARKS,
    }


def data_paint(zones: GeoDataFrame | None, sites: GeoDataFrame | None) -> Paint:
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
    view = {
        "shadeTitle": "Demand",
        "shadeLabels": [*labels, *(f"{amount(edge)} or more" for edge in edges[-1:])],
        "shades": np.where(demand > 0, np.digitize(demand, edges), -1).tolist(),
        "symbols": [_STATUS_SYMBOLS[status] for status in statuses],
        "sizes": [0.25] * len(statuses),
    }
    return {
        "views": {"Data": view},
        "zoneNotes": ["No demand yet" if np.isnan(d) else f"Demand: {d:,.10g}" for d in demand],
        "symbolLabels": {symbol: status.capitalize() for status, symbol in _STATUS_SYMBOLS.items()},
        "siteNotes": [status.capitalize() for status in statuses],
    }


def layer(paint: Paint) -> folium.FeatureGroup:
    group = folium.FeatureGroup(control=False)
    Script("paint", packed(paint)).add_to(group)
    return group


def packed(paint: Paint) -> str:
    style = {
        "drawings": symbols.SYMBOLS,
        "markDrawings": symbols.MARKS,
        "shades": symbols.SHADES,
        "diverging": symbols.DIVERGING,
        "noDemand": symbols.NO_DEMAND,
    }
    return pack(paint | {"style": style})


def change_view(change: Floats, demand: Floats, service: bool) -> dict[str, Any]:
    shades = 2 + np.sign(change) * np.digitize(np.abs(change), [NOTICEABLE, _MUCH])
    much = f"{100 * _MUCH:g}+ points"
    return {
        "shadeTitle": "Service level" if service else "Share captured",
        "shadeLabels": [f"Down {much}", "Down", "About the same", "Up", f"Up {much}"],
        "shades": np.where(demand > 0, shades, -1).astype(int).tolist(),
        "diverging": True,
    }


def _rings(plan: Plan, at_fault: Iterable[str]) -> list[dict[str, Any]]:
    exempt = () if plan.scenario.cover_km is None else plan.scenario.exempt
    found = []
    for (label, colour), ids in zip(_RINGS.items(), (set(at_fault), set(exempt)), strict=True):
        if zones := [row for row, zone in enumerate(plan.study.zone_ids) if zone in ids]:
            found.append({"label": label, "colour": colour, "zones": zones})
    return found


def _zone_notes(plan: Plan, zones: GeoDataFrame, today: Floats, now: Floats) -> list[str]:
    unit, service = plan.study.unit, plan.scenario.goal == "service"
    notes = []
    for total, before, after, km in zip(
        plan.study.demand, today, now, zones[f"mean_{plan.study.unit_name}"], strict=True
    ):
        lines = [f"Demand: {amount(total)}"]
        if total:
            what = "Service level" if service else "Captured"
            lines.append(f"{what}: {percent(after)} (today {percent(before)})")
        if total and not np.isnan(km):
            lines.append(f"{mean_label(unit)}: {distance(km, unit)}")
        notes.append("\n".join(lines))
    return notes


def _site_note(site: dict[Any, Any], scenario: Scenario, rate: float, mark: str | None) -> str:
    decision, goal = site["decision"], scenario.goal
    lines = [DECISIONS[decision]]
    if decision in ("opened", "kept") and goal == "cost":
        lines[0] += f": serves {amount(site['parcels_served'])} parcels a week"
        use = percent(site["capacity_used"])
        lines.append(f"{counted(site['modules'], 'module')}, {use} used")
        lines += [f"Sent home: {amount(site['parcels_sent_home'])}"] * bool(
            site["parcels_sent_home"]
        )
    elif decision in ("opened", "kept"):
        lines[0] += f": {'serves' if goal == 'service' else 'captures'} "
        lines[0] += amount(site["captured_demand"])
    if decision in ("kept", "closed"):
        lines.append(f"Today: {amount(rate * site['captured_today'])}")
    if goal == "capture" and site["taken_from_existing"] > 0.005 * site["captured_demand"]:
        lines.append(f"Taken from existing sites: {amount(site['taken_from_existing'])}")
    if decision in ("opened", "kept", "closed"):
        lines.append(reason(decision, site["if_reversed"], scenario))
    return "\n".join(lines + ([_MARKS[mark]] if mark else []))


def _actions(site: dict[Any, Any], rule: str | None, by_hand: bool) -> list[str]:
    if site["status"] == "competitor":
        return []
    if by_hand:
        return ["close" if site["decision"] in ("opened", "kept") else "open"]
    offered = ("keep" if site["status"] == "existing" else "pin", "ban")
    return [action for action in offered if action != rule] + ["free"] * bool(rule)


def noticeable_flows(plan: Plan) -> Flows:
    """Those that are large enough to draw."""
    return plan._find_flows(_SMALLEST_FLOW)


def _flows(plan: Plan) -> list[tuple[int, int, float]]:
    """(zone, site, relative size)."""
    zone, site, demand, _ = noticeable_flows(plan)
    drawn = np.argsort(-demand, kind="stable")[:_MOST_FLOWS]
    size = (demand[drawn] / demand.max(initial=0)).round(3)
    return list(zip(zone[drawn].tolist(), site[drawn].tolist(), size.tolist(), strict=True))

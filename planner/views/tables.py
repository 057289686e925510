"""The tables of sites and zones as they are shown."""

import numpy as np
import pandas as pd

from planner.analysis.impact import poorly_used
from planner.arrays import Floats
from planner.goals.cost.terms import rate_of
from planner.plan import Plan
from planner.study import LONGEST_ID
from planner.views.wording import money_places

DECISIONS = {
    "opened": "New",
    "kept": "Existing",
    "closed": "Closed",
    "unused": "Not chosen",
    "competitor": "Competitor",
}
RULES = {"pin": "Pinned", "keep": "Kept", "ban": "Banned"}
NOTICEABLE = 0.005  # a zone whose share or level changes by less neither gains nor loses


def site_table(plan: Plan) -> pd.DataFrame:
    """The sites that close, open or stay, in that order and then by volume."""
    service = plan.scenario.goal == "service"
    sites = plan.sites.reset_index(drop=True)
    sites = sites.sort_values(["captured_demand", "captured_today"], ascending=False)
    sites = pd.concat([sites[sites["decision"] == d] for d in ("closed", "opened", "kept")])
    new, captured = sites["decision"] == "opened", sites["captured_demand"]
    table = _named(sites, {"name": "Site", "id": "Id", "kind": "Kind"})
    last = [
        label
        for label in table.columns[1:]
        if table[label].astype(str).str.len().max() > LONGEST_ID
    ]
    table["Decision"] = sites["decision"].map(DECISIONS)
    if (rules := sites["id"].map(site_rules(plan)).map(RULES)).notna().any():
        table["Rule"] = rules
    if (poor := pd.Series(poorly_used(plan))[sites.index]).any():
        table["Use"] = poor.map({True: "Poor"})
    if plan.scenario.goal == "cost":
        return _ending_with(table.assign(**_cost_columns(plan, sites)), last)
    figures = {"Serves" if service else "Captured": captured}
    if not new.all():
        figures["Today"] = sites["captured_today"].mask(new)
    if new.any() and (sites["decision"] == "kept").any() and not service:
        figures["Taken from existing"] = sites["taken_from_existing"].where(new)
        figures["Net gain"] = sites["net_gain"].where(new)
    if not service:
        welfare = plan.scenario.objective == "welfare"
        figures["If reversed" + " (welfare)" * welfare] = sites["if_reversed"]
    decimals = 0 if max(captured.max(), sites["captured_today"].max()) >= 100 else 2
    for label, values in figures.items():
        table[label] = np.round(values, decimals) + 0.0  # no negative zero
    if service:
        table["If reversed (points)"] = np.round(100 * sites["if_reversed"], 3) + 0.0
    return _ending_with(table, last)


def _ending_with(table: pd.DataFrame, last: list[str]) -> pd.DataFrame:
    """Long ids and kinds would push the figures out of sight."""
    return table[[*table.columns.drop(last), *last]].reset_index(drop=True)


def _cost_columns(plan: Plan, sites: pd.DataFrame) -> dict[str, pd.Series]:
    money = money_places(plan.objective + (plan.saving or 0))
    parcels = 0 if sites["parcels_wanted"].max() >= 100 else 2
    own = sites.where(sites["decision"] != "closed")
    wanted, served = (own[name].round(parcels) for name in ("parcels_wanted", "parcels_served"))
    today = (sites["captured_today"] * parcel_rate(plan)).mask(sites["decision"] == "opened")
    return {
        "Net saving": (own["delivery_saved"] - own["fixed_cost_paid"]).round(money) + 0.0,
        "Extra cost if reversed": sites["if_reversed"].round(money) + 0.0,
        "Parcels today": today.round(parcels),
        "Modules": own["modules"],
        "Demand": wanted,
        "Served": served,
        "Use (%)": (100 * own["capacity_used"]).round(0),
        "Sent home": (wanted - served).round(parcels),
        "Fixed cost": own["fixed_cost_paid"].round(money),
    }


def parcel_rate(plan: Plan) -> float:
    """What turns a volume into the unit in which it is shown: parcels, under the cost goal."""
    return rate_of(plan.study, plan.scenario) if plan.scenario.goal == "cost" else 1.0


def site_rules(plan: Plan) -> dict[str, str]:
    """By id, for the sites that have one: its rule."""
    return {site: rule for rule in RULES for site in getattr(plan.scenario, rule)}


def before_and_after(plan: Plan) -> tuple[Floats, Floats]:
    """By zone: its service level or its captured share, today and under the plan."""
    zones, demand = plan.zones, plan.study.demand
    if plan.scenario.goal == "service":
        return zones["service_today"].to_numpy(), zones["service_level"].to_numpy()
    today = zones["captured_today"].to_numpy() / np.where(demand > 0, demand, np.inf)
    return today, zones["captured_share"].to_numpy()


def zone_changes(plan: Plan, other: Plan | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The zones that gain and those that lose, each with the most affected first.

    With `other`, that plan stands in the column for today.
    """
    today, now = before_and_after(plan)
    today = today if other is None else before_and_after(other)[1]
    demand = plan.study.demand
    zones = plan.zones
    table = _named(zones, {"name": "Zone"} if "name" in zones else {"id": "Zone"}).assign(
        Demand=demand.round(0 if demand.max() >= 100 else 2), Today=today, Plan=now
    )
    order = np.argsort(-np.abs(now - today) * demand, kind="stable")
    table, change = table.iloc[order], np.where(demand > 0, now - today, 0.0)[order]
    return table[change >= NOTICEABLE], table[change <= -NOTICEABLE]


def _named(rows: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    filled = {"name": rows["name"].fillna(rows["id"])} if "name" in rows else {}
    return pd.DataFrame(
        {label: filled.get(name, rows[name]) for name, label in labels.items() if name in rows}
    )

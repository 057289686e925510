"""A GeoPackage of the proposed plan: layers of sites, zones and flows, and a table of settings."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from geopandas import GeoDataFrame

from planner.arrays import Floats
from planner.io.exports import for_json, json_text
from planner.io.geography import points_of
from planner.plan import Plan, flow_table
from planner.pricing.exports import flow_ends
from planner.pricing.plan import PricingPlan
from planner.report.brief import Brief
from planner.report.tables import sites_with_steps
from planner.views import assumptions, maps, wording

_RESERVED = ("fid", "geom")
_OPTIONS = {"VERSION": "1.2"}  # QGIS with an older GDAL warns of newer ones


def render(brief: Brief) -> bytes:
    tables = _lockers(brief) if brief.plans else {}
    tables |= _pricing(brief.pricing) if brief.pricing else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        for name, table in tables.items():
            pyogrio.write_dataframe(table, path, layer=name, dataset_options=_OPTIONS)
        return path.read_bytes()


def _lockers(brief: Brief) -> dict[str, pd.DataFrame]:
    plan, sites = brief.plan, sites_with_steps(brief)
    settings = {
        "Scenario": brief.name,
        "Notes": brief.notes.get(brief.name),
        "Data": brief.demo_note,
    }
    settings |= assumptions.listed(plan) | {"Proof": wording.standing(plan)}
    return {
        "sites": _layer(sites, _shapes(shapely.points, points_of(sites))),
        "zones": _layer(plan.zones, plan.zones.geometry.to_numpy()),
        "flows": _flows(plan),
        "settings": pd.DataFrame(
            [pair for pair in settings.items() if pair[1]], columns=["setting", "value"]
        ),
    }


def _pricing(plan: PricingPlan) -> dict[str, pd.DataFrame]:
    depots, customers = plan.depots, plan.customers
    return {
        "depots": _layer(depots, _shapes(shapely.points, points_of(depots))),
        "customers": _layer(customers, customers.geometry.to_numpy()),
        "depot_flows": _layer(plan.flows, _shapes(shapely.linestrings, flow_ends(plan))),
        "offers": _layer(plan.offers, None),
    }


def _shapes(make: Callable[[Any], Any], coordinates: Floats) -> Any:
    """None for a row that lacks a position."""
    shapes = np.full(len(coordinates), None, object)
    placed = ~np.isnan(coordinates).any(axis=tuple(range(1, coordinates.ndim)))
    shapes[placed] = make(coordinates[placed]) if placed.any() else None
    return shapes


def _flows(plan: Plan) -> pd.DataFrame:
    zone, site, *_ = flows = maps.noticeable_flows(plan)
    ends = np.stack([points_of(plan.study.zones)[zone], points_of(plan.study.sites)[site]], axis=1)
    return _layer(flow_table(plan.study, flows), _shapes(shapely.linestrings, ends))


def _layer(table: pd.DataFrame, shapes: Any) -> pd.DataFrame:
    """SQLite takes `Name` and `name` for one column, so the later one becomes `name_2`."""
    taken, columns = {*_RESERVED, "geometry"}, {}
    for title, cells in table.drop(columns="geometry", errors="ignore").items():
        name = stem = str(title).replace("\0", " ")
        number = 1
        while not name or name.casefold() in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.casefold())
        plain = cells.dtype.kind in "biM" or cells.dtype in ("float64", "float32")
        columns[name] = cells if plain else cells.astype(object).map(_text).astype(object)
    plain_table = pd.DataFrame(columns).reset_index(drop=True)
    if np.all(shapely.is_missing(shapes)):
        return plain_table
    return GeoDataFrame(plain_table, geometry=shapes, crs=4326)


def _text(cell: Any) -> str | None:
    value = for_json(cell)
    if value is None:
        return None
    return json_text(value) if isinstance(value, list | dict) else str(value).replace("\0", " ")

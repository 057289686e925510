"""A plan as GeoJSON and as CSV."""

import json
import math
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planner.io import saving
from planner.plan import Plan

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


def sites_geojson(plan: Plan) -> bytes:
    """RFC 7946: a point for each site that is opened, kept or closed, with all its columns."""
    sites = plan.sites
    rows = rows_for_json(sites[sites["decision"].isin(["opened", "kept", "closed"])])
    return collection(feature(cells, point(cells), id=cells["id"]) for cells in rows)


def rows_for_json(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = table.drop(columns="geometry", errors="ignore").to_dict("records")
    return [{str(title): for_json(value) for title, value in row.items()} for row in rows]


def point(cells: dict[str, Any]) -> dict[str, Any] | None:
    coordinates = [cells["lon"], cells["lat"]]
    return None if cells["lon"] is None else {"type": "Point", "coordinates": coordinates}


def feature(cells: dict[str, Any], geometry: dict[str, Any] | None, **more: Any) -> dict[str, Any]:
    return {"type": "Feature", **more, "geometry": geometry, "properties": cells}


def collection(features: Iterable[dict[str, Any]]) -> bytes:
    lines = ",\n".join(json.dumps(item, ensure_ascii=False, default=str) for item in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode()


def sites_csv(plan: Plan) -> bytes:
    return as_csv(plan.sites)


def zones_csv(plan: Plan) -> bytes:
    return as_csv(plan.zones)


FORMATS: dict[str, dict[str, Callable[[Plan], bytes]]] = {
    "sites": {".geojson": sites_geojson, ".json": sites_geojson, ".csv": sites_csv},
    "zones": {".csv": zones_csv},
}


def save_sites(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the selected sites to a `.geojson` file, or the table of all sites to a `.csv` file."""
    saving.write(Path(path), saving.format_for(Path(path), FORMATS["sites"], "sites")(plan))


def save_zones(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the table of zones to a `.csv` file."""
    saving.write(Path(path), saving.format_for(Path(path), FORMATS["zones"], "zones")(plan))


def for_json(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): for_json(item) for key, item in value.items()}
    if value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def json_text(value: Any) -> str:
    return json.dumps(for_json(value), ensure_ascii=False, default=str)


def as_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel does not read UTF-8."""
    cells = (
        pd.DataFrame(table.drop(columns="geometry", errors="ignore")).astype(object).map(_for_csv)
    )
    text = cells.rename(columns=_for_csv).to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8-sig")


def _for_csv(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, list | dict):
        return json_text(value)
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    return "" if for_json(value) is None else str(value)

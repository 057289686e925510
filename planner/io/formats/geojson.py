"""GeoJSON and JSON lists. GDAL would change ids and types, and fetch a linked `crs`."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from planner.errors import InputError
from planner.io import limits
from planner.io.column import plain
from planner.io.raw import RawTable

_NO_SHAPE = (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError)


def read(name: str, text: str, role: str) -> RawTable:
    limits.check_rows(name, role, text.count('"Feature"'))
    document = _parse(name, text)
    items, are_features = _items(name, document)
    limits.check_rows(name, role, len(items))
    if are_features:
        return _from_features(name, items, document if isinstance(document, dict) else {})
    records = [_flat(item) for item in items]
    return RawTable(name, pd.DataFrame(records, range(1, len(items) + 1), dtype=object), "record")


def _items(name: str, document: Any) -> tuple[list[dict[str, Any]], bool]:
    """The features or the records, and which of the two they are."""
    items, kind = document, None
    if isinstance(document, dict):
        kind = document.get("type")
        if kind == "Feature":
            items = [document]
        elif "features" in document:
            items = document["features"] if kind else None  # Esri's JSON has no type
        else:  # an answer from an API, with the records under one of its keys
            lists = [value for value in document.values() if value and _are_objects(value)]
            items = lists[0] if len(lists) == 1 else None
    if _are_objects(items):
        declared = isinstance(document, dict) and (kind == "Feature" or "features" in document)
        if not (declared or (items and all(item.get("type") == "Feature" for item in items))):
            return items, False
        if all(isinstance(item.get("properties") or {}, dict) for item in items):
            return items, True
    raise InputError(
        f"{name} is JSON, but neither GeoJSON nor a list of records. Export it as GeoJSON or CSV."
    )


def _are_objects(items: Any) -> bool:
    return isinstance(items, list) and all(isinstance(item, dict) for item in items)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """`{"location": {"lat": 1}}` gives the column `location.lat`."""
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and (drawn := _wkt(value)):
            cells[key] = drawn
        elif isinstance(value, dict):
            cells |= {f"{key}.{inner}": item for inner, item in value.items()}
        else:
            cells[key] = value
    return cells


def _wkt(value: dict[str, Any]) -> str | None:
    try:
        return str(shape(value).wkt) if "coordinates" in value else None
    except _NO_SHAPE:
        return None


def _from_features(name: str, features: list[Any], document: dict[str, Any]) -> RawTable:
    records = [feature.get("properties") or {} for feature in features]
    headers = list(dict.fromkeys(key for record in records for key in record))
    columns = {key: [record.get(key) for record in records] for key in headers}
    if any("id" in feature for feature in features) and not (
        {"id", "zoneid", "siteid"} & set(map(plain, headers))
    ):
        columns = {"id": [feature.get("id") for feature in features]} | columns
    cells = pd.DataFrame(columns, index=range(1, len(features) + 1), dtype=object)

    geometry = np.full(len(features), None, dtype=object)
    broken = np.zeros(len(features), bool)
    for row, feature in enumerate(features):
        try:
            geometry[row] = shape(feature["geometry"]) if feature.get("geometry") else None
        except _NO_SHAPE:
            broken[row] = True
    table = RawTable(name, cells, "feature", geometry, _named_crs(name, document))
    table.fault_in(broken, "a geometry that cannot be read", "Export the layer again.")
    table.raise_faults()
    return table


def _parse(name: str, text: str) -> Any:
    try:
        document = json.loads(text, parse_constant=lambda _: None)
        if "\\ud" in text or "\\uD" in text:  # half a surrogate pair would fail much later
            json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not valid JSON at line {error.lineno}, column {error.colno}: "
            f"{error.msg.lower()}. Export it again."
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} holds damaged text or numbers. Export it again.") from error
    return document


def _named_crs(name: str, document: dict[str, Any]) -> str | None:
    """The `crs` member, which is no longer standard but which QGIS still writes."""
    if not document.get("crs"):
        return None
    try:
        about = document["crs"]["properties"]
        return (
            f"EPSG:{about['code']}" if "code" in about else str(about.get("urn") or about["name"])
        )
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{name} has a crs member without a name. Export it in WGS 84 (EPSG:4326)."
        ) from error

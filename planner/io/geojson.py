"""GeoJSON. It is parsed here and not by GDAL, so values keep their types and ids stay as typed."""

import json
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from planner.errors import InputError
from planner.io.columns import plain
from planner.io.raw import RawTable


def read(name: str, text: str) -> RawTable:
    document = _parse(name, text)
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else document.get("features") if kind else None
    if not isinstance(features, list) or not all(_is_feature(item) for item in features):
        raise InputError(
            f"{name} is JSON, but not a GeoJSON FeatureCollection. Export it as GeoJSON or CSV."
        )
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
        except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError):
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


def _is_feature(item: Any) -> bool:
    return isinstance(item, dict) and isinstance(item.get("properties") or {}, dict)


def _named_crs(name: str, document: dict[str, Any]) -> str | None:
    """The `crs` member, which is no longer standard but which QGIS still writes."""
    if not document.get("crs"):
        return None
    try:
        return str(document["crs"]["properties"]["name"])
    except (LookupError, TypeError) as error:
        raise InputError(
            f"{name} has a crs member without a name. Export it in WGS 84 (EPSG:4326)."
        ) from error

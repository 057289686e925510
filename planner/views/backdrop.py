"""The part of a map that no plan changes: Leaflet, the base tiles, and where things are."""

import base64
import html
import json
from functools import cache
from pathlib import Path
from typing import Any

import folium
import numpy as np
import shapely
from geopandas import GeoDataFrame

from planner.distance.longitudes import crosses_180, eastward
from planner.views.tiles import Tiles

SCRIPTS = ("leaflet/leaflet.js", "map.js")
STYLES = ("leaflet/leaflet.css", "map.css")

ASSETS = Path(__file__).parent / "assets"
_MOST_VERTICES = 50_000


class Script(folium.MacroElement):
    """Calls a function of assets/map.js, on the parent element and some data.

    On its way to the browser a script passes through Jinja and several text replacements, any
    of which would act on a name like `{{7*7}}`. So the data travels as base64.
    """

    _template = folium.template.Template(
        "{% macro script(this, kwargs) %}"
        'LockerMap.{{ this.function }}({{ this._parent.get_name() }}, "{{ this.data }}");'
        "{% endmacro %}"
    )

    def __init__(self, function: str, data: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.function, self.data = function, data

    def render(self, **kwargs: Any) -> Any:
        """Nothing: streamlit-folium calls the macro itself. Folium would compile the megabytes
        that it gives as a template, for a page that is not used."""


def pack(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(text.encode("ascii")).decode("ascii")


def places(zones: GeoDataFrame | None, sites: GeoDataFrame | None) -> str | None:
    """Outlines, centres and names, packed for `base_map`. None if nothing has a position."""
    tables = {role: t for role, t in (("zones", zones), ("sites", sites)) if t is not None}
    longitudes = np.concatenate([table["lon"].dropna() for table in tables.values()])
    if not len(longitudes):
        return None
    shift = crosses_180(longitudes)
    data: dict[str, Any] = {"zones": [], "sites": []}
    for role, table in tables.items():
        lon = table["lon"] % 360 if shift else table["lon"]
        centres = np.column_stack([table["lat"], lon]).round(6).tolist()
        shapes = outlines(table, shift) if role == "zones" else [None] * len(table)
        names = table["name"].fillna("") if "name" in table else [""] * len(table)
        for key, name, centre, rings in zip(table["id"], names, centres, shapes, strict=True):
            at = None if np.isnan(centre[0]) else centre
            data[role].append({"id": key, "name": name, "at": at, "rings": rings})
    return pack(data)


def base_map(packed_places: str, tiles: Tiles | None) -> folium.Map:
    """The same arguments give the same script, which is what keeps pan and zoom on a rerun."""
    result = folium.Map(tiles=None, prefer_canvas=True, zoom_snap=0.25, scroll_wheel_zoom=False)
    result.default_js = [(name, inline(name)) for name in SCRIPTS]
    result.default_css = [(name, inline(name)) for name in STYLES]
    Script("setUp", packed_places).add_to(result)
    if tiles is not None:
        Script("addTiles", pack({"url": tiles.url, "credit": html.escape(tiles.credit)})).add_to(
            result
        )
    return result


@cache
def inline(name: str) -> str:
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    content = base64.b64encode((ASSETS / name).read_bytes()).decode("ascii")
    return f"data:{kind};charset=utf-8;base64,{content}"


def outlines(zones: GeoDataFrame, shift: bool) -> list[Any]:
    """For each zone its rings as lists of (lat, lon), or None for a point."""
    shapes = zones.geometry.to_numpy()
    shapes = eastward(shapes) if shift else shapes
    tolerance = 1e-5
    while shapely.get_num_coordinates(shapes).sum() > max(_MOST_VERTICES, 8 * len(shapes)):
        shapes, tolerance = shapely.simplify(shapes, tolerance), tolerance * 3
        if tolerance > 0.01:
            break
    parts, zone_of = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    found: list[Any] = [None] * len(shapes)
    for ring, zone in zip(rings, zone_of[part_of], strict=True):
        points = shapely.get_coordinates(ring)[:-1, ::-1].round(5).tolist()
        found[zone] = [*(found[zone] or []), points]
    return found

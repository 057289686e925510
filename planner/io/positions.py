"""Where each row is: its geometry in degrees, and the point that distances count from."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from geopandas import GeoSeries

from planner.distance.longitudes import crosses_180, eastward
from planner.errors import listing
from planner.io.cells import as_text
from planner.io.column import plain
from planner.io.columns import SITES
from planner.io.crs import DEGREES, parse_crs
from planner.io.headers import GEOMETRY, LAT_LON
from planner.io.raw import RawTable, settle
from planner.io.source import Source

_STANDARD = {*GEOMETRY, *(s for c in SITES if c.unit == "degrees" for s in c.spellings)}
_WITHOUT_ARCS = {
    "MULTISURFACE": "MULTIPOLYGON",
    "CURVEPOLYGON": "POLYGON",
    "MULTICURVE": "MULTILINESTRING",
}
_LEEWAY_DEGREES = 6  # a national grid is often used beyond the area that it is meant for


def locate(
    raw: RawTable, given: pd.DataFrame, source: Source, crs: str | None
) -> tuple[Any, str | None]:
    """Flat, valid geometries in WGS 84, with None for rows that have none.

    Columns that were only guessed may be no position at all. So where they do not make sense,
    no row is placed, and the reason comes back as a doubt and not as a fault.
    """
    picked = not {"lon", "lat", "geometry"}.isdisjoint(source.columns)
    geometry, earlier, guessed = raw.geometry, len(raw.faults), False
    if picked or geometry is None or not shapely.is_geometry(geometry).any():
        used = [raw.titles[name] for name in ("lon", "lat", "geometry") if name in raw.titles]
        guessed = not picked and any(plain(title) not in _STANDARD for title in used)
        raw.crs = None if picked else raw.crs
        if "geometry" in raw.titles:
            geometry = from_text(raw, raw.titles["geometry"])
        else:
            geometry = np.asarray(shapely.points(given.to_numpy()))
            geometry[given.isna().any(axis=1)] = None
    else:
        raw.own_shapes = True
    geometry = flat(geometry)
    _check_lines(raw, geometry)
    geometry = in_degrees(raw, geometry, source, crs)
    if len(raw.faults) == earlier:
        return _repaired(raw, geometry), None
    if not guessed:
        return geometry, None
    doubt = " ".join(raw.faults[earlier:]).removesuffix(".")
    del raw.faults[earlier:]
    return np.full(len(geometry), None), doubt


def flat(geometry: Any) -> Any:
    return shapely.force_2d(np.where(shapely.is_empty(geometry), None, geometry))


def from_text(raw: RawTable, title: str) -> Any:
    """Geometries from a column of WKT, of shapely objects, or of pairs such as `52.4, 16.9`."""
    text = as_text(raw.cells[title])
    codes = text.str.extract(r"^SRID=([1-9]\d*);")[0].dropna().unique()
    if len(codes) > 1:
        raw.fault(f"its shapes are in several coordinate systems ({listing(codes)}). Use one.")
    raw.crs = f"EPSG:{codes[0]}" if len(codes) else raw.crs
    text = text.str.replace(r"^SRID=\d+;", "", regex=True)
    for curved, straight in _WITHOUT_ARCS.items():
        text = text.str.replace(curved, straight, case=False)
    arcs = text.str.contains("CIRCULARSTRING|COMPOUNDCURVE", case=False)
    raw.fault_in(arcs, "a curved geometry", "Export the layer as a GeoPackage or a shapefile.")
    text = text.mask(arcs)
    geometry = shapely.from_wkt(text.fillna("").tolist(), on_invalid="ignore")
    if not shapely.is_geometry(geometry).any():
        lat_lon = text.str.extract(f"^{LAT_LON.pattern}$").astype(float).to_numpy()
        if (pairs := np.isfinite(lat_lon).all(axis=1)).any():
            listed = text[pairs].str.startswith("[").all()  # as in GeoJSON
            order = 1 if listed or re.search("(?i)(lon|lng).*lat", title) else -1
            geometry[pairs] = shapely.points(lat_lon[pairs, ::order])
            first, second = ("longitude", "latitude")[::order]
            raw.warn(f"the column {title} is read as the {first}, and then the {second}.")
    broken = text.notna().to_numpy() & shapely.is_missing(geometry)
    raw.fault_in(broken, "a geometry that is not WKT", "Correct it, or use lon and lat instead.")
    return geometry


def _check_lines(raw: RawTable, geometry: Any) -> None:
    lines = np.isin(shapely.get_type_id(geometry), (1, 2, 5))
    if 2 * lines.sum() > shapely.is_geometry(geometry).sum():
        advice = (
            f"Use points or polygons. Streets serve to measure distances {settle('--streets')}."
        )
        raw.fault_in(lines, "a line as geometry", advice)
    elif lines.any():
        raw.warn(f"{raw.describe(lines, 'a line as geometry')}. A line counts from its centre.")


def in_degrees(raw: RawTable, geometry: Any, source: Source, crs: str | None) -> Any:
    """`crs` serves all files, so it leaves alone one that has its own or is in degrees."""
    if source.swap:
        geometry = shapely.transform(geometry, lambda xy: xy[:, ::-1])
        raw.warn("longitude and latitude are swapped, as you asked.")
    system = None
    if source.crs:
        system = parse_crs(source.crs)
        raw.warn(f"it is read in {system.name}, as you asked.")
    elif raw.crs is not None:
        raw.asks.append("crs")  # stays only if the name is refused
        system = parse_crs(raw.crs, f"{raw.name}: ")
        raw.asks.pop()
    in_metres = _beyond_degrees(geometry).sum() * 2 > shapely.is_geometry(geometry).sum()
    if crs and not source.crs:
        common = parse_crs(crs)
        mislabelled = system is not None and system.is_geographic and in_metres
        if mislabelled or (system is None and (common.is_geographic or in_metres)):
            system = common
    if system is not None and not system.equals(DEGREES, ignore_axis_order=True):
        try:
            geometry = GeoSeries(geometry, crs=system).to_crs(DEGREES).to_numpy()
        except (pyproj.exceptions.ProjError, shapely.errors.ShapelyError):
            raw.fault(f"the coordinates do not fit {system.name}. Check that system.", ask="crs")
            return geometry
    if (outside := _beyond_degrees(geometry)).any():
        _fault_outside(raw, geometry, outside, system)
    elif system is not None and system.is_projected:
        _check_area(raw, geometry, system)
    return geometry


def _fault_outside(raw: RawTable, geometry: Any, outside: Any, system: pyproj.CRS | None) -> None:
    what = "coordinates that are not longitude and latitude"
    xy = shapely.get_coordinates(geometry[outside])
    x, y = xy[0]
    if system is not None and system.is_projected:
        raw.fault_in(outside, what, f"Check that they are in {system.name}.", ask="crs")
    elif 2 * outside.sum() <= shapely.is_geometry(geometry).sum():
        swapped = ": are longitude and latitude swapped?" if abs(x) <= 90 else "."
        advice = f"The first is at lon {x:.10g}, lat {y:.10g}{swapped} Correct or remove them."
        raw.fault_in(outside, what, advice)
    elif abs(x) <= 90 and abs(y) <= 180:
        advice = (
            f"The first is at lon {x:g}, lat {y:g}: are longitude and latitude swapped? "
            f"If so, swap them {settle('--swap')}."
        )
        raw.fault_in(outside, what, advice, ask="swap")
    else:
        advice = (
            f"The first is at {x:.10g}, {y:.10g}. If these are metres or feet, give the "
            f"coordinate system {settle('--crs')}."
        )
        raw.fault_in(outside, what, advice, ask="crs")
        raw.stray = float(np.median(xy[:, 0])), float(np.median(xy[:, 1]))


def _check_area(raw: RawTable, geometry: Any, system: pyproj.CRS) -> None:
    xy, area = shapely.get_coordinates(geometry), system.area_of_use
    if area is None or not len(xy):
        return
    lon, lat = xy[len(xy) // 2]
    width = (area.east - area.west) % 360 or 360
    along = (lon - area.west + _LEEWAY_DEGREES) % 360 <= width + 2 * _LEEWAY_DEGREES
    if not (along and area.south - _LEEWAY_DEGREES <= lat <= area.north + _LEEWAY_DEGREES):
        raw.warn(
            f"in {system.name} the rows lie at lon {lon:.1f}, lat {lat:.1f}, far from where that "
            "system is used. Check the coordinate system, and that x and y are not swapped."
        )


def _repaired(raw: RawTable, geometry: Any) -> Any:
    invalid = ~shapely.is_valid(geometry) & shapely.is_geometry(geometry)
    invalid[invalid] = ~shapely.is_valid(_unwrapped(geometry[invalid]))
    if invalid.any():
        geometry[invalid] = shapely.make_valid(_unwrapped(geometry[invalid]), method="structure")
        raw.warn(f"{raw.describe(invalid, 'a flawed outline')}. Such outlines are repaired.")
    return geometry


def centres(geometry: Any) -> tuple[Any, Any]:
    """Longitude and latitude of each centroid, or of an inner point if that lies outside."""
    geometry = _unwrapped(geometry)
    centre = shapely.centroid(geometry)
    astray = (shapely.get_dimensions(geometry) == 2) & ~shapely.intersects(geometry, centre)
    centre[astray] = shapely.point_on_surface(geometry[astray])
    is_point = shapely.get_type_id(geometry) == 0
    centre[is_point] = geometry[is_point]
    lon = shapely.get_x(centre)
    return np.where(lon > 180, lon - 360, lon), shapely.get_y(centre)


def _beyond_degrees(geometry: Any) -> Any:
    """Longitudes up to 360 pass, as Pacific layers often count them that way."""
    xy, row = shapely.get_coordinates(geometry, return_index=True)
    fits = (xy[:, 0] >= -180.000001) & (xy[:, 0] <= 360) & (np.abs(xy[:, 1]) <= 90)
    return np.bincount(row[~fits], minlength=len(geometry)) > 0


def _unwrapped(geometry: Any) -> Any:
    """A copy in which each shape that spans the 180th meridian is in one piece."""
    geometry = geometry.copy()
    west, _, east, _ = shapely.bounds(geometry).T
    for row in np.flatnonzero(east - west > 180):
        if crosses_180(shapely.get_coordinates(geometry[row])[:, 0]):
            geometry[row] = eastward(geometry[row])
    return geometry

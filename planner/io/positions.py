"""Where each row is: its geometry in degrees, and the point that distances count from."""

from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from geopandas import GeoSeries

from planner.distance.longitudes import crosses_180, eastward
from planner.errors import InputError, listing
from planner.io.cells import as_text
from planner.io.raw import RawTable

DEGREES = "EPSG:4326"


def parse_crs(code: Any, origin: str = "") -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(code)
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{origin}'{listing([code])}' is not a known coordinate system for maps. "
            "Use a code such as EPSG:3414."
        )
    return crs


def from_wkt(table: RawTable, cells: pd.Series) -> Any:
    """Geometries from a column of WKT, or of shapely objects."""
    text = as_text(cells)
    geometry = shapely.from_wkt(text.fillna("").tolist(), on_invalid="ignore")
    broken = text.notna().to_numpy() & shapely.is_missing(geometry)
    table.fault_in(broken, "a geometry that is not WKT", "Correct it, or use lon and lat instead.")
    return geometry


def in_degrees(table: RawTable, geometry: Any, given_crs: pyproj.CRS | None) -> Any:
    """Flat, valid geometries in WGS 84, with None for rows that have none."""
    geometry = shapely.force_2d(np.where(shapely.is_empty(geometry), None, geometry))
    lines = np.isin(shapely.get_type_id(geometry), (1, 2, 5))
    table.fault_in(lines, "a line as geometry", "Use points or polygons.")

    crs = None if table.crs is None else parse_crs(table.crs, f"{table.name}: ")
    # One code serves all files, so it must leave alone a file that is in degrees already.
    if crs is None and given_crs is not None:
        in_metres = _out_of_range(geometry).sum() * 2 > shapely.is_geometry(geometry).sum()
        crs = given_crs if given_crs.is_geographic or in_metres else None
    if crs is not None:
        try:
            geometry = GeoSeries(geometry, crs=crs).to_crs(DEGREES).to_numpy()
        except (pyproj.exceptions.ProjError, shapely.errors.ShapelyError):
            table.fault(f"the coordinates do not fit {crs.name}. Check the coordinate system.")
            return geometry

    outside = _out_of_range(geometry)
    if outside.any():
        x, y = shapely.get_coordinates(geometry[outside])[0]
        if crs is not None and crs.is_projected:
            advice = f"Check that they are in {crs.name}."
        elif abs(x) <= 90 and abs(y) <= 180:
            advice = f"The first is at lon {x:g}, lat {y:g}: are longitude and latitude swapped?"
        else:
            advice = (
                f"The first is at {x:.10g}, {y:.10g}. If these are metres or feet, give the "
                "coordinate system (on the Data page, or with --crs)."
            )
        table.fault_in(outside, "coordinates that are not longitude and latitude", advice)
        return geometry

    invalid = ~shapely.is_valid(geometry) & shapely.is_geometry(geometry)
    invalid[invalid] = ~shapely.is_valid(_unwrapped(geometry[invalid]))
    if invalid.any():
        geometry[invalid] = shapely.make_valid(_unwrapped(geometry[invalid]), method="structure")
        table.warn(f"{table.describe(invalid, 'a flawed outline')}. They were repaired.")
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


def _out_of_range(geometry: Any) -> Any:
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

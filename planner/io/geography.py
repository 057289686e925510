"""Places that are probably not where the planner means them to be."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from planner.arrays import Bools, Floats
from planner.distance.plane import Plane
from planner.distance.straight import in_space
from planner.errors import counted, listing

FAR_KM = 5.0
ELSEWHERE_KM = 100

_WIDE_KM = 1.5
_SITES_A_ZONE = 3


def points_of(table: GeoDataFrame) -> Floats:
    return np.asarray(table[["lon", "lat"]].to_numpy(float))


def nearest_km(points: Floats, others: Floats) -> Floats:
    """From each point to the nearest of the others, as a chord. NaN where there is none."""
    km, placed = np.full(len(points), np.nan), np.isfinite(points[:, 0])
    if len(others := np.unique(others[np.isfinite(others[:, 0])], axis=0)):
        km[placed] = KDTree(in_space(others).T).query(in_space(points[placed]).T)[0]
    return km


def outside_km(sites: GeoDataFrame, zones: GeoDataFrame) -> Floats:
    """From each site to the nearest zone's outline, or 0 inside one."""
    points = points_of(sites)
    km, shapes = nearest_km(points, points_of(zones)), zones.geometry.to_numpy()
    areas = shapes[shapely.get_dimensions(shapes) == 2]
    if len(areas) and (placed := np.isfinite(km)).any():
        plane = Plane(points_of(zones))
        tree = shapely.STRtree(shapely.transform(areas, plane.flat))
        (site, _), metres = tree.query_nearest(
            shapely.points(plane.flat(points[placed])), return_distance=True, all_matches=False
        )
        at = np.flatnonzero(placed)[site]
        km[at] = np.minimum(km[at], metres / 1000)
    return km


def far_km(zones: GeoDataFrame) -> float:
    """Where "far outside" begins. A zone that is a point reaches about to its neighbours."""
    points = np.unique(points_of(zones[zones.geom_type == "Point"]), axis=0)
    if len(points) < 2:
        return FAR_KM
    spacing = np.median(KDTree(space := in_space(points).T).query(space, [2])[0])
    return float(np.clip(np.ceil(spacing), FAR_KM, ELSEWHERE_KM))


def too_wide_km(zones: GeoDataFrame, sites: GeoDataFrame) -> float | None:
    """The typical width of the zones, if they are too coarse to tell the sites apart."""
    areas = zones[(shapely.get_dimensions(zones.geometry.to_numpy()) == 2) & (zones["demand"] > 0)]
    if not len(areas) or len(sites) < _SITES_A_ZONE * len(areas):
        return None
    shapes = shapely.transform(areas.geometry.to_numpy(), Plane(points_of(areas)).flat)
    km = float(np.sqrt(np.median(shapely.area(shapes)))) / 1000
    return km if km > _WIDE_KM else None


def at_zero(table: GeoDataFrame, everything: Floats) -> Bools:
    """Rows at 0, 0, which is what geocoders write for "not found", if the rest is elsewhere."""
    zero = (points_of(table) == 0).all(axis=1)
    rest = everything[(everything != 0).any(axis=1)]
    return np.asarray(zero & (nearest_km(np.zeros((1, 2)), rest)[0] > ELSEWHERE_KM))


def swapped(table: GeoDataFrame, others: GeoDataFrame, reach_km: float) -> Bools:
    """Rows that are far from all the others, and would be among them the other way round."""
    points, there = points_of(table), points_of(others)
    now, turned = nearest_km(points, there), nearest_km(points[:, ::-1], there)
    could = np.abs(points[:, 0]) <= 90
    return np.asarray(could & (turned <= 4 * reach_km) & (now > 4 * np.maximum(turned, reach_km)))


def named(table: GeoDataFrame, rows: Bools, noun: str, what: str) -> str:
    """`2 sites are at 0, 0 (A, B)`."""
    count = counted(int(rows.sum()), f"{noun} is", f"{noun}s are")
    return f"{count} {what} ({listing(labels(table)[rows])})"


def labels(table: GeoDataFrame) -> pd.Series:
    """The ids, with the name beside any that is no more than a number."""
    ids: pd.Series = table["id"]
    if "name" not in table:
        return ids
    bare = (
        ids.str.fullmatch(r"(?:.*-)?[1-9]\d*")
        & table["name"].notna()
        & ~ids.str.startswith("grid-")
    )
    return ids.mask(bare, ids + " " + table["name"].astype("str"))

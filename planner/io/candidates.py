"""Candidate sites for a planner who has no list of them."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from planner.arrays import Floats
from planner.distance.plane import Plane
from planner.errors import InputError, counted
from planner.io import limits
from planner.io.crs import DEGREES
from planner.io.geography import points_of
from planner.io.tables import Table

WAYS = ("centres", "grid")
DEFAULT_GRID_KM = 0.5

_MOST_NODES_TRIED = 20_000_000


def make(zones: GeoDataFrame, way: str, grid_km: float) -> tuple[Table, str]:
    """Sites in the zones that have demand, and a note that says so."""
    zones = zones[(zones["demand"] > 0) & zones["lon"].notna()]
    if not len(zones):
        raise InputError("Candidates can be made only in zones that have a position and demand.")
    if way == "centres":
        points, kind, where = points_of(zones), "zone centre", "at the centres of the zones"
        ids = [f"centre-{zone}" for zone in zones["id"]]
        labels = zones["name"].fillna(zones["id"]) if "name" in zones else zones["id"]
        names = [f"Centre of {label}" for label in labels]
    else:
        points, kind = _grid(zones, grid_km), "grid point"
        where = f"on a grid of {grid_km:g} km over the zones"
        ids = [f"grid-{number}" for number in range(1, len(points) + 1)]
        names = [f"Grid point {number}" for number in range(1, len(points) + 1)]
    columns = {"id": ids, "name": names, "lon": points[:, 0], "lat": points[:, 1]}
    frame = GeoDataFrame(
        columns | {"status": "candidate", "kind": kind},
        geometry=np.asarray(shapely.points(points)),
        crs=DEGREES,
    )
    return Table("Made candidates", frame), (
        f"Made {counted(len(frame), 'hypothetical candidate')} {where} that have demand. "
        "They show where to look for a real site."
    )


def _grid(zones: GeoDataFrame, km: float) -> Floats:
    """The nodes inside polygons, and the nearest node to each zone that has none inside."""
    plane, step = Plane(points_of(zones)), 1000 * km
    shapes = shapely.transform(zones.geometry.to_numpy(), lambda xy: plane.flat(xy) / step)
    box = shapely.bounds(shapes)
    low, high = np.ceil(box[:, :2]), np.floor(box[:, 2:])
    tried = (high - low + 1).prod(axis=1)
    if tried.sum() > _MOST_NODES_TRIED or shapely.area(shapes).sum() > limits.ROWS["sites"]:
        raise InputError(
            f"A grid of {km:g} km would have more than {limits.ROWS['sites']:,} points, which is "
            "the limit for sites. Make it wider."
        )
    found, served = [], np.zeros(len(zones), bool)
    for zone in np.flatnonzero(tried > 0):
        x, y = np.meshgrid(
            *(np.arange(a, b + 1) for a, b in zip(low[zone], high[zone], strict=True))
        )
        inside = shapely.intersects_xy(shapes[zone], x, y)
        found.append(np.column_stack([x[inside], y[inside]]))
        served[zone] = inside.any()
    found.append(np.round(plane.flat(points_of(zones)[~served]) / step))
    return plane.degrees(np.unique(np.concatenate(found) + 0.0, axis=0) * step).round(6)

"""Longitudes of places that may lie on both sides of the 180th meridian."""

from typing import Any

import numpy as np
import shapely

from planner.arrays import Floats


def crosses_180(longitudes: Floats) -> bool:
    """Whether these places lie closer together across the 180th meridian than across 0."""
    if not len(longitudes) or np.ptp(longitudes) <= 180:
        return False
    return bool(np.ptp(longitudes % 360) < np.ptp(longitudes))


def eastward(geometries: Any) -> Any:
    """The geometries with longitudes from 0 to 360, in which the 180th meridian is no edge."""
    return shapely.transform(geometries, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))


def bounds(geometries: Any) -> tuple[float, float, float, float] | None:
    """West, south, east and north. Across the 180th meridian, west is greater than east."""
    lon, lat = shapely.get_coordinates(geometries).T
    if not len(lon):
        return None
    lon = np.where(lon > 180, lon - 360, lon)
    order = lon % 360 if crosses_180(lon) else lon
    west, east = lon[order.argmin()], lon[order.argmax()]
    return float(west), float(lat.min()), float(east), float(lat.max())

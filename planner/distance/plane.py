"""A flat map in metres, around the places of one study."""

import numpy as np
import pyproj

from planner.arrays import Floats


class Plane:
    """Azimuthal equidistant, so it has no edge at the 180th meridian.

    Lengths are true to 0.05% up to 300 km from the middle, and to 0.5% up to 1,000 km.
    """

    def __init__(self, places: Floats) -> None:
        """`places` are rows of (lon, lat). A few strays among them do not move the middle."""
        places = places[np.isfinite(places).all(axis=1)][:: len(places) // 100_000 + 1]
        lon, lat = np.radians(places).T
        x, y = np.median(np.cos(lon)), np.median(np.sin(lon))
        middle = np.degrees([np.arctan2(y, x), np.median(lat)]).round(6).tolist()
        self._projection = pyproj.Proj(proj="aeqd", lon_0=middle[0], lat_0=middle[1], ellps="WGS84")

    def flat(self, places: Floats) -> Floats:
        return self._project(places, inverse=False)

    def degrees(self, metres: Floats) -> Floats:
        return self._project(metres, inverse=True)

    def _project(self, points: Floats, inverse: bool) -> Floats:
        if len(points) == 1:  # pyproj takes an array of one for a number
            x, y = points[0].tolist()
            return np.array([self._projection(x, y, inverse=inverse)])
        return np.column_stack(self._projection(points[:, 0], points[:, 1], inverse=inverse))

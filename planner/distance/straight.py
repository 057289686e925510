"""Straight-line distance over the WGS 84 ellipsoid."""

import numpy as np
import pyproj

from planner.arrays import Floats

_EARTH = pyproj.Geod(ellps="WGS84")
_MEAN_RADIUS_KM = 6371.0088
_NEAR_KM = 200.0  # up to here the arc over a chord is the geodesic to within 10 cm
_PAIRS_A_BLOCK = 1_000_000


def straight_km(origins: Floats, targets: Floats) -> Floats:
    """Kilometres from each origin to each target, both given as rows of (lon, lat).

    Near pairs are measured by their chord, which is many times faster than the geodesic.
    """
    km = np.empty((len(origins), len(targets)))
    here, there = _in_space(origins), _in_space(targets)
    step = max(_PAIRS_A_BLOCK // len(targets), 1)
    for first in range(0, len(origins), step):
        block = slice(first, first + step)
        chord = np.sqrt(sum((here[axis, block, None] - there[axis]) ** 2 for axis in range(3)))
        km[block] = 2 * _MEAN_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * _MEAN_RADIUS_KM), 1))
        row, column = np.nonzero(chord > _NEAR_KM)
        if len(row):
            start, end = origins[first + row].T.tolist(), targets[column].T.tolist()
            metres = _EARTH.inv(start[0], start[1], end[0], end[1])[2]
            km[first + row, column] = np.array(metres) / 1000
    return km


def _in_space(places: Floats) -> Floats:
    """Earth-centred x, y and z in km."""
    lon, lat = np.radians(places).T
    normal = _EARTH.a / 1000 / np.sqrt(1 - _EARTH.es * np.sin(lat) ** 2)
    ring = normal * np.cos(lat)
    return np.array(
        [ring * np.cos(lon), ring * np.sin(lon), normal * (1 - _EARTH.es) * np.sin(lat)]
    )

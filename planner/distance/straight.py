"""Straight-line distance over the WGS 84 ellipsoid."""

import numpy as np
import pyproj

from planner.arrays import Floats, Ints

_EARTH = pyproj.Geod(ellps="WGS84")
MEAN_RADIUS_KM = 6371.0088
# Up to these lengths, the arc over a chord is the geodesic to within 10 cm.
_MEAN_ARC_KM = 200.0
_LOCAL_ARC_KM = 1000.0
_PAIRS_A_BLOCK = 250_000
MOST_PAIRS_HELD = 30_000_000


class OnDemand:
    """`straight_km` times a factor, for any of the origins and targets."""

    def __init__(self, origins: Floats, targets: Floats, detour: float) -> None:
        self._origins, self._targets, self._detour = origins, targets, detour

    def __call__(self, zones: slice | Ints, sites: Ints) -> Floats:
        km = straight_km(self._origins[zones], self._targets[sites])
        km *= self._detour
        return km


def straight_lines(origins: Floats, targets: Floats, detour: float) -> Floats | OnDemand:
    """The whole table, unless it is too large to hold."""
    measure = OnDemand(origins, targets, detour)
    held = len(origins) * len(targets) <= MOST_PAIRS_HELD
    return measure(slice(None), np.arange(len(targets))) if held else measure


def straight_km(origins: Floats, targets: Floats) -> Floats:
    """Kilometres from each origin to each target, both given as rows of (lon, lat).

    Most pairs are measured by their chord, which is many times faster than the geodesic: near
    ones on the mean sphere, and others on the circle that the ellipsoid has in their direction.
    """
    km = np.empty((len(origins), len(targets)))
    here, there = in_space(origins), in_space(targets)
    step = max(_PAIRS_A_BLOCK // max(len(targets), 1), 1)
    for first in range(0, len(origins), step):
        block = slice(first, first + step)
        chord = np.sqrt(sum((here[axis, block, None] - there[axis]) ** 2 for axis in range(3)))
        if not (far := chord > _MEAN_ARC_KM).any():
            km[block] = 2 * MEAN_RADIUS_KM * np.arcsin(chord / (2 * MEAN_RADIUS_KM))
            continue
        rise = (here[2, block, None] - there[2]) / np.maximum(chord, _MEAN_ARC_KM)
        normal = _normal_km((origins[block, 1, None] + targets[:, 1]) / 2)
        radius = np.where(far, normal / (1 + _EARTH.es / (1 - _EARTH.es) * rise**2), MEAN_RADIUS_KM)
        km[block] = 2 * radius * np.arcsin(np.minimum(chord / (2 * radius), 1))
        row, column = np.nonzero(chord > _LOCAL_ARC_KM)
        km[first + row, column] = pairwise_km(origins[first + row], targets[column])
    return km


def pairwise_km(starts: Floats, ends: Floats) -> Floats:
    """The geodesic from each start to its own end."""
    metres = _EARTH.inv(*starts.T.tolist(), *ends.T.tolist())[2]
    return np.asarray(np.array(metres, float) / 1000)


def in_space(places: Floats) -> Floats:
    """Earth-centred x, y and z in km."""
    lon, lat = np.radians(places).T
    normal = _normal_km(places[:, 1])
    ring = normal * np.cos(lat)
    return np.array(
        [ring * np.cos(lon), ring * np.sin(lon), normal * (1 - _EARTH.es) * np.sin(lat)]
    )


def _normal_km(latitude: Floats) -> Floats:
    """The ellipsoid's radius of curvature from east to west."""
    return np.asarray(_EARTH.a / 1000 / np.sqrt(1 - _EARTH.es * np.sin(np.radians(latitude)) ** 2))

"""Which of a study's zones and sites the rows of a file of records speak of."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from planner.arrays import Floats, Ints
from planner.distance.straight import in_space
from planner.io.cells import as_text
from planner.io.column import plain

_LEAST_MARGIN_KM = 10.0


def by_label(cells: pd.Series, table: GeoDataFrame, header: str) -> tuple[Ints, str]:
    """Each cell's row in the table, or -1, and the table's column that names most of them.

    As for a distance table, that is the header's namesake, the id or the name, and case counts
    only where it tells two rows apart.
    """
    codes, labels = pd.factorize(as_text(cells))
    namesakes = [str(title) for title in table if plain(str(title)) == plain(header)]
    found = {}
    for title in dict.fromkeys([*namesakes, "id", "name"]):
        if title in table:
            keys = as_text(table[title])
            exact, folded = _places(keys), _places(keys.str.casefold())
            places = [exact.get(label, folded.get(label.casefold(), -1)) for label in labels]
            found[title] = np.array([*places, -1])[codes]  # an empty cell has the code -1
    title = max(found, key=lambda title: (found[title] >= 0).sum())
    return found[title], title


def _places(keys: pd.Series) -> dict[str, int]:
    single = (keys.notna() & ~keys.duplicated(keep=False)).to_numpy()
    return dict(zip(keys[single], np.flatnonzero(single).tolist(), strict=True))


def by_position(places: Floats, zones: GeoDataFrame) -> Ints:
    """The zone that holds each (lon, lat), or else the nearest. -1 for one far from them all."""
    centres = zones[["lon", "lat"]].to_numpy(float)
    known = np.flatnonzero(np.isfinite(centres).all(axis=1))
    if not len(known) or not len(places):
        return np.full(len(places), -1)
    tree = KDTree(in_space(centres[known]).T)
    km, nearest = tree.query(in_space(places).T)
    zone = known[nearest]
    margin = max(_LEAST_MARGIN_KM, float(np.linalg.norm(tree.maxes - tree.mins)) / 2)
    near = np.asarray(km <= margin)
    shapes: Any = zones.geometry.to_numpy()
    if (shapely.get_dimensions(shapes) == 2).any():
        points: Any = shapely.points(places)
        holder, held = shapely.STRtree(points).query(shapes, "intersects")
        zone[held], near[held] = holder, True
        outside = np.setdiff1d(np.flatnonzero(near), held)
        zone[outside] = shapely.STRtree(shapes).nearest(points[outside])
    return np.where(near, zone, -1)

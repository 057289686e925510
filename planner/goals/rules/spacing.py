"""Which sites are too close together to both be new."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from planner.arrays import Floats, Ints
from planner.distance.straight import MEAN_RADIUS_KM, in_space, pairwise_km
from planner.study import Study

_A_MILLIMETRE = 1e-6  # sites that were laid out at just the spacing keep it


def close_pairs(study: Study, sites: Ints, km: float) -> Ints:
    """The pairs of `sites` that are less than `km` apart, as rows of two places in `sites`."""
    if not km or len(sites) < 2:
        return np.zeros((0, 2), np.int64)
    chord = 2 * MEAN_RADIUS_KM * np.sin(km / (2 * MEAN_RADIUS_KM)) - _A_MILLIMETRE
    tree = KDTree(in_space(_places(study)[sites]).T)
    return tree.query_pairs(max(chord, 0.0), output_type="ndarray").astype(np.int64)


def described(study: Study, pairs: Ints) -> Iterator[str]:
    """`A and B at 120 m` for pairs of sites, the closest first."""
    places, ids = _places(study), study.site_labels
    km = pairwise_km(places[pairs[:, 0]], places[pairs[:, 1]])
    for k in np.argsort(km, kind="stable"):
        yield f"{ids[pairs[k, 0]]} and {ids[pairs[k, 1]]} at {int(1000 * km[k]):,} m"


def _places(study: Study) -> Floats:
    return study.sites[["lon", "lat"]].to_numpy(float)

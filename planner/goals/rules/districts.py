"""Which district each site is in."""

import weakref

import numpy as np
import shapely

from planner.errors import InputError, listing
from planner.io.labels import labels_of, titles_of
from planner.study import Study

_PAIRS_A_BLOCK = 5_000_000

_found: "weakref.WeakKeyDictionary[Study, dict[str, np.ndarray]]" = weakref.WeakKeyDictionary()


def columns_of(study: Study) -> list[str]:
    """The columns that could name districts: the sites' first, and then the zones'."""
    titles = (title for table in (study.sites, study.zones) for title in titles_of(table))
    return list(dict.fromkeys(titles))


def of_sites(study: Study, column: str) -> np.ndarray:
    """Each site's own value in this column, or else its zone's. Empty text where it has none.

    A site's zone is the one whose outline it lies in, or else the nearest.
    """
    known = _found.setdefault(study, {})
    if column not in known:
        own, of_zones = (labels_of(table, column) for table in (study.sites, study.zones))
        if own is None and of_zones is None:
            others = columns_of(study)
            raise InputError(
                f"The district rules need a column called {column!r}, in the sites or the zones. "
                + (f"Add one, or choose from: {listing(others, 12)}." if others else "Add one.")
            )
        names = np.full(len(study.site_ids), "", object) if own is None else own
        if of_zones is not None:
            names = np.where(names == "", np.append(of_zones, "")[_zone_of_sites(study)], names)
        known[column] = names
    return known[column]


def names_in(study: Study, column: str) -> list[str]:
    """Every district that holds a zone, or a site that is not a competitor's."""
    of_zones, own = labels_of(study.zones, column), ~study.has_status("competitor")
    return sorted({*of_sites(study, column)[own], *(() if of_zones is None else of_zones)} - {""})


def _zone_of_sites(study: Study) -> np.ndarray:
    """-1 for a site that no zone holds or reaches."""
    sites, zone = study.sites, np.empty(len(study.site_ids), np.int64)
    for some in np.array_split(np.arange(len(zone)), 1 + study.pairs // _PAIRS_A_BLOCK):
        km = study.km_between(slice(None), some)
        zone[some] = np.where(np.isfinite(km.min(axis=0)), km.argmin(axis=0), -1)
    points = np.asarray(shapely.points(sites[["lon", "lat"]].to_numpy(float)))
    points[sites["lon"].isna()] = None
    inside, holder = shapely.STRtree(study.zones.geometry.to_numpy()).query(points, "intersects")
    zone[inside] = holder
    return zone

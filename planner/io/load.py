"""From the planner's tables to a study."""

from collections.abc import Callable
from functools import partial

import numpy as np

from planner.arrays import Floats
from planner.distance.given import given_km
from planner.distance.straight import straight_km
from planner.errors import InputError, counted, listing
from planner.io.sources import Source
from planner.io.tables import UNPLACED_ADVICE, Table, read_distances, read_sites, read_zones
from planner.study import Study

MOST_PAIRS = 50_000_000  # distances are held in full, at 8 bytes a pair
_FAR_KM = 100


def load_study(
    zones: Source, sites: Source, distances: Source | None = None, *, crs: str | None = None
) -> Study:
    """Read and check zones and sites, each a CSV file, a GeoJSON file or a data frame.

    Args:
        distances: A table of `zone_id`, `site_id` and `km`. Without it, distances are
            straight lines.
        crs: The coordinate system, such as `EPSG:3414`, of files that are not in degrees
            and do not name their own.

    Raises:
        InputError: With every fault that was found.
    """
    return assemble(**read_tables(zones, sites, distances, crs=crs))


def read_tables(
    zones: Source | None = None,
    sites: Source | None = None,
    distances: Source | None = None,
    *,
    crs: str | None = None,
) -> dict[str, Table]:
    """The tables that are given, by role. Raises with the faults of all of them."""
    readers: dict[str, tuple[Callable[[Source], Table], Source | None]] = {
        "zones": (partial(read_zones, crs=crs), zones),
        "sites": (partial(read_sites, crs=crs), sites),
        "distances": (read_distances, distances),
    }
    tables, faults = {}, []
    for role, (read, source) in readers.items():
        try:
            if source is not None:
                tables[role] = read(source)
        except InputError as error:
            faults += list(error.faults)
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return tables


def assemble(zones: Table, sites: Table, distances: Table | None = None) -> Study:
    """Check the tables against each other, and work out the distances."""
    if len(zones.frame) * len(sites.frame) > MOST_PAIRS:
        raise InputError(
            f"{len(zones.frame):,} zones by {len(sites.frame):,} sites is more than the "
            f"{MOST_PAIRS:,} pairs that fit. Merge zones, or plan one region at a time."
        )
    unplaced = [table.unplaced for table in (zones, sites) if table.unplaced]
    if distances is None:
        if unplaced:
            raise InputError(*(f"{text}. {UNPLACED_ADVICE}" for text in unplaced))
        km = straight_km(*(table.frame[["lon", "lat"]].to_numpy() for table in (zones, sites)))
        found = _far_away(sites, km.min(axis=0), "site", "zone")
        found += _far_away(zones, km.min(axis=1), "zone", "site")
    else:
        km, found = given_km(distances.frame, distances.name, zones.frame["id"], sites.frame["id"])
        found += distances.warnings
        found += [
            f"{table.unplaced}. The map leaves them out."
            for table in (zones, sites)
            if table.unplaced and table.frame.geometry.notna().any()
        ]
    return Study(zones.frame, sites.frame, km, (*zones.warnings, *sites.warnings, *found))


def _far_away(table: Table, nearest_km: Floats, noun: str, other: str) -> list[str]:
    far = table.frame["id"].iloc[np.flatnonzero(nearest_km > _FAR_KM)]
    if not len(far):
        return []
    return [
        f"{table.name}: {counted(len(far), f'{noun} is', f'{noun}s are')} more than {_FAR_KM} km "
        f"from every {other} ({listing(far)}). Check that the files cover the same place, and "
        "that longitude and latitude are not swapped."
    ]

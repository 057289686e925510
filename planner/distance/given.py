"""Distances from the planner's own table."""

import numpy as np
import pandas as pd

from planner.arrays import Floats
from planner.errors import InputError, counted, listing

_SUSPECT_KM = 50


def given_km(
    pairs: pd.DataFrame, name: str, zone_ids: pd.Series, site_ids: pd.Series
) -> tuple[Floats, list[str]]:
    """The matrix for rows of (zone_id, site_id, km), and warnings. A missing pair is infinite."""
    faults, warnings, places = [], [], []
    for noun, ids in (("zone", zone_ids), ("site", site_ids)):
        column = pairs[f"{noun}_id"]
        place = pd.Index(ids).get_indexer(pd.Index(column))
        places.append(place)
        unknown = column[place < 0].unique()
        absent = ids[np.bincount(place[place >= 0], minlength=len(ids)) == 0]
        strangers = (
            f"{counted(len(unknown), 'value')} of {noun}_id not among the {noun}s "
            f"({listing(unknown)})"
        )
        without = f"no rows for {counted(len(absent), noun)} ({listing(absent)})"
        if len(unknown) and len(absent):  # most likely the same places, spelled differently
            faults.append(
                f"{name} has {strangers}, and {without}. Make the ids match exactly, "
                "leading zeros included."
            )
        elif len(unknown):
            warnings.append(f"{name} has {strangers}. Those rows are not used.")
        elif len(absent):
            warnings.append(f"{name} has {without}. A missing pair counts as unreachable.")
    if faults:
        raise InputError(*faults)
    zone, site = places
    used = (zone >= 0) & (site >= 0)
    km = np.full((len(zone_ids), len(site_ids)), np.inf)
    km[zone[used], site[used]] = pairs["km"].fillna(np.inf).to_numpy()[used]
    nearest = km.min(axis=1)
    if len(nearest := nearest[np.isfinite(nearest)]) and np.median(nearest) > _SUSPECT_KM:
        warnings.append(
            f"{name} puts a typical zone {np.median(nearest):,.0f} km from its nearest site. "
            "If the values are metres, divide them by 1,000."
        )
    return km, warnings

"""Distances from the planner's own table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.errors import InputError, counted, listing

Keys = Mapping[str, pd.Series]


@dataclass(frozen=True, eq=False)
class GivenTable:
    """A long or wide table: `zone_at` and `site_at` broadcast to the shape of `values`.

    Attributes:
        zones, sites: The distinct ids, in which `zone_at` and `site_at` are places.
        values: Infinite where there is none.
        settled: The headers say which ids are the zones. Otherwise it may be the other way round.
        headers: Those of the zones' and of the sites' ids.
        unit: None if nothing names it.
        timed: The values are times, in whatever unit.
    """

    name: str
    zones: pd.Index
    sites: pd.Index
    zone_at: Ints
    site_at: Ints
    values: Floats
    settled: bool
    headers: tuple[str, str] = ("", "")
    unit: str | None = None
    timed: bool = False


def given_matrix(table: GivenTable, zones: Keys, sites: Keys) -> tuple[Floats, list[str]]:
    """The values by zone and site, and warnings. A missing pair is infinite.

    Args:
        zones, sites: By title, the columns that the table's ids may be from, the likeliest first.
    """
    faults, warnings, places = [], [], []
    if not table.settled:
        turned = replace(
            table,
            zones=table.sites,
            sites=table.zones,
            zone_at=table.site_at,
            site_at=table.zone_at,
        )
        fits = [_fit(way.zones, zones)[0] + _fit(way.sites, sites)[0] for way in (table, turned)]
        table = turned if fits[1] > fits[0] else table
        if fits[0] == fits[1] > 0:
            warnings.append(
                f"{table.name}: zones and sites have the same ids, so its first column is taken "
                "as the zones."
            )
    for noun, labels, keys in (("zone", table.zones, zones), ("site", table.sites, sites)):
        title = _fit(labels, keys)[1]
        ids = keys[title]
        labels = _respelled(labels, ids)
        places.append(place := pd.Index(ids).get_indexer(labels))
        unknown, absent = labels[place < 0], ids[~ids.isin(labels)]
        strangers = (
            f"{counted(len(unknown), 'value')} of {noun}_id not among the {noun}s "
            f"({listing(unknown)})"
        )
        without = f"no rows for {counted(len(absent), noun)} ({listing(absent)})"
        if len(unknown) and len(absent):  # most likely the same places, spelled differently
            faults.append(
                f"{table.name} has {strangers}, and {without}. Make the ids match exactly, "
                "leading zeros included."
            )
        elif len(unknown):
            warnings.append(f"{table.name} has {strangers}. Those rows are not used.")
        elif len(absent):
            warnings.append(f"{table.name} has {without}. A missing pair counts as unreachable.")
        if title != "id":
            warnings.append(f"{table.name} is matched to the {noun}s by their column {title}.")
    if faults:
        raise InputError(*faults)
    zone, site = np.broadcast_arrays(places[0][table.zone_at], places[1][table.site_at])
    used = (zone >= 0) & (site >= 0)
    matrix = np.full((len(zones["id"]), len(sites["id"])), np.inf)
    matrix[zone[used], site[used]] = table.values[used]
    return matrix, warnings


def places_of(labels: pd.Index, keys: Keys) -> Ints:
    """The row that each of these distinct labels names, by the column that fits best; or -1."""
    ids = keys[_fit(labels, keys)[1]]
    return np.asarray(pd.Index(ids).get_indexer(_respelled(labels, ids)), np.int64)


def _respelled(labels: pd.Index, ids: pd.Series) -> pd.Index:
    """A label that differs from one id in case alone, and from no other label, is that id."""
    folded, own = labels.str.casefold(), ids.set_axis(ids.str.casefold())
    found = folded.map(own[~own.index.duplicated(keep=False)].to_dict())
    return labels.where(found.isna() | folded.duplicated(keep=False), found)


def _fit(labels: pd.Index, keys: Keys) -> tuple[int, str]:
    """The first column that holds all the labels or is all among them, and how many they share."""
    shared = {title: int(ids.isin(_respelled(labels, ids)).sum()) for title, ids in keys.items()}
    whole = [title for title, count in shared.items() if count in (len(labels), len(keys[title]))]
    title = whole[0] if whole else max(shared, key=shared.__getitem__)
    return shared[title], title

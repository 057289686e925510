"""Several files of sites as one table, and sites that are in it twice."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from scipy.spatial import KDTree

from planner.arrays import Bools
from planner.distance.straight import in_space
from planner.errors import counted, listing
from planner.io.crs import DEGREES
from planner.io.geography import labels
from planner.io.raw import free_name
from planner.io.tables import Table

COMBINED = "The site files"

_SAME_PLACE_KM = 0.001
_SAME_LABEL_KM = 0.025
_NEIGHBOURS = 8


def combine(tables: Sequence[Table]) -> tuple[Table, list[str]]:
    """A site without a kind gets its file's name for one. Ids that would clash get it in front."""
    if len(tables) == 1:
        return tables[0], []
    frames, notes = [], []
    stems: set[str] = set()
    taken: set[str] = set()
    own = {site for table in tables if not table.numbered for site in table.frame["id"]}
    for table in tables:
        label = PurePath(table.name).stem.removeprefix("The ").removesuffix(" table")
        stems.add(label := free_name(label, stems, "+"))
        frame = table.frame.copy()
        frame["kind"] = frame["kind"].fillna(label) if "kind" in frame else label
        clash = frame["id"][frame["id"].isin(taken)]
        if len(clash) and not table.numbered:
            notes.append(
                f"{table.name}: {counted(len(clash), 'id is', 'ids are')} in an earlier file too "
                f"({listing(clash)}), so its ids get '{label}-' in front."
            )
        frame["(own id)"] = None if table.numbered else frame["id"]
        if len(clash) or table.numbered:
            avoid = taken | own
            frame["id"] = [free_name(f"{label}-{site}", avoid, "+") for site in frame["id"]]
        taken.update(frame["id"])
        frames.append(pd.DataFrame(frame))
    frame = pd.concat(frames, ignore_index=True)
    if notes:
        frame[free_name("id_input", frame, "_2")] = frame["(own id)"]
    first = [name for name in ("id", "name") if name in frame]
    frame = frame[[*first, *(name for name in frame if name not in (*first, "(own id)"))]]
    places = GeoDataFrame(frame.drop(columns="geometry"), geometry=frame["geometry"], crs=DEGREES)
    return Table(COMBINED, places), notes


def repeats(sites: GeoDataFrame) -> tuple[Bools, list[str]]:
    """Which sites repeat an earlier one of the same status, and `B and A` for each.

    Two are one if they are within 1 m, or within 25 m and have the same name.
    """
    placed = np.flatnonzero(sites["lon"].notna())
    repeated = np.zeros(len(sites), bool)
    if len(placed) < 2:
        return repeated, []
    points = in_space(sites[["lon", "lat"]].to_numpy()[placed]).T
    status = pd.factorize(sites["status"])[0][placed]
    points = np.column_stack([points, status])  # statuses lie 1 km apart, on a fourth axis
    # Many sites on one point would make the tree slow, so each point goes in once.
    _, firsts, twin = np.unique(points, axis=0, return_index=True, return_inverse=True)
    km, near = KDTree(points[firsts]).query(
        points[firsts], _NEIGHBOURS, distance_upper_bound=_SAME_LABEL_KM
    )
    near = np.append(firsts, len(placed))[near]
    names = sites["name"].str.casefold() if "name" in sites else pd.Series(None, sites.index)
    name = np.append(pd.factorize(names)[0][placed], -1)
    same = (km <= _SAME_PLACE_KM) | ((name[near] == name[firsts, None]) & (name[near] >= 0))
    earliest = np.where(same, near, len(placed)).min(axis=1)[twin]
    later = earliest < np.arange(len(placed))
    repeated[placed[later]] = True
    ids = labels(sites).to_numpy()[placed]
    return repeated, [f"{a} and {b}" for a, b in zip(ids[earliest[later]], ids[later], strict=True)]


def without(table: Table, rows: Bools) -> Table:
    return replace(table, frame=table.frame[~rows].reset_index(drop=True))

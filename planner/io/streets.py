"""A file of streets as a network to walk on."""

import re

import numpy as np
import pandas as pd
import shapely

from planner.distance import network
from planner.errors import counted
from planner.io import headers, positions
from planner.io.cells import as_text
from planner.io.formats.gdal import OSM_NOUN
from planner.io.formats.graphml import ENDS
from planner.io.raw import RawTable
from planner.io.source import Source

_NOT_FOR_WALKING = (
    *("motorway", "motorway_link", "construction", "proposed", "planned", "abandoned"),
    *("razed", "no", "raceway", "bus_guideway", "busway"),
)
_FOOT_ALLOWED = ("yes", "designated", "permissive")


def check_streets(raw: RawTable, source: Source, crs: str | None) -> network.Network:
    headers.match(raw, (), source.columns, "geometry")
    headers.guess_position(raw, source.columns, crs_known=True)
    if "geometry" in raw.titles:
        raw.geometry = positions.from_text(raw, raw.titles["geometry"])
    geometry = positions.flat(raw.geometry) if raw.geometry is not None else np.array([])
    lines = shapely.get_dimensions(geometry) == 1
    if not lines.any():
        raw.fault("it has no lines, so it cannot serve as streets. Use a layer of street lines.")
    raw.raise_faults()
    if not lines.all():
        raw.warn(f"{raw.describe(~lines, 'no line')}. Such rows are left out.")
    raw.geometry = geometry
    raw.keep(lines)
    # Whoever built a graph has judged access already, by tags that it no longer has.
    tags = raw.cells.filter(["highway"]) if ENDS[0] in raw.cells else raw.cells
    if (closed := _closed_to_walkers(tags)).any():
        ways = counted(int(closed.sum()), "line")
        raw.warn(f"left out {ways} that cannot be walked, such as motorways and private ways.")
        raw.keep(~closed)
    if closed.all():
        raw.fault("none of its lines can be walked. Use a file with streets and paths.")
    geometry = positions.in_degrees(raw, raw.geometry, source, crs)
    raw.raise_faults()

    if ENDS[0] in raw.cells:
        ends = pd.factorize(raw.cells[list(ENDS)].to_numpy().ravel())[0].reshape(-1, 2)
        streets = network.from_graph(geometry, ends, _lengths(raw))
    else:
        exact = raw.row_noun == OSM_NOUN
        streets = network.from_lines(
            geometry, gaps=not exact, bridges=exact or "osm_id" in raw.cells
        )
    for note in streets.notes:
        raw.warn(note)
    if not len(streets.metres):
        raw.fault("its lines have no length. Use a layer of street lines.")
    raw.raise_faults()
    return streets


def _lengths(raw: RawTable) -> np.ndarray:
    """The edges' own lengths; NaN where the drawn line is to be measured."""
    given = raw.cells.get("length", pd.Series(np.nan, raw.cells.index))
    metres = pd.to_numeric(given, errors="coerce").to_numpy(float)
    bad = given.notna().to_numpy() & ~(np.isfinite(metres) & (metres >= 0))
    raw.fault_in(bad, "a length that is negative or no number", "Export the graph again.")
    raw.raise_faults()
    return metres


def _closed_to_walkers(cells: pd.DataFrame) -> np.ndarray:
    """By OpenStreetMap's tags, where the layer has them. `fclass` is Geofabrik's `highway`."""

    def tag(*names: str) -> pd.Series:
        for name in names:
            if name in cells:
                return as_text(cells[name])
        packed = as_text(cells.get("other_tags", pd.Series(None, cells.index)))
        return packed.str.extract(f'"{re.escape(names[0])}"=>"([^"]*)"')[0]

    foot = tag("foot")
    barred = tag("highway", "fclass").isin(_NOT_FOR_WALKING) | tag("access").isin(("private", "no"))
    return np.asarray(foot.isin(("no", "private")) | (barred & ~foot.isin(_FOOT_ALLOWED)))

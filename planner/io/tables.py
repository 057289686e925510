"""One file at a time: find its columns, check every value, and gather all faults."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from planner.errors import counted, listing
from planner.io import cost_columns, headers, margins, positions, statuses, vocabulary
from planner.io.cells import DASHES, as_numbers, as_text, as_written
from planner.io.column import Column, plain
from planner.io.columns import DEMAND, SITE_COSTS, SITES, ZONE_COSTS, ZONES
from planner.io.crs import DEGREES
from planner.io.raw import RawTable, free_name, settle
from planner.io.source import Source

UNPLACED_ADVICE = "Give every row a position, or add a distance table."
ZERO_ADVICE = f"count it as 0 {settle('--zero-missing')}"
_LARGEST = 1e15  # no real value comes near, and sums of such values cannot overflow


@dataclass(frozen=True, eq=False)
class Table:
    """A checked table of zones, sites or demand.

    Attributes:
        unplaced: Says which rows have no position, if any, and what to do. That is a fault
            only if distances must be measured.
        stranded: The file was meant to give positions, so `unplaced` is a fault in it alone.
        spare_id: The rows were numbered, but this column could have named them.
    """

    name: str
    frame: Any
    unplaced: str | None = None
    stranded: bool = False
    numbered: bool = False
    spare_id: str | None = None


def check_zones(
    raw: RawTable, source: Source, crs: str | None, tabled: bool, zero_missing: bool, joined: bool
) -> Table:
    """Zones that lack nothing but demand come back without it, and with the fault in `raw`.

    Args:
        tabled: The distances come from a table, so no position is needed.
        joined: The demand comes from another table.
    """
    chosen = {**source.columns, "demand": None} if joined else source.columns
    headers.match(raw, ZONES, chosen, "geometry", "key", *(c.name for c in ZONE_COSTS))
    question = headers.guess_position(raw, chosen, bool(crs or source.crs))
    lacks = None if joined or "demand" in raw.titles else headers.guess_demand(raw)
    margins.trim(raw)
    spare_id = identify(raw, source, ZONES, "zones", tabled)
    known = check_values(raw, ZONES, zero_missing)
    cost_columns.adopt(raw, ZONE_COSTS, chosen)
    if "demand" in known and not raw.faults:
        check_total(raw, known["demand"])
    try:
        return placed(raw, known, ZONES, source, crs, question, spare_id)
    finally:
        if lacks:
            raw.fault(lacks, ask="demand")


def check_sites(raw: RawTable, source: Source, crs: str | None, tabled: bool) -> Table:
    headers.match(raw, SITES, source.columns, "geometry", *(c.name for c in SITE_COSTS))
    question = headers.guess_position(raw, source.columns, bool(crs or source.crs))
    margins.trim(raw)
    spare_id = identify(raw, source, SITES, "sites", tabled)
    # A status column that the planner has chosen is never doubted.
    status = statuses.read(raw, source.status or ({} if source.columns.get("status") else None))
    known = check_values(raw, SITES)
    known["status"] = status
    cost_columns.adopt(raw, SITE_COSTS, source.columns)
    return placed(raw, known, SITES, source, crs, question, spare_id)


def check_demand(raw: RawTable, source: Source, zero_missing: bool) -> Table:
    """A table to join to zones. An empty demand is judged later, as its row may match no zone."""
    headers.match(raw, DEMAND, source.columns, *(c.name for c in ZONE_COSTS))
    if "demand" not in raw.titles and (lacks := headers.guess_demand(raw, any_numbers=True)):
        raw.fault(lacks, ask="demand")
    margins.trim(raw)
    known = check_values(raw, DEMAND, zero_missing, may_be_empty=True)
    cost_columns.adopt(raw, ZONE_COSTS, source.columns)
    raw.raise_faults()
    return Table(raw.name, known)


def check_total(raw: RawTable, demand: pd.Series) -> None:
    if demand.sum() == 0:
        raw.fault("the demand is 0 in every zone, so there is nothing to capture.")


def identify(
    raw: RawTable, source: Source, columns: Sequence[Column], role: str, tabled: bool
) -> str | None:
    """Guess the id and the labels. Returns a likely id that was not taken.

    A file that needs no other guess keeps numbered rows, on which scripts may rely.
    """
    if tabled:
        headers.drop_unreadable_position(raw, source.columns)
    needed = [c for c in columns if c.name in raw.titles and not (tabled and c.unit == "degrees")]
    standard = all(is_standard(raw, column) for column in needed)
    standard &= role == "sites" or "demand" in raw.titles
    spare_id = None
    if "id" not in raw.titles and "id" not in source.columns:
        spare_id = headers.likely_id(raw, role)
        if spare_id and not standard:
            raw.titles["id"], spare_id = spare_id, None
    headers.guess_labels(raw, columns, source.columns)
    if "id" in raw.titles:
        raw.ids = as_text(raw.cells[raw.titles["id"]])
    return spare_id


def is_standard(raw: RawTable, column: Column) -> bool:
    return plain(raw.titles[column.name]) in column.spellings


def check_values(
    raw: RawTable, columns: Sequence[Column], zero_missing: bool = False, may_be_empty: bool = False
) -> pd.DataFrame:
    """The columns that were found, under their standard names."""
    found = {column: raw.titles[column.name] for column in columns if column.name in raw.titles}
    known = pd.DataFrame(index=raw.cells.index)
    if raw.ids is not None:
        raw.ids = raw.ids[raw.cells.index]
        if len(repeated := raw.ids[raw.ids.duplicated()].dropna().unique()):
            raw.flagged.update(raw.ids.index[raw.ids.isin(repeated)])
            raw.fault(
                f"{counted(len(repeated), 'id is', 'ids are')} repeated ({listing(repeated)}). "
                f"Give each row its own id, or choose another column or none "
                f"{settle('--column id=')}.",
                ask="id",
            )
    numbers = as_numbers(
        raw,
        {title: raw.cells[title] for column, title in found.items() if column.kind == "number"},
        counts=next((t for c, t in found.items() if c.required and not is_standard(raw, c)), None),
    )
    for column, title in found.items():
        if column.kind == "text":
            values = as_text(raw.cells[title])
        else:
            values = check_numbers(raw, column, title, numbers[title])
        if column.name == "demand":
            values = _zero_for_missing(raw, title, values, zero_missing)
            if not may_be_empty:
                advice = f"Fill it in, remove the row, or {ZERO_ADVICE}."
                raw.fault_in(values.isna(), f"no {title}", advice, ask="zero")
        elif column.filled:
            raw.fault_in(values.isna(), f"no {title}", "Fill it in, or remove the row.")
        known[column.name] = values
    return known


def check_numbers(raw: RawTable, column: Column, title: str, values: pd.Series) -> pd.Series:
    if not column.signed:
        raw.fault_in(values < 0, f"a negative {title}", "Use 0 or more.")
    if column.default != "unreachable":
        huge = values.abs() > _LARGEST
        raw.fault_in(huge, f"an infinite or impossibly large {title}", "Correct it.")
    return values


def _zero_for_missing(raw: RawTable, title: str, values: pd.Series, all_of: bool) -> pd.Series:
    """In statistics a dash means none. An empty cell means unknown, unless the planner says."""
    if not values.isna().any():
        return values
    dashes = as_text(raw.cells[title]).isin(DASHES)
    empty = values.isna() & ~dashes & all_of
    for rows, what in ((dashes, f"a dash for {title}"), (empty, f"no {title}")):
        if rows.any():
            raw.warn(f"{raw.describe(rows, what)}. That counts as 0.")
    return values.mask(dashes | empty, 0.0)


def placed(
    raw: RawTable,
    known: pd.DataFrame,
    columns: Sequence[Column],
    source: Source,
    crs: str | None,
    question: str | None,
    spare_id: str | None,
) -> Table:
    """Finish a table of places: each row gets an id, a geometry, and `lon` and `lat`."""
    given = known.reindex(columns=["lon", "lat"])
    geometry, doubt = positions.locate(raw, given, source, crs)
    question = question or doubt
    unplaced, stranded = _unplaced(raw, given, geometry, question)
    if raw.faults and unplaced and (stranded or shapely.is_geometry(geometry).any()):
        raw.faults.append(unplaced)
    raw.raise_faults()

    if numbered := "id" not in known:
        gaps = np.searchsorted(sorted(raw.withdrawn), known.index)
        known["id"] = [str(number) for number in np.arange(1, len(known) + 1) + gaps]
        hint = f" To use {spare_id}, choose it {settle('--column id=HEADER')}." if spare_id else ""
        if "id" not in source.columns:
            raw.warn(f"there is no id column, so the rows are numbered from 1.{hint}")
    # A column under the planner's own header stays, so that the exports have it as it came.
    consumed = [raw.titles[c.name] for c in columns if c.name in raw.titles and is_standard(raw, c)]
    if plain(raw.titles.get("geometry", "")) in headers.GEOMETRY:
        consumed.append(raw.titles["geometry"])
    others = raw.cells.drop(columns=consumed)
    for name, values in zip(("lon", "lat"), positions.centres(geometry), strict=True):
        if raw.titles.get(name) in consumed and not np.allclose(known[name], values, 0, 1e-7, True):
            others[free_name(f"{name}_input", others, "_2")] = known[name]
        known[name] = values
    names = [column.name for column in columns]
    frame = with_others(known[[name for name in names if name in known]], others, names)
    frame = GeoDataFrame(frame.reset_index(drop=True), geometry=geometry, crs=DEGREES)
    return Table(raw.name, frame, unplaced, stranded, numbered, spare_id)


def with_others(known: pd.DataFrame, others: pd.DataFrame, reserved: Sequence[str]) -> pd.DataFrame:
    """Append columns that are not understood, under names that cannot pass for known ones."""
    taken, kept = {*known, *reserved, "geometry"}, {}
    for title, cells in others.items():
        taken.add(name := free_name(str(title), taken, "_input"))
        kept[name] = as_written(cells)
    return pd.concat([known, pd.DataFrame(kept, index=known.index)], axis=1)


def _unplaced(
    raw: RawTable, given: pd.DataFrame, geometry: Any, question: str | None
) -> tuple[str | None, bool]:
    missing = shapely.is_missing(geometry)
    if not missing.any():
        return None, False
    if question:
        raw.asks.append("position")
        return f"{question}.", True
    lacks = [name for name in ("lon", "lat") if given[name][missing].isna().any()]
    if missing.all() and raw.geometry is None:
        raw.asks.append("position")
        if any(map(vocabulary.ADDRESS.found_in, raw.cells.columns)):
            return (
                f"{raw.name} has {counted(len(missing), 'address', 'addresses')} and no "
                "coordinates, and addresses are not looked up. Geocode them to add lon and lat "
                "columns, or add a distance table."
            ), "id" not in raw.titles
        return (
            f"{raw.name} has no {' and '.join(lacks)} column, or no values in it. "
            f"{headers.inventory(raw)} Choose the position "
            f"{settle('--column lon=HEADER --column lat=HEADER')}, or add a distance table."
        ), False
    raw.flagged.update(raw.cells.index[missing])
    what = " or ".join(lacks) if raw.geometry is None and "lat" in raw.titles else "geometry"
    return f"{raw.name}: {raw.describe(missing, f'no {what}')}. {UNPLACED_ADVICE}", False

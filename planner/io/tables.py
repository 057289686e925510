"""One file at a time: find its columns, check every value, and gather all faults."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from planner.errors import counted, listing
from planner.io import positions
from planner.io.cells import as_numbers, as_text, as_written
from planner.io.columns import DISTANCES, SITES, ZONES, Column, plain
from planner.io.raw import RawTable
from planner.io.sources import Source, read_raw
from planner.study import STATUSES

UNPLACED_ADVICE = "Give every row a position, or add a distance table."
_TOTALS = ("total", "totals", "grand total", "sum")
_LARGEST = 1e15  # no real value comes near, and sums of such values cannot overflow


@dataclass(frozen=True, eq=False)
class Table:
    """A checked table.

    Attributes:
        unplaced: Says which rows have no position, if any. That is a fault only if distances
            must be measured.
    """

    name: str
    frame: Any
    warnings: tuple[str, ...]
    unplaced: str | None = None


def read_zones(source: Source, crs: str | None = None) -> Table:
    raw = read_raw(source, "zones", ZONES)
    known, others = _understand(raw, ZONES)
    if "demand" in known and not raw.faults and known["demand"].sum() == 0:
        raw.fault("the demand is 0 in every zone, so there is nothing to capture.")
    return _placed(raw, known, others, crs)


def read_sites(source: Source, crs: str | None = None) -> Table:
    raw = read_raw(source, "sites", SITES)
    known, others = _understand(raw, SITES)
    if (known["status"] == "candidate").all():
        for title, cells in others.items():
            words = as_text(cells).str.casefold()
            if "status" in plain(str(title)) or words.isin(["existing", "competitor"]).any():
                raw.warn(
                    f"every site counts as a candidate. If the column {title} marks existing "
                    f"sites, call it status, with the values {listing(STATUSES)}."
                )
    return _placed(raw, known, others, crs)


def read_distances(source: Source) -> Table:
    raw = read_raw(source, "distances", DISTANCES)
    pairs, _ = _understand(raw, DISTANCES)
    raw.raise_faults()
    distinct = pairs.drop_duplicates()
    clash = distinct[distinct.duplicated(["zone_id", "site_id"])]
    if len(clash):
        raw.fault(
            f"different distances are given for the same pair "
            f"({listing(clash['zone_id'] + ' to ' + clash['site_id'])}). Keep one row a pair."
        )
    if (empty := pairs["km"].isna()).any():
        raw.warn(f"{raw.describe(empty, 'no km')}. Those pairs count as unreachable.")
    raw.raise_faults()
    return Table(raw.name, pairs, tuple(raw.warnings))


def _understand(raw: RawTable, columns: Sequence[Column]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The known columns, under their own names and checked, and the other columns."""
    titles = _match_headers(raw, columns)
    _drop_totals_row(raw, titles)
    known = pd.DataFrame(index=raw.cells.index)
    for column in columns:
        if column.kind == "text" and column.name in titles:
            known[column.name] = as_text(raw.cells[titles[column.name]])
    if "id" in known:
        raw.ids = known["id"]
        if len(repeated := raw.ids[raw.ids.duplicated()].dropna().unique()):
            raw.fault(
                f"{counted(len(repeated), 'id is', 'ids are')} repeated ({listing(repeated)}). "
                "Give each row its own id."
            )
    numeric = [titles[c.name] for c in columns if c.kind == "number" and c.name in titles]
    numbers = as_numbers(raw, {title: raw.cells[title] for title in numeric})
    for column in columns:
        title = titles.get(column.name, column.name)
        if column.name in titles and column.kind == "number":
            known[column.name] = _checked_numbers(raw, column, title, numbers[title])
        if column.choices:
            known[column.name] = _checked_choices(raw, column, title, known.get(column.name))
        if column.filled and column.name in known:
            raw.fault_in(known[column.name].isna(), f"no {title}", "Fill it in, or remove the row.")
    known = known[[column.name for column in columns if column.name in known]]
    return known, raw.cells.drop(columns=list(titles.values()))


def _match_headers(raw: RawTable, columns: Sequence[Column]) -> dict[str, str]:
    """For each known column that the file has, its header. Makes all headers distinct."""
    headers = [header or "unnamed" for header in raw.cells.columns]
    titles = {}
    for column in columns:
        for spelling in column.spellings:
            if matches := [header for header in headers if plain(header) == spelling]:
                titles[column.name] = matches[0]
                if len(matches) > 1:
                    raw.fault(f"{len(matches)} columns are called {matches[0]}. Keep one of them.")
                break
        if column.required and column.name not in titles:
            raw.fault(
                f"there is no {column.name} column. The columns are: "
                f"{listing(headers, most=12) or 'none'}. Rename the right one to {column.name}."
            )
    distinct: list[str] = []
    for header in headers:
        distinct.append(_free_name(header, distinct, "_2"))
    raw.cells.columns = pd.Index(distinct)
    return titles


def _drop_totals_row(raw: RawTable, titles: dict[str, str]) -> None:
    """A last row labelled Total is no zone. It can be a site: petrol stations have that name."""
    if raw.geometry is not None or "demand" not in titles or len(raw.cells) < 2:
        return
    last = as_text(raw.cells.iloc[-1].astype(object)).dropna()
    label = last.iloc[0].casefold().rstrip(":") if len(last) else ""
    if label in _TOTALS:
        raw.warn(f"left out the totals row ({raw.row_noun} {raw.cells.index[-1]}).")
        raw.cells = raw.cells.iloc[:-1]


def _checked_numbers(raw: RawTable, column: Column, title: str, values: pd.Series) -> pd.Series:
    if not column.signed:
        raw.fault_in(values < 0, f"a negative {title}", "Use 0 or more.")
    if column.default != "unreachable":
        huge = values.abs() > _LARGEST
        raw.fault_in(huge, f"an infinite or impossibly large {title}", "Correct it.")
    return values


def _checked_choices(raw: RawTable, column: Column, title: str, text: Any) -> Any:
    if text is None:
        return column.default
    values = text.str.casefold().fillna(column.default)
    unknown = ~values.isin(column.choices)
    raw.fault_in(
        unknown,
        f"an unknown {title} such as '{listing(text[unknown][:1])}'",
        f"Use one of: {listing(column.choices)}.",
    )
    return values


def _placed(raw: RawTable, known: pd.DataFrame, others: pd.DataFrame, crs: str | None) -> Table:
    """Finish a table of places: each row gets an id, a geometry, and `lon` and `lat`."""
    geometry = raw.geometry
    wkt = [title for title in others.columns if plain(title) in ("geometry", "wkt")]
    if geometry is None and wkt and "lat" not in known:
        geometry = positions.from_wkt(raw, others.pop(wkt[0]))
    given = known.reindex(columns=["lon", "lat"])
    if geometry is None or not shapely.is_geometry(geometry).any():
        geometry = np.asarray(shapely.points(given.to_numpy()))
        geometry[given.isna().any(axis=1)] = None
    geometry = positions.in_degrees(raw, geometry, positions.parse_crs(crs) if crs else None)
    unplaced = _unplaced(raw, given, geometry)
    if raw.faults and unplaced and shapely.is_geometry(geometry).any():
        raw.faults.append(f"{unplaced}. {UNPLACED_ADVICE}")
    raw.raise_faults()

    if "id" not in known:
        known.insert(0, "id", [str(number) for number in range(1, len(known) + 1)])
        raw.warn("there is no id column, so the rows are numbered from 1.")
    for name, values in zip(("lon", "lat"), positions.centres(geometry), strict=True):
        if name in known and not np.allclose(known[name], values, 0, 1e-7, equal_nan=True):
            others[_free_name(f"{name}_input", list(others), "_2")] = known[name]
        known[name] = values
    for title, cells in others.items():
        known[_free_name(str(title), [*known, "geometry"], "_input")] = as_written(cells)
    frame = GeoDataFrame(known.reset_index(drop=True), geometry=geometry, crs=positions.DEGREES)
    return Table(raw.name, frame, tuple(raw.warnings), unplaced)


def _unplaced(raw: RawTable, given: pd.DataFrame, geometry: Any) -> str | None:
    missing = shapely.is_missing(geometry)
    if not missing.any():
        return None
    lacks = [name for name in ("lon", "lat") if given[name][missing].isna().any()]
    if missing.all() and raw.geometry is None:
        return f"{raw.name} has no {' and '.join(lacks)} column, or no values in it"
    what = "geometry" if raw.geometry is not None else " or ".join(lacks)
    return f"{raw.name}: {raw.describe(missing, f'no {what}')}"


def _free_name(name: str, taken: Sequence[object], suffix: str) -> str:
    while name in taken:
        name += suffix
    return name

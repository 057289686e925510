"""Which header is which column: the planner's choice, else a standard name, else a guess."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from planner.errors import listing
from planner.io import vocabulary
from planner.io.cells import Readings, as_text, holds_numbers, sample
from planner.io.column import Column, plain
from planner.io.columns import SITES
from planner.io.raw import RawTable, settle
from planner.io.statuses import understood

Choices = Mapping[str, str | None]

GEOMETRY = ("geometry", "wkt")
WKT = re.compile(
    r"(?:SRID=\d+;)?\s*"
    r"(?:MULTI|GEOMETRYC|POINT|POLYGON|LINESTRING|CURVEP|COMPOUND|CIRCULAR)\w*[ ZM]*\(",
    re.I,
)
_FINE = re.compile(r"-?\d+[.,]\d{2}")
LAT_LON = re.compile(r"[(\[]?\s*(-?\d+\.\d+)\s*[,; ]\s*(-?\d+\.\d+)\s*[)\]]?")


def match(raw: RawTable, columns: Sequence[Column], chosen: Choices, *extra: str) -> None:
    """Fill in `raw.titles` from what is certain. `extra` are further names that can be chosen."""
    names = [*(column.name for column in columns), *extra]
    for name, header in chosen.items():
        if name not in names:
            raw.fault(
                f"'{listing([name])}' is not one of the columns to choose: {', '.join(names)}."
            )
        elif header is not None:
            alike = [own for own in raw.cells.columns if _loosely(own) == _loosely(header)]
            if header in raw.cells or len(alike) == 1:
                raw.titles[name] = header if header in raw.cells else alike[0]
            else:
                raw.fault(f"there is no column '{listing([header])}' for {name}. {inventory(raw)}")
    for column in (column for column in columns if column.name not in chosen):
        for spelling in column.spellings:
            if found := [h for h in unused(raw) if plain(raw.spelled[h]) == spelling]:
                raw.titles[column.name] = found[0]
                if len(found) > 1:
                    raw.fault(
                        f"{len(found)} columns are called {found[0]} ({listing(found)}). Choose "
                        f"one {settle(f'--column {column.name}=HEADER')}."
                    )
                break


def _loosely(header: str) -> str:
    return plain(vocabulary.folded(header))


def unused(raw: RawTable) -> list[str]:
    taken = set(raw.titles.values())
    return [header for header in raw.cells.columns if header not in taken]


def inventory(raw: RawTable) -> str:
    return f"The columns are: {listing(raw.cells.columns, most=12) or 'none'}."


def numeric(raw: RawTable, terms: vocabulary.Terms | None = None) -> list[str]:
    """The unused columns of numbers, whose headers have one of the terms."""
    headers = [header for header in unused(raw) if terms is None or terms.found_in(header)]
    return [header for header in headers if holds_numbers(raw.cells[header])]


def guess_demand(raw: RawTable, any_numbers: bool = False) -> str | None:
    """Returns the question to ask, if no single column stands out.

    Args:
        any_numbers: The file is there for its demand, so a lone column of numbers is it.
    """
    named = numeric(raw, vocabulary.DEMAND)
    others = [h for h in numeric(raw) if not any(terms.found_in(h) for terms in vocabulary.ID)]
    found = named or (others if any_numbers else [])
    choose = settle("--column demand=HEADER")
    if len(found) == 1:
        raw.titles["demand"] = found[0]
        rest = [header for header in others if header != found[0]]
        instead = f" If it is another, such as {rest[0]}, choose that {choose}." if rest else ""
        raw.warn(f"the column {found[0]} is taken as the demand.{instead}")
        return None
    if found:
        return (
            f"{len(found)} columns could be the demand: {listing(found, most=12)}. "
            f"Choose one {choose}."
        )
    join = "" if any_numbers else f", or add a table of demand {settle('--demand FILE')}"
    return f"there is no demand column. {inventory(raw)} Choose one {choose}{join}."


def guess_position(raw: RawTable, chosen: Choices, crs_known: bool) -> str | None:
    """Returns the question to ask, if several columns could be the position."""
    titles = raw.titles
    if raw.geometry is not None or not {"lon", "lat", "geometry"}.isdisjoint(chosen):
        return None
    if "lon" in titles and "lat" in titles:
        if crs_known or not _beyond_degrees(raw.cells[titles["lat"]]):
            return None
        found = numeric(raw, vocabulary.LONGITUDE), numeric(raw, vocabulary.LATITUDE)
        # Degrees beside x and y in metres. Without decimals, Länge and Breite are sizes.
        if all(len(own) == 1 and _mostly(raw.cells[own[0]], _FINE) for own in found):
            titles["lon"], titles["lat"] = found[0][0], found[1][0]
        return None
    if "lat" not in titles:
        for header in unused(raw):
            if plain(header) in GEOMETRY or _mostly(raw.cells[header], WKT):
                titles["geometry"] = header
                return None
    for axes in (
        (vocabulary.LONGITUDE, vocabulary.LATITUDE),
        (vocabulary.EASTING, vocabulary.NORTHING),
    ):
        lons, lats = (
            [titles[name]] if name in titles else numeric(raw, terms)
            for name, terms in zip(("lon", "lat"), axes, strict=True)
        )
        if len(lons) == len(lats) == 1 and lons != lats:
            titles["lon"], titles["lat"] = lons[0], lats[0]
            return None
        if lons and lats and lons != lats:
            return (
                f"{raw.name} has several columns that could be the position "
                f"({listing([*lons, *lats], most=8)}). Choose two "
                f"{settle('--column lon=HEADER --column lat=HEADER')}"
            )
    for header in unused(raw):
        if vocabulary.COORDINATES.found_in(header) and _mostly(raw.cells[header], LAT_LON):
            titles["geometry"] = header
            break
    return None


def drop_unreadable_position(raw: RawTable, chosen: Choices) -> None:
    """Where no position is needed, a guess at one must not cause a fault."""
    axes = [column for column in SITES if column.unit == "degrees" and column.name in raw.titles]
    for column in axes:
        title = raw.titles[column.name]
        if column.name not in chosen and plain(title) not in column.spellings:
            readings = Readings(raw.cells[title])
            if (readings.text.notna() & readings.by(".").isna()).any():
                raw.warn(f"the column {title} holds text, so it is not taken as a position.")
                del raw.titles[column.name]


def _beyond_degrees(cells: pd.Series) -> bool:
    return bool(Readings(sample(cells)).by(".").abs().median() > 360)


def _mostly(cells: pd.Series, pattern: re.Pattern[str]) -> bool:
    texts = sample(cells)
    return 2 * sum(bool(pattern.match(text)) for text in texts) > len(texts)


def likely_id(raw: RawTable, role: str) -> str | None:
    """A column that is named like an id, and has a different value in every row."""
    for terms in vocabulary.ID:
        for header in filter(terms.found_in, unused(raw)):
            if role == "zones" or not vocabulary.NOT_A_SITE_ID.found_in(header):
                ids = as_text(raw.cells[header])
                if ids.notna().all() and ids.is_unique:
                    return header
    return None


def guess_labels(raw: RawTable, columns: Sequence[Column], chosen: Choices) -> None:
    """The name, the kind and the status."""
    for column in columns:
        if column.name in raw.titles or column.name in chosen:
            continue
        found: list[str] = []
        if column.name == "name":
            named = [h for terms in column.terms for h in filter(terms.found_in, unused(raw))]
            found = [header for header in named if _tells_rows_apart(raw.cells[header])]
        elif column.name == "kind":
            found = list(filter(vocabulary.KIND.is_all_of, unused(raw)))
        elif column.name == "status":
            named = list(filter(vocabulary.STATUS.is_all_of, unused(raw)))
            found = [header for header in named if understood(raw.cells[header])]
            if found:
                raw.warn(f"the column {found[0]} is taken as the status.")
        if found:
            raw.titles[column.name] = found[0]


def _tells_rows_apart(cells: pd.Series) -> bool:
    texts = sample(cells)
    return 2 * texts.nunique() > len(texts) and not holds_numbers(cells)

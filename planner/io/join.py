"""Demand from a table of its own, joined to the zones by name or code."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.errors import counted, listing
from planner.io.cells import as_text
from planner.io.column import plain
from planner.io.columns import ZONES
from planner.io.raw import RawTable, free_name, settle
from planner.io.tables import ZERO_ADVICE, Table, check_total, with_others
from planner.io.vocabulary import AREA, folded, words

SUGGESTED = "suggested"
LIKELY = "the suggested pairs are"
Pairs = Mapping[str, str] | str

# Between digits a mark carries meaning: 1-11 is not 11-1.
_MARKS = re.compile(r"(?<!\d)[\W_]+|[\W_]+(?!\d)|\s+")
_LEAST_LIKENESS = 0.7
_MOST_COMPARISONS = 100_000


@dataclass
class Join:
    """Zones and rows go by their keys. Faults and warnings are noted in the demand table.

    Attributes:
        zones: The zones with their demand, unless a fault stands in the way.
        lone_zones: The zones that no row is for.
        lone_rows: The rows that are for no zone, with their demand.
        suggestions: A likely zone for some of the lone rows.
        last_left: The row whose suggestion has no reason but that no other zone is left.
    """

    zones: Table | None = None
    zone_keys: list[str] = field(default_factory=list)
    lone_zones: list[str] = field(default_factory=list)
    lone_rows: dict[str, float] = field(default_factory=dict)
    suggestions: dict[str, str] = field(default_factory=dict)
    last_left: str | None = None


def loose(key: str) -> str:
    """Without case, accents, spacing and punctuation. Leading zeros stay."""
    return _MARKS.sub("", folded(key)) or key


def join(
    zones: Table, places: RawTable, demand: Table, rows: RawTable, pairs: Pairs, zero_missing: bool
) -> Join:
    """`places` and `rows` are the raw tables behind `zones` and `demand`."""
    result = Join()
    if not _find_keys(places, rows):
        return result
    zone_keys, row_keys = (as_text(raw.cells[raw.titles["key"]]) for raw in (places, rows))
    rows.ids, rows.id_noun = row_keys, "key"
    if not _check_keys(places, zone_keys, rows, row_keys):
        return result
    zone_of, amounts = _matched(zone_keys, row_keys), demand.frame["demand"]
    result.zone_keys = zone_keys.tolist()

    def survey() -> None:
        result.lone_zones = zone_keys[~np.isin(np.arange(len(zone_keys)), zone_of)].tolist()
        lone = (zone_of < 0) & row_keys.notna().to_numpy()
        result.lone_rows = amounts[lone].groupby(row_keys[lone], sort=False).sum().to_dict()
        result.suggestions, result.last_left = _suggest(list(result.lone_rows), result.lone_zones)

    survey()
    if chosen := result.suggestions if isinstance(pairs, str) else pairs:
        _pair(rows, chosen, zone_keys, row_keys, zone_of)
        survey()
    _report(result, places, rows, amounts, zone_of < 0, zero_missing)
    advice = f"Fill it in, or {ZERO_ADVICE}."
    rows.fault_in(amounts.isna() & (zone_of >= 0), f"no {rows.titles['demand']}", advice, "zero")
    if not rows.faults:
        frame = _merged(zones, places, demand, rows, zone_of)
        check_total(rows, frame["demand"])
        result.zones = None if rows.faults else replace(zones, frame=frame)
    return result


def _find_keys(places: RawTable, rows: RawTable) -> bool:
    """Take the two columns that have the most values in common."""
    ours, theirs = _key_sets(places), _key_sets(rows)
    enough = min(len(places.cells), max(map(len, theirs.values()), default=0)) / 2
    options = []
    for zone_title, zone_values in ours.items():
        for row_title, row_values in theirs.items():
            shared = len(zone_values & row_values)
            # Any two columns that count the rows agree, whatever order the rows are in.
            counts = _counts_rows(zone_values) or _counts_rows(row_values)
            names = {plain(zone_title), plain(row_title)}
            common = set(words(zone_title)).intersection(words(row_title))
            akin = (
                any(map(AREA.found_in, common))
                or len(names) == 1
                or names <= {"id", "zoneid", "key", "zone"}
            )
            if counts and not (akin or "key" in rows.titles):
                continue
            if shared < enough:  # a spreadsheet may have eaten the leading zeros
                bare = [{key.lstrip("0") for key in keys} for keys in (zone_values, row_values)]
                shared = len(bare[0] & bare[1])
            options.append((shared >= enough, not counts, shared, akin, zone_title, row_title))
    best = max(options, key=lambda option: option[:4], default=None)
    if "key" in places.titles and "key" in rows.titles:
        return True
    if best is None or not best[2] or (not best[0] and best[5] not in _texts(theirs)):
        rows.fault(
            f"none of its columns ({listing(rows.cells, most=8)}) has the values of a column of "
            f"{places.name} ({listing(places.cells, most=8)}). Check that they cover the same "
            f"place, or choose the column in each {settle('--column key=HEADER')}. If the zones "
            "have a demand of their own, leave this table out."
        )
        return False
    places.titles["key"], rows.titles["key"] = best[4:]
    return True


def _key_sets(raw: RawTable) -> dict[str, set[str]]:
    values = [
        raw.titles.get(name)
        for name in ("demand", "outside_km", "delivery_cost", "lon", "lat", "geometry")
    ]
    titles = [raw.titles["key"]] if "key" in raw.titles else raw.cells.columns.difference(values)
    in_order = [title for title in raw.cells.columns if title in titles]
    return {t: set(map(loose, as_text(raw.cells[t]).dropna().unique())) for t in in_order}


def _texts(keys: dict[str, set[str]]) -> list[str]:
    """A few numbers in common are chance, but a few names are not."""
    return [title for title, values in keys.items() if not "".join(values).isdigit()]


def _counts_rows(keys: set[str]) -> bool:
    return any(
        keys == {str(number) for number in range(first, first + len(keys))}
        for first in (0, 1)
        if str(first) in keys
    )


def _check_keys(places: RawTable, zone_keys: pd.Series, rows: RawTable, keys: pd.Series) -> bool:
    if len(unclear := zone_keys[zone_keys.duplicated() | zone_keys.isna()].fillna("(empty)")):
        rows.fault(
            f"the column {places.titles['key']} of {places.name} does not tell the zones apart "
            f"({listing(unclear.unique())}), so demand could land in the wrong one. Correct it, or "
            f"choose another {settle('--column key=HEADER')}."
        )
    alike = keys.dropna().map(loose)
    namesakes = alike.map(zone_keys.dropna().map(loose).value_counts())
    compared = alike.mask(namesakes > 1, "=" + keys)[namesakes > 0]  # as spelled, if zones need it
    repeated = compared.duplicated(keep=False).reindex(keys.index, fill_value=False)
    rows.fault_in(
        repeated,
        f"a {rows.titles['key']} that another row has too",
        "Keep one row a zone: add them up if they are parts of it, or keep one year's.",
    )
    return not len(unclear) and not repeated.any()


def _matched(zone_keys: pd.Series, row_keys: pd.Series) -> np.ndarray:
    """For each row, its zone's place or -1. Spelling counts only where it tells zones apart."""
    zone_of = pd.Index(zone_keys).get_indexer(pd.Index(row_keys))
    ours = pd.Series(np.arange(len(zone_keys)), index=zone_keys.map(loose))
    ours = ours[~ours.isin(zone_of)]
    ours = ours[~ours.index.duplicated(keep=False)]
    loosely = row_keys.map(loose, na_action="ignore").map(ours).fillna(-1).to_numpy(int)
    return np.where(zone_of >= 0, zone_of, loosely)


def _pair(
    rows: RawTable, pairs: Mapping[str, str], zones: pd.Series, keys: pd.Series, zone_of: np.ndarray
) -> None:
    wanted = pd.Series(list(pairs), dtype="str"), pd.Series(list(pairs.values()), dtype="str")
    once = ~keys.duplicated(keep=False) & keys.notna()
    row_at = _matched(keys[once], wanted[0])
    zone_at = _matched(zones, wanted[1])
    for missing, text in (
        (wanted[0][row_at < 0], "row (or more than one)"),
        (wanted[1][zone_at < 0], "zone"),
    ):
        if len(missing):
            rows.fault(f"there is no {text} called {listing(missing)}, to pair. Check the name.")
    found = (row_at >= 0) & (zone_at >= 0)
    zone_of[np.flatnonzero(once)[row_at[found]]] = zone_at[found]
    if found.any():
        done = [f"{row} with {zone}" for row, zone in zip(*(w[found] for w in wanted), strict=True)]
        rows.warn(f"paired {listing(done, width=140)}, as you asked.")


def _suggest(rows: list[str], zones: list[str]) -> tuple[dict[str, str], str | None]:
    """By leading zeros, then by likeness, and at last because only these two are left."""
    bare = {loose(zone).lstrip("0"): zone for zone in zones}
    found = {row: bare.pop(key) for row in rows if (key := loose(row).lstrip("0")) in bare}
    rows, zones = [row for row in rows if row not in found], list(bare.values())
    if len(rows) * len(zones) <= _MOST_COMPARISONS:
        options = [(_likeness(row, zone), row, zone) for row in rows for zone in zones]
        for likeness, row, zone in sorted(options, reverse=True):
            if likeness >= _LEAST_LIKENESS and row in rows and zone in zones:
                found[row] = zone
                rows.remove(row)
                zones.remove(zone)
    if len(rows) == len(zones) == 1:
        return found | {rows[0]: zones[0]}, rows[0]
    return found, None


def _likeness(row: str, zone: str) -> float:
    if re.findall(r"\d+", row) != re.findall(r"\d+", zone):  # Ward 12 is no typo for Ward 13
        return 0.0
    return difflib.SequenceMatcher(None, loose(row)[:100], loose(zone)[:100]).ratio()


def _report(
    result: Join, places: RawTable, rows: RawTable, amounts: pd.Series, lone: np.ndarray, zero: bool
) -> None:
    zones, parts = len(places.cells), []
    rows.warn(
        f"its {rows.titles['key']} is matched to the {places.titles['key']} of {places.name}, for "
        f"{zones - len(result.lone_zones):,} of {counted(zones, 'zone')}."
    )
    if lone.any():
        stake, total = amounts[lone].sum(), amounts.sum()
        share = "under 0.1%" if 0 < stake < total / 1000 else f"{stake / (total or 1):.1%}"
        parts.append(
            f"{rows.describe(lone, 'no zone')}, with a demand of {stake:,.10g}, which is "
            f"{share} of the table's."
        )
    if result.lone_zones:
        lacking = counted(len(result.lone_zones), "zone has", "zones have")
        parts.append(f"{lacking} no row ({listing(result.lone_zones)}).")
    if result.lone_zones and not zero:
        likely = [
            f"'{row}={zone}'" + " (only because these two are left)" * (row == result.last_left)
            for row, zone in result.suggestions.items()
        ]
        if lone.any():
            parts.append(f"Pair them {settle('--pair ROW=ZONE or --pair suggested')}.")
        rows.fault(f"{' '.join(parts)} Where a zone has no demand, {ZERO_ADVICE}.")
        if likely:
            rows.fault(f"{LIKELY} {listing(likely, width=140)}.")
    elif parts:
        outcome = ["Those rows are left out."] * bool(lone.any())
        outcome += ["Those zones count as 0."] * bool(result.lone_zones)
        rows.warn(" ".join(parts + outcome))


def _merged(
    zones: Table, places: RawTable, demand: Table, rows: RawTable, zone_of: np.ndarray
) -> GeoDataFrame:
    """Rows that are paired with one zone add up; its other columns come from the first."""
    frame, used = zones.frame.copy(), zone_of >= 0
    values = demand.frame[used].groupby(zone_of[used])
    if "name" not in frame and places.titles["key"] != places.titles.get("id"):
        frame.insert(1, "name", as_text(places.cells[places.titles["key"]]).to_numpy())
    total = values["demand"].sum().reindex(frame.index, fill_value=0.0)
    frame.insert(frame.columns.get_loc("lat") + 1, "demand", total)
    if "outside_km" in demand.frame:
        frame = frame.rename(columns={"outside_km": free_name("outside_km", frame, "_input")})
        frame["outside_km"] = values["outside_km"].first().reindex(frame.index)
    same = [title for name, title in rows.titles.items() if name in ("key", plain(title), title)]
    same = [title for title in same if title != rows.titles.get("delivery_cost")]
    others = rows.cells[used].drop(columns=same).set_axis(zone_of[used])
    others = others[~others.index.duplicated()].reindex(frame.index)
    geometry = frame.pop("geometry")
    frame = with_others(pd.DataFrame(frame), others, [column.name for column in ZONES])
    return GeoDataFrame(frame, geometry=geometry)

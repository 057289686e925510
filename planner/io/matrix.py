"""A distance table, long or wide, read on its own."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.distance.given import GivenTable
from planner.errors import listing
from planner.io import headers, margins, vocabulary
from planner.io.cells import as_numbers, as_text, holds_numbers, sample
from planner.io.column import plain
from planner.io.columns import DISTANCES
from planner.io.raw import RawTable, settle
from planner.io.source import Source
from planner.io.tables import check_numbers, check_values

_KM = DISTANCES[-1]


def check_distances(raw: RawTable, source: Source) -> GivenTable:
    headers.match(raw, DISTANCES, source.columns)
    if source.columns.get("km", "") is not None and _is_long(raw):
        table, header = _long(raw), raw.titles["km"]
    else:
        table, header = _wide(raw), raw.cells.columns[0]
    # The file's name speaks only where the header does not, and a cut-off such as 5km is no unit.
    name = re.sub(r"\d+[ _-]?[^\W\d_]+", "", raw.name)
    length, timed = (terms.found_in(header) for terms in (vocabulary.LENGTH, vocabulary.TIME))
    timed |= not length and vocabulary.TIME.found_in(name)
    fitting = ("min",) if timed else ("km", "m") if length else ("km", "m", "min")
    unit = source.unit or _unit_in(header, vocabulary.UNITS) or _unit_in(name, fitting)
    return replace(table, unit=unit, timed=timed)


def _unit_in(text: str, units: Iterable[str]) -> str | None:
    """A lone letter is a unit in `m` and in `time_s`, but not in `Zone(s)`."""
    words, measures = vocabulary.words(text), (vocabulary.LENGTH, vocabulary.TIME, vocabulary.COST)
    if len(words) > 1 and not any(terms.found_in(text) for terms in measures):
        text = " ".join(word for word in words if len(word) > 1)
    found = [unit for unit in units if vocabulary.UNITS[unit].found_in(text)]
    return found[0] if len(found) == 1 else None


def _is_long(raw: RawTable) -> bool:
    """A long table has a column for the site and one for the distance; a wide one has ids there."""
    titles, columns = raw.titles, raw.cells.columns
    if any(titles.get(name, columns[0]) != columns[0] for name in ("site_id", "km")):
        return True
    if "site_id" in titles and "zone_id" in titles:
        return True
    if len(columns) > 20 or not (values := _distance_columns(raw)):
        return False
    others = [header for header in columns if header not in values]
    named = [h for h in others if len(h) > 1 and any(c.terms[0].found_in(h) for c in DISTANCES[:2])]
    if len(named) > 1:
        return True
    # Otherwise the word for a distance may be part of a site's name, as in Mile End.
    ids = [raw.cells[header] for header in others[:2]]
    two_ids = len(ids) == 2 and (not ids[0].is_unique or not holds_numbers(ids[1]))
    return two_ids and columns[0] not in (*values, titles.get("km"))


def _distance_columns(raw: RawTable) -> list[str]:
    def names_one(header: str) -> bool:
        is_id = len(header) == 1 or any(map(str.isdigit, vocabulary.words(header)))  # M, S2
        return (header == "m" or not is_id) and any(t.found_in(header) for t in _KM.terms)

    return list(filter(names_one, headers.numeric(raw)))


def _long(raw: RawTable) -> GivenTable:
    if "km" not in raw.titles:
        found = _distance_columns(raw)
        if len(found) == 1:
            raw.titles["km"] = found[0]
        else:
            problem = "there is no km column. " + headers.inventory(raw)
            if found:
                problem = f"{len(found)} columns could be the distance: {listing(found)}."
            raw.fault(f"{problem} Choose one {settle('--column km=HEADER')}.", ask="km")
    ends = [column for column in DISTANCES[:2] if column.name not in raw.titles]
    for column in ends:
        named = [h for h in headers.unused(raw) if column.terms[0].found_in(h)]
        named.sort(key=lambda header: not vocabulary.ID[0].found_in(header))
        if named:
            raw.titles[column.name] = named[0]
    lacking = [column.name for column in ends if column.name not in raw.titles]
    spare = [header for header in headers.unused(raw) if header != "unnamed"]
    if len(spare) == len(lacking):
        raw.titles |= dict(zip(lacking, spare, strict=True))
    elif not raw.faults:
        for name in lacking:
            choose = settle(f"--column {name}=HEADER")
            raw.fault(f"there is no {name} column. {headers.inventory(raw)} Choose one {choose}.")
    margins.trim(raw)
    pairs = check_values(raw, DISTANCES)
    raw.raise_faults()

    distinct = pairs.drop_duplicates()
    clash = distinct[distinct.duplicated(["zone_id", "site_id"])]
    if len(clash):
        raw.flagged.update(clash.index)
        raw.fault(
            f"different distances are given for the same pair "
            f"({listing(clash['zone_id'] + ' to ' + clash['site_id'])}). Keep one row a pair."
        )
    if (empty := pairs["km"].isna()).any():
        what = f"no {raw.titles['km']}"
        raw.warn(f"{raw.describe(empty, what)}. Those pairs count as unreachable.")
    raw.raise_faults()
    (zone_at, zones), (site_at, sites) = (pd.factorize(pairs[c.name]) for c in DISTANCES[:2])
    values = pairs["km"].fillna(np.inf).to_numpy()
    settled = all(plain(raw.titles[c.name]) in c.spellings for c in DISTANCES[:2])
    table = GivenTable(
        raw.name, pd.Index(zones), pd.Index(sites), zone_at, site_at, values, settled
    )
    return replace(table, headers=(raw.titles["zone_id"], raw.titles["site_id"]))


def _wide(raw: RawTable) -> GivenTable:
    """Ids down the first column and along the header. Which are the zones is found out later."""
    first, *others = raw.cells.columns
    raw.titles = {}
    margins.drop_footnotes(raw)
    raw.ids = as_text(raw.cells[first])
    labels = [h for h in {*others[:3], *others[-3:]} if _is_label(raw.cells[h])]
    titles = [header for header in others if header not in labels]
    if labels and titles:
        raw.warn(f"columns of text are not read as distances ({listing(sorted(labels))}).")
    if not titles:
        raw.fault(
            "it is neither a long table, with zone_id, site_id and km, nor a wide one, with a row "
            f"for each zone and a column for each site. {headers.inventory(raw)} Choose the "
            f"columns {settle('--column km=HEADER')}.",
            ask="km",
        )
    raw.fault_in(raw.ids.isna(), "no id in the first column", "Fill it in, or remove the row.")
    twice = [*raw.ids[raw.ids.duplicated()].dropna(), *(t for t in titles if raw.spelled[t] != t)]
    if twice:
        raw.fault(
            f"a wide table has one row or column for each id, but {listing(dict.fromkeys(twice))} "
            "came again. If it is a long table, choose its columns "
            f"{settle('--column km=HEADER')}.",
            ask="km",
        )
    raw.raise_faults()

    # Each distinct value is read once: column by column, thousands of them would be slow.
    stacked = pd.concat([raw.cells[title] for title in titles], ignore_index=True)
    codes, distinct = pd.factorize(stacked, use_na_sentinel=False)
    cells = RawTable(raw.name, pd.DataFrame({"distance": distinct}), "cell")
    cells.comma_region, cells.decimal = raw.comma_region, raw.decimal
    column, row = np.divmod(np.unique(codes, return_index=True)[1], len(raw.cells))
    cells.ids = pd.Series(raw.ids.to_numpy()[row] + " to " + np.array(titles, object)[column])
    metres = as_text(cells.cells["distance"]).str.fullmatch("[1-8][0-9]{2}").any()  # 700 and 1.500
    counts = "distance" if metres else None
    numbers = as_numbers(cells, {"distance": cells.cells["distance"]}, counts)["distance"]
    check_numbers(cells, _KM, "distance", numbers)
    raw.faults += cells.faults
    raw.asks += cells.asks
    raw.flagged.update(raw.cells.index[row[sorted(cells.flagged)]])
    raw.raise_faults()
    values = numbers.fillna(np.inf).to_numpy()[codes].reshape(len(titles), -1).T
    if empty := int(numbers.isna().to_numpy()[codes].sum()):
        raw.warn(f"{empty:,} of its {values.size:,} cells are empty, and count as unreachable.")
    zone_at, site_at = np.ogrid[: len(raw.cells), : len(titles)]
    across = pd.Index(as_text(pd.Series(titles)))
    return GivenTable(
        raw.name, pd.Index(raw.ids), across, zone_at, site_at, values, False, (first, "")
    )


def _is_label(cells: pd.Series) -> bool:
    """A column of names beside the ids, and not a site whose distances are empty or `inf`."""
    text = sample(cells)
    return bool(len(text)) and not text.str.contains(r"(?i)^[-.,]?\d|^inf").any()

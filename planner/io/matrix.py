"""A distance table, long or wide, read on its own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.distance.given import GivenTable
from planner.errors import listing
from planner.io import headers, margins, vocabulary
from planner.io.cells import as_numbers, as_text, sample
from planner.io.columns import DISTANCES, plain
from planner.io.raw import RawTable, settle
from planner.io.source import Source
from planner.io.tables import check_numbers, check_values

_KM = DISTANCES[-1]


def check_distances(raw: RawTable, source: Source) -> GivenTable:
    headers.match(raw, DISTANCES, source.columns)
    if _is_long(raw):
        table, hint = _long(raw), raw.titles["km"]
    else:
        table, hint = _wide(raw), raw.cells.columns[0]
    unit = source.unit or _unit_in(hint) or _unit_in(raw.name, "km", "min")
    return replace(table, unit=unit, timed=vocabulary.TIME.found_in(f"{hint} {raw.name}"))


def _unit_in(text: str, *only: str) -> str | None:
    found = [unit for unit, terms in vocabulary.UNITS.items() if terms.found_in(text)]
    spelled_out = any(word.startswith(("metre", "meter")) for word in vocabulary.words(text))
    if len(found) != 1 or (only and found[0] not in only and not spelled_out):
        return None
    return found[0]


def _is_long(raw: RawTable) -> bool:
    """A long table has a column for the site and one for the distance; a wide one has ids there."""
    if "site_id" in raw.titles and raw.titles["site_id"] != raw.cells.columns[0]:
        return True
    if "km" in raw.titles and raw.titles["km"] != raw.cells.columns[0]:
        return True
    if "site_id" in raw.titles and "zone_id" in raw.titles:
        return True
    if len(raw.cells.columns) > 20:
        return False
    ends = [c.terms[0].found_in(h) for c in DISTANCES[:2] for h in raw.cells.columns if len(h) > 3]
    return bool(_distance_columns(raw, skip=0 if sum(ends) > 1 else 2))


def _distance_columns(raw: RawTable, skip: int = 0) -> list[str]:
    def names_one(header: str) -> bool:
        is_id = len(header) == 1 or any(map(str.isdigit, vocabulary.words(header)))  # M, S2
        return (header == "m" or not is_id) and any(t.found_in(header) for t in _KM.terms)

    return [h for h in headers.numeric(raw) if names_one(h) and h not in raw.cells.columns[:skip]]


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
    return GivenTable(raw.name, pd.Index(zones), pd.Index(sites), zone_at, site_at, values, settled)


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
    numbers = as_numbers(cells, {"distance": cells.cells["distance"]})["distance"]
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
    return GivenTable(raw.name, pd.Index(raw.ids), across, zone_at, site_at, values, False)


def _is_label(cells: pd.Series) -> bool:
    """A column of names beside the ids, and not a site whose distances are empty or `inf`."""
    text = sample(cells)
    return bool(len(text)) and not text.str.contains(r"(?i)^[-.,]?\d|^inf").any()

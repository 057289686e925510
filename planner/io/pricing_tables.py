"""The four tables of depots and prices, each on its own."""

import pandas as pd

from planner.errors import listing
from planner.io import headers, margins, reading, tables
from planner.io.pricing_columns import PRICING
from planner.io.raw import RawTable, settle
from planner.io.reading import Memo, Reading
from planner.io.source import Source
from planner.io.tables import Table

_PLACED = ("depots", "customers")
_KEYS = {"offers": ["shipper", "service", "price"], "costs": ["depot_id", "customer_id"]}


def read(memo: Memo, role: str, source: Source, crs: str | None, tabled: bool) -> Reading[Table]:
    """Never raises. If costs are `tabled`, no position is needed."""
    return reading.read(memo, role, source, _check, role, crs, tabled)


def _check(raw: RawTable, source: Source, role: str, crs: str | None, tabled: bool) -> Table:
    columns, placed = PRICING[role], role in _PLACED
    headers.match(raw, columns, source.columns, *["geometry"] * placed)
    question = None
    if placed:
        question = headers.guess_position(raw, source.columns, bool(crs or source.crs))
    for name in (c.name for c in columns if c.required and c.name not in raw.titles):
        lacks = f"there is no {name} column. {headers.inventory(raw)} Choose one "
        lacks += f"{settle(f'--column {name}=HEADER')}."
        if name != "demand" or (lacks := headers.guess_demand(raw)):  # type: ignore[assignment]
            raw.fault(lacks, ask=name)  # type: ignore[arg-type]
    if not placed:
        margins.drop_footnotes(raw)
        if role == "offers" and (unused := headers.unused(raw)):
            choose = settle("--column NAME=HEADER")
            raw.warn(
                f"these columns are not used: {listing(unused)}. You can assign them {choose}."
            )
        return Table(raw.name, _distinct(raw, tables.check_values(raw, columns), _KEYS[role]))
    margins.trim(raw)
    if "id" not in {*raw.titles, *source.columns} and (likely := headers.likely_id(raw, "zones")):
        raw.titles["id"] = likely
    tables.identify(raw, source, columns, role, tabled)
    known = tables.check_values(raw, columns, may_be_empty=True)
    if "demand" in known:
        raw.fault_in(known["demand"].isna(), f"no {raw.titles['demand']}", "Fill it in.")
        if not (raw.faults or known["demand"].any()):
            raw.fault("the demand is 0 for every customer, so there is nothing to offer for.")
    table = tables.placed(raw, known, columns, source, crs, question, None)
    if table.unplaced and not tabled:
        raw.faults.append(table.unplaced.replace("a distance table", "a table of costs"))
        raw.raise_faults()
    return table


def _distinct(raw: RawTable, known: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    if not raw.faults:
        keys = [key for key in keys if key in known]
        advice = "Keep one row for each."
        names = [key for key in keys if key in ("shipper", "service")]
        alike = known.assign(**{key: known[key].str.casefold() for key in names})
        raw.fault_in(alike.duplicated(keys), f"the {listing(keys)} of an earlier row", advice)
    raw.raise_faults()
    return known.reset_index(drop=True)

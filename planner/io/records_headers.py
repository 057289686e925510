"""Which header of a file of records is which column."""

from planner.errors import listing
from planner.io import headers, vocabulary
from planner.io.columns import RECORDS
from planner.io.raw import Ask, RawTable, settle
from planner.io.source import Source

_NOUNS: dict[Ask, str] = {"count": "count", "site_id": "locker", "zone_id": "customer's zone"}


def find_columns(raw: RawTable, source: Source, role: str, crs: str | None) -> None:
    """Fill in `raw.titles`, or note the faults that stand in the way."""
    chosen, titles = source.columns, raw.titles
    headers.match(raw, RECORDS[role], chosen, "geometry")
    question = headers.guess_position(raw, chosen, bool(crs or source.crs))
    placed = raw.geometry is not None or "geometry" in titles or {"lon", "lat"} <= titles.keys()
    terms = {column.name: column.terms[0] for column in RECORDS[role]}
    for name in _NOUNS:
        settled = name in titles or name in chosen or (name == "zone_id" and placed)
        if name in terms and not settled:
            _guess(raw, name, terms[name])
    if raw.faults:
        return
    if "site_id" in terms and "site_id" not in titles:
        _lacks(raw, "site_id", "locker", "--column site_id=HEADER")
    if not placed and "zone_id" not in titles:
        if question:
            raw.faults.append(f"{question}.")
        else:
            flags = "--column zone_id=HEADER, or lon= and lat="
            _lacks(raw, "zone_id", "customer's zone or position", flags)
        raw.asks.append("position")
    if not raw.faults and "count" not in titles and "count" not in chosen:
        _without_count(raw)


def _guess(raw: RawTable, name: Ask, terms: vocabulary.Terms) -> None:
    if name == "count":
        found = headers.numeric(raw, terms)
    else:
        found = list(filter(terms.found_in, headers.unused(raw)))
        found = list(filter(vocabulary.ID[0].found_in, found)) or found
    if name == "zone_id" and not found:
        found = [header for header in headers.unused(raw) if header.casefold() == "id"]
    if len(found) == 1:
        raw.titles[name] = found[0]
        raw.warn(f"the column {found[0]} is taken as the {_NOUNS[name]}.")
    elif found:
        choose = settle(f"--column {name}=HEADER")
        raw.fault(
            f"{len(found)} columns could be the {_NOUNS[name]}: {listing(found)}. "
            f"Choose one {choose}.",
            name,
        )


def _lacks(raw: RawTable, name: Ask, noun: str, flags: str) -> None:
    raw.fault(
        f"there is no column for the {noun}. {headers.inventory(raw)} Choose one {settle(flags)}.",
        name,
    )


def _without_count(raw: RawTable) -> None:
    """A table of totals must not pass for a list of parcels."""
    spare = [h for h in headers.numeric(raw) if not any(t.found_in(h) for t in vocabulary.ID)]
    by_zone = "zone_id" in raw.titles and "lat" not in raw.titles
    if spare and by_zone and not raw.cells[list(raw.titles.values())].duplicated().any():
        raw.fault(
            "no row comes twice, so these look like totals, but there is no count column. "
            f"It could be: {listing(spare)}. Choose one, or say that each row is one parcel "
            f"{settle('--column count=HEADER, or count= alone')}.",
            "count",
        )
    else:
        choose = settle("--column count=HEADER")
        other = f" If {spare[0]} is the count, choose it {choose}." if spare else ""
        raw.warn(f"there is no count column, so each row is one parcel.{other}")

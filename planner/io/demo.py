"""The demo: New York's census tracts and subway stations."""

from dataclasses import replace
from functools import cache

from planner.errors import InputError, listing
from planner.io.load import assemble, read_tables
from planner.io.tables import Table
from planner.resources import ROOT
from planner.study import Study

DEMOS = {"brooklyn": "Brooklyn", "new-york": "All of New York"}


@cache
def load_demo(city: str = "brooklyn") -> Study:
    """`brooklyn` or `new-york`. Demand is residents; the existing lockers are hypothetical."""
    if city not in DEMOS:
        raise InputError(f"There is no demo called {city!r}. Choose from: {listing(DEMOS)}.")
    tables = _tables()
    if city == "brooklyn":
        tables = {role: _only(table, "Brooklyn") for role, table in tables.items()}
    return assemble(**tables)


@cache
def _tables() -> dict[str, Table]:
    return read_tables(ROOT / "data" / "zones.geojson", ROOT / "data" / "sites.csv")


def _only(table: Table, district: str) -> Table:
    rows = table.frame[table.frame["district"] == district]
    return replace(table, frame=rows.reset_index(drop=True))

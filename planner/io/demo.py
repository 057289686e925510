"""The demo: New York's census tracts and subway stations."""

from functools import cache

from planner.errors import InputError, listing
from planner.io.load import load_study
from planner.resources import ROOT
from planner.study import Study

DEMOS = {"brooklyn": "Brooklyn", "new-york": "All of New York"}


def load_demo(city: str = "brooklyn") -> Study:
    """`brooklyn` or `new-york`. Demand is residents; the existing lockers are hypothetical."""
    if city not in DEMOS:
        raise InputError(f"There is no demo called {city!r}. Choose from: {listing(DEMOS)}.")
    return _city(city)


@cache
def _city(city: str) -> Study:
    whole = _new_york()
    tables, km = [whole.zones, whole.sites], whole.km
    if city == "brooklyn":
        rows = [(table["district"] == "Brooklyn").to_numpy() for table in tables]
        tables = [t[kept].reset_index(drop=True) for t, kept in zip(tables, rows, strict=True)]
        km = km[rows[0]][:, rows[1]].copy()
    # Without the warnings: the platforms of two lines are often at one place.
    return Study(tables[0], tables[1], km, detour=1.0, demo=city)


@cache
def _new_york() -> Study:
    return load_study(ROOT / "data" / "zones.geojson", ROOT / "data" / "sites.csv")

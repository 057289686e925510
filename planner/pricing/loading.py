"""From the planner's four tables to a study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.arrays import Floats
from planner.distance.straight import straight_km
from planner.errors import InputError, counted, listing
from planner.io import geography, pricing_tables
from planner.io.pricing_columns import PRICING
from planner.io.reading import Memo, Reading
from planner.io.source import Data, Source
from planner.io.tables import Table
from planner.pricing.study import OFFER_DEFAULTS, PricingStudy
from planner.study import Study

NEEDED = ("depots", "customers", "offers")

_MOST_PAIRS, _MOST_OPTIONS = 5_000_000, 20_000_000
_FAR_KM = 1_000


@dataclass(frozen=True)
class Loaded:
    """`faults` are those between the files. Each file has its own."""

    files: dict[str, Reading[Table]]
    study: PricingStudy | None = None
    faults: tuple[str, ...] = ()


def load_pricing(
    depots: Data | Source,
    customers: Data | Source,
    offers: Data | Source,
    costs: Data | Source | None = None,
    *,
    crs: str | None = None,
) -> PricingStudy:
    """Read and check the tables, which are given as `load_study`'s are.

    Raises:
        InputError: With every fault that was found.
    """
    given: dict[str, Any] = dict(zip(PRICING, (depots, customers, offers, costs), strict=True))
    sources = {
        role: own if isinstance(own, Source) else Source(own)
        for role, own in given.items()
        if own is not None or role in NEEDED
    }
    if (loaded := assemble(sources, Memo(), crs)).study is None:
        faults = [*(f for file in loaded.files.values() for f in file.faults), *loaded.faults]
        raise InputError(*(f.replace("(on the Data page", "(on the Pricing page") for f in faults))
    return loaded.study


def assemble(sources: Mapping[str, Source], memo: Memo, crs: str | None = None) -> Loaded:
    """Never raises."""
    files = {
        role: pricing_tables.read(memo, role, sources[role], crs, "costs" in sources)
        for role in PRICING
        if role in sources
    }
    found = {role: file.result for role, file in files.items() if file.result is not None}
    if len(found) < len(files) or not found.keys() >= set(NEEDED):
        return Loaded(files)
    try:
        return Loaded(files, _study(found, [w for file in files.values() for w in file.warnings]))
    except InputError as error:
        return Loaded(files, faults=error.faults)


def _study(tables: dict[str, Table], warnings: list[str]) -> PricingStudy:
    depots, customers, offers = (tables[role].frame.copy() for role in NEEDED)
    if len(depots) * len(customers) > _MOST_PAIRS:
        raise InputError(
            f"{len(depots):,} depots by {len(customers):,} customers are over {_MOST_PAIRS:,} "
            "pairs. Merge customers who are near each other."
        )
    customers["shipper"], offers["shipper"] = _one_spelling(customers["shipper"], offers["shipper"])
    (customers["category"],) = _one_spelling(_filled(customers, "category", "all"))
    (offers["service"],) = _one_spelling(_filled(offers, "service", "standard"))
    offers = offers.assign(**{name: _filled(offers, name, v) for name, v in OFFER_DEFAULTS.items()})
    faults, known, wooed = [], customers["shipper"].unique(), offers["shipper"].unique()
    if len(customers.drop_duplicates(["shipper", "category"])) * len(offers) > _MOST_OPTIONS:
        faults.append("There are too many categories and offers. Merge some categories.")
    if unknown := [name for name in wooed if name not in set(known)]:
        faults.append(
            f"{tables['offers'].name}: there are offers to {listing(unknown)}, but no customer has "
            f"such a shipper. The shippers in {tables['customers'].name} are: {listing(known, 12)}."
        )
    if passed := [name for name in known if name not in set(wooed)]:
        warnings.append(
            f"There is no offer to {listing(passed)}, so their customers are not served."
        )
    if "costs" in tables:
        cost = _unit_costs(tables["costs"], depots, customers, faults)
    else:
        cost = straight_km(geography.points_of(customers), geography.points_of(depots))
        if (far := cost.min(axis=1) > _FAR_KM).any():
            where = geography.named(
                customers, far, "customer", f"over {_FAR_KM:,} km from any depot"
            )
            warnings.append(f"{where}. Check the positions.")
    if (stranded := np.isinf(cost).all(axis=1) & (customers["demand"] > 0)).any():
        named = listing(geography.labels(customers)[stranded])
        count = counted(int(stranded.sum()), "customer has", "customers have")
        faults.append(
            f"{tables['costs'].name}: {count} no cost from any depot, and so cannot be reached "
            f"({named}). Add a row for each."
        )
    if faults:
        raise InputError(*faults)
    depots = depots.rename(columns={"status": "status_input"}).assign(status="candidate")
    detour = None if "costs" in tables else 1.0
    places = Study(customers, depots, cost, tuple(warnings), detour=detour)
    return PricingStudy(places, offers[[column.name for column in PRICING["offers"]]])


def _filled(table: pd.DataFrame, column: str, default: str | float) -> pd.Series:
    return table[column].fillna(default) if column in table else pd.Series(default, table.index)


def _one_spelling(*columns: pd.Series) -> list[pd.Series]:
    """Names that differ in case and spaces alone get the spelling of the first."""
    first: dict[str, str] = {}
    return [
        cells.map(lambda name: first.setdefault(" ".join(name.casefold().split()), name))
        for cells in columns
    ]


def _unit_costs(
    table: Table, depots: GeoDataFrame, customers: GeoDataFrame, faults: list[str]
) -> Floats:
    rows, places = table.frame, []
    for noun, own in (("customer", customers), ("depot", depots)):
        ids = rows[f"{noun}_id"]
        places.append(place := pd.Index(own["id"]).get_indexer(ids))
        if (place < 0).any():
            faults.append(
                f"{table.name}: there is no {noun} with the id {listing(ids[place < 0].unique())}. "
                f"The {noun}s' ids look like {listing(own['id'][:3])}; leading zeros count."
            )
    cost, known = np.full((len(customers), len(depots)), np.inf), np.minimum(*places) >= 0
    cost[places[0][known], places[1][known]] = rows["unit_cost"].fillna(np.inf)[known]
    return cost

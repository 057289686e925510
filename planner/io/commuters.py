"""A table of commuters, by the zones in which they live and work."""

import numpy as np
import pandas as pd

from planner.distance.given import places_of
from planner.errors import counted, listing
from planner.io import headers, margins, vocabulary
from planner.io.columns import COMMUTERS
from planner.io.measuring import keys_of
from planner.io.raw import Ask, RawTable, settle
from planner.io.source import Source
from planner.io.tables import Table, check_values
from planner.study import Commutes

_NEEDED: tuple[Ask, ...] = ("home", "work", "demand")
_NOUNS = {"home": "home zone", "work": "work zone", "demand": "commuters' demand or trips"}
_OF_TRAVEL = vocabulary.Terms("trip trips transit passenger rider journey boarding taps")
_POPULATION = f"the population of all zones {settle('--population N')}"


def check_commuters(raw: RawTable, source: Source) -> Table:
    headers.match(raw, COMMUTERS, source.columns)
    for column in (column for column in COMMUTERS if column.name not in source.columns):
        if column.name in raw.titles:
            continue
        found = [header for header in headers.unused(raw) if column.terms[0].found_in(header)]
        if column.kind == "number":
            found = [h for h in headers.numeric(raw) if any(t.found_in(h) for t in column.terms)]
        if len(found) == 1:
            raw.titles[column.name] = found[0]
            raw.warn(f"the column {found[0]} is taken as the {_NOUNS[column.name]}.")
    for name in (name for name in _NEEDED if name not in raw.titles):
        raw.fault(
            f"it needs a row for each pair of zones, and there is no {name} column. "
            f"{headers.inventory(raw)} Choose one {settle(f'--column {name}=HEADER')}.",
            name,
        )
    raw.raise_faults()
    margins.trim(raw)
    known = check_values(raw, COMMUTERS, zero_missing=True)
    raw.raise_faults()
    return Table(raw.name, known)


def link(table: Table, raw: RawTable, zones: Table, population: float | None) -> Commutes | None:
    """None if there is a fault, which is then noted in `raw`. Rows for one pair add up."""
    rows, title, total = table.frame, raw.titles["demand"], zones.frame["demand"].sum()
    if population is None and _OF_TRAVEL.found_in(title):
        raw.fault(f"the column {title} counts travel. To turn it into demand, give {_POPULATION}.")
    codes, labels = pd.factorize(pd.concat([rows["home"], rows["work"]]))
    ends = places_of(pd.Index(labels), keys_of(zones, ""))[codes].reshape(2, -1)
    lost, strangers = (ends < 0).any(axis=0), listing(labels[np.unique(codes[ends.ravel() < 0])])
    if 2 * lost.sum() > len(rows):
        raw.fault(
            f"{lost.sum():,} of its {counted(len(rows), 'row')} name a place that is not among the "
            f"zones ({strangers}). Zone ids look like {listing(zones.frame['id'][:3])}. Make them "
            "match exactly, leading zeros included."
        )
    elif lost.any():
        rows_name = counted(int(lost.sum()), "row names", "rows name")
        raw.warn(f"{rows_name} a place that is not among the zones ({strangers}), and is not used.")
    demand = rows["demand"].to_numpy(float) * (1.0 if population is None else total / population)
    used = ~lost & (ends[0] != ends[1]) & (demand > 0)  # within a zone, commuting changes nothing
    if not (raw.faults or used.any()):
        raw.fault(f"no row has a {title} above 0 between two different zones.")
    if raw.faults:
        return None
    if population is None and demand[used].sum() > total:
        raw.warn(
            f"its flows add up to {demand[used].sum():,.6g}, which is more than the zones' whole "
            f"demand, so they are cut down to fit. If they count people, give {_POPULATION}."
        )
    pairs, place = np.unique(ends[0, used] * len(zones.frame) + ends[1, used], return_inverse=True)
    home, work = np.divmod(pairs, len(zones.frame))
    return Commutes(
        home, work, np.bincount(place, demand[used]).astype(float), population is not None
    )

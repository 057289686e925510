"""Pickup records and home delivery counts, checked against a study."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.errors import counted, listing
from planner.io import margins, positions, reading
from planner.io.cells import DASHES, as_numbers, as_text
from planner.io.raw import Ask, RawTable, settle
from planner.io.reading import Memo, Reading
from planner.io.records_headers import find_columns
from planner.io.records_matching import by_label, by_position
from planner.io.source import Source
from planner.study import Study

_MOST_PARCELS = 1e9
_SAME_PLACE_DEGREES = 2e-5


@dataclass(frozen=True, eq=False)
class Records:
    """The rows that can be used.

    Attributes:
        zone, site: Places in the study. A home delivery has the site -1.
        place: The customer's longitude and latitude; NaN where distances count from the zone.
        itemised: A row is a parcel, so a zone that has no row had none.
    """

    name: str
    zone: Ints
    place: Floats
    site: Ints
    count: Floats
    itemised: bool = False


def read(
    memo: Memo, role: str, source: Source, study: Study, crs: str | None = None
) -> Reading[Records]:
    """Never raises. `role` is `pickups` or `home`, and `memo` must serve this study alone."""
    return reading.read(memo, role, source, partial(_check, role=role, study=study), crs)


def _check(raw: RawTable, source: Source, crs: str | None, role: str, study: Study) -> Records:
    find_columns(raw, source, role, crs)
    raw.raise_faults()
    margins.drop_footnotes(raw)
    titles = {name: raw.titles[name] for name in ("lon", "lat", "count") if name in raw.titles}
    read = as_numbers(raw, {t: raw.cells[t] for t in titles.values()}, titles.get("count"))
    numbers = pd.DataFrame({name: read[t] for name, t in titles.items()}, index=raw.cells.index)
    count = _counts(raw, numbers["count"]) if "count" in titles else np.ones(len(numbers))
    geometry, doubt = positions.locate(raw, numbers.reindex(columns=["lon", "lat"]), source, crs)
    if doubt and "zone_id" not in raw.titles:
        raw.faults.append(f"{doubt}.")
    elif doubt:
        raw.warnings.append(f"{doubt}. The zones are used instead.")
    raw.raise_faults()

    place = np.column_stack(positions.centres(geometry))
    site, used = np.full(len(count), -1), np.ones(len(count), bool)
    if role == "pickups":
        site = _named(raw, "site_id", study, used, "Use the ids of your sites.")
        rivals = (site >= 0) & study.has_status("competitor")[site]
        _leave_out(raw, rivals, "a competitor's locker", "Give pickups at your own lockers.")
        used = (site >= 0) & ~rivals
        place = _unless_at_lockers(raw, place, study.sites[["lon", "lat"]].to_numpy(float)[site])
    zone = _zones(raw, study, place)
    raw.raise_faults()
    used &= zone >= 0
    if study.detour is None and np.isfinite(place).any():
        raw.warn("the study's distances are not straight lines, so each row counts from its zone.")
        place[:] = np.nan
    return Records(
        raw.name, zone[used], place[used], site[used], count[used], "count" not in titles
    )


def _counts(raw: RawTable, values: pd.Series) -> Floats:
    title = raw.titles["count"]
    if values.isna().any():
        values = values.mask(as_text(raw.cells[title]).isin(DASHES), 0.0)
    raw.fault_in(values.isna(), f"no {title}", "Fill it in, or remove the row.")
    raw.fault_in(values < 0, f"a negative {title}", "Use 0 or more.")
    raw.fault_in(values > _MOST_PARCELS, f"an impossibly large {title}", "Correct it.")
    raw.fault_in(
        (values > 0) & (values % 1 > 0),
        f"a {title} that is not a whole number",
        "Give parcels as they were counted, and not averages or shares.",
    )
    return values.to_numpy(float)


def _named(raw: RawTable, name: str, study: Study, rows: Bools, advice: str) -> Ints:
    """The sites or zones that a column names, or -1. That must not befall most of `rows`."""
    title, noun = raw.titles[name], name.removesuffix("_id")
    table = study.sites if noun == "site" else study.zones
    places, key = by_label(raw.cells[title], table, title)
    if key != "id":
        raw.warn(f"{title} is matched to the {noun}s by their column {key}.")
    if (lost := rows & (places < 0)).any():
        labels = as_text(raw.cells[title][lost]).fillna("an empty cell").unique()
        what = f"a {title} that is not among the {noun}s, such as {listing(labels, 3)}"
        advice += f" They look like {listing(table['id'][:2])}; leading zeros count."
        _leave_out(raw, lost, what, advice)
    return places


def _zones(raw: RawTable, study: Study, place: Floats) -> Ints:
    """By the zone's name where a row has one, and else by its position."""
    placed, zone = np.asarray(np.isfinite(place).all(axis=1)), np.full(len(place), -1)
    zones = study.zones
    if zones["lon"].isna().all():
        placed[:] = False
        if "zone_id" not in raw.titles:
            raw.fault("the study's zones have no positions. Give each row its zone_id instead.")
            return zone
    if "zone_id" in raw.titles:
        zone = _named(raw, "zone_id", study, ~placed, "Use the ids of your zones.")
    else:
        _leave_out(raw, ~placed, "no position", "Give each row a position or a zone_id.")
    found = by_position(place[placed], zones)
    far = placed.copy()
    far[placed] = found < 0
    advice = f"If longitude and latitude are the wrong way round, swap them {settle('--swap')}."
    _leave_out(raw, far, "a position far from every zone", advice, "swap")
    zone[placed] = np.where(zone[placed] < 0, found, zone[placed])
    zone[far] = -1
    return zone


def _unless_at_lockers(raw: RawTable, place: Floats, lockers: Floats) -> Floats:
    """Many exports have the locker's position, which says nothing of the trip to it."""
    same = (np.abs(place - lockers) < _SAME_PLACE_DEGREES).all(axis=1)
    if same.mean() < 0.9:
        return place
    found = f"in {counted(int(same.sum()), 'row')} the position is that of the locker."
    if "zone_id" not in raw.titles:
        raw.fault(f"{found} Give the customer's position or zone.")
        raw.raise_faults()
    raw.warn(f"{found} The zones are used instead.")
    return np.full_like(place, np.nan)


def _leave_out(raw: RawTable, rows: Bools, what: str, advice: str, ask: Ask | None = None) -> None:
    """Real records have a few such rows. If most are such, the file is misunderstood."""
    if rows.mean() > 0.5:
        raw.fault_in(rows, what, advice, ask)
    elif rows.any():
        raw.warn(f"{raw.describe(rows, what)}. Such rows are left out.")

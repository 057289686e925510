"""The three ways to distances, each with the checks on what comes out."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Floats
from planner.distance import walking
from planner.distance.given import GivenTable, given_matrix
from planner.distance.straight import pairwise_km, straight_km, straight_lines
from planner.errors import InputError, counted, listing
from planner.io import geography
from planner.io.cells import as_text
from planner.io.column import plain
from planner.io.raw import RawTable, settle
from planner.io.reading import Memo, Reading
from planner.io.source import UNITS
from planner.io.tables import Table
from planner.study import Measure, Unit

LONG_SNAP_KM = 0.25

_IN_STUDY_UNITS: dict[str, tuple[Unit, float]] = {
    "km": ("km", 1),
    "m": ("km", 1000),
    "mi": ("km", 1 / 1.609344),
    "min": ("min", 1),
    "s": ("min", 60),
}
_UNCOVERED_KM = 5
_SUSPECT_KM = 50
_DISTANT_KM = 0.25


@dataclass(frozen=True)
class Measured:
    km: Floats | Measure
    how: str
    warnings: list[str]
    unit: Unit = "km"
    detour: float | None = None


def straight(zones: Table, sites: Table, detour: float) -> Measured:
    here, there = geography.points_of(zones.frame), geography.points_of(sites.frame)
    km, warnings = straight_lines(here, there, detour), []
    if (far := geography.nearest_km(here, there) > geography.ELSEWHERE_KM).any():
        where = f"more than {geography.ELSEWHERE_KM} km from every site"
        what = geography.named(zones.frame, far, "zone", where)
        warnings.append(f"{zones.name}: {what}. Check their positions.")
    if detour == 1:
        return Measured(km, "straight lines", warnings, detour=1.0)
    return Measured(km, f"straight lines times {detour:g}", warnings, detour=float(detour))


def along_streets(
    file: Reading[Any], zones: Table, sites: Table, memo: Memo, report: Callable[[str, float], None]
) -> Measured:
    here, there = geography.points_of(zones.frame), geography.points_of(sites.frame)
    streets: Any = file.result
    walks = memo.recall(
        (streets, here.tobytes(), there.tobytes()),
        lambda: walking.measure(
            streets, here, there, lambda part: report("Measuring along the streets", part)
        ),
    )
    warnings = []
    for table, noun, snap in ((zones, "zone", walks.zone_snap), (sites, "site", walks.site_snap)):
        # A list of sites may well go beyond the zones, but the streets must serve the zones.
        if (astray := snap > _UNCOVERED_KM).mean() > 0.75 and (noun == "zone" or astray.all()):
            raise InputError(
                f"{file.name} does not cover the {noun}s: {astray.sum():,} of {len(snap):,} are "
                f"more than {_UNCOVERED_KM} km from its streets. Check the file and its "
                "coordinate system."
            )
        if (long := snap > LONG_SNAP_KM).any():
            order = np.argsort(-snap)[: long.sum()]
            names = geography.labels(table.frame).to_numpy()
            worst = [f"{names[k]}: {snap[k]:,.1f} km" for k in order]
            warnings.append(
                f"{file.name}: {counted(len(worst), f'{noun} is', f'{noun}s are')} more than "
                f"{1000 * LONG_SNAP_KM:.0f} m from the street network ({listing(worst)}). Their "
                "walks go by way of the nearest street, and may come out far too long. If there "
                "are streets there, use a file that has them."
            )
    if apart := int(np.isinf(walks.km).sum()):
        warnings.append(
            f"{file.name}: its streets form separate networks, so {counted(apart, 'pair')} of a "
            "zone and a site have no route, and count as unreachable."
        )
    return Measured(walks.km, "walking routes along streets", warnings)


def from_table(given: GivenTable, raw: RawTable, zones: Table, sites: Table) -> Measured | None:
    """None if there is a fault, which is then noted in `raw`."""
    try:
        values, warnings = given_matrix(given, *map(keys_of, (zones, sites), given.headers))
    except InputError as error:
        raw.faults += error.faults
        return None
    here, there = geography.points_of(zones.frame), geography.points_of(sites.frame)
    typical = _median(values.min(axis=1))
    ratio = _detour(values, here, there)
    unit = given.unit or (None if given.timed else _likely_unit(typical, ratio))
    if unit is None:
        raw.fault(
            f"it does not say its unit. A typical zone is {typical:,.6g} from its nearest site. "
            f"Choose the unit {settle('--unit km|m|min')}.",
            ask="unit",
        )
        return None
    if given.unit is None:
        warnings.append(
            f"{given.name} does not say its unit, and is read as {UNITS[unit]}. If that is wrong, "
            f"choose the unit {settle('--unit')}."
        )
    kind, divisor = _IN_STUDY_UNITS[unit]
    values /= divisor
    if kind == "min":
        has_own = "outside_km" in zones.frame and zones.frame["outside_km"].notna().any()
        own = " The zones' column outside_km counts in minutes too." if has_own else ""
        warnings.append(
            f"{given.name} holds travel times, so alpha is per minute, and the pull of home "
            f"delivery is in minutes.{own}"
        )
        if not np.isnan(ratio) and not 0.3 <= ratio / divisor <= 60:
            warnings.append(
                f"{given.name}: read as {UNITS[unit]}, its times come to {ratio / divisor:,.3g} "
                f"minutes for a km. Check the unit {settle('--unit')}."
            )
    elif typical / divisor > _SUSPECT_KM:
        warnings.append(
            f"{given.name} puts a typical zone {typical / divisor:,.0f} km from its nearest site. "
            f"If the values are metres, choose that unit {settle('--unit m')}."
        )
    elif ratio / divisor < 0.5 or ratio / divisor > 5:
        warnings.append(
            f"{given.name}: read as {UNITS[unit]}, its distances are typically "
            f"{ratio / divisor:.2g} times the straight line. Check the unit {settle('--unit')}."
        )
    warnings += _zeros(given.name, values, zones, sites)
    return Measured(values, "from your table", warnings, kind)


def keys_of(table: Table, header: str) -> dict[str, pd.Series]:
    """The columns by which a distance table may name these rows, under its `header`."""
    frame = table.frame
    standard = plain(header) in ("zoneid", "siteid")
    namesakes = [title for title in frame.columns if plain(title) == plain(header) and not standard]
    titles = (*namesakes, "id", table.spare_id or "id", "name")
    found = {title: as_text(frame[title]) for title in titles if title in frame}
    return {title: keys for title, keys in found.items() if keys.notna().all() and keys.is_unique}


def _median(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(np.median(values)) if len(values) else np.nan


def _detour(values: Floats, here: Floats, there: Floats) -> float:
    """The typical value for each km of straight line. NaN if positions cannot tell."""
    zone, site = slice(None, None, len(here) // 200 + 1), slice(None, None, len(there) // 200 + 1)
    km = straight_km(here[zone], there[site])
    return _median(values[zone, site][km > 0.05] / km[km > 0.05])


def _likely_unit(typical: float, ratio: float) -> str | None:
    """Routes are 1 to 1.7 times the straight line. Minutes would be 2 to 20 times its km."""
    if np.isnan(ratio):
        return None if typical > 3 else "km"
    return "km" if ratio <= 1.7 else "m" if 700 <= ratio <= 3000 else None


def _zeros(name: str, values: Floats, zones: Table, sites: Table) -> list[str]:
    """Routing tools and spreadsheets write 0 for "no route", which would read as "next door"."""
    zone, site = np.nonzero(values == 0)
    km = pairwise_km(geography.points_of(zones.frame)[zone], geography.points_of(sites.frame)[site])
    several = np.bincount(zone, minlength=len(values))[zone] > 1
    odd = np.flatnonzero(np.where(np.isnan(km), several, km > _DISTANT_KM))
    if not len(odd):
        return []
    ids = zones.frame["id"].to_numpy(), sites.frame["id"].to_numpy()
    pairs = [f"{ids[0][zone[k]]} to {ids[1][site[k]]}" for k in odd[:5]]
    more = f" and {len(odd) - 5:,} more" if len(odd) > 5 else ""
    return [
        f"{name} gives 0 for {counted(len(odd), 'pair')} that cannot be at one place "
        f"({listing(pairs)}{more}). Such a site counts as at the door. If there is no route, "
        "leave the cell empty."
    ]

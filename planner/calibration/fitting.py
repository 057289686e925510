"""`calibrate`: from records to a fitted scenario, in two stages.

Source: Lyu and Teo (2022), Last mile innovation: the case of the locker alliance network.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Bools, Ints
from planner.calibration import checking, estimates, first_stage, notes, second_stage
from planner.calibration.choices import Choices, Origins, choices_of, origins_of, uncounted_zones
from planner.calibration.likelihood import NO_STRAYS, models
from planner.calibration.result import Calibration
from planner.choice import segments
from planner.errors import InputError, counted, listing
from planner.io import geography, records
from planner.io.labels import titles_of
from planner.io.raw import SETTLED
from planner.io.reading import Memo
from planner.io.records import Records
from planner.io.source import Data, Source
from planner.scenario import Scenario, usual_scenario
from planner.study import Study

FEWEST = 30
MOST_SEGMENTS = 12

_MOST_PAIRS = 1_000_000


def calibrate(
    study: Study,
    pickups: Data | Source,
    home: Data | Source | None = None,
    scenario: Scenario | None = None,
) -> Calibration:
    """Fit how customers choose. Each file is a path, a data frame, or a `Source` with settings.

    Args:
        pickups: The customer's zone or position, the locker used, and a count.
        home: The zone or position, and a count of home deliveries in the same period.
        scenario: It names the column of segments, and supplies what the records cannot tell.

    Raises:
        InputError: If a file cannot be used, or the records are too few.
    """
    given = {"pickups": pickups} | ({} if home is None else {"home": home})
    sources = {role: f if isinstance(f, Source) else Source(f) for role, f in given.items()}
    return from_files(study, sources, scenario or usual_scenario(study.unit))


def from_files(
    study: Study, sources: dict[str, Source], scenario: Scenario, crs: str | None = None
) -> Calibration:
    files = {role: records.read(Memo(), role, own, study, crs) for role, own in sources.items()}
    if faults := [fault for file in files.values() for fault in file.faults]:
        raise InputError(*map(_for_scripts, faults))
    found = fit(study, scenario, **{role: f.result for role, f in files.items() if f.result})
    warnings = (_for_scripts(warning) for file in files.values() for warning in file.warnings)
    return replace(found, notes=(*warnings, *found.notes))


def _for_scripts(message: str) -> str:
    """The readers speak of the Data page, where records are not loaded."""
    return SETTLED.sub(r" (with \1)", message)


def fit(
    study: Study, scenario: Scenario, pickups: Records, home: Records | None = None
) -> Calibration:
    column, said = scenario.segment_column, list[str]()
    _check_segments(study, scenario)
    labels = segments.of_zones(study, column)
    lockers = _lockers(study, pickups, said)
    pickups = _within_reach(study, lockers, pickups, said)
    names = _fitted_segments(labels[pickups.zone], pickups, column, said)
    members = [labels == name for name in names]

    origins = _apart(origins_of(lockers, pickups), members, with_pickups=True)
    ranks = _ranks(study, lockers, origins)
    chosen = _choices(study, lockers, origins, ranks)
    given = [estimates.settings_of(scenario, name)[t] for name in names for t in estimates.FIRST]
    first = first_stage.fit(chosen, np.array([*given, math.log1p(scenario.gamma), NO_STRAYS]))

    both, pulls = None, None
    if home is not None:
        origins = _apart(origins_of(lockers, pickups, home), members)
        both = _choices(study, lockers, origins, first.values[: len(given)].reshape(-1, 3).tolist())
        pulls = [second_stage.fit(model) for model in models(both, first.values)]
        said += _on_home(study, pickups, home)
    by_zone = np.isnan(pickups.place).any()
    if by_zone and (km := geography.too_wide_km(study._zones, study._sites)):
        said.insert(
            0,
            f"A typical zone is {km:.1f} km across, and pickups without a position count from its "
            "centre. So alpha comes out too low, by more than its range shows. Give the "
            "customers' positions, or use smaller zones.",
        )
    as_km = not np.isfinite(study.outside_km).any()
    table, fitted = estimates.summarise(scenario, names, first, pulls or [None] * len(names), as_km)

    used = sum(own.count.sum() for own in chosen)
    told = [*notes.on_gamma(first, used), *notes.on_segments(names, chosen, first, pulls)]
    bands = dict(zip(names, map(checking.bands, models(chosen, first.values)), strict=True))
    return Calibration(
        fitted,
        table,
        checking.volumes(study, lockers, chosen, both, first),
        pd.concat(bands, names=["segment"]).reset_index(0).reset_index(drop=True),
        int(used),
        (*[notes.NO_HOME] * (home is None), *told, *said),
    )


def _check_segments(study: Study, scenario: Scenario) -> None:
    column = scenario.segment_column
    if column not in ("", Scenario.segment_column) and not segments.names_in(study, column):
        raise InputError(
            f"The zones have no values in a column called {listing([column])!r}, which is to name "
            f"their segments. Their columns are: {listing(titles_of(study.zones), 12)}."
        )
    segments.zones_in(study, column, [own.name for own in scenario.segments])


def _lockers(study: Study, pickups: Records, said: list[str]) -> Ints:
    """Those that customers could choose from."""
    existing = study.has_status("existing")
    used = np.bincount(pickups.site, pickups.count, len(existing)) > 0
    if not used.any():
        raise InputError(f"{pickups.name} has no pickups. A fit takes at least {FEWEST}.")
    if (others := study.ids_of(used & ~existing)) != ():
        said.append(
            f"The records name {counted(len(others), 'candidate site')} ({listing(others)}). "
            "Such sites count as open in the fit."
        )
    if (idle := study.ids_of(existing & ~used)) != ():
        said.append(
            f"{counted(len(idle), 'existing locker has', 'existing lockers have')} no pickups "
            f"({listing(idle)}). Such lockers count as open but unused. Make one a candidate if "
            "it was not open then."
        )
    return np.flatnonzero(existing | used)


def _within_reach(study: Study, lockers: Ints, pickups: Records, said: list[str]) -> Records:
    kept = pickups.count > 0
    if study.detour is None:
        zones, row = np.unique(pickups.zone[kept], return_inverse=True)
        km = study.km_between(zones, lockers)[row, np.searchsorted(lockers, pickups.site[kept])]
        if len(lost := np.flatnonzero(kept)[np.isinf(km)]):
            ends = zip(pickups.zone[lost], pickups.site[lost], strict=True)
            pairs = dict.fromkeys(f"{study.zone_ids[i]} to {study.site_ids[j]}" for i, j in ends)
            said.append(
                f"{counted(int(pickups.count[lost].sum()), 'pickup is', 'pickups are')} left out, "
                f"as the study has no distance for the trip ({listing(pairs)})."
            )
            kept[lost] = False
    own = {name: getattr(pickups, name)[kept] for name in ("zone", "place", "site", "count")}
    return replace(pickups, **own)


def _fitted_segments(
    labels: np.ndarray, pickups: Records, column: str, said: list[str]
) -> list[str]:
    """Those with enough pickups. Zones in no segment come first, and then the largest."""
    totals = pd.Series(pickups.count).groupby(labels).sum().sort_values(ascending=False)
    names = sorted(totals.index[totals >= FEWEST], key=bool)
    if totals.sum() < FEWEST:
        raise InputError(
            f"{pickups.name} has {counted(int(totals.sum()), 'pickup')} that can be used, which "
            f"is too few. A fit takes at least {FEWEST}, and several hundred to be of much use."
        )
    if not 0 < len(names) <= MOST_SEGMENTS:
        raise InputError(
            f"The column {column} splits the pickups into {counted(len(totals), 'segment')}. A fit "
            f"takes at most {MOST_SEGMENTS}, with at least {FEWEST} pickups each. Choose another "
            "column, or none."
        )
    if few := [name or "(none)" for name in totals.index[totals < FEWEST]]:
        said.append(
            f"{counted(len(few), 'segment has', 'segments have')} too few pickups for a fit, under "
            f"{FEWEST} ({listing(few)}). Such a segment keeps any values of its own, and otherwise "
            "follows the scenario's new ones."
        )
    return names


def _apart(origins: Origins, members: Sequence[Bools], with_pickups: bool = False) -> list[Origins]:
    active = (origins.pickups.sum(axis=1) > 0) | (not with_pickups)
    return [origins.only(np.flatnonzero(zones[origins.zone] & active)) for zones in members]


def _ranks(study: Study, lockers: Ints, origins: Sequence[Origins]) -> list[list[float]]:
    """Tastes by which to pick each origin's best lockers, if appeal makes a difference to that."""
    if sum(map(len, origins)) * len(lockers) <= _MOST_PAIRS or not np.ptp(study.appeal[lockers]):
        return [[1, 1, 0]] * len(origins)
    most = first_stage.SEARCHED_PAIRS / len(origins)
    samples = (
        own.only(np.arange(0, len(own), math.ceil(len(own) * len(lockers) / most)))
        for own in origins
    )
    values = first_stage.rough_tastes([choices_of(study, lockers, s, _MOST_PAIRS) for s in samples])
    return [values[3 * s : 3 * s + 3].tolist() for s in range(len(origins))]


def _choices(
    study: Study, lockers: Ints, origins: Sequence[Origins], ranks: Sequence[Sequence[float]]
) -> list[Choices]:
    each = _MOST_PAIRS / sum(map(len, origins))
    return [
        choices_of(study, lockers, own, each * len(own), tastes)
        for own, tastes in zip(origins, ranks, strict=True)
    ]


def _on_home(study: Study, pickups: Records, home: Records) -> list[str]:
    said, unplaced = [], np.isnan(np.concatenate([pickups.place, home.place]))
    if unplaced.any() and not unplaced.all():
        said.append(
            "Not every row of both files has a position, so the pull of home delivery is fitted "
            "by zone."
        )
    if lacking := len(uncounted_zones(pickups, home)):
        said.append(
            f"{counted(lacking, 'zone has', 'zones have')} pickups but no row of home deliveries. "
            "Such zones do not count for the pull of home delivery. If they had none, give them "
            "a 0, or the pull comes out too strong."
        )
    if np.isfinite(study.outside_km).any():
        said.append("A fitted weight of home delivery takes the place of the zones' outside_km.")
    return said

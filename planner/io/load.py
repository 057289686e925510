"""From the planner's files to a study."""

from collections.abc import Mapping, Sequence
from typing import Any

from planner.errors import InputError
from planner.io.candidates import DEFAULT_GRID_KM
from planner.io.draft import Progress, assemble
from planner.io.inputs import Inputs
from planner.io.source import Data, Source
from planner.study import Study


def load_study(
    zones: Data | Source,
    sites: Data | Source | Sequence[Data | Source] | None = None,
    distances: Data | Source | None = None,
    *,
    crs: str | None = None,
    demand: Data | Source | None = None,
    pairs: Mapping[str, str] | str | None = None,
    zero_missing: bool = False,
    candidates: str | None = None,
    grid_km: float = DEFAULT_GRID_KM,
    drop_beyond_km: float | None = None,
    drop_repeats: bool = False,
    streets: Data | Source | None = None,
    detour: float = 1.0,
    commuters: Data | Source | None = None,
    population: float | None = None,
    on_progress: Progress | None = None,
) -> Study:
    """Read and check the files. Each is a path, a data frame, or a `Source` with settings.

    Args:
        sites: One file or several.
        distances: A long or wide table. Without it or `streets`, distances are straight lines.
        crs: The coordinate system, such as `EPSG:3414`, of files that are not in degrees
            and do not name their own.
        demand: A table to join to the zones.
        pairs: For rows of `demand` that match no zone, the zone of each; or `suggested`.
        zero_missing: A zone with no demand, or with no row in `demand`, counts as 0.
        candidates: Make candidates, at the zones' `centres` or on a `grid` of `grid_km`.
        drop_beyond_km: Leave out sites that are further than this outside the zones.
        drop_repeats: Of sites in the same place, keep the first.
        streets: Measure walking distances along these lines.
        detour: Multiplies straight lines.
        commuters: A table of the demand of those who live in one zone and work in another.
        population: The number of people in all zones. With it, that table counts trips.
        on_progress: Gets the name of each step, and the part of it that is done.

    Raises:
        InputError: With every fault that was found.
    """
    several: Sequence[Any] = sites if isinstance(sites, list | tuple) else [sites]
    inputs = Inputs(
        zones=_source(zones),
        demand=_source(demand),
        sites=tuple(filter(None, map(_source, several))),
        distances=_source(distances),
        streets=_source(streets),
        crs=crs,
        pairs=pairs or {},
        zero_missing=zero_missing,
        candidates=candidates,
        grid_km=grid_km,
        drop_beyond_km=drop_beyond_km,
        drop_repeats=drop_repeats,
        detour=detour,
        commuters=_source(commuters),
        population=population,
    )
    return study_from(inputs, on_progress)


def study_from(inputs: Inputs, progress: Progress | None = None) -> Study:
    draft = assemble(inputs, progress=progress)
    if draft.study is None:
        raise InputError(*draft.faults or ["A study needs zones, and sites or made candidates."])
    return draft.study


def _source(given: Data | Source | None) -> Source | None:
    return given if given is None or isinstance(given, Source) else Source(given)

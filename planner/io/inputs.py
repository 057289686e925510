"""All that a study is made from: the files, and the planner's answers to what they leave open."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

from planner.errors import InputError, listing
from planner.io.candidates import DEFAULT_GRID_KM, WAYS
from planner.io.crs import parse_crs
from planner.io.join import SUGGESTED, Pairs
from planner.io.source import Source

MOST_DETOUR, MOST_PEOPLE = 5.0, 1e10


@dataclass(frozen=True, eq=False)
class Inputs:
    """The arguments of `load_study`, any of which may still be missing."""

    zones: Source | None = None
    demand: Source | None = None
    sites: tuple[Source, ...] = ()
    distances: Source | None = None
    streets: Source | None = None
    crs: str | None = None
    pairs: Pairs = field(default_factory=dict)
    zero_missing: bool = False
    candidates: str | None = None
    grid_km: float = DEFAULT_GRID_KM
    drop_beyond_km: float | None = None
    drop_repeats: bool = False
    detour: float = 1.0
    commuters: Source | None = None
    population: float | None = None

    def __post_init__(self) -> None:
        faults = []
        for label, value, low, high in (
            ("The detour factor", self.detour, 1, MOST_DETOUR),
            ("The grid's width in km", self.grid_km, 0.01, 1000),
            ("The distance beyond which sites are dropped", self.drop_beyond_km or 0, 0, math.inf),
            ("The population", 1 if self.population is None else self.population, 1, MOST_PEOPLE),
        ):
            if not isinstance(value, Real) or not low <= value <= high:
                faults.append(f"{label} must be from {low:g} to {high:g}, not {value!r}.")
        if self.candidates not in (None, *WAYS):
            faults.append(f"Candidates must be one of: {listing(WAYS)}. It is {self.candidates!r}.")
        if not isinstance(self.pairs, Mapping) and self.pairs != SUGGESTED:
            faults.append(f"Pairs are a row's key with a zone's, or the word '{SUGGESTED}'.")
        if sum((self.distances is not None, self.streets is not None, self.detour != 1)) > 1:
            faults.append("Give only one of a distance table, streets and a detour factor.")
        if self.distances and self.candidates:
            faults.append(
                "Made candidates are in no distance table. Use streets or straight lines."
            )
        for source, name in self._misplaced():
            faults.append(f"{source}: a {name} cannot be set for this kind of file.")
        for code in (self.crs, *(source.crs for _, source in self.files())):
            try:
                if code:
                    parse_crs(code)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*dict.fromkeys(faults))

    def files(self) -> list[tuple[str, Source]]:
        roles = [("zones", self.zones), ("demand", self.demand)]
        roles += [("sites", source) for source in self.sites]
        roles += [("distances", self.distances), ("streets", self.streets)]
        roles += [("commuters", self.commuters)]
        return [(role, source) for role, source in roles if source is not None]

    def _misplaced(self) -> list[tuple[str, str]]:
        owners = {
            "status": ("sites",),
            "unit": ("distances",),
            "swap": ("zones", "sites", "streets"),
        }
        return [
            (source.name(role), name)
            for role, source in self.files()
            for name, roles in owners.items()
            if getattr(source, name) and role not in roles
        ]

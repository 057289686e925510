"""Validated zones, sites and distances."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from geopandas import GeoDataFrame

from planner.arrays import Bools, Floats, Ints

STATUSES = ("candidate", "existing", "competitor")
LONGEST_ID = 12  # letters, of one that is shown beside a name

Unit = Literal["km", "min"]


class Measure(Protocol):
    """Distances that are too many to hold, and are worked out as they are needed."""

    def __call__(self, zones: slice | Ints, sites: Ints) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Commutes:
    """The demand of those who live in zone `home[k]` and work in zone `work[k]`.

    Attributes:
        from_transit: It was scaled from counts of trips.
    """

    home: Ints
    work: Ints
    demand: Floats
    from_transit: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The facts of one place. Make it with `load_study` or `load_demo`.

    Attributes:
        warnings: What was assumed, repaired or left unused in reading the files.
        unit: `min` if the distances are travel times. Then whatever is named in km, here and
            in a scenario or a plan's figures, is in minutes.
        measured: How the distances were found, in a few words.
        detour: If the distances are straight lines, the factor on them.
        demo: The demo's name, if it is one.
    """

    _zones: GeoDataFrame
    _sites: GeoDataFrame
    _km: Floats | Measure
    warnings: tuple[str, ...] = ()
    unit: Unit = "km"
    measured: str = "straight lines"
    detour: float | None = None
    demo: str | None = None
    _commutes: Commutes | None = None

    def __post_init__(self) -> None:
        if not callable(self._km):
            self._km.setflags(write=False)

    def __repr__(self) -> str:
        return f"<Study of {len(self._zones):,} zones and {len(self._sites):,} sites>"

    @cached_property
    def km(self) -> Floats:
        """From each zone (row) to each site (column); infinite where unreachable.

        A very large study with straight lines makes this table only if it is asked for.
        """
        km = self._km(slice(None), np.arange(len(self._sites))) if callable(self._km) else self._km
        km.setflags(write=False)
        return km

    def km_between(self, zones: slice | Ints, sites: Ints) -> Floats:
        """A new array with these rows and columns of `km`."""
        if callable(self._km):
            return self._km(zones, sites)
        return (
            self._km[zones].take(sites, 1)
            if isinstance(zones, slice)
            else self._km[np.ix_(zones, sites)]
        )

    @property
    def groups(self) -> int:
        """Of customers: one for each zone, and one for each flow of commuters."""
        return len(self._zones) + (len(self._commutes.demand) if self._commutes else 0)

    @property
    def pairs(self) -> int:
        """Zones times sites."""
        return len(self._zones) * len(self._sites)

    @property
    def zones(self) -> GeoDataFrame:
        """A copy of the zones, in degrees. The geometry is None where none was given."""
        return self._zones.copy()

    @property
    def sites(self) -> GeoDataFrame:
        """A copy of the sites, in degrees. The geometry is None where none was given."""
        return self._sites.copy()

    @property
    def unit_name(self) -> str:
        """As it stands in column names."""
        return "minutes" if self.unit == "min" else "km"

    @cached_property
    def zone_ids(self) -> tuple[str, ...]:
        return tuple(self._zones["id"])

    @cached_property
    def site_ids(self) -> tuple[str, ...]:
        return tuple(self._sites["id"])

    @cached_property
    def site_labels(self) -> tuple[str, ...]:
        """`Name (id)`; the id alone; or the name alone, if it is unique and the id is long."""
        names = self._sites["name"].fillna("") if "name" in self._sites else self.site_ids
        uses = Counter(names)

        def label(site: str, name: str) -> str:
            if name in ("", site):
                return site
            return name if uses[name] == 1 and len(site) > LONGEST_ID else f"{name} ({site})"

        return tuple(label(site, name) for site, name in zip(self.site_ids, names, strict=True))

    @cached_property
    def demand(self) -> Floats:
        return _numbers(self._zones, "demand", 0.0)

    @cached_property
    def outside_km(self) -> Floats:
        """Each zone's own pull of home delivery; NaN where it has none."""
        return _numbers(self._zones, "outside_km", np.nan)

    @cached_property
    def appeal(self) -> Floats:
        return _numbers(self._sites, "appeal", 0.0)

    def has_status(self, status: str) -> Bools:
        """Which sites are `candidate`, `existing` or `competitor`."""
        return np.asarray(self._statuses == status)

    def among(self, ids: Iterable[str]) -> Bools:
        """Which sites have one of these ids."""
        wanted = set(ids)
        return np.array([site in wanted for site in self.site_ids], bool)

    def ids_of(self, chosen: Bools) -> tuple[str, ...]:
        return tuple(self.site_ids[j] for j in np.flatnonzero(chosen))

    @cached_property
    def _statuses(self) -> np.ndarray:
        return self._sites["status"].to_numpy(dtype=str)


def _numbers(table: GeoDataFrame, column: str, default: float) -> Floats:
    values = np.full(len(table), default)
    if column in table:
        values[:] = table[column].fillna(default)
    values.setflags(write=False)
    return values

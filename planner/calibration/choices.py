"""Records gathered by where the customers are, beside the lockers that they could have used."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from planner.arrays import Bools, Floats, Ints
from planner.distance.straight import straight_km
from planner.io.records import Records
from planner.study import Study

HELD_OUT = 0.2

_PAIRS_A_BLOCK = 1_000_000
_LEAST_EXACT, _STRATA = 6, 5
_LARGE_ZONE, _UNLIKELY, _PART = 5, 1e-3, 0.05  # pickups; a chance; a part of all pickups
_TIMES = 3
_LOG_OF_ZERO = -1e4  # finite, so that 0^power times its logarithm is 0


@dataclass(frozen=True, eq=False)
class Origins:
    """Distinct places of customers: positions, or zones where `place` is NaN.

    Attributes:
        pickups: By origin and locker.
        home: Home deliveries; NaN where they are not known.
        held, home_held: The random part of each that is held out to check the fit.
    """

    zone: Ints
    place: Floats
    pickups: sparse.csr_array
    home: Floats
    held: sparse.csr_array
    home_held: Floats

    def __len__(self) -> int:
        return len(self.zone)

    def only(self, rows: Ints) -> "Origins":
        return Origins(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Choices:
    """Pairs of an origin and a locker that it reaches, in the order of the origins.

    Attributes:
        stands_for: How many lockers the pair stands for. See `choices_of`.
        count, held: The pair's pickups, and those of them that are held out.
        reach: By origin: the lockers within reach, listed or not.
        home, home_held: By origin, as in `Origins`.
    """

    origin: Ints
    locker: Ints
    km: Floats
    appeal: Floats
    stands_for: Floats
    count: Floats
    held: Floats
    reach: Floats
    home: Floats
    home_held: Floats

    def __len__(self) -> int:
        return len(self.km)

    @cached_property
    def starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.origin, prepend=-1))

    @cached_property
    def log_km(self) -> Floats:
        return np.log(self.km, out=np.full(len(self), _LOG_OF_ZERO), where=self.km > 0)

    @cached_property
    def used(self) -> Ints:
        return np.flatnonzero(self.count)

    @cached_property
    def pickups(self) -> Floats:
        """By origin."""
        return self.by_origin(self.count)

    def by_origin(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts, axis=-1)

    def only(self, pairs: Bools) -> Self:
        origins, origin = np.unique(self.origin[pairs], return_inverse=True)
        names = ("locker", "km", "appeal", "stands_for", "count", "held")
        own = {name: getattr(self, name)[pairs] for name in names}
        own |= {name: getattr(self, name)[origins] for name in ("reach", "home", "home_held")}
        return replace(self, origin=origin, **own)

    def held_out(self) -> Self:
        return replace(self, count=self.held, home=self.home_held)

    def not_held_out(self) -> Self:
        return replace(self, count=self.count - self.held, home=self.home - self.home_held)


def uncounted_zones(pickups: Records, home: Records) -> Ints:
    """Zones with pickups, whose lack of rows in `home` does not mean that they had none.

    In a list of parcels or addresses, a small zone may well have none. Large ones that have none
    show that the list is for a part of the area only, unless about as many have almost none.
    """
    lacking = np.setdiff1d(pickups.zone, home.zone)
    if not home.itemised and np.isnan(home.place).all():
        return lacking
    counts = np.bincount(pickups.zone, pickups.count)
    listed = counts.sum() - counts[lacking].sum()
    share = listed / max(listed + home.count.sum(), 1)
    unlikely = (counts[lacking] >= _LARGE_ZONE) & (share ** counts[lacking] < _UNLIKELY)
    homes = np.bincount(home.zone, home.count, len(counts))[: len(counts)]
    almost = counts[homes == homes.min(where=homes > 0, initial=np.inf)].sum()
    partial = counts[lacking][unlikely].sum() > max(_PART * counts.sum(), _TIMES * almost)
    return lacking if partial else lacking[:0]


def origins_of(lockers: Ints, pickups: Records, home: Records | None = None) -> Origins:
    """With `home`, both are counted by zone unless every row of both has a position."""
    files = [pickups] if home is None else [pickups, home]
    zone, place, site, count = (
        np.concatenate([getattr(file, name) for file in files])
        for name in ("zone", "place", "site", "count")
    )
    if home is not None and np.isnan(place).any():
        place[:] = np.nan
    keys = pd.DataFrame({"zone": zone, "lon": place[:, 0], "lat": place[:, 1]})
    origin = keys.groupby(list(keys), dropna=False).ngroup().to_numpy()
    first = np.unique(origin, return_index=True)[1]
    at = site >= 0
    cells = (origin[at], np.searchsorted(lockers, site[at]))
    unknown = np.isin(zone[first], zone if home is None else uncounted_zones(pickups, home))

    def gathered(parcels: Floats) -> tuple[sparse.csr_array, Floats]:
        table = sparse.coo_array((parcels[at], cells), (len(first), len(lockers))).tocsr()
        delivered = np.bincount(origin[~at], parcels[~at], len(first))
        return table, np.where(unknown, np.nan, delivered)

    # The pickups come first, so the same ones are held out with `home` and without.
    held = np.random.default_rng(0).binomial(count.astype(int), HELD_OUT).astype(float)
    return Origins(zone[first], place[first], *gathered(count), *gathered(held))


def choices_of(
    study: Study, lockers: Ints, origins: Origins, most: float, tastes: Sequence[float] = (1, 1, 0)
) -> Choices:
    """Every pair, if there are at most `most`.

    Otherwise an origin lists the lockers that it used and its best ones under `tastes` (alpha,
    power, appeal weight). Its other lockers are cut into a few runs by rank, and one drawn from
    each run stands for it, which leaves their total attractiveness unbiased.
    """
    random, appeal = np.random.default_rng(0), study.appeal[lockers]
    exact = max(int(most / max(len(origins), 1)) - _STRATA, _LEAST_EXACT)
    ends = study.sites[["lon", "lat"]].to_numpy(float)[lockers]
    step, parts = max(_PAIRS_A_BLOCK // len(lockers), 1), []
    for first in range(0, max(len(origins), 1), step):
        block = origins.only(np.arange(first, min(first + step, len(origins))))
        km, placed = np.empty((len(block), len(lockers))), np.isfinite(block.place[:, 0])
        if not placed.all():
            km[~placed] = study.km_between(block.zone[~placed], lockers)
        if placed.any():
            km[placed] = straight_km(block.place[placed], ends) * (study.detour or 1)
        count, stands_for = block.pickups.toarray(), np.ones(km.shape)
        if exact + _STRATA < len(lockers):
            alpha, power, weight = tastes
            order = np.argsort(alpha * km.astype(np.float32) ** power - weight * appeal, axis=1)
            runs = np.geomspace(exact, len(lockers), _STRATA + 1).round().astype(int)
            edges = np.unique([*range(exact), *runs])
            drawn = random.integers(edges[:-1], edges[1:], (len(block), len(edges) - 1))
            stands_for[:] = 0
            np.put_along_axis(stands_for, np.take_along_axis(order, drawn, 1), np.diff(edges), 1)
            stands_for[count > 0] = 1
        reached = np.isfinite(km)
        pairs = row, column = np.nonzero(reached & (stands_for > 0))
        values = (km[pairs], appeal[column], stands_for[pairs], count[pairs])
        by_origin = (reached.sum(axis=1, dtype=float), block.home, block.home_held)
        parts.append((first + row, column, *values, block.held.toarray()[pairs], *by_origin))
    listed = Choices(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
    return listed.only(np.ones(len(listed), bool))  # without origins that reach no locker

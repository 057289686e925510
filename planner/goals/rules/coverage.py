"""The coverage rule: which zones must have an open site nearby, and which sites would do."""

import heapq
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Ints
from planner.choice import segments
from planner.errors import InputError, counted, listing
from planner.io import geography
from planner.scenario import Scenario
from planner.study import Study

_ROUNDING = 1 + 1e-9  # a site that was laid out at just the radius is within it
_PAIRS_A_BLOCK = 1_000_000
_MOST_ENTRIES = 30_000_000

_latest: "weakref.WeakKeyDictionary[Study, tuple[float, sparse.csr_array]]" = (
    weakref.WeakKeyDictionary()
)


@dataclass(frozen=True, eq=False)
class Cover:
    """Row k of `near` has the sites, other than competitors', within reach of zone `zones[k]`."""

    zones: Ints
    near: sparse.csr_array

    def missed(self, is_open: Bools) -> Bools:
        """By row."""
        return np.asarray(self.near @ is_open.astype(np.int32) == 0)

    def needs(self, fixed: Bools, free: Bools) -> list[Ints]:
        """The distinct sets of free sites, of which one each must open beside the fixed ones."""
        rows = self.near[self.missed(fixed)]
        sets = (row[free[row]] for row in np.split(rows.indices.astype(np.int64), rows.indptr[1:]))
        *each, _ = sets
        return list({row.tobytes(): row for row in each}.values())

    def greedy(self, is_open: Bools, free: Bools) -> Bools:
        """`is_open`, and each time the free site that covers most of the zones that are left."""
        is_open, left, by_site = is_open.copy(), self.missed(is_open), self.near.tocsc()
        rows = np.split(by_site.indices, by_site.indptr[1:])
        queue = sorted((-len(rows[site]), site) for site in np.flatnonzero(free).tolist())
        while queue:
            claimed, site = heapq.heappop(queue)
            if (covers := int(left[rows[site]].sum())) and covers == -claimed:
                is_open[site], left[rows[site]] = True, False
            elif covers:
                heapq.heappush(queue, (-covers, site))
        return is_open


def cover_of(study: Study, scenario: Scenario) -> Cover | None:
    if (km := scenario.cover_km) is None:
        return None
    known = _latest.get(study)
    if known is None or known[0] != km:
        own, parts, entries = ~study.has_status("competitor"), [], 0
        for within in _within(study, km, np.arange(len(own))):
            parts.append(sparse.csr_array(within & own, dtype=np.int8))
            if (entries := entries + parts[-1].nnz) > _MOST_ENTRIES:
                raise InputError(
                    f"A coverage radius of {km:g} {study.unit_name} takes in too many sites for a "
                    "study of this size. Shorten it, or drop the rule."
                )
        known = _latest[study] = km, sparse.vstack(parts, format="csr")
    zones = np.flatnonzero(bound_zones(study, scenario))
    return Cover(zones, known[1][zones])


def bound_zones(study: Study, scenario: Scenario) -> Bools:
    """Those that the rule is for. Raises `InputError` if it names what the study lacks."""
    exempt = set(scenario.exempt)
    if exempt and (unknown := sorted(exempt.difference(study.zone_ids))):
        raise InputError(
            f"{counted(len(unknown), 'exempt id is', 'exempt ids are')} not among the zones: "
            f"{listing(unknown)}. Zone ids look like {listing(study.zone_ids[:3])}."
        )
    bound = study.demand > 0
    if scenario.cover_segments:
        bound &= segments.zones_in(study, scenario.segment_column, scenario.cover_segments)
    return bound & ~np.array([z in exempt for z in study.zone_ids]) if exempt else bound


def uncovered(study: Study, scenario: Scenario, is_open: Bools) -> Bools:
    """The zones in which this network breaks the rule."""
    if scenario.cover_km is None:
        return np.zeros(len(study.demand), bool)
    blocks = _within(study, scenario.cover_km, np.flatnonzero(is_open))
    return bound_zones(study, scenario) & ~np.concatenate([near.any(axis=1) for near in blocks])


def named(study: Study, zones: Ints | Bools) -> str:
    return listing(geography.labels(study.zones.iloc[zones]))


def radius(study: Study, scenario: Scenario) -> str:
    return f"{scenario.cover_km:g} {study.unit_name}"


def _within(study: Study, km: float, sites: Ints) -> Iterator[Bools]:
    step = max(_PAIRS_A_BLOCK // max(len(sites), 1), 1)
    for first in range(0, len(study.demand), step):
        yield study.km_between(slice(first, first + step), sites) <= km * _ROUNDING

"""Who chooses, and how attractive each option is to them.

Customers come in *groups*: first each zone's own, and then the commuters of each pair of zones,
whose attractions at the two ends add. All utilities are logarithms, so that none underflows.
"""

import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.choice import commuting
from planner.choice.random_utility import Options
from planner.choice.segments import tastes_of
from planner.scenario import Scenario
from planner.study import Study

_PAIRS_A_BLOCK = 250_000  # few enough to stay in the processor's cache
_KEPT_PAIRS = range(1_000_000, 30_000_000)

# Powers of distances are slow to take, and outlast a change of P or alpha.
_powers: "weakref.WeakKeyDictionary[Study, tuple[Floats, Floats]]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Leg:
    """Trips that start from `zones`. `part` is by group and site: how many of all trips do."""

    zones: Ints
    km: Floats
    part: Floats | float


@dataclass(frozen=True, eq=False)
class Block:
    """Some groups, and some sites.

    Attributes:
        utility: By group and site; minus infinity if it is unreachable.
        outside: By group: that of home delivery, and then of each competitor's site.
    """

    groups: slice
    demand: Floats
    utility: Floats
    outside: Floats
    _study: Study
    _sites: Ints
    _ends: tuple[Ints, ...]
    _at_home: Floats | None = None

    @property
    def outside_total(self) -> Floats:
        return np.asarray(np.logaddexp.reduce(self.outside, axis=1))

    @cached_property
    def legs(self) -> list[Leg]:
        if self._at_home is None:
            return [Leg(self._ends[0], self._study.km_between(self.groups, self._sites), 1.0)]
        part = np.exp(self._at_home - np.where(np.isinf(self.utility), 0.0, self.utility))
        return [
            Leg(zones, self._study.km_between(zones, self._sites), own)
            for zones, own in zip(self._ends, (part, 1 - part), strict=True)
        ]


class Customers:
    """Only the capture goal has commuters. The service goal has no home delivery or competitors.

    Attributes:
        demand: By group.
        rivals: The competitors' sites, as in `Block.outside`.
    """

    def __init__(self, study: Study, scenario: Scenario) -> None:
        self.study, self.scenario = study, scenario
        self.tastes, free = tastes_of(study, scenario), scenario.goal != "service"
        self.rivals = np.flatnonzero(study.has_status("competitor") & free)
        self._home = self.tastes.home if free else np.full(len(study.demand), -np.inf)
        self.commutes = study._commutes if scenario.goal == "capture" else None
        self.split = commuting.split(study, self.commutes, self._home) if self.commutes else None
        self.demand = np.append(self.split.own, self.split.flow) if self.split else study.demand

    def blocks(self, sites: Ints) -> Iterator[Block]:
        yield from self.zone_blocks(sites)
        if (commutes := self.commutes) is None:
            return
        for pairs in self._slices(len(commutes.home), sites):
            ends = commutes.home[pairs], commutes.work[pairs]
            zones, places = np.unique(ends, return_inverse=True)
            (home, work), outside = self._utility(zones, sites)[places], self._outside(zones)
            groups = slice(*(len(self._home) + edge for edge in (pairs.start, pairs.stop)))
            both = np.logaddexp(home, work), np.logaddexp(*outside[places])
            yield Block(groups, self.demand[groups], *both, self.study, sites, ends, home)

    def zone_blocks(self, sites: Ints) -> Iterator[Block]:
        """Without the commuters."""
        for zones in self._slices(len(self._home), sites):
            own = self._utility(zones, sites), self._outside(zones)
            ends = (np.arange(zones.start, zones.stop),)
            yield Block(zones, self.demand[zones], *own, self.study, sites, ends)

    def options(self, zones: Ints, sites: Ints) -> Options:
        """By zone: home delivery, the competitors, and then these sites."""
        sites, home, weighted = np.append(self.rivals, sites), self._home, self.tastes.weighted
        powered = self._powered(zones, sites)
        reached = powered < np.inf
        travel = -self.tastes.alpha[zones, None] * np.where(reached, powered, 0.0)
        other = self.tastes.appeal_weight[zones, None] * self.study.appeal[sites]
        return Options(
            np.column_stack([np.where(weighted, 0.0, home)[zones], travel]),
            np.column_stack(
                [np.where(weighted, home, 0.0)[zones], np.where(reached, other, -np.inf)]
            ),
        )

    def by_zone(self, values: Floats) -> Floats:
        """From a mean over each group's demand to one over each zone's."""
        if self.split is None:
            return values
        zones, demand = len(self._home), self.study.demand
        weighted = values * self.demand
        total = weighted[:zones] + self.split.delivered @ weighted[zones:]
        return np.asarray(np.divide(total, demand, out=values[:zones].copy(), where=demand > 0))

    def _slices(self, count: int, sites: Ints) -> Iterator[slice]:
        step = max(_PAIRS_A_BLOCK // (len(sites) + len(self.rivals) + 1), 1)
        return (slice(first, min(first + step, count)) for first in range(0, count, step))

    def _outside(self, zones: slice | Ints) -> Floats:
        return np.column_stack([self._home[zones], self._utility(zones, self.rivals)])

    def _utility(self, zones: slice | Ints, sites: Ints) -> Floats:
        """-alpha * km^power + weight * appeal."""
        utility, alpha = self._powered(zones, sites), self.tastes.alpha[zones, None]
        np.multiply(utility, -alpha, out=utility, where=True if alpha.all() else utility < np.inf)
        if not alpha.all():
            utility[utility == np.inf] = -np.inf
        if (appeal := self.study.appeal[sites]).any():
            utility += self.tastes.appeal_weight[zones, None] * appeal
        return utility

    def _powered(self, zones: slice | Ints, sites: Ints) -> Floats:
        study, power = self.study, self.tastes.power
        if self._linear:
            return study.km_between(zones, sites)
        if study.pairs in _KEPT_PAIRS and 4 * len(sites) > len(study.site_ids):
            return self._all_powered[zones].take(sites, axis=1)
        return study.km_between(zones, sites) ** power[zones, None]

    @cached_property
    def _linear(self) -> bool:
        return bool((self.tastes.power == 1).all())

    @cached_property
    def _all_powered(self) -> Floats:
        known, power = _powers.get(self.study), self.tastes.power
        if known is None or not np.array_equal(known[0], power):
            known = _powers[self.study] = power, self.study.km ** power[:, None]
        return known[1]

"""A sample of customers, each with the sites that they prefer to home delivery, best first.

A zone's draws are Sobol points under a random digital shift. Each is then uniform, as an
independent draw would be, but together they lie more evenly.
"""

import math
import threading
import weakref
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.choice.customers import Customers
from planner.choice.random_utility import Model, Options, model_of
from planner.errors import InputError
from planner.scenario import TASTES, Scenario
from planner.study import Study

_USUAL_CUSTOMERS, _USUAL_DRAWS = 100_000, (16, 4096)
_DRAWN_AT_ONCE = 500_000
_MOST_CUSTOMERS, _MOST_ENTRIES = 20_000_000, 40_000_000
_DIMENSIONS, _BITS = 256, 30
_SAMPLES_KEPT = 3
_LOW_ENTROPY = 0.25  # of the most that it can be
_OF_A_SAMPLE = (*TASTES, "segments", "segment_column", "scale", "alpha_spread", "seed")

_kept: "weakref.WeakKeyDictionary[Study, dict[object, Rankings]]" = weakref.WeakKeyDictionary()
_keeping = threading.Lock()


@dataclass(frozen=True, eq=False)
class Rankings:
    """Customer k is of zone `zone[k]`, and ranks `site[start[k]:start[k + 1]]` above staying home.

    Each zone with demand has `draws` customers.
    """

    draws: int
    zone: Ints
    start: Ints
    site: Ints

    def choices(self, is_open: Bools) -> tuple[Ints, Ints]:
        """The zone and the site of each customer who takes one."""
        entries = np.flatnonzero(is_open[self.site])
        customer = self.owner[entries]
        first = np.diff(customer, prepend=-1) > 0
        return self.zone[customer[first]], self.site[entries[first]]

    @cached_property
    def owner(self) -> Ints:
        """By entry of `site`: its customer."""
        return np.repeat(np.arange(len(self.zone)), np.diff(self.start))

    @cached_property
    def pattern(self) -> Ints:
        """By customer: a number that those with the same ranking share."""
        return patterns(self.start, self.site)

    @property
    def entropy(self) -> tuple[float, float]:
        """That of the rankings, and what it would be if no two were the same."""
        part = np.bincount(self.pattern) / len(self.zone)
        return float(-part @ np.log(part)) + 0.0, math.log(len(self.zone))

    @property
    def alike(self) -> bool:
        """The entropy is low."""
        own, most = self.entropy
        return own <= _LOW_ENTROPY * most


def patterns(start: Ints, site: Ints, label: Ints | None = None) -> Ints:
    """Numbers from 0 up, which are equal for lists that have the same sites and `label`."""
    length, base = np.diff(start), int(site.max(initial=0)) + 1
    code = np.zeros(len(length), np.int64) if label is None else label.astype(np.int64)
    rows, place, used = np.flatnonzero(length), 0, int(code.max(initial=0)) + 1
    while len(rows):
        found, own = np.unique(code[rows] * base + site[start[rows] + place], return_inverse=True)
        code[rows], used, place = used + own, used + len(found), place + 1
        rows = rows[(length[rows] > place) & (np.bincount(own)[own] > 1)]
    return np.unique(code, return_inverse=True)[1]


def draws_of(study: Study, scenario: Scenario) -> int:
    """For each zone. By default a power of 2, as Sobol points are most even in such numbers."""
    usual = 2 ** round(math.log2(_USUAL_CUSTOMERS / np.count_nonzero(study.demand)))
    return scenario.draws or int(np.clip(usual, *_USUAL_DRAWS))


def rankings(study: Study, scenario: Scenario) -> Rankings:
    """They do not depend on the rules or the costs, so plans for any of those share them."""
    draws = draws_of(study, scenario)
    key = (draws, *(getattr(scenario, name) for name in _OF_A_SAMPLE))
    with _keeping:
        found = _kept.setdefault(study, {}).pop(key, None)
    found = found or draw(Customers(study, scenario), model_of(scenario), draws, scenario.seed)
    with _keeping:
        _kept[study] = dict([*_kept[study].items(), (key, found)][-_SAMPLES_KEPT:])
    return found


def draw(customers: Customers, model: Model, draws: int, seed: int) -> Rankings:
    lived_in = np.flatnonzero(customers.demand)
    if draws * len(lived_in) > _MOST_CUSTOMERS:
        raise InputError(
            f"{draws:,} draws for each of {len(lived_in):,} zones are too many. "
            f"Use at most {_MOST_CUSTOMERS // len(lived_in):,}."
        )
    sites = np.flatnonzero(~customers.study.has_status("competitor"))
    outside, random = 1 + len(customers.rivals), np.random.default_rng(seed)
    step = max(_DRAWN_AT_ONCE // (draws * min(len(sites) + outside, 100)), 1)
    lengths, found, entries = [], [], 0
    for first in range(0, len(lived_in), step):
        options = customers.options(lived_in[first : first + step], sites)
        length, column = _rank(options, outside, model, draws, random)
        lengths.append(length)
        found.append(sites[column - outside])
        if (entries := entries + len(column)) > _MOST_ENTRIES:
            raise InputError(
                "Customers prefer so many sites to home delivery that their sample is too large. "
                "Use fewer draws, a higher alpha, or a stronger pull of home delivery."
            )
    start = np.concatenate([[0], *lengths]).cumsum()
    return Rankings(draws, np.repeat(lived_in, draws), start, np.concatenate(found))


def _rank(
    options: Options, outside: int, model: Model, draws: int, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """By customer: how many columns beat all of the first `outside`; and those, in order."""
    matter = model.matter(options)
    matter[:, 0] = True
    zone, column = np.nonzero(matter)
    # The first dimensions are the most even, so they go to the options that matter most.
    strength = np.where(column, (options.travel + options.other)[zone, column], np.inf)
    column = column[np.lexsort((-strength, zone))]
    first = np.searchsorted(zone, np.arange(len(matter)))

    def uniform(dimension: Ints) -> Floats:
        shift = random.integers(2**_BITS, size=(len(dimension), 1), dtype=np.uint32)
        return np.asarray(((_sobol(draws)[dimension] ^ shift) + 0.5) / 2**_BITS)

    noise = uniform(1 + (np.arange(len(zone)) - first[zone]) % (_DIMENSIONS - 1))
    taste = uniform(np.zeros(len(matter), np.int64))[zone]
    utility = model.utilities(options.take((zone[:, None], column[:, None])), noise, taste)
    rivals = np.flatnonzero(column < outside)
    staying = np.maximum.reduceat(utility[rivals], np.searchsorted(rivals, first))
    pair, number = np.nonzero(utility > staying[zone])
    customer = zone[pair] * draws + number
    order = np.lexsort((-utility[pair, number], customer))
    return np.bincount(customer, minlength=len(matter) * draws), column[pair[order]]


@cache
def _points(power: int) -> np.ndarray:
    from scipy.stats import qmc  # slow to import

    points = qmc.Sobol(_DIMENSIONS, scramble=False, bits=_BITS).random_base2(power)
    return np.ascontiguousarray(points.T * 2**_BITS, np.uint32)


def _sobol(draws: int) -> np.ndarray:
    """By dimension and draw."""
    return _points((draws - 1).bit_length())[:, :draws]

"""All the cuts of a tree. Its LP holds a few of them at a time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Indices, Ints
from planner.solving.kernel import helper, kernel

_CALLS_BETWEEN_SORTS = 50


class Cuts(NamedTuple):
    """Cut k is `constant[k]`, plus the slopes from `start[k]` up to `start[k + 1]` times x."""

    zone: Indices
    constant: Floats
    start: Ints
    site: Indices
    slope: Floats

    def some(self, numbers: Ints) -> "Cuts":
        lengths = self.start[numbers + 1] - self.start[numbers]
        start = np.append(0, lengths.cumsum())
        entries = np.arange(start[-1]) + np.repeat(self.start[numbers] - start[:-1], lengths)
        return Cuts(
            self.zone[numbers],
            self.constant[numbers],
            start,
            self.site[entries],
            self.slope[entries],
        )


def even_cuts(cuts: Iterable[tuple[int, float, Sequence[int] | Ints, float]]) -> Cuts:
    """From a zone, a constant, sites and the slope that they all have."""
    zone, constant, sites, slope = list(zip(*cuts, strict=True)) or ((), (), (), ())
    lengths = np.array([len(own) for own in sites], np.int64)
    return Cuts(
        np.array(zone, np.uint32),
        np.array(constant, float),
        np.append(0, lengths.cumsum()),
        np.concatenate([[], *sites]).astype(np.uint32),
        np.repeat(np.array(slope, float), lengths),
    )


class Pool:
    """Numbers cuts as they come. The arrays of `cuts` have room beyond the first `count`."""

    def __init__(self) -> None:
        self.cuts, self.count = even_cuts([]), 0
        self._used = np.zeros(0)  # by cut: when it last held an LP up; -inf if it is not shared
        self._offered, self._clock = np.zeros(0, np.int64), 0

    @property
    def entries(self) -> int:
        return int(self.cuts.start[self.count])

    def add(self, new: Cuts, *, shared: bool = True, lasting: bool = False) -> Ints:
        """`lowest` offers cuts that are `shared` by all nodes, and never forgets `lasting` ones."""
        first, entries, old = self.count, self.entries, self.cuts
        self.cuts = Cuts(
            _written(old.zone, first, new.zone),
            _written(old.constant, first, new.constant),
            _written(old.start, first + 1, new.start[1:] + entries),
            _written(old.site, entries, new.site),
            _written(old.slope, entries, new.slope),
        )
        used = np.inf if lasting else self._clock if shared else -np.inf
        self._used = _written(self._used, first, np.full(len(new.zone), used, float))
        self.count += len(new.zone)
        numbers = np.arange(first, self.count)
        self._offered = np.append(self._offered, numbers) if shared else self._offered
        return numbers

    def keep_the_first(self, count: int) -> None:
        self.count, self._offered = count, self._offered[self._offered < count]

    def note_use(self, numbers: Ints) -> None:
        self._used[numbers[np.isfinite(self._used[numbers])]] = self._clock

    def heights(self, numbers: Ints, x: Floats) -> Floats:
        _fill_heights(self.cuts, numbers, x, heights := np.empty(len(numbers)))
        return heights

    def lowest(self, x: Floats, level: Floats, most: int) -> Ints:
        """For each zone, the cut that is farthest below `level` at x, which it lowers to that.

        It looks at the lasting cuts, and at about so many of those that were used last.
        """
        self._clock += 1
        if self._clock % _CALLS_BETWEEN_SORTS == 0:
            used = self._used[: self.count]
            shared, most = np.flatnonzero(used > -np.inf), most + (used == np.inf).sum()
            self._offered = np.sort(shared[np.argsort(-used[shared], kind="stable")[:most]])
        found = np.full(len(level), -1)
        _find_lowest(self.cuts, self._offered, x, level, found)
        return np.asarray(found[found >= 0])


def _written(array: np.ndarray, first: int, values: np.ndarray) -> np.ndarray:
    if (end := first + len(values)) > len(array):
        array = np.concatenate([array[:first], np.empty(2 * end - first, array.dtype)])
    array[first:end] = values
    return array


@helper
def spread(cuts: Cuts, cut: int, factor: float, slopes: Floats) -> None:
    """Add a multiple of a cut's slopes to those by site."""
    for entry in range(np.uint64(cuts.start[cut]), np.uint64(cuts.start[cut + 1])):
        slopes[cuts.site[entry]] += factor * cuts.slope[entry]


@helper
def height(cuts: Cuts, cut: int, x: Floats) -> float:
    total = float(cuts.constant[cut])
    for entry in range(np.uint64(cuts.start[cut]), np.uint64(cuts.start[cut + 1])):
        total += cuts.slope[entry] * x[cuts.site[entry]]
    return total


@kernel
def _fill_heights(cuts: Cuts, numbers: Ints, x: Floats, heights: Floats) -> None:
    for k, cut in enumerate(numbers):
        heights[k] = height(cuts, cut, x)


@kernel
def _find_lowest(cuts: Cuts, among: Ints, x: Floats, level: Floats, found: Ints) -> None:
    for cut in among:
        own = height(cuts, cut, x)
        if own < level[cuts.zone[cut]]:
            level[cuts.zone[cut]], found[cuts.zone[cut]] = own, cut

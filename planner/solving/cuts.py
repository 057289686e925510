"""Linear bounds on each zone's value, as parts of its cap: eta <= constant + slopes . x."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.solving.control import Control
from planner.solving.kernel import kernel
from planner.solving.tree.pool import Cuts

_PLAN_TOLERANCE = 1e-8  # above the LP's own, so that a cut that it holds is never added again
_ZONES_BETWEEN_POLLS, _ENTRIES_BETWEEN_POLLS = 50, 20_000


class Dense(NamedTuple):
    """A cut on each zone's value, with slopes by entry. An infinite constant means none."""

    constant: Floats
    slope: Floats


def batches(rows: Any) -> Iterator[tuple[int, int]]:
    """Ranges of zones, whose cuts take little enough time to go without a poll."""
    zones, entries = len(rows.cap), max(len(rows.site), 1)
    step = min(_ENTRIES_BETWEEN_POLLS * zones // entries + 1, _ZONES_BETWEEN_POLLS)
    return ((first, min(first + step, zones)) for first in range(0, zones, step))


class Separator(ABC):
    """Finds cuts that a point (x, eta) violates. x ends with a 1, for what is always open.

    `rows` are a goal's own, with `start`, `site`, `cap` and `weight`.
    """

    def __init__(self, rows: Any, most_open: int, control: Control) -> None:
        self._rows, self._most_open, self._control = rows, max(most_open, 1), control
        zones, entries = len(rows.weight), len(rows.site)
        self._dense = Dense(np.empty(zones), np.zeros(entries))
        self._sparse = Cuts(
            zone=np.empty(zones, np.uint32),
            constant=np.empty(zones),
            start=np.zeros(zones + 1, np.int64),
            site=np.empty(entries, np.uint32),
            slope=np.empty(entries),
        )

    @abstractmethod
    def _cut_plan(self, is_open: Bools, values: Floats) -> None:
        """Write each zone's value under a plan, and to `_dense` a cut that is exact there."""

    def at_plan(self, x: Floats, eta: Floats) -> Cuts:
        """Cuts that are exact at a whole-numbered x. If there is none, eta is true."""
        self.plan_levels(x > 0.5)
        return self._violated(x, eta, _PLAN_TOLERANCE)

    def plan_levels(self, is_open: Bools) -> Floats:
        """The true eta of a plan."""
        values = np.empty(len(self._rows.cap))
        self._cut_plan(is_open, values)
        return np.asarray(np.minimum(values / self._rows.cap, 1.0))

    def _batches(self) -> Iterator[tuple[int, int]]:
        """Ranges of zones for a round of cuts, until the solve must end. It clears `_dense`."""
        self._dense.constant[:] = np.inf
        return takewhile(lambda _: not self._control.ending, batches(self._rows))

    def _violated(self, x: Floats, eta: Floats, tolerance: float) -> Cuts:
        rows, sparse = self._rows, self._sparse
        shape = (rows.start, rows.site, rows.cap)
        count = _thin_out(*shape, self._dense, x, eta, tolerance, self._most_open, sparse)
        return sparse.some(np.arange(count))


@kernel
def _thin_out(
    start: Ints,
    site: Ints,
    cap: Floats,
    dense: Dense,
    x: Floats,
    eta: Floats,
    tolerance: float,
    p: int,
    sparse: Cuts,
) -> int:
    """Collect the cuts that are violated by `tolerance`, after moving as much of their
    smallest slopes into the constant. At most p sites open, so at most p of those count."""
    small = tolerance / p
    count = 0
    for zone in range(len(eta)):
        if dense.constant[zone] == np.inf:
            continue
        place, dropped, height = sparse.start[count], 0.0, 0.0
        for entry in range(start[zone], start[zone + 1]):
            slope = dense.slope[entry] / cap[zone]
            if abs(slope) > small:
                sparse.site[place], sparse.slope[place] = site[entry], slope
                height += slope * x[site[entry]]
                place += 1
            else:
                dropped += max(slope, 0.0)
        constant = dense.constant[zone] / cap[zone] + min(dropped, p * small)
        if eta[zone] - constant - height > tolerance:
            sparse.zone[count], sparse.constant[count] = zone, constant
            count += 1
            sparse.start[count] = place
    return count

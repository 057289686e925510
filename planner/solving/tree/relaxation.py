"""The LP of a node: zones under their cuts, and sites under the rules.

A rule is one more zone, with the cuts 0 and its own slack, and a weight that makes any breach
cost more than a plan is worth. So the LP always has a solution, and never undervalues a plan.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.tree import simplex, vertex
from planner.solving.tree.pool import Cuts, Pool, even_cuts

_IDLE_ROUNDS = 8  # a cut that holds nothing up for longer leaves the LP
_RECALLED = 15  # cuts a zone, among which violated ones are sought
_DENSE = 0.2  # with more slopes than this part of all, full columns are faster
_PIVOTS_A_CUT = 30  # more than that is taken for a cycle
_PIVOTS_BEFORE_SETTLING = 2_000
_WORK_BETWEEN_POLLS = 300_000_000


class Basis(NamedTuple):
    """What a vertex is restored from. `idle` is by place."""

    cut: np.ndarray
    idle: np.ndarray
    key: np.ndarray
    tie: np.ndarray


class Relaxation:
    """Maximises `worth` . eta - `price` . x, where zone i's eta is at most 1 and its cuts.

    Attributes:
        lower, upper: By site. Set them with `restore` and `fix`.
        pivots: A measure of the work so far.
    """

    def __init__(self, worth: Floats, price: Floats, choices: Choices, control: Control) -> None:
        self.pool, self._control = Pool(), control
        self.pivots = self._settled = 0
        self._zones, self._sites = zones, sites = len(worth), len(choices)
        self._unit = float(worth.sum()) / max(int(np.count_nonzero(worth)), 1) or 1.0
        rules = list(choices.inequalities(control))
        breach = np.full(len(rules), 2 * (worth.sum() + np.abs(price).sum()))
        self._weight, self._price = np.append(worth, breach) / self._unit, -price / self._unit
        count = len(self._weight)
        caps = self.pool.add(even_cuts((k, k < zones, (), 0) for k in range(count)), lasting=True)
        self.pool.add(even_cuts((zones + k, *rule) for k, rule in enumerate(rules)), lasting=True)
        self._at, self._trial = (vertex.new_vertex(sites, count) for _ in range(2))
        vertex.copy_vertex(self._at, self._trial)  # so that a warm-up with no probe compiles it
        self._work, self._surplus = vertex.new_scratch(sites, count), np.zeros(sites)
        self.lower, self.upper = self._at.lower, self._at.upper
        self._caps = Basis(caps, np.zeros(count, np.int8), self._at.key.copy(), self._at.tie.copy())

    def start(self, first: Cuts) -> None:
        """Each zone rests on one of these cuts, if it has one."""
        cut, numbers = self._caps.cut.copy(), self.pool.add(first)
        cut[first.zone] = numbers
        self.restore(self._caps._replace(cut=cut), self.lower, self.upper)
        self.add(np.setdiff1d(numbers, cut))

    @property
    def x(self) -> Floats:
        return self._at.x.clip(self.lower, self.upper)

    @property
    def eta(self) -> Floats:
        return np.asarray(self._table.level[self._at.key[: self._zones]])

    @property
    def surplus(self) -> Floats:
        """By site: the last bound falls by this much if the site goes against its sign."""
        return self._surplus * self._unit

    def support(self) -> tuple[Cuts, Floats]:
        """The zones' and the rules' cuts that make the last bound, and their prices."""
        places = np.flatnonzero(self._parts > 0)
        return self.pool.cuts.some(self._table.cut[places]), self._parts[places] * self._unit

    def zone_cuts(self) -> Cuts:
        """Those that are in the LP."""
        return self.pool.cuts.some(self._table.cut[self._table.zone < self._zones])

    def basis(self) -> Basis:
        """Without the cuts that have been idle for long."""
        at, sites, idle = self._at, self._sites, self._idle + 1
        tie, tied = at.tie.astype(np.int32), at.tie >= sites
        idle[at.key] = idle[at.tie[tied] - sites] = 0
        self.pool.note_use(self._table.cut[idle == 0])
        kept = idle <= _IDLE_ROUNDS
        place = kept.cumsum(dtype=np.int32) - 1
        tie[tied] = place[tie[tied] - sites] + sites
        return Basis(self._table.cut[kept].astype(np.int32), idle[kept], place[at.key], tie)

    def restore(self, basis: Basis, lower: Floats | Bools, upper: Floats | Bools) -> None:
        self.lower[:], self.upper[:], self._at.x[:] = lower, upper, lower
        self._lay_out(basis, basis.cut[:0])
        self._settle()

    def fix(self, sites: Bools | int, values: Bools | int) -> None:
        """Each must be loose, or else be there already."""
        self.lower[sites] = self.upper[sites] = values

    def add(self, numbers: Ints, part: float = 1.0) -> None:
        """Cuts of the pool: the weightiest, that have this part of the violation of all."""
        if part < 1:
            zones = self.pool.cuts.zone[numbers]
            over = self._table.level[self._at.key[zones]] - self.pool.heights(numbers, self.x)
            order = np.argsort(-(over := over * self._weight[zones]), kind="stable")
            last = np.searchsorted(over[order].cumsum(), part * over.sum())
            numbers = numbers[order[: last + 1] if zones.max() < self._zones else order]
        self._lay_out(self.basis(), numbers)

    def violated(self, tolerance: float) -> tuple[Ints, float]:
        """Cuts of the pool that x violates, and the most that they could lower the bound."""
        levels = self._table.level[self._at.key]
        lowest = levels - np.where(np.arange(len(levels)) < self._zones, tolerance, 1e-7)
        found = self.pool.lowest(self.x, lowest, _RECALLED * int(np.count_nonzero(self._weight)))
        zones = self.pool.cuts.zone[found]
        return found, float(self._weight[zones] @ (levels - lowest)[zones]) * self._unit

    def solve(self, floor: float) -> float:
        """Returns a bound. It ends early once that is below `floor`, or if the solve must end."""
        table, left = self._table, _PIVOTS_A_CUT * (len(self._table.cut) + self._sites)
        bound = self._bound(table, self._at, self._surplus)
        while left > 0 and not self._control.ending:
            if self.pivots > self._settled + _PIVOTS_BEFORE_SETTLING + 10 * self._at.loose[-1]:
                self._settle()
            size = (self._at.loose[-1] + 50) * self._sites + len(table.slope)
            most = int(_WORK_BETWEEN_POLLS // size) + 1
            made = self._pivot(table, self._at, bound - floor, min(most, left))
            bound, left = self._bound(table, self._at, self._surplus), left - made
            if made < most:
                break
        return bound

    def probe(self, site: int, value: int, room: float, pivots: int) -> float:
        """A bound for one branch, from a few pivots on a copy. It need not fall by over `room`."""
        trial, table = self._trial, self._table._replace(level=self._table.level.copy())
        vertex.copy_vertex(self._at, trial)
        trial.lower[site] = trial.upper[site] = value
        self._pivot(table, trial, room, pivots)
        return self._bound(table, trial, np.empty(self._sites))

    def _pivot(self, table: vertex.Table, at: vertex.Vertex, room: float, most: int) -> int:
        enough = float(1.001 * room / self._unit + 1e-9)
        made = simplex.pivot(self.pool.cuts, table, at, self._work, self._devex, enough, most)
        self.pivots += made
        return made

    def _bound(self, table: vertex.Table, at: vertex.Vertex, surplus: Floats) -> float:
        parts = self._parts if at is self._at else np.empty(len(table.cut))
        bound = vertex.safe_bound(self.pool.cuts, table, at, self._work, parts, surplus)
        return bound * self._unit

    def _lay_out(self, basis: Basis, more: np.ndarray) -> None:
        cuts, cut = self.pool.cuts, np.concatenate([basis.cut, more], dtype=np.int64)
        entries = (cuts.start[cut + 1] - cuts.start[cut]).sum()
        level, self._parts = np.zeros((2, len(cut)))
        full = entries > _DENSE * len(cut) * self._sites
        place = np.empty(0 if full else entries + 1, np.uint32)
        slope = np.zeros(len(cut) * self._sites) if full else np.empty(entries)
        columns = np.zeros(self._sites + 2, np.int64), place, slope
        self._table = vertex.Table(self._weight, self._price, cut, cuts.zone[cut], level, *columns)
        self._devex = simplex.Devex(*np.empty((2, self._sites + len(cut))))
        self._idle = np.append(basis.idle, np.zeros(len(more), np.int8))
        rows = len(cut) - len(self._weight)  # a site is loose only in place of a cut that is no key
        self._at, self._trial = (vertex.with_room(at, rows) for at in (self._at, self._trial))
        self._at.key[:], self._at.tie[:] = basis.key, basis.tie
        vertex.fill_table(cuts, self._table, self._at)

    def _settle(self) -> None:
        vertex.settle(self.pool.cuts, self._table, self._at, self._work, self._at.tie.copy())
        self._settled = self.pivots

"""The tree itself. It always works on the node that holds the bound up."""

import heapq
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats
from planner.solving.control import Control
from planner.solving.tree.branching import Branching
from planner.solving.tree.pool import Cuts
from planner.solving.tree.relaxation import Basis, Relaxation

_WHOLE = 1e-6
_PART, _ROOT_PART = 0.8, 0.99  # of the cuts' violation: the many that add the rest are left out
_MOST_STEPS = 300  # of the LP at one node
# All as parts of the way from a node's bound to the floor:
_WORTH_RECALLING = 0.3  # the violation of the pool's cuts
_WORTH_A_ROUND, _WORTH_ANOTHER = 0.15, 0.7  # what rounds of new cuts have brought lately; the last
_WORTH_ANOTHER_AT_THE_ROOT = 0.03
_ROOT_ROUNDS = 10  # at least
_NODES_BETWEEN_ROUNDS = 4  # at most
_MOST_ENTRIES, _MOST_PLACES = 20_000_000, 40_000_000  # in the pool and the bases: 250 MB each


class Node(NamedTuple):
    """In the heap's order. `age` says how often the pool had been emptied when it was made."""

    minus_bound: float
    number: int
    basis: Basis | None
    age: int
    bounds: Bools
    site: int
    distance: float
    parents_bound: float


class Tree(ABC):
    """Lowers `bound` towards `floor`, a `step` at a time.

    Attributes:
        nodes: How many it has begun.
    """

    _LOCAL_CUTS = False  # whether those from `_cuts` hold only below their node

    def __init__(self, lp: Relaxation, whole: Bools, control: Control) -> None:
        """Sites that are not `whole` may be open in part."""
        self._lp, self._whole, self._control = lp, whole, control
        self._branching, self.nodes = Branching(len(whole), control), 0
        self._waiting: list[Node] = []
        self._current, self._closed = np.inf, -np.inf  # the bounds of the nodes that do not wait
        self._round_brings, self._age = np.inf, 0
        self._last = np.inf  # the LP's own bound, which `_current` may lie below
        self._root: tuple[Basis, int]  # its basis, and how many cuts the pool had then

    @property
    @abstractmethod
    def floor(self) -> float:
        """A node whose bound is no higher is of no interest."""

    @abstractmethod
    def _tolerance(self, bound: float) -> float:
        """Violations of a zone's cuts up to this are small beside the node's gap."""

    @abstractmethod
    def _cuts(self, bound: float, whole: bool) -> Cuts:
        """Some that the LP's point violates."""

    @abstractmethod
    def _reached(self, bound: float) -> bool:
        """The LP's point is whole, and no more cuts are sought. True if the node is then done."""

    @abstractmethod
    def _visit(self, whole: bool) -> None:
        """A look at the LP's point, before each round of cuts and each branching."""

    @property
    def bound(self) -> float:
        waiting = -self._waiting[0].minus_bound if self._waiting else -np.inf
        return max(waiting, self._current, self._closed)

    @property
    def done(self) -> bool:
        waiting = bool(self._waiting) and -self._waiting[0].minus_bound > self.floor
        return not waiting and self._current <= self.floor

    def step(self) -> None:
        """Work one node. If the solve must end meanwhile, there must be no further step."""
        lp, self.nodes = self._lp, self.nodes + 1
        if self.nodes == 1:
            self._relax()
        else:
            node = heapq.heappop(self._waiting)
            self._current = -node.minus_bound
            self._restore(node)
            self._relax()
            loss = node.parents_bound - max(self._current, self.floor)
            self._branching.observe(node.site, int(lp.lower[node.site]), node.distance, loss)
        while self._current > self.floor and not self._control.ending:
            if self._branch():
                self._current = -np.inf
                return
            self._relax()
        if not self._control.ending:
            self._closed, self._current = max(self._closed, self._current), -np.inf

    def _restore(self, node: Node) -> None:
        pool, (root, root_cuts) = self._lp.pool, self._root
        if pool.count > root_cuts and pool.entries > pool.cuts.start[root_cuts] + _MOST_ENTRIES:
            pool.keep_the_first(root_cuts)
            self._age += 1
        self._lp.restore(node.basis if node.basis and node.age == self._age else root, *node.bounds)

    def _relax(self) -> None:
        """Solve the LP, and add cuts for as long as that pays."""
        lp, at_root, rounds, brought = self._lp, self.nodes == 1, 0, 0.0
        self._solve()
        for _ in range(_MOST_STEPS):
            if (room := self._current - self.floor) <= 0 or self._control.ending:
                return
            known, violation = lp.violated(self._tolerance(self._current))
            if violation > _WORTH_RECALLING * room:
                lp.add(known, _PART)
                self._solve()
                continue
            if not ((whole := not len(self._fractional())) or self._pays(rounds, brought / room)):
                return
            self._visit(whole)
            if self._current <= self.floor:
                return
            new = self._cuts(self._current, whole)
            new_numbers = lp.pool.add(new, shared=at_root or not self._LOCAL_CUTS)
            if not len(new_numbers):
                return
            lp.add(np.append(known, new_numbers), _ROOT_PART if at_root else _PART)
            before = self._current
            self._solve()
            rounds, brought = rounds + 1, before - self._current
            if not at_root:
                lately = min(self._round_brings, room)
                self._round_brings = lately + 0.2 * (brought - lately)

    def _pays(self, rounds: int, brought: float) -> bool:
        if self.nodes == 1:
            return (rounds < _ROOT_ROUNDS and not self._waiting) or (
                brought > _WORTH_ANOTHER_AT_THE_ROOT
            )
        if rounds:
            return brought > _WORTH_ANOTHER
        lately = self._round_brings > _WORTH_A_ROUND * (self._current - self.floor)
        return lately or self.nodes % _NODES_BETWEEN_ROUNDS == 0

    def _solve(self) -> None:
        self._last = self._lp.solve(self.floor)
        self._current = min(self._current, self._last)

    def _fractional(self) -> np.ndarray:
        x = self._lp.x
        return np.flatnonzero((x * (1 - x) > _WHOLE) & self._whole)

    def _branch(self) -> bool:
        """True if the node is done. Otherwise it has fixed a site, and must be solved again."""
        lp, among = self._lp, self._fractional()
        self._visit(not len(among))
        if (room := self._last - self.floor) <= 0:
            return False
        if len(among):
            surplus = lp.surplus
            decided = (
                (np.abs(surplus) >= room) & (np.abs(lp.x - (surplus > 0)) < 1e-9) & self._whole
            )
            decided &= lp.lower < lp.upper
            self._closed = max(
                self._closed, self._last - np.abs(surplus[decided]).min(initial=np.inf)
            )
            lp.fix(decided, surplus[decided] > 0)
            site, bounds = self._branching.choose(lp, among, self._last, room)
            if bounds.min() <= self.floor:
                self._closed = max(self._closed, bounds.min())
                self._current = min(self._current, bounds.max())
                lp.fix(site, int(bounds.argmax()))
                return False
        elif self._reached(self._current):
            self._closed = max(self._closed, self._current)
            return True
        elif len(free := np.flatnonzero(lp.lower < lp.upper)):  # the LP's arithmetic has failed
            site, bounds = int(free[lp.x[free].argmax()]), np.full(2, np.inf)
        else:
            return True  # it holds one plan, which `_visit` has seen
        self._split(site, bounds.clip(max=self._current))
        return True

    def _split(self, site: int, bounds: Floats) -> None:
        lp, basis = self._lp, self._lp.basis()
        if self.nodes == 1:
            self._root = basis, lp.pool.count
        kept = (
            basis if len(self._waiting) * (len(basis.cut) + len(basis.tie)) < _MOST_PLACES else None
        )
        for value in (0, 1):
            own = np.array([lp.lower, lp.upper], bool)
            own[:, site], distance = value, abs(lp.x[site] - value)
            number = 2 * self.nodes + value
            node = Node(-bounds[value], number, kept, self._age, own, site, distance, self._current)
            heapq.heappush(self._waiting, node)

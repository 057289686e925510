"""A proof for the logit with few new sites, by a search that needs no LP.

Under the logit a site adds no more to a large network than to a part of it. So no plan that
extends some sites is worth more than they are, plus the largest gains of as many as are still to
choose. Each step of this search takes a few microseconds, but their number soars with P.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.goals.capture.logit import Logit
from planner.solving.control import Control
from planner.solving.kernel import helper, kernel, vectorised
from planner.solving.master import GAP

_WORK_BETWEEN_POLLS = 50_000_000  # pairs of a zone and a site
_PROBES = 300
_ROUNDING = 1e-9


class Tree(NamedTuple):
    """The path to a node, by depth. `pull` is by site and zone.

    Attributes:
        site, gain, length: The sites that may still join, by falling gain.
        place: The next of those to try.
        total, part: By zone: 1 plus its pull, and the demand that is not captured.
        goal: What a plan must beat, as an array of one.
        best: The sites of the latest plan that did.
    """

    pull: Floats
    site: Ints
    gain: Floats
    length: Ints
    place: Ints
    value: Floats
    total: Floats
    part: Floats
    goal: Floats
    best: Ints


class GainSearch:
    """For plans that beat `value` by more than the gap."""

    def __init__(self, logit: Logit, p: int, value: float) -> None:
        sites = logit.pull.shape[1]
        self._tree = tree = Tree(
            pull=np.ascontiguousarray(logit.pull.T),
            site=np.zeros((p, sites), np.int64),
            gain=np.zeros((p, sites)),
            length=np.full(p, sites),
            place=np.zeros(p, np.int64),
            value=np.full(p, logit.value(logit.base)),
            total=np.tile(1 + logit.base, (p, 1)),
            part=np.tile(logit.zone_demand / (1 + logit.base), (p, 1)),
            goal=np.array([value * (1 + GAP)]),
            best=np.full(p, -1),
        )
        gains = (tree.pull / (tree.pull + tree.total[0])) @ tree.part[0]
        tree.site[0] = np.argsort(-gains, kind="stable")
        tree.gain[0] = gains[tree.site[0]]

    def work(self) -> float:
        """Knuth's estimate of the pairs to visit, from random paths."""
        paths = np.random.default_rng(0).random((_PROBES, len(self._tree.best)))
        return _estimate(self._tree, paths)

    def run(self, control: Control) -> tuple[Bools | None, float]:
        """A better plan, if there is one; and a bound, which is infinite if it was cut short."""
        tree, depth = self._tree, 0
        while depth >= 0 and not control.ending:
            depth = _descend(tree, depth, _WORK_BETWEEN_POLLS, 1 + GAP)
        better = np.isin(np.arange(len(tree.pull)), tree.best) if tree.best[0] >= 0 else None
        return better, float(tree.goal[0]) * (1 + _ROUNDING) if depth < 0 else np.inf


@kernel
def _descend(tree: Tree, depth: int, work: int, margin: float) -> int:
    """Returns the depth at which to go on, or -1 at the end."""
    last = len(tree.best) - 1
    while depth >= 0 and work > 0:
        place = tree.place[depth]
        if not _promising(tree, depth, place):
            depth -= 1
            continue
        tree.place[depth] += 1
        if depth < last:
            work -= _extend(tree, depth, place)
            depth += 1
            continue
        tree.goal[0] = (tree.value[depth] + tree.gain[depth, place]) * margin
        for above in range(last + 1):
            tree.best[above] = tree.site[above, tree.place[above] - 1]
    return depth


@kernel
def _estimate(tree: Tree, paths: Floats) -> float:
    """Early children have far larger subtrees, so they are drawn more often, and count less."""
    work = 0.0
    for path in paths:
        nodes = 1.0
        for depth in range(len(path) - 1):
            children = 0
            while _promising(tree, depth, children):
                children += 1
            if not children:
                break
            place = int((children + 1) ** path[depth]) - 1
            nodes *= np.log(children + 1) / np.log((place + 2) / (place + 1))
            work += nodes * _extend(tree, depth, place)
    return work / len(paths)


@helper
def _promising(tree: Tree, depth: int, place: int) -> bool:
    end, most = place + len(tree.best) - depth, tree.value[depth]
    if end > tree.length[depth]:
        return False
    for k in range(place, end):
        most += tree.gain[depth, k]
    return bool(most > tree.goal[0])


@helper
def _extend(tree: Tree, depth: int, place: int) -> int:
    """Set up the child that takes this site and none before it. Returns the work done."""
    child, count = depth + 1, 0
    sites, gains, others = tree.site[child], tree.gain[child], len(tree.best) - child - 1
    _open(tree.pull[tree.site[depth, place]], tree.total, tree.part, depth)
    tree.value[child], tree.place[child] = tree.value[depth] + tree.gain[depth, place], 0
    for k in range(place + 1, tree.length[depth]):
        earlier = tree.gain[depth, k]  # no site from here on gains more
        most = tree.value[child] + earlier
        for rank in range(others):
            most += max(gains[rank], earlier) if rank < count else earlier
        if most <= tree.goal[0]:
            break
        gain, rank = (
            _gain(tree.pull[tree.site[depth, k]], tree.total[child], tree.part[child]),
            count,
        )
        while rank and gains[rank - 1] < gain:
            sites[rank], gains[rank] = sites[rank - 1], gains[rank - 1]
            rank -= 1
        sites[rank], gains[rank] = tree.site[depth, k], gain
        count += 1
    tree.length[child] = count
    return int((count + 1) * tree.pull.shape[1])


@vectorised
def _open(pull: Floats, total: Floats, part: Floats, depth: int) -> None:
    for zone in range(len(pull)):
        total[depth + 1, zone] = total[depth, zone] + pull[zone]
        part[depth + 1, zone] = part[depth, zone] * total[depth, zone] / total[depth + 1, zone]


@vectorised
def _gain(pull: Floats, total: Floats, part: Floats) -> float:
    gain = 0.0
    for zone in range(len(pull)):
        gain += part[zone] * pull[zone] / (total[zone] + pull[zone])
    return gain

"""Maximise level(subset) - price(subset) over one zone's items, by branch and bound.

With sums N and D the level is N / D = t + (N - t D) / D for any number t. So once some items
are decided, no choice of the others is worth more than

    t + (N - t D) z + the sum over the others of max(0, (level - t) pull z - price)

at its own z = 1 / (final D). This is convex in z, and so is highest at an end of z's range.
Of the pools, at most one needs to be partly open.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.service.items import COUNT, LEADERS, MOST_ITEMS, SINGLES, Items
from planner.solving.kernel import helper

_SHUT, _TAKEN, _PARTLY = range(3)
_NODES_A_DOUBLING = 400  # a long search settles for an ever looser bound


class Tree(NamedTuple):
    """The path of the search. At depth d, the items `order[:d]` are decided.

    Attributes:
        by_pull: All items, the strongest first. `order` has those that the leader considers.
        worth, total, cost: By depth: N, D and the price so far.
        guess: By depth: the t that gave the lowest bound.
        partly: By depth: the pool that is left partly open, or -1.
        choice, tried: By depth: the branch that is taken, and how many have been.
        best: The best subset so far.
    """

    by_pull: Ints
    order: Ints
    worth: Floats
    total: Floats
    cost: Floats
    guess: Floats
    partly: Ints
    choice: Ints
    tried: Ints
    best: Floats


def new_tree() -> Tree:
    by_pull, order, partly, choice, tried = np.zeros((5, MOST_ITEMS + 1), np.int64)
    worth, total, cost, guess, best = np.zeros((5, MOST_ITEMS + 1))
    return Tree(by_pull, order, worth, total, cost, guess, partly, choice, tried, best)


@helper
def best_subset(
    items: Items, price: Floats, known: float, tolerance: float, tree: Tree
) -> tuple[float, float]:
    """The best value found and a bound on all. If it is above `known`, `tree.best` has it."""
    count, leaders = items.sizes[COUNT], items.sizes[LEADERS]
    for k in range(count):
        place = k
        while place and items.pull[tree.by_pull[place - 1]] < items.pull[k]:
            tree.by_pull[place] = tree.by_pull[place - 1]
            place -= 1
        tree.by_pull[place] = k
    best, ceiling, nodes = known, known, 0
    for leader in range(leaders + 1):
        size, rebate = _start(items, price, leader, tree)
        if items.floor[leader] - tree.cost[0] - rebate > best:
            best = items.floor[leader] - tree.cost[0] - rebate
            _note(items, price, leader, 0, 0.0, tree)
        depth = 0
        while depth >= 0:
            if tree.tried[depth] == 0:
                nodes += 1
                if nodes % _NODES_A_DOUBLING == 0:
                    tolerance *= 2
                if depth == size:
                    value, part = _leaf(items, price, tree, depth)
                    if value > best:
                        best = value
                        _note(items, price, leader, size, part, tree)
                    depth -= 1
                    continue
                bound = _bound(items, price, tree, depth, size, best + tolerance)
                if bound <= best + tolerance:
                    ceiling = max(ceiling, bound)
                    depth -= 1
                    continue
            depth += 1 if _branch(items, price, tree, depth) else -1
    return best, max(best, ceiling)


@helper
def _start(items: Items, price: Floats, leader: int, tree: Tree) -> tuple[int, float]:
    """Set up depth 0. Returns how many items there are to decide, and their negative prices."""
    worth, total, cost, behind = items.worth[leader], items.total[leader], 0.0, leader
    if leader < items.sizes[LEADERS]:
        worth += items.pull[leader] * items.level[leader]
        total += items.pull[leader]
        cost, behind = price[leader], leader + 1
    size, rebate = 0, 0.0
    for place in range(items.sizes[COUNT]):
        k = tree.by_pull[place]
        if k >= max(items.end[leader], behind):
            cost += min(price[k], 0.0)
        elif k >= behind:
            tree.order[size] = k
            rebate += min(price[k], 0.0)
            size += 1
    tree.worth[0], tree.total[0], tree.cost[0], tree.guess[0] = worth, total, cost, worth / total
    tree.partly[0], tree.tried[0] = -1, 0
    return size, rebate


@helper
def _branch(items: Items, price: Floats, tree: Tree, depth: int) -> bool:
    """Set up the next child of this node. False if all have been tried."""
    k, tried = tree.order[depth], tree.tried[depth]
    pool = k >= items.sizes[SINGLES] and items.level[k] > 0 and price[k] > 0
    if tried == (3 if pool and tree.partly[depth] < 0 else 2):
        return False
    choice = _PARTLY if tried == 2 else int((items.point[k] > 0.5) == (tried == 0))
    taken = 1.0 if choice == _TAKEN else 0.0
    tree.choice[depth], tree.tried[depth], tree.tried[depth + 1] = choice, tried + 1, 0
    tree.worth[depth + 1] = tree.worth[depth] + taken * items.pull[k] * items.level[k]
    tree.total[depth + 1] = tree.total[depth] + taken * items.pull[k]
    tree.cost[depth + 1] = tree.cost[depth] + taken * price[k]
    tree.guess[depth + 1] = tree.guess[depth]
    tree.partly[depth + 1] = k if choice == _PARTLY else tree.partly[depth]
    return True


@helper
def _bound(items: Items, price: Floats, tree: Tree, depth: int, size: int, enough: float) -> float:
    """The formula above. It falls with t at one end of z's range, and rises at the other."""
    partly, total = tree.partly[depth], tree.total[depth]
    tree.order[size] = partly
    size += partly >= 0
    rest = 0.0
    for place in range(depth, size):
        rest += items.pull[tree.order[place]]
    high, low, mean = 1 / total, 1 / (total + rest), tree.worth[depth] / total
    t, bound = tree.guess[depth], np.inf
    for _ in range(3):
        at_high, at_low = mean, t + (mean - t) * total * low
        fall, rise = 0.0, rest * low
        for place in range(depth, size):
            k = tree.order[place]
            gain = items.level[k] - t
            near, far = items.pull[k] * high, items.pull[k] * low
            if gain * near > price[k]:
                at_high += gain * near - price[k]
                fall += near
            if gain * far > price[k]:
                at_low += gain * far - price[k]
                rise -= far
        value = max(at_high, at_low) - tree.cost[depth]
        if value < bound:
            bound, tree.guess[depth] = value, t
        if bound <= enough or fall + rise < 1e-9:
            break
        step = (at_high - at_low) / (fall + rise)
        if at_low + step * rise - tree.cost[depth] > enough:  # no t gets below the two tangents
            tree.guess[depth] = min(max(t + step, -1.0), 2.0)
            break
        t = min(max(t + step, -1.0), 2.0)
    return bound


@helper
def _leaf(items: Items, price: Floats, tree: Tree, depth: int) -> tuple[float, float]:
    """The value once all items are decided, and how far the partly open pool is open."""
    worth, total, k, part = tree.worth[depth], tree.total[depth], tree.partly[depth], 0.0
    if k < 0:
        return worth / total - tree.cost[depth], part
    size, lead = items.pull[k] / total, items.level[k] - worth / total
    if lead > 0:
        part = min(max((np.sqrt(lead * size / price[k]) - 1) / size, 0.0), 1.0)
    gain = lead * part * size / (1 + part * size) - part * price[k]
    return worth / total + gain - tree.cost[depth], part


@helper
def _note(items: Items, price: Floats, leader: int, depth: int, part: float, tree: Tree) -> None:
    """Write the path to `tree.best`. Other items behind the leader are open if that pays."""
    for k in range(items.sizes[COUNT]):
        leads = k == leader < items.sizes[LEADERS]
        tree.best[k] = 1.0 if leads or (k >= leader and price[k] < 0) else 0.0
    for place in range(depth):
        choice = tree.choice[place]
        tree.best[tree.order[place]] = part if choice == _PARTLY else float(choice)

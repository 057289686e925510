"""Maximise share(total pull) - total price over subsets of sites, by dynamic programming.

A *frontier* holds the subsets that may still turn out best when more sites are added, by
rising pull. Because `share` is concave, a subset is beaten for good by

- one with less pull and at least its value, or
- one with more pull that is as good even after all the pull that is still to come.

Frontiers live in the slots of a `store`, indexed by slot, subset and field. The last slot is
scratch space.
"""

import numpy as np

from planner.arrays import Floats
from planner.goals.capture.rows import share
from planner.solving.kernel import helper

PULL, PRICE, MEMBERS, _LATE_VALUE = range(4)  # MEMBERS is a bit set, held in a float
_CAPACITY = 128


def new_store(slots: int) -> Floats:
    return np.empty((slots + 1, _CAPACITY, 4))


@helper
def offer(
    welfare: bool,
    store: Floats,
    slot: int,
    size: int,
    site: tuple[float, float, float],
    rest: float,
    blur: float,
) -> int:
    """Let each subset take or leave one more site (pull, price, bit). See `unite`."""
    lightest, pull, price = store[slot, 0, PULL], site[PULL], site[PRICE]
    if pull <= price * (1 + lightest) * (1 if welfare else 1 + lightest + pull):  # none would gain
        return size
    return unite(welfare, store, slot, size, len(store) - 1, size, site, rest, blur)


@helper
def unite(
    welfare: bool,
    store: Floats,
    slot: int,
    size: int,
    other: int,
    other_size: int,
    site: tuple[float, float, float],
    rest: float,
    blur: float,
) -> int:
    """Add to the frontier in `slot` the subsets in `other`, each with `site`. Returns its size.

    The scratch slot first receives a copy of the old frontier. At most `rest` more pull will
    be offered later. Subsets whose pulls differ by less than the part `blur`, or that do not
    fit, become one with the lower pull and the higher value. That can only overstate a
    maximum, which keeps every cut valid.
    """
    pull, price, bit = site
    old = len(store) - 1
    for k in range(size):
        for field in range(3):
            store[old, k, field] = store[slot, k, field]
    a, b, kept, best = 0, 0, 0, -np.inf
    while a < size or b < other_size:
        if b == other_size or (a < size and store[old, a, PULL] <= store[other, b, PULL] + pull):
            total, cost = store[old, a, PULL], store[old, a, PRICE]
            members = store[old, a, MEMBERS]
            a += 1
        else:
            total, cost = store[other, b, PULL] + pull, store[other, b, PRICE] + price
            members = store[other, b, MEMBERS] + bit
            b += 1
        value = share(welfare, total) - cost
        if value <= best:
            continue
        best, late = value, share(welfare, total + rest) - cost
        while kept and store[slot, kept - 1, _LATE_VALUE] <= late:
            kept -= 1
        if kept == _CAPACITY or (kept and total < store[slot, kept - 1, PULL] * (1 + blur)):
            kept -= 1
            total = store[slot, kept, PULL]
            cost = share(welfare, total) - value
            late = share(welfare, total + rest) - cost
        store[slot, kept, PULL], store[slot, kept, PRICE] = total, cost
        store[slot, kept, MEMBERS], store[slot, kept, _LATE_VALUE] = members, late
        kept += 1
    return kept


@helper
def best_value(welfare: bool, store: Floats, slot: int, size: int, extra: float) -> float:
    """The frontier's highest value if every subset had `extra` more pull for free."""
    best = -np.inf
    for k in range(size):
        best = max(best, share(welfare, store[slot, k, PULL] + extra) - store[slot, k, PRICE])
    return best

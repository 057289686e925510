"""Customers to open depots, at the least cost: a transport problem."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from planner.arrays import Floats

_ROUNDING = 2e-6  # of a capacity: what SCIP's tolerances let pass


class Allocation(NamedTuple):
    """`share` is by customer and depot, and `price` is what room is worth at each depot.

    Where not all `fits`, as much as can is served, and the prices are in units left unserved.
    """

    share: Floats
    price: Floats
    fits: bool


def allocate(cost: Floats, load: Floats, capacity: Floats) -> Allocation:
    """`cost` is of a whole customer from each depot, and is infinite where that cannot be."""
    share, reached = np.zeros(cost.shape), np.isfinite(cost)
    if reached.any(axis=1).all():
        if len(cost):
            share[np.arange(len(cost)), cost.argmin(axis=1)] = 1.0
        if (load @ share <= capacity).all():
            return Allocation(share, np.zeros(len(capacity)), True)
        for room in (capacity, capacity * (1 + _ROUNDING)):
            if load.sum() <= room.sum() and (found := _solve(cost, load, room, whole=True)):
                return found
    if not reached.any():
        return Allocation(share, np.zeros(len(capacity)), False)
    most = _solve(np.where(reached, -load[:, None], np.inf), load, capacity, whole=False)
    # Among the ways to serve that much, a cheap one.
    reward = (1 + len(capacity)) * (1 + (cost / load.clip(1e-9)[:, None])[reached].max())
    cheap = _solve(cost - reward * load.clip(1e-9)[:, None], load, capacity, whole=False)
    assert most is not None
    return Allocation((cheap or most).share, most.price, False)


def _solve(cost: Floats, load: Floats, capacity: Floats, whole: bool) -> Allocation | None:
    customer, depot = np.nonzero(np.isfinite(cost))
    pair, costs = np.arange(len(depot)), cost[customer, depot]
    unit, size = (np.median(np.abs(own[own != 0])) if own.any() else 1.0 for own in (costs, load))
    served: Any = sparse.csr_array((np.ones(len(pair)), (customer, pair)), (len(load), len(pair)))
    used: Any = sparse.csr_array((load[customer] / size, (depot, pair)), (len(capacity), len(pair)))
    room, ones = capacity / size, np.ones(len(load))
    solve: Any = linprog
    if whole:
        result = solve(costs / unit, used, room, served, ones)
    else:
        result = solve(costs / unit, sparse.vstack([used, served]), np.append(room, ones))
    if result.x is None:
        return None
    share = np.zeros(cost.shape)
    share[customer, depot] = result.x.clip(0, 1)
    price = -result.ineqlin.marginals[: len(capacity)] * unit / size
    return Allocation(share, price.clip(min=0), whole)

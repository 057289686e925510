"""How much of the zones' demand is the commuters'.

A zone's demand is what is delivered there with no lockers: its own customers', and a part of each
flow of commuters who live or work there. Flows that do not fit into that are moved as little as
can be, by least squares.

Source: Lyu and Teo (2022), Last mile innovation: the case of the locker alliance network,
section 5 and appendix B.2.
"""

import weakref
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, special

from planner.arrays import Bools, Floats
from planner.study import Commutes, Study

_ROUNDING = 1e-9

_latest: "weakref.WeakKeyDictionary[Study, tuple[Floats, Split]]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Split:
    """
    Attributes:
        own: By zone: the demand of those who do not commute.
        flow: By pair of zones: the commuters' demand.
        delivered: By zone and pair: the part of that flow that is delivered in the zone.
        overdrawn: By zone: the flows, as they were given, exceed its demand.
    """

    own: Floats
    flow: Floats
    delivered: sparse.csr_array
    overdrawn: Bools


def split(study: Study, commutes: Commutes, home_utility: Floats) -> Split:
    with np.errstate(invalid="ignore"):  # no home delivery at either end
        lead = home_utility[commutes.home] - home_utility[commutes.work]
    at_home = special.expit(np.where(np.isnan(lead), 0.0, lead))
    known = _latest.get(study)
    if known is None or not np.array_equal(known[0], at_home):
        delivered = by_end(commutes, len(study.demand), at_home)
        overdrawn = delivered @ commutes.demand > study.demand * (1 + _ROUNDING)
        flow = _fitted(commutes, delivered, study.demand) if overdrawn.any() else commutes.demand
        own = (study.demand - delivered @ flow).clip(min=0)
        known = _latest[study] = at_home, Split(own, flow, delivered, overdrawn)
    return known[1]


def by_end(commutes: Commutes, zones: int, at_home: Floats) -> sparse.csr_array:
    """By zone and pair: `at_home` at the pair's home, and the rest of 1 at its place of work."""
    places = np.append(commutes.home, commutes.work), np.tile(np.arange(len(at_home)), 2)
    return sparse.csr_array((np.append(at_home, 1 - at_home), places), (zones, len(at_home)))


def _fitted(commutes: Commutes, delivered: sparse.csr_array, demand: Floats) -> Floats:
    """The nearest flows that fit, through the dual problem, which has one price a zone."""
    unit = commutes.demand.mean()
    wanted, room, back = commutes.demand / unit, demand / unit, delivered.T.tocsr()
    scale = 1 / np.sqrt((delivered * delivered).sum(axis=1).clip(min=1e-12))

    def flows(prices: Floats) -> Floats:
        return np.asarray((wanted - back @ (scale * prices)).clip(min=0))

    def dual(prices: Floats) -> tuple[float, Floats]:
        flow = flows(prices)
        return flow @ flow / 2 + (scale * prices) @ room, scale * (room - delivered @ flow)

    limits, options = optimize.Bounds(0, np.inf), {"ftol": 0.0, "gtol": 1e-10, "maxiter": 500}
    found = optimize.minimize(  # type: ignore[call-overload]
        dual, np.zeros(len(room)), jac=True, method="L-BFGS-B", bounds=limits, options=options
    )
    flow = flows(found.x)
    used = delivered @ flow  # the last digits may still be too many
    fits = np.divide(room, used, out=np.ones(len(room)), where=used > room)
    return np.asarray(unit * flow * np.minimum(fits[commutes.home], fits[commutes.work]))

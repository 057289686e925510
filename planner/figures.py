"""What an evaluation finds for one network."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Costs:
    """Money and parcels, for a week.

    Attributes:
        total: `fixed` and `delivery` together.
        saving: Against delivering all `parcels` at home, with no site at all.
        served: The parcels that go through the sites.
        sent_home: Those that choose a site, and are delivered at home all the same.
    """

    total: float
    fixed: float
    delivery: float
    saving: float
    parcels: float
    served: float
    sent_home: float


@dataclass(frozen=True)
class Figures:
    """Totals for one network, in the unit of the zones' demand.

    Attributes:
        captured: Demand that uses the network.
        share: The same, as a part of all demand.
        mean_km: Distance to the chosen site, over captured demand. None if there is none.
        unserved: Demand that is not captured: it goes home or to a competitor.
        to_competitors: The part of `unserved` that competitors win.
        unreachable: The part of `unserved` in zones that reach no open site.
        service_level: The mean level, from 0 to 1. None under the capture goal.
        by_band: The demand that travels up to each service step and beyond the one before,
            and then all the rest. None under the capture goal.
        welfare: What the network adds to customers' expected utility, summed over all demand.
            None unless that is the objective.
        costs: None unless the goal is cost.
    """

    captured: float
    share: float
    mean_km: float | None
    unserved: float
    to_competitors: float
    unreachable: float
    service_level: float | None = None
    by_band: tuple[float, ...] | None = None
    welfare: float | None = None
    costs: Costs | None = None


class Flows(NamedTuple):
    zone: Ints
    site: Ints
    demand: Floats
    km: Floats


class Ledger(NamedTuple):
    """By site, for a week; 0 where it is not open. `saved` is on delivery, before `fixed`."""

    modules: Floats
    capacity: Floats
    wanted: Floats
    served: Floats
    fixed: Floats
    saved: Floats
    zone_parcels: Floats

    @property
    def full(self) -> Bools:
        return np.asarray((self.served >= self.capacity * (1 - 1e-9)) & (self.capacity > 0))

    def columns(self) -> dict[str, Any]:
        return {
            "modules": self.modules.astype(int),
            "parcels_wanted": self.wanted,
            "parcels_served": self.served,
            "parcels_sent_home": (self.wanted - self.served).clip(min=0).round(9),
            "capacity_used": self.served / np.where(self.capacity > 0, self.capacity, np.nan),
            "full": self.full,
            "fixed_cost_paid": self.fixed,
            "delivery_saved": self.saved,
        }


@dataclass(frozen=True, eq=False)
class Allocation:
    """Where demand goes in one network.

    Attributes:
        zone_share, zone_home: The parts of its demand that are captured, and delivered at home.
        site_volume, rival_volume: By site: what the network's own sites get, and competitors'.
    """

    open_sites: Ints
    zone_share: Floats
    zone_home: Floats
    zone_km: Floats
    zone_level: Floats | None
    site_volume: Floats
    rival_volume: Floats
    figures: Figures
    ledger: Ledger | None = None


def objective_of(figures: Figures) -> float:
    if figures.costs is not None:
        return figures.costs.total
    own = figures.service_level if figures.welfare is None else figures.welfare
    return figures.captured if own is None else own

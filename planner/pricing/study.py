"""Checked depots, customers and offers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.arrays import Bools, Floats, Ints
from planner.study import Study

PROHIBITIVE = 10_000  # times the highest price: such a unit cost stands for "never"
OFFER_DEFAULTS = {"min_volume": 0.0, "capacity_factor": 1.0, "cost_factor": 1.0, "appeal": 4.5}


@dataclass(frozen=True, eq=False, repr=False)
class PricingStudy:
    """Make it with `load_pricing`. A *group* is the customers of one shipper in one category.

    Attributes:
        _places: Its zones are the customers, and its sites the depots. Its distances are unit
            costs, unless they are straight lines.
        _offers: With every column filled in.
    """

    _places: Study
    _offers: pd.DataFrame

    def __repr__(self) -> str:
        return f"<PricingStudy of {len(self.capacity):,} depots and {len(self.demand):,} customers>"

    @property
    def depots(self) -> GeoDataFrame:
        return GeoDataFrame(self._places.sites.drop(columns="status"))

    @property
    def customers(self) -> GeoDataFrame:
        return self._places.zones

    @property
    def offers(self) -> pd.DataFrame:
        return self._offers.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._places.warnings

    @property
    def demo(self) -> bool:
        return self._places.demo is not None

    @property
    def by_km(self) -> bool:
        """There is no table of costs."""
        return self._places.detour is not None

    def unit_costs(self, cost_per_km: float) -> Floats:
        """By customer and depot; infinite where it cannot be served from there."""
        cost = self._places.km * cost_per_km if self.by_km else self._places.km
        return np.where(
            cost > PROHIBITIVE * (self.of_offers("price").max() or np.inf), np.inf, cost
        )

    @property
    def demand(self) -> Floats:
        return self._places.demand

    @cached_property
    def capacity(self) -> Floats:
        return np.asarray(self._places.sites["capacity"].to_numpy(float))

    @cached_property
    def fixed_cost(self) -> Floats:
        return np.asarray(self._places.sites["fixed_cost"].to_numpy(float))

    def of_offers(self, column: str) -> Floats:
        return self._numbers[column]

    @cached_property
    def groups(self) -> pd.DataFrame:
        """`shipper`, `category`, `customers` and `demand`, in the order of the file."""
        rows = self._places.zones.groupby(self.group)
        table = rows[["shipper", "category"]].first()
        return pd.DataFrame(table.assign(customers=rows.size(), demand=rows["demand"].sum()))

    @cached_property
    def group(self) -> Ints:
        """By customer."""
        rows = self._places.zones.groupby(["shipper", "category"], sort=False)
        return np.asarray(rows.ngroup().to_numpy())

    @cached_property
    def group_demand(self) -> Floats:
        return np.bincount(self.group, self.demand).astype(float)

    @cached_property
    def options(self) -> tuple[Ints, Ints]:
        """Each pair of a group with demand and an offer to its shipper, by group."""
        same = self.groups["shipper"].to_numpy()[:, None] == self._offers["shipper"].to_numpy()
        group, offer = np.nonzero(same & (self.group_demand > 0)[:, None])
        return group, offer

    def servable(self, cost_per_km: float) -> Bools:
        """By option: the depots reach all its customers, and together have room for them."""
        (group, offer), stranded = self.options, np.isinf(self.unit_costs(cost_per_km)).all(axis=1)
        load = self.group_demand[group] * self.of_offers("capacity_factor")[offer]
        reached = np.bincount(self.group, stranded * self.demand)[group] == 0
        return np.asarray(reached & (load <= self.capacity.sum() * (1 + 1e-6)))

    @cached_property
    def service(self) -> Ints:
        """By offer: a number that those of one shipper and service level share."""
        return np.asarray(self._offers.groupby(["shipper", "service"]).ngroup().to_numpy())

    @cached_property
    def _numbers(self) -> dict[str, Floats]:
        return {name: self._offers[name].to_numpy(float) for name in ("price", *OFFER_DEFAULTS)}

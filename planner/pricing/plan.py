"""Depots to open and offers to make, with what they are expected to earn."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.arrays import Bools, Floats, Ints
from planner.plan import Ending, Status, gap_of, status_of, with_results
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy


@dataclass(frozen=True)
class PricingFigures:
    """Money and demand are expected values, but for what is `offered` and the fixed cost.

    Attributes:
        profit_low, profit_high: The 5% and the 95% quantile.
    """

    profit: float
    revenue: float
    delivery_cost: float
    fixed_cost: float
    offered: float
    accepted: float
    profit_std: float
    profit_low: float
    profit_high: float
    chance_of_loss: float


@dataclass(frozen=True)
class Fresh:
    """A plan's expected profit on new draws, and the part of them in which its depots overflow."""

    draws: int
    profit: float
    std_error: float
    chance_of_overload: float


class Spread(NamedTuple):
    """The profits that can come about, with their probabilities."""

    profit: Floats
    weight: Floats

    @property
    def std(self) -> float:
        return float(self.weight @ (self.profit - self.weight @ self.profit) ** 2) ** 0.5  # type: ignore[no-any-return]

    def quantile(self, part: float) -> float:
        return float(np.quantile(self.profit, part, weights=self.weight, method="inverted_cdf"))

    def below(self, profit: float) -> float:
        return min(float(self.weight @ (self.profit < profit)), 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class PricingPlan:
    """`bound`, `seconds` and `ending` are as those of a `Plan`.

    Attributes:
        _offer, _chance, _margin: By group. The offer is -1 if there is none.
        _share: By customer and open depot: the expected part of its demand.
        _peak: By open depot: the most of its capacity that is ever used.
        _closest: If no offer is made: the best plan that makes one, if any was found.
    """

    study: PricingStudy
    scenario: PricingScenario
    figures: PricingFigures
    violations: tuple[str, ...]
    _is_open: Bools
    _offer: Ints
    _chance: Floats
    _share: Floats
    _margin: Floats
    _peak: Floats
    _spread: Spread
    bound: float | None = None
    seconds: float = 0.0
    ending: Ending | None = None
    _closest: "PricingPlan | None" = None

    sample_cost = saving = None  # it is scored as plans for demand are

    def __repr__(self) -> str:
        return (
            f"<PricingPlan: {self.status}, opens {len(self.opened)}, profit {self.objective:,.6g}>"
        )

    @property
    def objective(self) -> float:
        return self.figures.profit

    @property
    def gap(self) -> float | None:
        return None if (gap := gap_of(self)) is None else abs(gap)

    @property
    def status(self) -> Status:
        return status_of(self.gap, self.violations)

    @property
    def opened(self) -> tuple[str, ...]:
        return self.study._places.ids_of(self._is_open)

    @property
    def solver(self) -> str:
        return self.scenario.method

    @property
    def _choice(self) -> object:
        """It is equal for plans that open and offer the same."""
        return self.opened, self._offer.tolist()

    @property
    def depots(self) -> GeoDataFrame:
        """Every depot with its input columns, its decision and its use."""
        demand, peak = np.zeros((2, len(self._is_open)))
        demand[self._is_open], peak[self._is_open] = self.study.demand @ self._share, self._peak
        room = np.where(self._is_open & (self.study.capacity > 0), self.study.capacity, np.nan)
        return with_results(
            self.study.depots,
            decision=np.where(self._is_open, "opened", "unused"),
            captured_demand=demand,
            peak_use=np.minimum(peak / room, 1.0),
        )

    @property
    def offers(self) -> pd.DataFrame:
        """A row for each shipper and category. `service` and `price` are empty without an offer."""
        made = self.study.offers[["service", "price"]].reindex(self._offer).reset_index(drop=True)
        groups, chance = self.study.groups, np.where(self._offer >= 0, self._chance, np.nan)
        return pd.concat([groups, made], axis=1).assign(chance=chance, margin=self._margin)

    @property
    def customers(self) -> GeoDataFrame:
        """Every customer with its input columns, its offer and the depot that serves it most."""
        own = self.offers.iloc[self.study.group]
        ids, none = np.array([*self.opened, None], object), np.full((len(own), 1), 1e-300)
        return with_results(
            self.study.customers,
            **{name: own[name].to_numpy() for name in ("service", "price", "chance")},
            depot=ids[np.hstack([self._share, none]).argmax(axis=1)],
        )

    @property
    def flows(self) -> pd.DataFrame:
        """`customer_id`, `depot_id` and the expected `demand` between them."""
        customer, depot = np.nonzero(self._share > 1e-9)
        return pd.DataFrame(
            {
                "customer_id": [self.study._places.zone_ids[row] for row in customer],
                "depot_id": np.array(self.opened, str)[depot],
                "demand": self._share[customer, depot] * self.study.demand[customer],
            }
        )

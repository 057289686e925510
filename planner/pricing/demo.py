"""A carrier in Brooklyn. The places are real; the shippers, demand and costs are hypothetical."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from planner.io.demo import load_demo
from planner.pricing.loading import load_pricing
from planner.pricing.study import PricingStudy

NAME = "brooklyn-pricing"

_SHIPPERS = {
    "Hypothetical bookshop": 4.3,
    "Hypothetical grocer": 4.9,
    "Hypothetical outfitter": 4.6,
}
_DEPOTS, _EVERY = 7, 8  # one census tract in so many is a customer


@cache
def load_pricing_demo() -> PricingStudy:
    city = load_demo()
    tracts = city.zones[city.demand > 1000].iloc[::_EVERY].reset_index(drop=True)
    place = np.arange(len(tracts))
    customers = pd.DataFrame(tracts[["id", "name", "lon", "lat"]]).assign(
        demand=(tracts["demand"] / 100).round(),
        shipper=np.array(list(_SHIPPERS))[place % 3],
        category=np.where(tracts["lat"] > tracts["lat"].median(), "north", "south"),
    )
    stations = pd.DataFrame(city.sites[["id", "name", "lon", "lat"]])
    points, rows = stations[["lon", "lat"]].to_numpy(), [0]
    while len(rows) < _DEPOTS:  # each as far from the others as can be
        rows.append(
            int(np.linalg.norm(points[:, None] - points[rows], axis=2).min(axis=1).argmax())
        )
    depots = stations.iloc[rows].assign(
        name=lambda own: own["name"] + " (hypothetical depot)",
        capacity=[1600, 700, 1000, 700, 1000, 700, 1000],
        fixed_cost=[5200, 2300, 3300, 2500, 3000, 2400, 3100],
    )
    offers = [
        {"shipper": shipper, "service": service, "price": price + 2 * extra}
        | {"min_volume": 800 * (price == 14), "appeal": round(appeal + 0.25 * extra, 2)}
        | {"cost_factor": 1 + 0.4 * extra, "capacity_factor": 1 + 0.15 * extra}
        for (shipper, appeal), (extra, service), price in product(
            _SHIPPERS.items(), enumerate(("standard", "next day")), (14, 18, 22, 26)
        )
    ]
    study = load_pricing(depots, customers, pd.DataFrame(offers))
    return replace(study, _places=replace(study._places, demo=NAME))

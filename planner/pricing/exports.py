"""A pricing plan as GeoJSON and as CSV."""

from collections.abc import Callable

import numpy as np

from planner.arrays import Floats
from planner.io import exports
from planner.io.geography import points_of
from planner.pricing.plan import PricingPlan


def geojson(plan: PricingPlan) -> bytes:
    """A point for each open depot and each customer, and a line for each flow between them."""
    depots, features = plan.depots, []
    for role, table in (("depot", depots[plan._is_open]), ("customer", plan.customers)):
        for cells in exports.rows_for_json(table):
            features.append(exports.feature({**cells, "feature": role}, exports.point(cells)))
    for cells, ends in zip(exports.rows_for_json(plan.flows), flow_ends(plan), strict=True):
        line = {"type": "LineString", "coordinates": ends.tolist()}
        features.append(
            exports.feature(cells | {"feature": "flow"}, None if np.isnan(ends).any() else line)
        )
    return exports.collection(features)


def flow_ends(plan: PricingPlan) -> Floats:
    """By row of `flows`: the positions of the customer and of the depot."""
    (customer, depot), study = np.nonzero(plan._share > 1e-9), plan.study
    ends = points_of(study.customers)[customer], points_of(study.depots)[plan._is_open][depot]
    return np.stack(ends, axis=1)


def _csv(table: str) -> Callable[[PricingPlan], bytes]:
    return lambda plan: exports.as_csv(getattr(plan, table))


FORMATS: dict[str, dict[str, Callable[[PricingPlan], bytes]]] = {
    "depots": {".geojson": geojson, ".json": geojson, ".csv": _csv("depots")},
    "offers": {".csv": _csv("offers")},
    "customers": {".csv": _csv("customers")},
}

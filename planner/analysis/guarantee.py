"""How much more a network can capture than the model says, if customers commute.

Source: Lyu and Teo (2022), Last mile innovation: the case of the locker alliance network,
theorems 1 and 2. docs/cities.md has the form of the second that is used here.
"""

import math

import numpy as np

from planner.choice.segments import tastes_of
from planner.plan import Plan


def most_from_commuters(plan: Plan) -> float | None:
    """None where the theorems do not hold, or the commuters are known."""
    study, scenario = plan.study, plan.scenario
    if (
        scenario.goal != "capture"
        or math.isfinite(scenario.gamma)
        or study._commutes is not None
        or study.has_status("competitor").any()
        or not np.isfinite(tastes_of(study, scenario).home).all()
    ):
        return None
    lived_in = study.demand > 0
    root = np.sqrt(plan._after.zone_home[lived_in])
    widest = np.maximum(root - root.min(), root.max() - root) ** 2
    return min(float(study.demand[lived_in] @ widest), plan.figures.unserved)

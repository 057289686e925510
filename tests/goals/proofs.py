"""What it takes for a solver to equal enumeration."""

import numpy as np
import pytest

from planner import ConflictError, solve
from planner.goals import evaluation
from tests.cases import every_plan


def assert_proves(study, scenario, optimum, solver="auto"):
    """`optimum` is None where the rules leave no plan."""
    if optimum is None:
        with pytest.raises(ConflictError):
            solve(study, scenario, solver=solver)
        return
    seen = []
    plan = solve(study, scenario, solver=solver, on_progress=seen.append)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(optimum, rel=1e-4, abs=1e-240)
    for step in [*seen, plan]:
        assert not step.violations
        assert step.bound is None or step.bound >= optimum * (1 - 1e-12) - 1e-240


def enumerated(study, scenario):
    """By the product's evaluation, which other tests tie to the definition."""
    sites = np.arange(len(study.site_ids))
    plans = (np.isin(sites, plan) for plan in every_plan(study, scenario))
    return max(evaluation.evaluate(study, scenario, plan).objective for plan in plans)

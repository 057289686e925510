from dataclasses import replace

import numpy as np
import pytest

from planner import evaluate
from tests.cases import Definition, random_case


@pytest.mark.parametrize("seed", range(84))
@pytest.mark.parametrize("goal", ["capture", "service"])
def test_each_reason_is_the_change_from_reversing_that_one_site(goal, seed, monkeypatch):
    monkeypatch.setattr("planner.choice.customers._PAIRS_A_BLOCK", 20)
    study, scenario = random_case(seed)
    scenario = replace(scenario, goal=goal)
    ours = np.flatnonzero(~study.has_status("competitor"))
    chosen = set(ours[np.random.default_rng(seed).random(len(ours)) < 0.5])
    objective = Definition(study, scenario).objective
    sites = evaluate(study, scenario, [f"S{j}" for j in chosen]).sites
    expected = [
        objective(chosen ^ {j}) - objective(chosen)
        if kind in ("opened", "kept", "closed")
        else np.nan
        for j, kind in enumerate(sites["decision"])
    ]
    margin = 1e-9 * (study.demand.sum() if goal == "capture" else 1)
    assert sites["if_reversed"].tolist() == pytest.approx(expected, abs=margin, nan_ok=True)

import math

import numpy as np
import pandas as pd
import pytest

from planner import Scenario, solve
from planner.goals.solvers import SOLVERS
from tests import shared_data
from tests.cases import Definition, crowded_case, random_case, study_of
from tests.goals.proofs import assert_proves, enumerated


@pytest.mark.parametrize("seed", range(630))
def test_auto_equals_enumeration_and_no_bound_is_below_it(seed):
    study, scenario = random_case(seed)
    assert_proves(study, scenario, Definition(study, scenario).optimum())


@pytest.mark.parametrize("seed", range(42))
@pytest.mark.parametrize("solver", ["micqp-s", "oa-s"])
def test_the_papers_solvers_take_extreme_attractiveness(solver, seed):
    study, scenario = random_case(seed, most_zones=8, most_sites=7)
    assert_proves(study, scenario, Definition(study, scenario).optimum(), solver)


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("seed", range(1000, 1252))
def test_the_cuts_alone_find_the_optimum(seed):
    study, scenario = random_case(seed)
    scenario = Scenario(**vars(scenario) | {"exactly": True})
    assert_proves(study, scenario, Definition(study, scenario).optimum())


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("seed", range(20))
def test_branching_finds_the_optimum_of_crowded_cases(seed):
    study, scenario = crowded_case(seed)
    assert_proves(study, scenario, enumerated(study, scenario))


@pytest.mark.parametrize(("exactly", "opened", "share"), [(True, 3, 0.437), (False, 2, 0.5)])
@pytest.mark.parametrize(
    "solver", [name for name in SOLVERS["capture"] if name not in ("quick", "milp")]
)
def test_an_open_site_cannot_be_hidden_from_a_zone(solver, exactly, opened, share):
    study = study_of([[0, 0, 0]], appeal=np.log([2, 2, 3.1]))
    plan = solve(study, Scenario(p=3, exactly=exactly, gamma=0.5, outside_weight=4), solver=solver)
    assert (plan.status, len(plan.opened)) == ("optimal", opened)
    assert plan.objective == pytest.approx(share, abs=5e-4)


@pytest.mark.parametrize("gamma", [1, math.inf])
@pytest.mark.parametrize(("villages", "p"), [(1000, 1), (30, 2), (100, 2), (300, 3)])
def test_a_few_lockers_among_many_villages_are_proven(villages, p, gamma):
    """The LP's tolerance, summed over all zones, is large beside what the lockers capture."""
    random = np.random.default_rng(0)
    apart = (3.5 + random.uniform(0, 0.2, (villages, villages))) * (1 - np.eye(villages))
    study = study_of(apart, random.uniform(99, 101, villages))
    plan = solve(study, Scenario(p=p, gamma=gamma, outside_km=0))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(np.sort(study.demand)[-p:].sum() / 2, rel=2e-3)


@pytest.mark.parametrize("seed", range(42))
def test_quick_keeps_the_rules_and_proves_nothing(seed):
    study, scenario = random_case(seed)
    plan = solve(study, scenario, solver="quick")
    assert (plan.status, plan.bound, plan.gap) == ("feasible", None, None)
    assert plan.objective == pytest.approx(Definition(study, scenario).optimum(), 1e-4, 1e-240)


@pytest.mark.parametrize("seed", range(5))
def test_ranking_in_blocks_gives_the_same_plan(seed, monkeypatch):
    study, scenario = crowded_case(seed)
    whole = solve(study, scenario)
    monkeypatch.setattr("planner.choice.customers._PAIRS_A_BLOCK", 100)
    blocks = solve(study, scenario)
    assert (blocks.opened, blocks.bound) == (whole.opened, whole.bound)


@pytest.mark.parametrize("status", ["existing", "competitor"])
def test_a_study_without_candidates_gives_todays_network(status):
    plan = solve(study_of([[0.5]], status=[status]), Scenario(p=0))
    assert (plan.status, plan.objective) == ("optimal", 0.5 if status == "existing" else 0)


def test_the_published_threshold_luce_optima(public_data):
    study = shared_data.benchmark_study("luce-200x100")
    for case in pd.read_csv(public_data / "benchmarks/luce-200x100/expected.csv").itertuples():
        plan = solve(study, Scenario(p=case.p, alpha=case.alpha, gamma=case.gamma))
        assert plan.status == "optimal"
        assert plan.objective == pytest.approx(case.optimum, rel=1e-4)
        assert plan.bound >= case.optimum - 0.1  # published to one decimal


def test_published_logit_optima(public_data):
    study = shared_data.benchmark_study("logit-800x100")
    cases = pd.read_csv(public_data / "benchmarks/logit-800x100/expected.csv").query("p <= 3")
    for case in cases.itertuples():
        plan = solve(study, Scenario(p=case.p, alpha=case.alpha, gamma=math.inf))
        assert plan.status == "optimal"
        assert plan.objective == pytest.approx(case.optimum, rel=1e-4)

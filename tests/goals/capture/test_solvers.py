import math

import numpy as np
import pandas as pd
import pytest

from planner import Scenario, solve
from planner.goals.capture import evaluation, problem, search
from tests import shared_data
from tests.cases import Definition, crowded_case, every_plan, random_case, study_of


def assert_proves(study, scenario, optimum):
    seen = []
    plan = solve(study, scenario, on_progress=seen.append)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(optimum, rel=1e-4, abs=1e-240)
    for step in [*seen, plan]:
        assert not step.violations
        assert step.bound is None or step.bound >= optimum * (1 - 1e-12) - 1e-240


def enumerated(study, scenario):
    """By the product's evaluation, which test_evaluation.py ties to the definition."""
    sites = np.arange(len(study.site_ids))
    plans = (np.isin(sites, plan) for plan in every_plan(study, scenario))
    return max(evaluation.evaluate(study, scenario, plan).objective for plan in plans)


@pytest.fixture
def no_search(monkeypatch):
    """Local search solves most small cases by itself, which would hide a wrong cut."""

    def worst_first(is_open, change, among_open):
        sites = np.flatnonzero(is_open[:-1] == among_open)
        return sites[change[sites].argmin()] if len(sites) else -1

    monkeypatch.setattr(search.Search, "_descend", lambda _: None)
    monkeypatch.setattr(search.Search, "explore", lambda *_: None)
    monkeypatch.setattr(search.moves, "best_flip", worst_first)


@pytest.mark.parametrize("seed", range(630))
def test_auto_equals_enumeration_and_no_bound_is_below_it(seed):
    study, scenario = random_case(seed)
    assert_proves(study, scenario, Definition(study, scenario).optimum())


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
def test_an_open_site_cannot_be_hidden_from_a_zone(exactly, opened, share):
    study = study_of([[0, 0, 0]], appeal=np.log([2, 2, 3.1]))
    plan = solve(study, Scenario(p=3, exactly=exactly, gamma=0.5, outside_weight=4))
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
    monkeypatch.setattr(problem, "_PAIRS_A_BLOCK", 100)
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

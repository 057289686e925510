"""Segments, coverage, commuters and welfare: every method against enumeration."""

import math
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from planner import InputError, Scenario, evaluate, solve
from planner.goals.capture import methods, problem, shortfall, smooth
from planner.solving import quadratic
from tests.cases import Definition, crowded_case
from tests.city_cases import FEATURES, CityDefinition, city_case
from tests.goals.proofs import assert_proves, enumerated


@cache
def case(seed, feature, logit=False):
    study, scenario = city_case(seed, feature, **({"gamma": math.inf} if logit else {}))
    return study, scenario, CityDefinition(study, scenario).optimum()


def assert_bounds(study, scenario, optimum):
    """For methods that need not close the gap. Returns the plan."""
    seen = []
    plan = solve(study, scenario, on_progress=seen.append)
    for step in [*seen, plan]:
        assert not step.violations
        assert {type(step.bound), type(step.objective)} <= {float, type(None)}  # or no saving
        assert step.bound is None or step.bound >= optimum * (1 - 1e-12)
    return plan


@pytest.mark.parametrize(("feature", "seed"), list(product(FEATURES, range(10))))
def test_the_evaluation_equals_the_definition(feature, seed):
    study, scenario = city_case(seed, feature)
    model, sites = CityDefinition(study, scenario), [0, 3, 4, 7][: 1 + seed % 4]
    plan = evaluate(study, scenario, [f"S{j}" for j in sites])
    assert plan.objective == pytest.approx(model.objective(sites))
    for table in (
        plan.zones["captured_demand"],
        plan.sites["captured_demand"],
        plan.flows["demand"],
    ):
        assert table.sum() == pytest.approx(plan.figures.captured)
    without = model.objective(sites[:-1]) - model.objective(sites)
    assert plan.sites["if_reversed"][sites[-1]] == pytest.approx(without, abs=1e-9)
    assert any("within" in line for line in plan.violations) == bool(model.uncovered(sites))


@pytest.mark.parametrize(("feature", "seed"), list(product(FEATURES, range(15))))
@pytest.mark.parametrize("searching", [True, False])
def test_auto_equals_enumeration(searching, feature, seed, request):
    if not searching:
        request.getfixturevalue("no_search")
    assert_proves(*case(seed, feature))


@pytest.mark.parametrize("feature", ["segments", "coverage", "commuters"])
@pytest.mark.parametrize("solver", ["milp", "oa-s"])
@pytest.mark.parametrize("seed", range(3))
def test_the_papers_solvers_equal_enumeration(feature, solver, seed):
    assert_proves(*case(seed, feature, solver == "milp"), solver)


def test_the_linear_model_refuses_what_it_does_not_model():
    with pytest.raises(InputError, match="gamma is 1"):
        solve(*city_case(1, "segments"), solver="milp")
    with pytest.raises(InputError, match="cannot maximise welfare"):
        solve(*city_case(0, "welfare"), solver="milp")


@pytest.mark.parametrize(("feature", "seed"), list(product(FEATURES, range(12))))
def test_the_method_for_large_logits_keeps_a_valid_bound(monkeypatch, feature, seed):
    monkeypatch.setattr(methods, "_LARGE_LOGIT", 0)
    monkeypatch.setattr(methods, "_on_rows", lambda _, choices, __: methods.Outcome(choices.start))
    monkeypatch.setattr(smooth._Sketch, "search", lambda self, *_: self._choices.start)
    monkeypatch.setattr(shortfall, "_WHOLE", (3, 120)[seed % 2])
    study, scenario, optimum = case(seed, feature, logit=True)
    if optimum is not None:
        assert assert_bounds(study, scenario, optimum).bound < 1.25 * optimum


@pytest.mark.parametrize("seed", range(20))
def test_branching_on_the_shortfall_finds_and_proves_the_optimum_unaided(monkeypatch, seed):
    monkeypatch.setattr(methods, "_LARGE_LOGIT", 0)
    monkeypatch.setattr(methods, "_on_rows", None)
    monkeypatch.setattr(smooth._Sketch, "search", lambda self, *_: self._choices.start)
    monkeypatch.setattr(smooth._Ascent, "rounded", lambda self: self.choices.start)
    feature = ("segments", "commuters", "welfare")[seed % 3]
    study, scenario = city_case(seed, feature, gamma=math.inf, close=0)
    assert_proves(study, scenario, CityDefinition(study, scenario).optimum())


@pytest.mark.parametrize("seed", range(10))
def test_the_quadratic_bound_is_below_every_point_and_above_zero(seed):
    random = np.random.default_rng(seed)
    root = random.normal(size=(12, 7))
    root = np.column_stack([root, -root @ random.uniform(0.2, 0.8, 7)])
    corners = np.array([[*x, 1] for x in product((0, 1), repeat=7)])
    least = ((corners @ root.T) ** 2).sum(axis=1).min()
    assert 0 < quadratic.least(root.T @ root, np.arange(3 + seed % 5)) <= least
    seen, limit = set(), 3 * least
    for floor in quadratic.branch(root.T @ root, lambda: limit, lambda x: seen.add((*x, 1))):
        unseen = corners[[tuple(x) not in seen for x in corners]]
        values = ((unseen @ root.T) ** 2).sum(axis=1)
        assert values.min(initial=np.inf) >= min(floor, limit)
    assert values.min(initial=np.inf) >= limit


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("length", [15, 10])
def test_pooled_cuts_and_rows_that_are_cut_short_keep_a_valid_bound(monkeypatch, length, seed):
    monkeypatch.setattr(methods, "_MANY_ZONES", 0)
    monkeypatch.setattr(methods, "_BRANCHABLE", 0)
    monkeypatch.setattr(problem, "row_length", lambda *_: length)
    monkeypatch.setattr(problem, "_OPEN_A_ROW", 1)
    study, scenario = crowded_case(seed)
    scenario = replace(scenario, p=3, objective=("demand", "welfare")[seed % 2])
    optimum = enumerated(study, scenario)
    plan = assert_bounds(study, scenario, optimum)
    assert plan.bound < 1.3 * optimum
    assert plan.objective > (0.99 if length == 15 else 0.9) * optimum


def test_a_plan_from_a_sample_of_the_zones_claims_no_bound(monkeypatch):
    monkeypatch.setattr(problem, "_USUAL_ENTRIES", 300)
    monkeypatch.setattr(problem, "_MOST_ENTRIES", 300)
    study, scenario = crowded_case(2)
    plan = solve(study, scenario)
    assert (plan.status, plan.bound) == ("feasible", None)
    sites = np.flatnonzero(study.among(plan.open_sites)).tolist()
    assert plan.objective == pytest.approx(Definition(study, scenario).objective(sites))


def test_welfare_needs_home_delivery_to_count_from():
    with pytest.raises(InputError, match="its weight cannot be 0"):
        Scenario(objective="welfare", outside_weight=0)
    with pytest.raises(InputError, match="too weak"):
        solve(*city_case(0, "welfare", outside_km=100, alpha=3))

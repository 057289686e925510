"""The local search finds most small optima at once. Here it is lamed, so that the tree must."""

from dataclasses import replace

import numpy as np
import pytest

from planner import ConflictError, Scenario, solve
from planner.goals.capture import branch_and_cut, methods
from planner.goals.evaluation import objective
from planner.goals.solvers import warm_up
from planner.solving import master
from planner.solving.search import Search
from planner.solving.tree import nodes, pool
from tests.cases import (
    RULES,
    Definition,
    crowded_case,
    every_plan,
    luce_paper_study,
    random_case,
    ruled_case,
    service_paper_scenario,
    service_paper_study,
    study_of,
)

GOALS = ("capture", "service")


@pytest.fixture
def lame(monkeypatch):
    def start():
        for goal in GOALS:
            warm_up(goal, "auto")
        for name in ("_mend", "_descend", "explore", "wander"):
            monkeypatch.setattr(Search, name, lambda *_: None)
        monkeypatch.setattr(master, "rounded", lambda x: np.zeros(len(x), bool))
        monkeypatch.setattr(methods, "_by_gains", lambda *_: None)
        monkeypatch.setattr(master.Master, "_first_bound", lambda self: self._worth.sum())

    return start


def assert_proves(case, optimum):
    plan = solve(*case)
    assert (plan.status, plan.violations) == ("optimal", ())
    assert plan.objective == pytest.approx(optimum, rel=1e-4, abs=1e-6)
    assert plan.bound >= optimum * (1 - 1e-12)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("seed", range(42))
def test_it_equals_enumeration(goal, seed, lame):
    study, scenario = random_case(seed)
    lame()
    case = study, replace(scenario, goal=goal)
    assert_proves(case, Definition(*case).optimum())


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_it_equals_enumeration_under_rules(goal, rule, seed, lame):
    case = ruled_case(seed, goal, rule)
    lame()
    if next(every_plan(*case), None) is None:
        with pytest.raises(ConflictError):
            solve(*case)
    else:
        assert_proves(case, Definition(*case).optimum())


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_enumeration_where_it_must_branch(seed, lame):
    study, scenario = crowded_case(seed)
    plans = (np.isin(np.arange(15), plan) for plan in every_plan(study, scenario))
    lame()
    assert_proves((study, scenario), max(objective(study, scenario, plan) for plan in plans))


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("limit", ["_MOST_ENTRIES", "_MOST_PLACES"])
def test_it_proves_the_same_when_it_is_short_of_memory(goal, limit, lame, monkeypatch):
    case = {
        "capture": (luce_paper_study(80, 1), replace(crowded_case(2)[1], p=10, alpha=0.4)),
        "service": (service_paper_study(24), service_paper_scenario(0.5, 3)),
    }[goal]
    optimum, lost, restore = solve(*case).objective, [], nodes.Tree._restore
    lame()
    monkeypatch.setattr(nodes, limit, 0)
    monkeypatch.setattr(pool, "_CALLS_BETWEEN_SORTS", 3)
    monkeypatch.setattr(branch_and_cut, "_MOST_PAIRS", 0)

    def watched(self, node):
        lost.append(node.basis is None or node.age < self._age)
        restore(self, node)

    monkeypatch.setattr(nodes.Tree, "_restore", watched)
    assert_proves(case, optimum)
    assert any(lost)


@pytest.mark.parametrize("goal", GOALS)
def test_its_memory_does_not_grow_with_the_square_of_the_sites(goal):
    """A square table would take 80 GB."""
    study = study_of(np.random.default_rng(0).uniform(0, 300, (3, 100_000)))
    assert solve(study, Scenario(goal=goal, p=2)).status == "optimal"

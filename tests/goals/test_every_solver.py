"""What all solvers owe: the rules, the true optimum if they claim it, the time limit and Stop."""

import math
import threading
from contextlib import suppress
from functools import cache

import numpy as np
import pytest

from planner import ConflictError, InputError, NoPlanError, Scenario, load_demo, solve
from planner.goals.solvers import SOLVERS
from planner.solving import memory
from planner.solving.scip import Runner
from tests.cases import (
    RULES,
    Definition,
    ruled_case,
    service_paper_scenario,
    service_paper_study,
    study_of,
)
from tests.goals.proofs import assert_proves

GOALS = ("capture", "service")  # the cost goal has an enumeration of its own
ALL = [(goal, name) for goal in GOALS for name in SOLVERS[goal]]
PAPERS = [(goal, name) for goal, name in ALL if name not in ("auto", "quick")]


@cache
def case(seed, goal, rule, logit=False):
    study, scenario = ruled_case(seed, goal, rule, **({"gamma": math.inf} if logit else {}))
    return study, scenario, Definition(study, scenario).optimum()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("searching", [True, False])
def test_auto_equals_enumeration(searching, goal, rule, seed, request):
    if not searching:
        request.getfixturevalue("no_search")
    assert_proves(*case(seed, goal, rule))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("goal", "solver"), [(g, n) for g, n in PAPERS if SOLVERS[g][n].proves])
def test_the_papers_exact_solvers_equal_enumeration(goal, solver, rule, seed):
    assert_proves(*case(seed, goal, rule, goal == "service" or solver == "milp"), solver)


@pytest.mark.parametrize("solver", ["milp", "milp-mc"])
def test_the_linear_models_hold_where_one_site_outweighs_the_others_by_far(solver):
    proven = 0
    for seed in range(250):
        random = np.random.default_rng(seed)
        km = random.uniform(0.1, 5, (random.integers(2, 4), count := random.integers(3, 6)))
        old = random.integers(count)
        study = study_of(km.round(1), status=["existing"] * old + ["candidate"] * (count - old))
        scenario = Scenario(goal="service", p=1, exactly=bool(seed % 2), alpha=4 + seed % 3)
        with suppress(InputError):  # it refuses the steepest
            assert_proves(study, scenario, Definition(study, scenario).optimum(), solver)
            proven += 1
    assert proven > 150


@pytest.mark.parametrize("presolving", [False, True])
def test_a_proof_that_scips_tolerances_have_spoilt_is_withdrawn(monkeypatch, presolving):
    """With presolving, SCIP calls 0.5 the optimum of this case."""
    run = Runner.run

    def presolved(runner, *watch):
        runner.model.resetParam("presolving/maxrounds")
        return run(runner, *watch)

    monkeypatch.setattr(Runner, "run", presolved if presolving else run)
    study = study_of([[6, 0.2, 0.9], [6.7, 3.3, 0.9]], status=["existing"] * 2 + ["candidate"])
    plan = solve(study, Scenario(goal="service", p=1, alpha=6), solver="milp-mc")
    assert plan.objective == pytest.approx(1, abs=1e-5)
    assert presolving or plan.status == "optimal"


@pytest.mark.parametrize("exactly", [False, True])
def test_a_solve_that_is_stopped_at_once_still_uses_its_lockers(exactly):
    (stop := threading.Event()).set()
    plan = solve(load_demo(), Scenario(p=60, exactly=exactly), stop=stop)
    assert (len(plan.opened), plan.objective > 1e6) == (60, True)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("goal", "solver"), [(g, n) for g, n in ALL if not SOLVERS[g][n].proves])
def test_a_heuristic_keeps_the_rules_and_is_never_called_optimal(goal, solver, rule, seed):
    study, scenario, optimum = case(seed, goal, rule, goal == "service")
    if optimum is None:
        with pytest.raises(ConflictError):
            solve(study, scenario, solver=solver)
        return
    plan = solve(study, scenario, solver=solver)
    assert (plan.status, plan.bound) == ("feasible", None)
    assert plan.objective >= optimum * (0.7 if solver == "qtla" else 0.999)


def test_the_cases_hold_rules_that_bind_and_rules_that_conflict():
    for rule in RULES[2:]:
        cases = [case(seed, "service", rule) for seed in range(20)]
        free = dict.fromkeys(("pin", "ban", "keep", "district_min", "district_max"), ())
        lost = [
            Definition(study, Scenario(**vars(s) | free | {"spacing_km": 0})).optimum() - optimum
            for study, s, optimum in cases
            if optimum is not None
        ]
        assert max(lost) > 0.001
    assert None in [case(seed, "service", "all")[2] for seed in range(20)]


def hard_case(goal, solver):
    """No solver finishes it in minutes, and the papers' take long to write it down."""
    if goal == "service":
        return service_paper_study(400), service_paper_scenario(0.5, 120)
    return load_demo(), Scenario(alpha=0.5, p=30, gamma=math.inf if solver == "milp" else 1)


@pytest.mark.parametrize(("goal", "solver"), PAPERS)
@pytest.mark.parametrize("ending", ["time_limit", "stopped"])
def test_a_solver_ends_while_its_model_is_built(goal, solver, ending, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**15)
    stop = threading.Event()
    if ending == "stopped":
        stop.set()
    with pytest.raises(NoPlanError, match="was stopped" if stop.is_set() else "time limit"):
        solve(
            *hard_case(goal, solver),
            solver=solver,
            time_limit=1e6 if stop.is_set() else 1e-3,
            stop=stop,
        )


@pytest.mark.parametrize(("goal", "solver"), PAPERS)
def test_stop_keeps_a_papers_solvers_best_plan(goal, solver):
    study, stop = service_paper_study(24), threading.Event()
    scenario = Scenario(
        goal=goal, p=6, close=6, alpha=0.5, gamma=math.inf if solver == "milp" else None
    )
    plan = solve(study, scenario, solver=solver, on_progress=lambda _: stop.set(), stop=stop)
    assert (plan.ending, plan.status) == ("stopped", "feasible")
    assert plan.bound is None or plan.bound >= solve(study, scenario).objective


@pytest.mark.parametrize(("goal", "solver"), PAPERS)
def test_a_model_that_would_not_fit_is_refused_beforehand(goal, solver, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**5)
    with pytest.raises(InputError, match=r"need about [\d.]+ GB of memory.*Use the solver auto"):
        solve(*hard_case(goal, solver), solver=solver)


@pytest.mark.parametrize("solver", [name for goal, name in PAPERS if goal == "service"])
def test_the_service_papers_solvers_refuse_a_threshold(solver):
    with pytest.raises(InputError, match=r"gamma is 2\. Set gamma to infinite"):
        solve(*ruled_case(0, "service", "none", gamma=2), solver=solver)


def test_the_linear_models_refuse_an_alpha_beyond_their_tolerances():
    with pytest.raises(InputError, match="cannot take an alpha this high"):
        solve(*ruled_case(0, "service", "all-close", alpha=40, gamma=math.inf), solver="milp")


def test_a_solver_of_the_other_goal_is_refused_by_name():
    with pytest.raises(InputError, match=r"no solver called 'oa-s' for the service goal.*milp-mc"):
        solve(*ruled_case(0, "service", "none"), solver="oa-s")

import gc
import itertools
import math
import os
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from numba.core.dispatcher import Dispatcher

from planner import ConflictError, InputError, NoPlanError, Scenario, evaluate, load_demo, solve
from planner.goals.capture import cuts, problem
from planner.goals.service import cuts as service_cuts
from planner.solving import control, moves, tabu
from planner.solving.tree import pool, simplex, vertex
from tests.cases import RULES, crowded_case, random_case, ruled_case, study_of

HARD = Scenario(alpha=0.5, p=30)  # far from proven on the demo after minutes


def test_progress_tightens_and_stop_keeps_the_best_plan():
    stop, seen = threading.Event(), []

    def watch(plan):
        seen.append(plan)
        if len({plan.bound for plan in seen}) >= 4 and len(seen) > 12:
            stop.set()

    plan = solve(load_demo(), HARD, time_limit=600, on_progress=watch, stop=stop)
    assert (plan.ending, plan.status, len(plan.opened)) == ("stopped", "feasible", 30)
    assert seen[0].bound is None
    objectives = [step.objective for step in [*seen, plan]]
    bounds = [step.bound or math.inf for step in [*seen, plan]]
    assert objectives == sorted(objectives)
    assert bounds == sorted(bounds, reverse=True)
    assert plan.objective == evaluate(plan.study, HARD, plan.opened + plan.kept).objective


@pytest.mark.parametrize("solver", ["auto", "quick"])
@pytest.mark.parametrize("time_limit", [1e-9, 0.05])
def test_a_time_limit_gives_a_whole_plan_that_is_not_called_optimal(solver, time_limit):
    plan = solve(load_demo(), HARD, solver=solver, time_limit=time_limit)
    assert (plan.ending, plan.status, len(plan.opened)) == ("time_limit", "feasible", 30)


@pytest.mark.parametrize("polls", range(1, 160, 4))
def test_a_stop_at_any_moment_leaves_a_valid_bound(polls, monkeypatch):
    study, scenario = crowded_case(1)
    optimum = solve(study, scenario).objective
    count = itertools.count()
    ending = property(lambda _: "stopped" if next(count) >= polls else None)
    monkeypatch.setattr(control.Control, "ending", ending)
    plan = solve(study, scenario)
    assert plan.bound >= optimum
    assert not plan.violations


def test_a_study_that_cannot_be_ranked_in_time_has_no_plan(monkeypatch):
    monkeypatch.setattr("planner.choice.customers._PAIRS_A_BLOCK", 100)
    monkeypatch.setattr("planner.goals.capture.problem._PAIRS_BEFORE_A_POLL", 0)
    with pytest.raises(NoPlanError, match="Give it more time"):
        solve(*crowded_case(0), time_limit=1e-9)


def test_warming_up_compiles_all_that_a_solve_needs():
    """Otherwise a solve's clock and time limit would include the compiler."""
    modules = (problem, moves, tabu, cuts, service_cuts, pool, simplex, vertex)
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    for goal in ("capture", "service"):
        solve(study_of([[1]]), Scenario(goal=goal, p=1))
    before = [len(kernel.signatures) for kernel in kernels]
    for seed in range(12):
        solve(*random_case(seed))
    for goal, rule in itertools.product(("capture", "service"), RULES[:-1]):
        with suppress(ConflictError):
            solve(*ruled_case(0, goal, rule), time_limit=1e-9 if rule == "none" else 60)
    solve(*crowded_case(2))
    assert kernels
    assert [len(kernel.signatures) for kernel in kernels] == before


def test_solves_in_threads_equal_solves_in_turn():
    cases = [crowded_case(seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda case: solve(*case).opened, cases))
    assert together == [solve(*case).opened for case in cases]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("delay", [0.2, 0.4, 0.6, 0.8, 1.0])
def test_ctrl_c_in_a_script_is_a_keyboard_interrupt(delay):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        solve(load_demo(), HARD, on_progress=lambda _: timer.ident or timer.start())


def test_a_solve_frees_its_arrays_without_the_garbage_collector(monkeypatch):
    built, build = [], problem.build

    def spy(*arguments):
        result = build(*arguments)
        built.append(weakref.ref(result.rows.pull))
        return result

    monkeypatch.setattr(problem, "build", spy)
    gc.disable()
    try:
        plan = weakref.ref(solve(*crowded_case(2), on_progress=lambda _: None)._after)
        assert (built[0]() is None, plan() is None) == (True, True)
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        (Scenario(p=3), {}, "P is 3, but there are only 2 candidate sites"),
        (Scenario(p=1), {"solver": "best"}, "no solver called 'best'. Choose from: auto, quick"),
        (Scenario(p=1), {"time_limit": 0}, "time limit must be more than 0"),
        (Scenario(p=1), {"time_limit": float("nan")}, "time limit must be more than 0"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(scenario, options, message):
    with pytest.raises(InputError, match=message):
        solve(study_of([[1, 2]]), scenario, **options)


def test_at_most_allows_a_p_above_the_number_of_candidates():
    assert solve(study_of([[1, 1]]), Scenario(p=9, exactly=False)).opened == ("S0", "S1")

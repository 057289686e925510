import json
import math
import multiprocessing
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import pytest

import planner
from planner import ConflictError, InputError, NoPlanError, Scenario, solve, sweep
from planner.analysis import cluster, curves, sweeps
from planner.answer import Answer
from planner.cli import main
from planner.goals import verbs
from tests.cases import luce_paper_study, random_case, service_paper_study, study_of


@pytest.mark.parametrize("goal", ["capture", "service"])
@pytest.mark.parametrize("seed", range(6))
def test_each_point_equals_the_single_solve(seed, goal):
    study, scenario = random_case(seed)
    scenario = replace(scenario, goal=goal, close=seed % 2, close_exactly=False)
    counts = range(min(study.has_status("candidate").sum(), 3) + 1)
    plans = sweep(study, scenario, p=counts, alpha=[0.5, 3], gamma=[0.5, math.inf])
    asked = [(p, a, g) for g in (0.5, math.inf) for a in (0.5, 3) for p in counts]
    for plan, (p, alpha, gamma) in zip(plans, asked, strict=True):
        single = solve(study, replace(scenario, p=p, alpha=alpha, gamma=gamma))
        assert (plan.scenario, plan.status, single.status) == (single.scenario, *["optimal"] * 2)
        assert plan.objective == pytest.approx(single.objective, rel=1e-4)


def test_a_point_starts_from_its_neighbours_plan(monkeypatch):
    given, solve_from = {}, verbs.solve_from

    def spy(starts, study, scenario, *rest):
        given[scenario.p] = starts
        return solve_from(starts, study, scenario, *rest)

    monkeypatch.setattr(verbs, "solve_from", spy)
    _, three, nine = sweep(luce_paper_study(30), Scenario(), p=[2, 3, 9], workers=1)
    assert given == {9: [], 3: [nine.open_sites], 2: [three.open_sites]}


def test_a_start_that_is_better_than_the_search_becomes_the_plan():
    study, scenario = planner.load_demo(), Scenario()
    good = solve(study, scenario, solver="quick")
    assert solve(study, scenario, time_limit=1e-9).objective < good.objective
    started = verbs.solve_from([good.open_sites], study, scenario, "auto", 1e-9, None, None)
    assert started.opened == good.opened


def test_a_curve_for_at_most_p_never_falls():
    fewer = Answer(Scenario(p=1, exactly=False), ("A",), 10.0, 10.0)
    more = Answer(Scenario(p=2, exactly=False), ("B",), 8.0, 12.0)
    exact = [replace(a, scenario=replace(a.scenario, exactly=True)) for a in (fewer, more)]
    answers = {answer.scenario: answer for answer in (fewer, more, *exact)}
    mended = replace(more, open_sites=("A",), objective=10.0)
    assert sweeps._carried_up(answers, answers) == {more.scenario: mended}


def test_a_point_whose_rules_conflict_has_no_plan_and_spoils_no_other():
    study, pinned = luce_paper_study(20), Scenario(pin=["S0", "S1"])
    assert [plan and plan.status for plan in sweep(study, pinned, p=[1, 2])] == [None, "optimal"]
    with pytest.raises(ConflictError):
        sweep(study, pinned, p=[0, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": [1, 99]}, "P is 99"),
        ({"p": []}, "list of values for p is empty"),
        ({"p": 1, "alpha": [1, -1]}, "alpha cannot be negative"),
        ({"p": 1, "workers": 0}, "workers must be 1 or more"),
        ({"p": range(200), "alpha": range(200)}, "40,000 points"),
    ],
)
def test_bad_values_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        sweep(luce_paper_study(20), Scenario(), **options)


def test_stop_keeps_the_points_so_far():
    study, stop = service_paper_study(200), threading.Event()
    scenarios = sweeps.grid(Scenario(goal="service", alpha=0.5, p=0), p=[0, 10, 20, 30])
    scenarios = [scenarios[0], *(replace(each, close=50) for each in scenarios[1:])]
    results = sweeps.solve_all(
        study, scenarios, "auto", 3600, 2, on_result=lambda *_: stop.set(), stop=stop
    )
    assert [results[scenarios[k]].ending for k in (0, 3)] == ["finished", "stopped"]
    assert isinstance(results[scenarios[1]], NoPlanError)


def test_any_executor_will_do():
    study = luce_paper_study(20)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        far = sweep(study, Scenario(), p=[1, 2], executor=pool)
    assert [plan.opened for plan in far] == [p.opened for p in sweep(study, Scenario(), p=[1, 2])]


def run(capsys, town, *words):
    code = main(["sweep", "--zones", str(town["zones"]), "--sites", str(town["sites"]), *words])
    return code, *capsys.readouterr()


def test_the_command_lists_each_point_with_its_settings(capsys, town):
    code, out, _ = run(capsys, town, "-p", "0,2", "--gamma", "0,inf", "--pin", "B", "--json")
    points = json.loads(out, parse_constant=pytest.fail)
    assert [(p["p"], p["alpha"], p["gamma"], p["status"]) for p in points] == [
        (0, 4, 0, "infeasible"),
        (2, 4, 0, "optimal"),
        (0, 4, "inf", "infeasible"),
        (2, 4, "inf", "optimal"),
    ]
    single = solve(planner.load_study(**town), Scenario(p=2, gamma=0))
    assert (code, points[1]["objective"], points[1]["opened"]) == (0, single.objective, ["B", "C"])
    assert run(capsys, town, "-p", "0", "--pin", "B")[0] == 3
    assert run(capsys, town, "-p", "1,3")[:2] == (2, "")
    assert "Proven best" in run(capsys, town, "-p", "1", "--outside-km", "0.2,1")[1]


def test_a_dask_cluster_gives_the_same_points(capsys, town, monkeypatch):
    from distributed import LocalCluster

    flags = ("-p", "0,1,2", "--alpha", "1,4", "--json")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    with LocalCluster(n_workers=1, **options) as local, monkeypatch.context() as patch:
        patch.setattr(verbs, "solve_from", None)  # so nothing is solved in this process
        address = local.scheduler_address
        code, far, _ = run(capsys, town, *flags, "--scheduler", address)
    points = (json.loads(text) for text in (far, run(capsys, town, *flags)[1]))
    far, near = ([point | {"seconds": 0} for point in own] for own in points)
    assert (code, len(far), far) == (0, 6, near)
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.5)
    code, _, error = run(capsys, town, *flags, "--scheduler", address)
    assert (code, f"No Dask scheduler answers at {address}" in error) == (2, True)


def test_without_dask_the_extra_is_named(capsys, town, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in run(capsys, town, "-p", "1", "--scheduler", "nowhere")[2]


def test_the_values_to_sweep_are_round_and_hold_the_planners_own():
    study = study_of([[1.0] * 200])
    assert curves.p_values(study, Scenario(p=7, pin=["S1"]), 50) == [1, 5, 7, *range(10, 51, 5)]
    assert curves.alpha_values(2, 8, 5, own=4.2) == [2, 2.8, 4.2, 5.7, 8]
    assert curves.alpha_values(0, 0, 5, own=0) == [0]

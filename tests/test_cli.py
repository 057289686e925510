import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from planner import Scenario, cli, load_study, solve


@pytest.fixture
def files(town):
    return ["--zones", town["zones"], "--sites", town["sites"]]


def test_solve_prints_one_json_object_and_writes_its_files(run, files, town, tmp_path):
    out, zones = tmp_path / "plan.geojson", tmp_path / "z.csv"
    code, text, _ = run("solve", *files, "-p", 1, "--json", "--out", out, "--out-zones", zones)
    result = json.loads(text)
    assert (code, result["status"]) == (0, "optimal")
    assert (result["opened"], result["kept"], result["closed"]) == (["C"], ["A"], [])
    assert result["objective"] == solve(load_study(**town), Scenario(p=1)).objective
    assert 0 <= result["gap"] <= 1e-4
    assert result["bound"] >= result["objective"]
    assert result["seconds"] > 0
    assert [feature["id"] for feature in json.loads(out.read_text())["features"]] == ["A", "C"]
    assert len(zones.read_text().splitlines()) == 4


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        (
            "--alpha 1 --gamma inf --outside-km 2",
            {"alpha": 1, "gamma": float("inf"), "outside_km": 2},
        ),
        (
            "--goal capture --exactly --power 0.5 --outside-weight 3",
            {"power": 0.5, "outside_weight": 3},
        ),
        ("-p 9 --at-most", {"p": 9, "exactly": False}),
    ],
)
def test_flags_reach_the_scenario(run, files, town, flags, settings):
    result = json.loads(run("solve", *files, "-p", 1, *flags.split(), "--json")[1])
    assert (
        result["objective"] == solve(load_study(**town), Scenario(**{"p": 1} | settings)).objective
    )


@pytest.mark.parametrize(
    ("flags", "opened", "closed"),
    [
        ("--goal service -p 2", "BC", ""),
        ("--goal service -p 1 --service-steps 0.5:1", "C", ""),
        ("--goal service -p 1 --service-steps 1.2:1 --close 1", "B", "A"),
        ("--goal service -p 2 --close 1 --exactly --solver milp-mc", "BC", "A"),
        ("-p 1 --close 1", "C", ""),
        ("-p 1 --close 1 --exactly --solver oa-s", "C", "A"),
        ("-p 1 --pin B", "B", ""),
        ("-p 1 --close 1 --ban C --ban A", "B", "A"),
        ("--goal service -p 1 --service-steps 1.2:1 --close 1 --keep A", "C", ""),
        ("-p 2 --at-most --spacing-km 1.2", "C", ""),
        ("-p 1 --district-column postcode --district-min 00200=1", "B", ""),
        ("-p 1 --district-column postcode --district-max 1,00300=0", "B", ""),
    ],
)
def test_closures_and_rules_reach_the_plan(run, files, flags, opened, closed):
    result = json.loads(run("solve", *files, *flags.split(), "--json")[1])
    assert result["status"] == "optimal"
    assert (result["opened"], result["closed"]) == (list(opened), list(closed))


def test_service_is_told_in_its_own_terms(run, files):
    flags = ["--goal", "service", "-p", 1, "--close", 1, "--service-steps", "1.2:1"]
    _, text, warnings = run("solve", *files, *flags)
    lines = [line.split() for line in text.splitlines()]
    assert ["Service", "level", "100.0%", "today", "42.9%"] in lines
    assert lines[-1] == ["A", "700", "−0.658", "points", "Old", "shop"]
    assert "competitors and commuters are left out" in warnings


def test_rules_that_conflict_give_no_plan_and_say_why(run, files):
    code, text, errors = run("solve", *files, "-p", 1, "--pin", "B,C", "--json")
    result = json.loads(text)
    assert (code, result["status"], result["objective"]) == (3, "infeasible", None)
    assert result["violations"][1:] == ["Pinned, 2 sites: Station (B), Mall (C)."]
    assert "Raise P to 2" in result["advice"]
    assert "Raise P to 2" in errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--service-steps 1,2", "write each step as distance:level"),
        ("--service-steps 1:0.5,2:1", "cannot rise with distance"),
        ("--service-steps 1:50", "lies between 0 and 1"),
        ("--district-min North", "like North=2"),
        ("--district-max -1", "cannot be negative"),
        ("--close -1", "cannot be negative"),
        ("--pin R", "Competitors' sites cannot be pinned: R"),
        ("--solver qtla", "no solver called 'qtla' for the capture goal"),
    ],
)
def test_a_bad_rule_is_bad_input(run, files, flags, message):
    code, _, errors = run("solve", *files, "-p", 1, *flags.split())
    assert code == 2
    assert message in errors


def test_with_no_files_the_demo_is_solved_and_quick_proves_nothing(run):
    result = json.loads(run("solve", "--solver", "quick", "--json")[1])
    assert (result["status"], result["bound"], result["gap"]) == ("feasible", None, None)
    assert len(result["opened"]) == 20


def test_solve_speaks_plainly_without_json(run, files):
    lines = run("solve", *files, "-p", 1)[1].splitlines()
    assert lines[0].startswith("Proven best")
    assert lines[-1].split() == ["C", "367", "365", "−365", "Mall"]


def test_evaluate_agrees_with_solve(run, files):
    solved = json.loads(run("solve", *files, "-p", 1, "--json")[1])
    scored = json.loads(run("evaluate", *files, "--open", "A, C", "--json")[1])
    assert (scored["status"], scored["objective"]) == ("feasible", solved["objective"])


@pytest.mark.parametrize(("sites", "closed"), [("B", ["A"]), ("", ["A"]), ("A,B,C", [])])
def test_evaluate_warns_of_a_broken_rule(run, files, sites, closed):
    code, text, errors = run("evaluate", *files, "-p", 1, "--open", sites, "--json")
    assert (code, json.loads(text)["status"], json.loads(text)["closed"]) == (
        0,
        "infeasible",
        closed,
    )
    assert "warning: The plan " in errors


def test_check_counts_both_tables_or_one(run, files):
    both = {"zones": 3, "sites": 4, "total_demand": 700, "bounds": [0, 0, 0.05, 0], "warnings": []}
    assert json.loads(run("check", *files, "--json")[1]) == both
    assert json.loads(run("check", *files[:2], "--json")[1]) == both | {
        "sites": None,
        "bounds": [0, 0, 0.02, 0],
    }
    assert run("check", *files[2:])[1].startswith(
        "4 sites (2 candidate, 1 existing, 1 competitor)\n"
    )
    assert run("check", "--demo", "new-york")[1].startswith(
        "2,325 zones, with a demand of 8,804,190\n"
    )


@pytest.mark.parametrize("command", ["solve", "check"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,lon,lat\nA,0,0\n", "no demand column"),
        ("id,lon,lat,demand\nA,0,0,-1\n", "negative demand (id A)"),
        ("id,lon,lat,demand\nA,0,0,\n", "no demand (id A)"),
        ("id,lon,lat,demand\nA,0,0,1\nA,0,0,1\n", "repeated (A)"),
        ("", "is empty"),
    ],
)
def test_a_bad_file_exits_with_2(run, town, write, command, content, message):
    zones = write("bad.csv", content)
    code, text, errors = run(command, "--zones", zones, "--sites", town["sites"], "--json")
    assert (code, text) == (2, "")
    assert errors.startswith("error: bad.csv")
    assert message in errors


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-p 3", "P is 3, but there are only 2 candidate sites"),
        ("--gamma -1", "gamma cannot be negative"),
        ("--alpha steep", "--alpha: invalid float value"),
        ("--outside-km 1 --outside-weight 1", "not allowed with"),
        ("--time-limit -1", "time limit must be more than 0"),
        ("--crs Moon", "'Moon' is not a known coordinate system"),
        ("--out plan.shp", "must end in"),
        ("--demo brooklyn", "either --demo or your own files"),
    ],
)
def test_a_bad_flag_exits_with_2(run, files, flags, message):
    code, text, errors = run("solve", *files, "-p", 1, *flags.split())
    assert (code, text) == (2, "")
    assert message in errors


def test_zones_alone_cannot_be_solved(run, files):
    code, text, errors = run("solve", *files[:2])
    assert (code, text) == (2, "")
    assert errors.startswith("error: Add --sites: a study needs both zones and sites.")


def test_an_input_is_never_overwritten(run, files, town):
    before = town["sites"].read_bytes()
    assert run("solve", *files, "-p", 1, "--out", town["sites"])[0] == 2
    assert town["sites"].read_bytes() == before


def test_no_plan_exits_with_3_and_the_same_keys(run, files, monkeypatch):
    solved = json.loads(run("solve", *files, "-p", 1, "--json")[1])
    monkeypatch.setattr("planner.choice.customers._PAIRS_A_BLOCK", 1)
    monkeypatch.setattr("planner.goals.capture.problem._PAIRS_BEFORE_A_POLL", 0)
    code, text, _ = run("solve", *files, "-p", 1, "--time-limit", 1e-9, "--json")
    assert (code, json.loads(text)["status"], json.loads(text).keys()) == (
        3,
        "no_plan",
        solved.keys(),
    )


def test_the_dashboard_refuses_a_busy_port_and_a_bad_tile_address(run):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        code, _, errors = run("--port", busy.getsockname()[1])
    assert (code, "cannot be used" in errors) == (2, True)
    code, _, errors = run("app", "--tiles", "streets")
    assert (code, "--tiles must be none, or an address" in errors) == (2, True)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_prints_the_best_plan_so_far():
    command = [sys.executable, "-m", "planner", "solve", "--alpha", "0.5", "--time-limit", "600"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        next(line for line in process.stderr if "captured" in line)
        process.send_signal(signal.SIGINT)
        text, _ = process.communicate()
    assert process.returncode == 0
    assert "stopped after" in text
    assert "20 opened" in text


def test_settings_go_to_the_file_before_them(run, write):
    zones = write("z.csv", "area,east,north,Residents,Homes\nMitte,0,0,90,40\n")
    ours, shops = (write(name, "lon,lat\n0,0.001\n") for name in ("ours.csv", "shops.csv"))
    code, text, _ = run(
        *("solve", "--zones", zones, "--column", "demand=Homes", "--column", "id=area"),
        *("--sites", ours, "--status", "existing", "--sites", shops, "--swap", "-p", 1, "--json"),
    )
    result = json.loads(text)
    assert (code, result["kept"], result["opened"]) == (0, ["ours-1"], ["shops-1"])
    assert result["objective"] + result["figures"]["unserved"] == pytest.approx(40)


def test_check_joins_pairs_and_makes_candidates(run, write):
    zones = write("z.csv", "name,lon,lat\nAsh,0,0\nElm,0.01,0\n")
    flags = ["check", "--zones", zones, "--demand", write("d.csv", "name,pop\nAsh,1\nUlme,2\n")]
    code, _, errors = run(*flags)
    assert (code, "'Ulme=Elm'" in errors, "z.csv: 2 rows." in errors) == (2, True, True)
    code, text, _ = run(*flags, "--pair", "Ulme=Elm", "--candidates", "centres", "--json")
    assert (code, json.loads(text)["total_demand"], json.loads(text)["sites"]) == (0, 3, 2)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--column demand", "write NAME=HEADER"),
        ("--status open", "status must be one of"),
        ("--unit m", "a unit cannot be set for this kind of file"),
        ("--encoding klingon", "no known encoding"),
        ("--detour 1.3 --streets s.geojson", "Give only one of"),
        ("--pair Ash", "ROW=ZONE"),
    ],
)
def test_a_bad_reading_flag_is_refused(run, files, flags, message):
    code, _, errors = run("check", *files, *flags.split())
    assert (code, message in errors) == (2, True), errors


def test_the_dashboards_server_starts_before_the_solvers_load():
    script = "import sys, planner.cli, planner.ui.launcher; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "streamlit" in loaded
    assert not {"numba", "pandas", "folium", "scipy"} & set(loaded)


def test_a_mistyped_first_flag_shows_the_commands(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--verison"])
    assert "solve,evaluate" in capsys.readouterr().err


def test_ctrl_c_while_the_server_starts_is_no_error():
    script = """if True:
        import signal, planner.cli, planner.ui.preloading, streamlit.web.cli
        planner.ui.preloading.start = lambda: None
        streamlit.web.cli._main_run = lambda *_, **__: signal.default_int_handler(2, None)
        raise SystemExit(planner.cli.main([]))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (130, False)

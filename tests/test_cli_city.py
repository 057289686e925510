"""The flags for segments, coverage, commuters and welfare, and `calibrate`."""

import json
import math

import pytest

import planner
from planner import Scenario, load_study, solve
from tests.calibration import towns


@pytest.fixture
def files(city):
    return ["--zones", city["zones"], "--sites", city["sites"]]


def solved(run, *words):
    code, text, errors = run("solve", "-p", 1, "--json", *words)
    assert code == 0, errors
    return json.loads(text)


HOMES = {"alpha": 4.59, "power": 1 / 3, "appeal_weight": 1.5, "outside_weight": 7.06}
OFFICES = {"alpha": 4.47, "power": 1 / 3, "appeal_weight": 0.52, "outside_weight": 17.79}
SINGAPORE = HOMES | {"gamma": math.inf, "segments": {"Offices": OFFICES}}


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("--preset singapore", SINGAPORE),
        (
            "--preset singapore --alpha 2 --segment offices:power=1",
            SINGAPORE | {"alpha": 2, "segments": {"offices": OFFICES | {"power": 1}}},
        ),
        (
            "--segment-column district --segment Centre:outside-km=0.1",
            {"segment_column": "district", "segments": {"Centre": {"outside_km": 0.1}}},
        ),
        ("--objective welfare --appeal-weight 2", {"objective": "welfare", "appeal_weight": 2}),
        (
            "--cover-km 0.5 --cover-segments homes",
            {"cover_km": 0.5, "cover_segments": ["homes"]},
        ),
    ],
)
def test_flags_ask_what_the_library_does(run, city, files, flags, settings):
    plan, usual = (solve(load_study(**city), Scenario(p=1, **own)) for own in (settings, {}))
    assert solved(run, *files, *flags.split())["objective"] == plan.objective != usual.objective


def test_the_preset_has_the_papers_values(city):
    assert planner.preset(load_study(**city), "singapore", p=3) == Scenario(p=3, **SINGAPORE)
    names = ["CBD", "Homeworkers", "Social housing network", "at_work"]
    found = planner.preset(towns.town(segments=names), "singapore").segments
    assert [own.name for own in found] == ["CBD", "at_work"]


def test_coverage_is_priced_or_its_zones_at_fault_are_named(run, files):
    free, ruled = solved(run, *files), solved(run, *files, "--cover-km", 0.5, "--exempt", "03")
    assert (free["coverage"], ruled["coverage"]["fewest_sites"]) == (None, 1)
    assert ruled["coverage"]["cost"] == pytest.approx(free["objective"] - ruled["objective"])
    code, text, errors = run("solve", *files, "-p", 1, "--cover-km", 0.5, "--ban", "C", "--json")
    assert (code, json.loads(text)["coverage"]["zones_at_fault"]) == (3, ["03"])
    assert "no site that near, banned ones aside: 03" in errors


def test_commuters_gain_no_more_than_the_guarantee_allows(run, files, write):
    flows = write("od.csv", "home,work,trips\n01,03,500\n")
    blind = solved(run, *files, "--gamma", "inf")
    known = solved(run, *files, "--gamma", "inf", "--commuters", flows, "--population", 7000)
    assert 0 < known["objective"] - blind["objective"] <= blind["most_from_commuters"]
    assert known["most_from_commuters"] is None
    assert sum(row["driven"] for row in known["districts"]) == pytest.approx(700)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --segment offices", "like offices:alpha=3"),
        ("solve -p 1 --segment shops:alpha=1", "no segment called shops. They are: Offices, homes"),
        ("solve --goal service --objective welfare", "capture goal only"),
        ("solve --cover-km -1", "cover_km cannot be negative"),
        ("calibrate", "Add --pickups"),
    ],
)
def test_bad_input_is_named(run, files, words, message):
    code, _, errors = run(*words.split(), *files)
    assert code == 2
    assert message in errors


def test_calibrate_prints_the_librarys_fit(run, write):
    study, words = towns.town(), []
    tables = dict(zip(("pickups", "home"), towns.draw(study, towns.LOGIT, 2000), strict=True))
    fit = planner.calibrate(study, **tables)
    tables |= {role: getattr(study, role).drop(columns="geometry") for role in ("zones", "sites")}
    for role, table in tables.items():
        words += [f"--{role}", write(f"{role}.csv", table.to_csv(index=False))]
    code, text, _ = run("calibrate", *words, "--json")
    result = json.loads(text, parse_constant=pytest.fail)
    assert (code, result["simulated"], result["pickups"]) == (0, False, fit.pickups)
    assert Scenario.from_json(json.dumps(result["scenario"])) == fit.scenario

    code, text, errors = run("calibrate")
    assert (code, "Simulated with" in text, "records are hypothetical" in errors) == (0, True, True)


def test_a_sweeps_point_is_the_solve_with_its_flags(run, files):
    flags = [*files, "--segment", "offices:alpha=3"]
    _, text, errors = run("sweep", *flags, "-p", 1, "--alpha", "4,2", "--json")
    assert json.loads(text)[1]["objective"] == solved(run, *flags, "--alpha", 2)["objective"]
    assert "--alpha does not change segments that have their own: offices" in errors

import io
import json
import math
import os
import random
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import planner
from planner import InputError, Project, Scenario, load_project, save_project, solve
from planner.cli import main
from planner.goals import verbs
from planner.io import exports
from planner.project import archive, parts
from planner.ui import keeper
from planner.ui.calibration import Calibrator
from tests.cases import random_case

VERSION_1 = Path(__file__).with_name("version-1.lockers")  # hypothetical data; never replace it
EXPECTED = {
    "One more": ("optimal", ("C",), (), 477.1071),
    "By hand, on foot": ("feasible", ("B",), (), 279.7792),
    "Move one": ("optimal", ("B",), ("A",), 1.0),
}


def reopened(project):
    return archive.unpack("x.lockers", io.BytesIO(archive.as_bytes(project)))


def rewritten(change):
    """The version 1 file, after `change` has had its manifest and its members."""
    with zipfile.ZipFile(VERSION_1) as file:
        members = {name: file.read(name) for name in file.namelist()}
    manifest = json.loads(members["project.json"])
    change(manifest, members)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as file:
        for name, data in (members | {"project.json": json.dumps(manifest)}).items():
            file.writestr(name, data)
    return packed


def test_a_version_1_file_opens_whole_and_without_solving(monkeypatch):
    monkeypatch.setattr(verbs, "solve_from", None)
    project = load_project(VERSION_1)
    assert {
        name: (plan.status, plan.opened, plan.closed, round(plan.objective, 4))
        for name, plan in project.plans.items()
    } == EXPECTED
    assert (project.title, project.presented) == ("Łódź 2027", ("Move one", "One more"))
    assert project.scored_under == "One more"
    assert project.notes == {"One more": "First line\nSecond line"}
    assert project.plans["By hand, on foot"].study.unit == "min"

    space = keeper.as_workspace(project)
    assert space.held.scenario == space.scenario == project.plans["Move one"].scenario
    assert (space.what_if.targets, space.time_limit) == ({"service": 80}, 30)
    assert len(space.found(space.study)) == 2
    space.restored_inputs = None  # so that the files are read again, with their corrections
    assert space.draft().study is project.plans["One more"].study
    assert space.study.sites["postcode"].tolist() == ["00100", "00200", "00300", "00400"]
    assert space.study.demand.tolist() == [100, 250, 400]
    space.measure_by("distances")
    assert space.draft().study is project.plans["By hand, on foot"].study


def test_a_version_2_file_opens_with_its_segments_commuters_and_records(monkeypatch):
    monkeypatch.setattr(verbs, "solve_from", None)
    project = load_project(VERSION_1.with_name("version-2.lockers"))  # never replace it either
    plan = project.plans["Covered"]
    assert (plan.status, plan.opened, round(plan.objective, 4)) == ("optimal", ("B",), 40.4358)
    rule = {"cover_km": 0.5, "cover_segments": ["homes"], "exempt": ["01"]}
    assert plan.scenario == planner.preset(
        plan.study, "singapore", p=1, objective="welfare", close_exactly=True, **rule
    )

    space = keeper.as_workspace(project)
    assert space.scenario == plan.scenario
    space.restored_inputs = None
    assert space.draft().study is plan.study
    assert plan.study._commutes.demand.tolist() == [50]
    counts = [file.result.count.tolist() for file in Calibrator(space).files().values()]
    assert counts == [[40, 9], [60, 190]]


def test_a_version_3_file_opens_with_its_costs(monkeypatch):
    monkeypatch.setattr(verbs, "solve_from", None)
    project = load_project(VERSION_1.with_name("version-3.lockers"))  # nor this one
    plan = project.plans["Cheapest"]
    assert (plan.status, plan.opened, round(plan.objective, 4)) == ("optimal", ("C",), 1665.1744)
    assert plan.scenario == planner.Scenario(
        goal="cost", kinds={"mall": "modular"}, budget=90, alpha_spread=0.3, seed=4, draws=64
    )
    assert plan.sites["modules"].tolist() == [1, 0, 2]


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_comes_back_with_the_same_figures_and_proof(seed):
    study, scenario = random_case(seed)
    plan = solve(study, replace(scenario, goal=("capture", "service", "cost")[seed % 3]))
    again = reopened(Project({"A": plan})).plans["A"]
    for name in ("scenario", "figures", "today", "bound", "status", "opened", "seconds", "ending"):
        assert getattr(again, name) == getattr(plan, name)
    assert exports.sites_csv(again) == exports.sites_csv(plan)
    assert parts.same_data(again.study, study)


def test_columns_of_every_kind_come_back(town):
    sites = pd.read_csv(town["sites"], dtype={"postcode": str}).assign(
        mixed=[1, "two", None, 4.5],
        nested=[{"a": [1, math.nan]}, [], None, {"b": {}}],
        day=[date(2020, 1, 2), None, "soon", date(2021, 1, 1)],
        moment=pd.to_datetime(["2020-01-01", None, "2020-01-03", "2020-01-04"], utc=True),
        huge=[10**30, 1, 2, 3],
        nothing=None,
        flag=pd.array([True, None, False, True]),
        raw=[b"\xff", b"", None, b"a"],
        kinds=pd.Categorical(["a", 1, "a", None]),
    )
    sites[2024] = 1.5
    plan = solve(planner.load_study(town["zones"], sites, detour=1.3), Scenario(p=1))
    again = reopened(Project({"A": plan})).plans["A"]
    assert exports.sites_geojson(again) == exports.sites_geojson(plan)
    assert exports.sites_csv(again) == exports.sites_csv(plan)
    assert (again.study.km == plan.study.km).all()
    assert parts.same_data(again.study, plan.study)


def test_the_demo_is_stored_in_full_and_known_again():
    plan = planner.evaluate(planner.load_demo(), Scenario(), ["R41"])
    packed = archive.as_bytes(Project({"A": plan}))
    assert {Path(n).suffix for n in zipfile.ZipFile(io.BytesIO(packed)).namelist()} == {
        ".json",
        ".parquet",
    }
    assert archive.unpack("x", io.BytesIO(packed)).plans["A"].study is plan.study


def test_a_proof_lapses_if_the_plan_no_longer_scores_as_it_did():
    def change(manifest, _):
        manifest["scenarios"][0]["plan"]["settings"]["alpha"] = 1

    plan = archive.unpack("x", rewritten(change)).plans["One more"]
    assert (plan.status, plan.bound) == ("feasible", None)


def test_points_that_no_longer_score_as_they_did_are_dropped():
    changed = archive.unpack("x", rewritten(lambda m, _: m["studies"][0].update(detour=2)))
    assert changed.plans["One more"].study not in changed._desk.points


@pytest.mark.parametrize(
    "options", [{"notes": None}, {"presented": None}, {"title": "\ud800"}, {"scored_under": "X"}]
)
def test_a_project_with_bad_fields_is_refused(options):
    with pytest.raises(InputError, match="project"):
        Project({}, **options)


@pytest.mark.skipif(os.name == "nt", reason="it has no such modes")
def test_saving_keeps_a_files_mode_and_a_link_to_it(tmp_path):
    (real := tmp_path / "real.lockers").touch(0o600)
    (link := tmp_path / "link.lockers").symlink_to(real)
    save_project(Project({}, title="New"), link)
    assert (load_project(real).title, real.stat().st_mode & 0o777) == ("New", 0o600)


def zones_of(manifest):
    return manifest["studies"][0]["zones"]["file"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, _: m.update(version=99, studies=None), "newer Locker Planner: .* version 99"),
        (lambda m, _: m.update(version="1"), "damaged: its format version is '1'"),
        (lambda m, _: m.update(format="other"), "not a Locker Planner project"),
        (lambda m, _: m.pop("studies"), "damaged: .*studies"),
        (lambda m, files: files.pop(zones_of(m)), "damaged: data/.* is missing"),
        (lambda m, files: files.update({zones_of(m): b"PAR1"}), "not as it was saved"),
        (lambda m, _: m["studies"][0]["zones"].update(file="../x"), "damaged: .*zones.file"),
        (lambda m, _: m["studies"][0].update(sites=m["studies"][0]["zones"]), "sites lack a col"),
        (lambda m, _: m["studies"][0].update(detour=None), "no distances"),
        (lambda m, _: m["scenarios"][0]["plan"].update(study=9), "data is missing"),
        (lambda m, _: m["scenarios"][0]["plan"].update(open=["X"]), "damaged: .*X"),
        (lambda m, _: m["scenarios"][0]["plan"]["settings"].update(p=-1), "P cannot be negative"),
        (lambda m, _: m["scenarios"].append(m["scenarios"][0]), "same name"),
        (lambda m, _: m["dashboard"]["controls"].update(goal="x"), "goal must be one of"),
        (lambda m, _: m["dashboard"]["inputs"].update(detour=99), "detour factor must be"),
    ],
)
def test_a_damaged_or_newer_file_is_named(change, message):
    with pytest.raises(InputError, match=f"^x.lockers is .*{message}|^x.lockers is {message}"):
        archive.unpack("x.lockers", rewritten(change))


def test_no_damage_to_the_bytes_gives_other_figures_or_another_error():
    whole, chance, refused = VERSION_1.read_bytes(), random.Random(0), 0
    for _ in range(60):
        place = chance.choice([chance.randrange(len(whole)), len(whole) - chance.randrange(1, 900)])
        rest = chance.choice([b"", bytes([whole[place] ^ 255]) + whole[place + 1 :]])
        try:
            project = archive.unpack("x", io.BytesIO(whole[:place] + rest))
        except InputError:
            refused += 1
            continue
        assert [round(p.objective, 4) for p in project.plans.values()] == [
            figures[-1] for figures in EXPECTED.values()
        ]
    assert refused > 30


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_project_that_was_unpacked_saved_in_an_editor_and_packed_again_opens(encoding):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(f"a/{name}", data.decode().encode(encoding) if "json" in name else data)
    assert archive.unpack("x.zip", packed).title == "Łódź 2027"


def test_other_files_are_told_apart_from_projects(town):
    with pytest.raises(InputError, match=r"zones.csv is not a Locker Planner project"):
        load_project(town["zones"])
    with pytest.raises(InputError, match="is a project, and not a table"):
        planner.load_study(VERSION_1, town["sites"])


def test_the_command_line_adds_plans_and_never_replaces_one(town, tmp_path, capsys):
    path = tmp_path / "town.lockers"
    words = ["--zones", str(town["zones"]), "--sites", str(town["sites"]), "--project", str(path)]
    assert main(["solve", *words, "-p", "1", "--name", "One"]) == 0
    assert main(["evaluate", *words, "--open", "A,B"]) == 0
    before = path.read_bytes()
    assert main(["solve", *words, "-p", "2", "--name", "One"]) == 2
    assert "called 'One' already" in capsys.readouterr().err
    assert path.read_bytes() == before
    one, other = (plans := load_project(path).plans).values()
    assert (list(plans), one.study, other.opened) == (["One", "Plan 2"], other.study, ("B",))


def test_a_save_that_fails_leaves_the_earlier_file(tmp_path, monkeypatch):
    save_project(project := load_project(VERSION_1), path := tmp_path / "x.lockers")
    before = path.read_bytes()

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save_project(replace(project, title="New"), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)

import os
import subprocess
import sys

import pytest

from planner import InputError, Scenario, evaluate, load_demo, load_study, solve
from planner.io.raw import Upload
from planner.project.manifest import VERSION
from planner.project.shelf import FOLDER_VARIABLE, Shelf
from planner.ui import visitors
from planner.ui.keeper import Keeper
from planner.ui.workspace import OWN, SAVED, Workspace

# Saves once, and then stops at the given step of a second save, with half of that file written.
SAVER = """
import os, sys, time
import planner
from planner.project import layout
from planner.project.shelf import Shelf

def save(name, **options):
    study = planner.load_study(*sys.argv[1:3], **options)
    plan = planner.evaluate(study, planner.Scenario(p=1), ["A", "B"])
    Shelf().save("key", *layout.store(planner.Project({name: plan})))

def hang(descriptor):
    os.ftruncate(descriptor, os.fstat(descriptor).st_size // 2)
    print("saving", flush=True)
    time.sleep(600)

save("Earlier")
os.fsync = hang
save("Later", detour=2, candidates=sys.argv[3] or None)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "kept"))


@pytest.fixture
def space(town):
    space = Workspace()
    for role, path in town.items():
        space.upload(role, [Upload(path.name, path.read_bytes())])
    space.draft()
    space.ask(p=1)
    space.take(solve(space.study, space.scenario))
    space.portfolio.save("One", space.shown, "A note")
    return space


def saved(space, secret=None):
    keeper = Keeper(Shelf(secret))
    keeper.save(space)
    return keeper


@pytest.mark.parametrize("candidates", ["", "centres"], ids=["the manifest", "new data"])
def test_a_process_that_is_killed_during_a_save_leaves_the_earlier_one_whole(town, candidates):
    words = [sys.executable, "-c", SAVER, town["zones"], town["sites"], candidates]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.readline()
        process.kill()
    shelf = Shelf()
    (half,) = shelf.folder.rglob("*.part")
    assert (said, half.parent.name) == ("saving\n", "data" if candidates else "local")
    shelf.tidy(grace=-60)
    assert not half.exists()
    ((name, plan),) = shelf.load("key").plans.items()
    assert (name, plan.opened, plan.study.detour) == ("Earlier", ("B",), 1)


def test_work_is_resumed_with_its_files_settings_and_plan(space):
    space.ask(alpha=2.5, ban={"C"})
    space.take(plan := solve(space.study, space.scenario))
    saved(space)
    keeper = Keeper(Shelf())
    (work,) = keeper.earlier()
    assert (work.scenarios, work.files) == (("One",), ("zones.csv", "sites.csv"))
    again = keeper.resume(work)
    assert again.draft().study is again.study is again.portfolio.plans["One"].study
    assert (again.city, again.scenario) == (OWN, space.scenario)
    assert (again.held.figures, again.held.status) == (plan.figures, "optimal")
    keeper.save(again)
    assert [work.key for work in Shelf().works()] == [keeper.key]


def test_two_tabs_on_the_same_work_lose_nothing(space):
    first, second = saved(space), Keeper(Shelf())
    other = second.resume(second.earlier()[0])
    space.portfolio.duplicate("One")
    first.save(space)
    other.portfolio.edit("One", "Renamed", "")
    second.save(other)
    assert {work.scenarios for work in Shelf().works()} == {("One", "One (2)"), ("Renamed",)}


def test_only_what_matters_is_kept(space):
    saved(idle := Workspace())
    assert Shelf().works() == []
    real = saved(space)
    keys = []
    for age, change in enumerate([{"ban": ["R41"]}, {"ban": []}, {"p": 3}, {"p": 4}, {"p": 5}]):
        idle.ask(**change)
        keys.append(saved(idle).key)
        os.utime(Shelf().folder / f"{keys[-1]}.json", (age, age))
    Shelf().tidy(grace=-60)
    assert {work.key for work in Shelf().works()} == {real.key, keys[0], *keys[2:]}
    assert Shelf().load(real.key).plans["One"].opened == ("C",)
    Shelf().delete(real.key)
    Shelf().tidy(grace=-60)
    assert list(Shelf().folder.glob("data/*")) == []


def test_work_that_cannot_be_read_is_named_and_never_tidied_away(space):
    path = Shelf().folder / f"{saved(space).key}.json"
    path.write_text(path.read_text().replace(f'"version": {VERSION}', '"version": 99'))
    files = sorted(Shelf().folder.rglob("*"))
    Shelf().tidy(grace=-60)
    with pytest.raises(InputError, match="newer Locker Planner"):
        Keeper(Shelf()).resume(Shelf().works()[0])
    assert sorted(Shelf().folder.rglob("*")) == files


def test_a_folder_that_cannot_be_written_is_a_message(space, tmp_path):
    (tmp_path / "kept").write_text("a file in the way")
    assert "cannot be written" in saved(space).failure
    with pytest.raises(InputError, match="present work could not be saved"):
        saved(space).secure(space)


def test_a_file_that_is_set_aside_and_the_points_of_other_data_are_kept(space):
    space.measure_by("distances")
    space.upload("distances", [Upload("d.csv", b"zone_id,site_id,km\n01,A,1\n")])
    space.measure_by("straight")
    space.portfolio.delete("One")
    space.city = "brooklyn"
    again = Keeper(Shelf()).resume(Shelf().work(saved(space).key))
    assert len(again.found(again.own_study)) == 1
    again.measure_by("distances")
    assert again.inputs.distances.data.name == "d.csv"


def test_a_reopened_plan_keeps_its_proof_only_with_its_rules(town):
    study, space = load_study(**town), Workspace()
    rules = {"district_column": "POSTCODE", "district_max": {"00300": 0}}
    space.reopen(solve(study, Scenario(p=1, **rules)))
    assert (space.scenario.district_max, space.held.status) == ((("00300", 0),), "optimal")
    space.reopen(solve(study, Scenario(p=9, exactly=False)))
    assert (space.scenario.p, space.held.bound) == (2, None)


def test_a_scenario_keeps_its_data_when_the_files_change(space):
    before = space.portfolio.plans["One"]
    space.change(detour=2.0)
    space.draft()
    again = Keeper(Shelf()).resume(Shelf().work(saved(space).key))
    again.reopen(again.portfolio.plans["One"])
    assert (again.city, again.held.figures, again.own_study.detour) == (SAVED, before.figures, 2)
    space.undo()
    assert space.draft().study is before.study


def test_a_reopened_plan_brings_all_its_settings():
    scenario = Scenario(goal="service", p=1, gamma=2, power=7, close=1, spacing_km=0.1, ban=["R41"])
    space, study = Workspace(), load_demo("new-york")
    space.reopen(
        plan := evaluate(study, scenario, ["D26", *study.ids_of(study.has_status("existing"))[1:]])
    )
    space.take(None)
    assert (space.city, space.settings.by_hand) == ("new-york", True)
    assert (space.shown.figures, space.scenario.ban) == (plan.figures, ("R41",))


def test_scenarios_are_renamed_copied_deleted_and_brought_back(space):
    folio = space.portfolio
    for name in ("one", " ", "Today"):
        with pytest.raises(InputError, match="name"):
            folio.save(name, space.shown)
    folio.duplicate("One")
    folio.presented, folio.scored_under = ["One (2)", "One"], "One"
    folio.edit("One", "  First   one ", "New note")
    assert (list(folio.plans), folio.scored_under) == (["First one", "One (2)"], "First one")
    folio.delete("One (2)")
    assert folio.presented == ["First one"]
    folio.delete("First one")
    for _ in range(2):
        folio.undelete()
    assert list(folio.plans) == ["First one", "One (2)"]
    assert folio.notes == {"First one": "New note", "One (2)": "A note"}


DIRECT = {"Host": "127.0.0.1:8501", "Origin": "http://localhost:8501"}


@pytest.mark.parametrize(
    ("alone", "headers"),
    [
        (False, DIRECT),
        (True, DIRECT | {"X-Forwarded-For": "192.0.2.1"}),
        (True, DIRECT | {"Origin": "https://plans.example.org"}),
        (True, DIRECT | {"Host": "plans.example.org"}),
        (True, {}),
    ],
)
def test_a_visitor_never_sees_anothers_work(space, monkeypatch, alone, headers):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    visitors.serve(alone=True)
    saved(space, visitors.secret_of(DIRECT, {}))
    assert len(Shelf().works()) == 1
    visitors.serve(alone=alone)
    saved(space, own := visitors.secret_of(headers, {}))
    for cookie, count in ((own, 1), ("", 0), ("local", 0), ("0" * 64, 0)):
        assert len(Shelf(visitors.secret_of(headers, {visitors.COOKIE: cookie})).works()) == count

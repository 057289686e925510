import pytest

from planner.io.raw import Upload
from planner.ui.workspace import Workspace


@pytest.fixture
def space(town):
    space = Workspace()
    for role, path in town.items():
        space.upload(role, Upload(path.name, path.read_bytes()))
    return space


def test_zones_and_sites_together_replace_the_demo(space):
    assert (space.study.site_ids, space.faults) == (("A", "B", "C", "R"), {})


def test_a_bad_file_keeps_what_was_loaded_until_a_good_one_comes(space):
    before = space.study
    space.upload("zones", Upload("bad.csv", b"id,lon,lat\nA,0,0\n"))
    assert "no demand column" in space.faults["zones"][0]
    assert (space.study, space.tables["zones"].name) == (before, "zones.csv")
    space.upload("zones", Upload("good.csv", b"id,lon,lat,demand\nA,0,0,7\n"))
    assert (space.study.demand.tolist(), space.faults) == ([7], {})


def test_files_that_do_not_fit_keep_the_earlier_study_until_one_is_removed(space):
    before = space.study
    space.upload("distances", Upload("d.csv", b"zone_id,site_id,km\n1,A,1\n"))
    assert "not among the zones" in space.faults["study"][0]
    assert space.study is before
    space.remove("distances")
    assert (space.faults, space.study.km.tolist()) == ({}, before.km.tolist())


def test_a_coordinate_system_rescues_a_refused_file(space):
    space.upload("sites", Upload("m.csv", b"id,x,y\nM,1000,0\n"))
    assert "coordinate system" in space.faults["sites"][0]
    space.set_crs("EPSG:3857")
    assert (space.faults, space.study.km[0, 0]) == ({}, pytest.approx(1))


def test_removing_the_zones_returns_to_the_demo(space):
    space.remove("zones")
    assert len(space.study.demand) == 804

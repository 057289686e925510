import pytest

from planner.io import corrections
from planner.ui.workspace import Workspace
from tests.files import collection, upload, zipped


@pytest.fixture
def space(town):
    space = Workspace()
    for role, path in town.items():
        space.upload(role, [upload(path.name, path.read_bytes())])
    space.draft()
    return space


def load(space, role, name, content):
    space.upload(role, [file := upload(name, content)])
    space.draft()
    return file


def test_zones_and_sites_together_replace_the_demo(space):
    assert (space.study.site_ids, space.draft().faults) == (("A", "B", "C", "R"), [])


def test_a_bad_file_keeps_the_study_and_undo_brings_the_good_file_back(space):
    before = space.study
    load(space, "zones", "bad.csv", "id,lon,lat\nA,0,0\n")
    assert "no demand column" in space.draft().faults[0]
    assert space.study is before
    space.undo()
    assert (space.draft().faults, space.study.demand.tolist()) == ([], [100, 200, 400])


def test_a_table_that_does_not_fit_is_set_aside_and_comes_back(space):
    before = space.study
    space.measure_by("distances")
    load(space, "distances", "d.csv", "zone_id,site_id,km\n1,A,1\n")
    assert "not among the zones" in space.draft().faults[0]
    assert space.study.km.tolist() == before.km.tolist()
    space.measure_by("straight")
    assert space.draft().faults == []
    space.measure_by("distances")
    assert "not among the zones" in space.draft().faults[0]


def test_a_coordinate_system_rescues_a_file_and_a_bad_one_changes_nothing(space):
    space.remove(space.inputs.sites[0].data)
    file = load(space, "sites", "sites.csv", "id,x,y\nM,1000,0\n")
    assert "coordinate system" in space.draft().faults[0]
    space.adjust(file, crs="EPSG:3857")
    assert (space.draft().faults, space.study.km[0, 0]) == ([], pytest.approx(1))
    space.adjust(file, crs="Mars")
    assert "'Mars' is not a known" in space.refusal[0]
    space.undo()
    assert space.inputs.sites[0].crs == "EPSG:3857"


def test_removing_the_zones_returns_to_the_demo(space):
    space.remove(space.inputs.zones.data)
    space.draft()
    assert len(space.study.demand) == 804


def test_site_files_add_up_and_one_of_the_same_name_replaces_nothing(space):
    file = load(space, "sites", "rivals.csv", "id,lon,lat\nX,0.03,0\n")
    space.adjust(file, status="competitor")
    load(space, "sites", "rivals.csv", "id,lon,lat\nY,0.03,0\n")
    load(space, "sites", "rivals.csv", "id,lon,lat\nX,0.03,0\n")
    assert space.study.site_ids == ("A", "B", "C", "R", "X", "Y")
    assert space.study.sites["status"].tolist()[-2:] == ["competitor", "candidate"]
    assert "Several files of sites are called rivals.csv" in space.study.warnings[0]


def test_removing_a_row_does_not_renumber_the_others(space):
    space.remove(space.inputs.sites[0].data)
    file = load(space, "sites", "s.csv", "name,status\nOne,\nTwo,gone\nThree,\nFour,\n")
    load(space, "distances", "d.csv", "km,1,2,3,4\n01,1,2,3,4\n")
    removed = corrections.Corrections(removed=frozenset({2}))
    space.adjust(file, _corrections=removed, status={"gone": "omit"})
    assert (space.draft().study.site_ids, space.study.km[0].tolist()) == (("3", "4"), [3, 4])


def test_demand_in_the_wrong_box_can_move_over(space):
    load(space, "zones", "d.csv", "name,pop\nWest,7\n")
    space.use_zones_as_demand()
    load(space, "zones", "z.csv", "name,lon,lat\nWest,0,0\n")
    assert space.study.demand.tolist() == [7]


def test_one_file_can_come_twice_for_two_of_its_layers(space):
    both = zipped({"a.csv": "id,lon,lat\nX,0.03,0\n", "b.csv": "id,lon,lat\nY,0.04,0\n"})
    for layer in ("a.csv", "b.csv"):
        space.adjust(load(space, "sites", "both.zip", both), layer=layer)
    assert space.draft().study.site_ids[-2:] == ("X", "Y")


def test_zones_and_their_demand_can_be_dropped_together(space):
    shapes = collection("POINT (0 0)").replace('"demand": 1', '"name": "West"')
    space.upload("zones", [upload("d.csv", "name,pop\nWEST,7\n"), upload("z.geojson", shapes)])
    assert space.draft().study.demand.tolist() == [7]
    space.upload("zones", [upload("a.csv", "x"), upload("b.csv", "x")])
    assert "these are 2: a.csv, b.csv" in space.refusal[0]
    assert space.inputs.zones.data.name == "z.geojson"


def test_the_page_takes_a_likely_id(space):
    load(space, "zones", "z.csv", "Code,lon,lat,demand\n007,0,0,1\n")
    assert space.study.zones["id"].tolist() == ["007"]


def test_each_unit_keeps_its_own_settings(space):
    space.ask(alpha=7)
    space.measure_by("distances")
    load(space, "distances", "d.csv", "zone_id,site_id,minutes\n01,A,4\n")
    assert (space.study.unit, space.scenario.alpha) == ("min", 0.3)
    space.measure_by("straight")
    space.draft()
    assert space.scenario.alpha == 7


def test_streets_are_measured_once_whatever_else_changes(space):
    space.measure_by("streets")
    space.upload("streets", [upload("s.json", collection("LINESTRING (0 0, 0.05 0)"))])
    steps = []
    space.draft(lambda step, part: steps.append((step, part)))
    assert steps[-1] == ("Measuring along the streets", 1)
    steps.clear()
    space.adjust(space.inputs.sites[0].data, status="candidate")
    assert space.draft(lambda step, part: steps.append(step)).study.has_status("candidate").all()
    assert "Measuring along the streets" not in steps


def test_rows_are_corrected_added_and_removed_with_a_note(space):
    file = load(space, "zones", "z.csv", "id,lon,lat,demand\nA,0,0,5\nB,0,0,many\nC,0,0,-1\n")
    (reading,) = space.draft().of("zones")
    shown = corrections.rows_to_show(reading.cells, reading.raw.flagged, "")
    assert corrections.as_editable(reading.cells, shown)["id"].tolist() == ["B", "C", "A"]
    assert corrections.rows_to_show(reading.cells, (), " MANY").tolist() == [1]
    new = {"id": "D", "lon": "0.01", "lat": "0", "demand": "9"}
    changes = corrections.Corrections().extended(reading.cells, {3: {"demand": "6"}}, [new], [4])
    space.adjust(file, _corrections=changes)
    zones = space.draft().study.zones
    assert dict(zip(zones["id"], zones["demand"], strict=True)) == {"A": 5, "B": 6, "D": 9}
    notes = "\n".join(space.study.warnings)
    for done in ("corrected 1 row (line 3)", "added 1 row (line 5)", "removed 1 row (line 4)"):
        assert done in notes


def test_a_point_of_a_layer_is_moved_through_its_two_columns(space):
    file = load(space, "zones", "z.json", collection("POINT (0 0)", "POINT (0.01 0)"))
    moved = corrections.Corrections({(2, corrections.POINT_HEADERS[0]): "0.02"})
    space.adjust(file, _corrections=moved)
    assert space.draft().study.zones["lon"].tolist() == [0, 0.02]
    space.undo()
    assert space.draft().study.zones["lon"].tolist() == [0, 0.01]

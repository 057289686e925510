import csv
import json

import geopandas
import pandas as pd
import pytest

from planner import InputError, Scenario, evaluate, load_study, save_sites, save_zones, solve
from planner.io import exports
from tests.cases import study_of


def rows_of(data):
    return list(csv.DictReader(data.decode("utf-8-sig").splitlines(keepends=True)))


def plan_with(town, **columns):
    sites = pd.DataFrame({"id": ["A"], "lon": [-0.01], "lat": [0.0], **columns})
    return evaluate(load_study(town["zones"], sites), Scenario(p=1), ["A"])


def test_geojson_has_the_opened_kept_and_closed_sites_with_their_columns(town, tmp_path):
    plan = evaluate(load_study(**town), Scenario(p=1), ["C"])
    save_sites(plan, tmp_path / "plan.geojson")
    document = json.loads((tmp_path / "plan.geojson").read_bytes(), parse_constant=pytest.fail)
    assert set(document) == {"type", "features"}
    closed, opened = document["features"]
    assert opened["geometry"] == {"type": "Point", "coordinates": [0.02, 0]}
    assert opened["properties"]["captured_demand"] == pytest.approx(plan.objective)
    expected = {"id": "A", "name": "Old shop", "postcode": "00100", "decision": "closed"}
    assert expected.items() <= closed["properties"].items()
    assert geopandas.read_file(tmp_path / "plan.geojson")["decision"].tolist() == [
        "closed",
        "opened",
    ]


def test_the_tables_hold_every_row_and_add_up_to_the_objective(town, tmp_path):
    plan = solve(load_study(**town), Scenario(p=1))
    save_sites(plan, tmp_path / "s.csv")
    save_zones(plan, tmp_path / "z.csv")
    sites, zones = (rows_of((tmp_path / name).read_bytes()) for name in ("s.csv", "z.csv"))
    assert [row["decision"] for row in sites] == ["kept", "unused", "opened", "competitor"]
    assert [row["id"] for row in zones] == ["01", "02", "03"]
    for table in (sites, zones):
        assert sum(float(row["captured_demand"]) for row in table) == pytest.approx(plan.objective)


def test_an_export_loads_again_and_its_old_results_are_kept_apart(town, tmp_path):
    save_sites(solve(load_study(**town), Scenario(p=1)), tmp_path / "s.geojson")
    again = solve(load_study(town["zones"], tmp_path / "s.geojson"), Scenario(p=0)).sites
    assert again["decision_input"].tolist() == ["kept", "opened"]
    assert again["decision"].tolist() == ["kept", "unused"]
    assert "lon_input" not in again


@pytest.mark.parametrize("text", ["=1+1", "+SUM(A1)", "-cmd", "@x"])
def test_text_that_looks_like_a_formula_stays_text_in_csv(town, text):
    (row,) = rows_of(exports.sites_csv(plan_with(town, name=[text], **{text: [text]})))
    assert (row["name"], row["'" + text], row["lon"]) == ("'" + text, "'" + text, "-0.01")


def test_unknown_columns_come_back_as_they_were(town, write):
    sites = write("s.csv", "id,lon,lat,bays,rent,code,note\nA,0,0,12,9.5,007,Żabka\nB,0,0,,3,8,\n")
    plan = evaluate(load_study(town["zones"], sites), Scenario(p=2), ["A", "B"])
    first, second = (f["properties"] for f in json.loads(exports.sites_geojson(plan))["features"])
    columns = ("bays", "rent", "code", "note")
    assert [first[name] for name in columns] == [12, 9.5, "007", "Żabka"]
    assert [second[name] for name in columns] == [None, 3, "8", None]
    assert [row["bays"] for row in rows_of(exports.sites_csv(plan))] == ["12", ""]


def test_lists_and_dates_can_be_exported(town):
    plan = plan_with(town, tags=[["a", 1]], since=[pd.Timestamp("2020-01-02")])
    properties = json.loads(exports.sites_geojson(plan))["features"][0]["properties"]
    assert (properties["tags"], properties["since"][:10]) == (["a", 1], "2020-01-02")
    assert rows_of(exports.sites_csv(plan))[0]["tags"] == '["a", 1]'


def test_a_site_without_a_position_has_a_null_geometry():
    plan = evaluate(study_of([[1]]), Scenario(p=1), ["S0"])
    assert json.loads(exports.sites_geojson(plan))["features"][0]["geometry"] is None


@pytest.mark.parametrize(
    ("name", "message"),
    [("plan.shp", "must end in"), ("no/plan.csv", "no folder"), ("dir.csv", "cannot be written")],
)
def test_a_bad_target_is_named_and_leaves_nothing_behind(town, tmp_path, name, message):
    (tmp_path / "dir.csv").mkdir()
    before = set(tmp_path.iterdir())
    with pytest.raises(InputError, match=message):
        save_sites(plan_with(town), tmp_path / name)
    assert set(tmp_path.iterdir()) == before

import json

import openpyxl
import pyogrio
import pytest

from planner import Project, Scenario, load_demo, load_project, save_project, solve
from planner.io.columns import template
from planner.io.pricing_columns import PRICING
from planner.io.raw import Upload
from planner.project import layout
from planner.ui import keeper
from planner.ui.pricer import Pricer
from planner.ui.workspace import Workspace
from tests.project.test_project_file import VERSION_1, reopened


@pytest.fixture
def tables(write):
    """tables(role=(old, new), ...) gives the flags for the templates, with these replacements."""

    def tables(*, without="", **changes):
        flags = []
        for role in PRICING.keys() - {without}:
            text = template(role).replace(*changes.get(role, ("", "")))
            flags += [f"--{role}", write(f"{role}.csv", text)]
        return flags

    return tables


def test_the_templates_are_a_study(run, tables, tmp_path):
    outputs = ["--out", tmp_path / "p.geojson", "--out-offers", tmp_path / "o.csv"]
    code, out, _ = run("price", *tables(), "--json", "--fresh-draws", 50, *outputs)
    found = json.loads(out)
    assert (code, found["status"], found["opened"]) == (0, "optimal", ["D1"])
    # Only B pays: 90 units at 21, for 1.1 * 2.5 each. A's homes would not fit beside them.
    assert found["objective"] == pytest.approx(90 * (21 - 2.75) / (1 + 2.718281828**0.1) - 400)
    assert [offer["price"] for offer in found["offers"]] == [None, None, 21]
    features = json.loads((tmp_path / "p.geojson").read_text())["features"]
    kinds = [(own["properties"]["feature"], own["geometry"]["type"]) for own in features]
    assert kinds == [("depot", "Point"), *[("customer", "Point")] * 3, ("flow", "LineString")]
    assert "Hypothetical B,homes,1,90.0,express,21.0" in (tmp_path / "o.csv").read_text()


@pytest.mark.parametrize(
    ("changes", "flags", "message"),
    [
        ({"offers": ("l B", "l Z")}, [], "offers to Hypothetical Z, but no customer has such a"),
        ({"costs": ("D2,C2,2\n", "")}, [], "no cost from any depot, and so cannot be reached (C2)"),
        ({}, ["--price-sensitivity", 0.1], "would make shippers prefer higher prices"),
        ({}, ["--scale", -1], "(scale) cannot be negative"),
        ({"costs": ("D2,", "D9,")}, [], "there is no depot with the id D9"),
        ({"costs": ("D2,C2", "D1,C1")}, [], "the depot_id, customer_id of an earlier row"),
        ({"offers": (",19,", ",15,")}, [], "the shipper, service, price of an earlier row"),
        ({"offers": ("A,standard,19", "a,Standard,15")}, [], "price of an earlier row"),
        ({"offers": (",19,", ",,")}, [], "1 row has no price"),
        ({"depots": (",150,", ",-150,")}, [], "a negative capacity (id D1)"),
        ({"depots": ("fixed_cost", "rent")}, [], "there is no fixed_cost column"),
        ({"customers": (",60,", ",,")}, [], "1 row has no demand (id C1)"),
        ({"customers": ("lon,lat", "a,b"), "without": "costs"}, [], "or add a table of costs"),
        ({"without": "offers"}, [], "Add --offers"),
    ],
)
def test_faults_name_their_cause(run, tables, changes, flags, message):
    code, out, errors = run("price", *tables(**changes), *flags)
    assert (code, out) == (2, "")
    assert message in errors


def test_files_as_a_planner_has_them(run, write):
    depots = write(
        "d.csv", "Depot ID;Längengrad;Breitengrad;Plätze;Fixed cost\nD;0,0;0,0;1.200;9,5\n"
    )
    customers = write("c.csv", "lon,lat,Parcels,Shipper\n0.1,0,100,ACME Ltd\n0,0,0,Other\n")
    flags = ["--depots", depots, "--column", "capacity=Plätze", "--customers", customers]
    offers = write(
        "o.csv", "shipper,price,Minimum volume,Apeal\nacme\u00a0ltd,15,0,1\nacme ltd,16,500,1\n"
    )
    _, out, errors = run("price", *flags, "--offers", offers, "--cost-per-km", 0.5, "--json")
    assert json.loads(out)["objective"] == pytest.approx(50 * (15 - 0.5 * 11.132) - 9.5, abs=0.01)
    assert "There is no offer to Other" in errors
    assert "these columns are not used: Apeal" in errors


@pytest.mark.parametrize("with_lockers", [False, True])
def test_projects_and_reports(run, tables, tmp_path, with_lockers):
    path, name = tmp_path / "p.lockers", "=<b>#B"
    if with_lockers:
        save_project(Project({"None": solve(load_demo(), Scenario(p=0))}), path)
    flags = tables(customers=("Hypothetical B", name), offers=("Hypothetical B", name))
    found = json.loads(run("price", *flags, "--method", "ba-r", "--project", path, "--json")[1])
    plan = load_project(path).pricing
    assert (plan.status, plan.objective, plan.solver) == ("optimal", found["objective"], "ba-r")
    assert "has a pricing plan already" in run("price", *flags, "--project", path)[2]
    for suffix in ("html", "xlsx", "gpkg", *["pdf"] * (not with_lockers)):
        assert run("report", path, "--out", tmp_path / f"r.{suffix}")[0] == 0
    page = (tmp_path / "r.html").read_text()
    assert "=&lt;b&gt;#B" in page
    assert name not in page
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert ("Sites" in book, book["Offers"]["A4"].data_type) == (with_lockers, "s")
    assert book["Profit"]["B2"].value == pytest.approx(plan.objective)
    assert len(pyogrio.read_dataframe(tmp_path / "r.gpkg", layer="depot_flows")) == len(plan.flows)


def test_a_version_3_file_opens_with_its_pricing_plan_and_files():
    space = keeper.as_workspace(load_project(VERSION_1.with_name("version-3.lockers")))
    plan = space.priced
    assert (plan.status, plan.opened, round(plan.objective, 4)) == ("optimal", ("D1",), 339.3977)
    assert (space.pricing.scale, space.pricing_reported) == (0.5, True)
    assert Pricer(space).study is plan.study
    assert reopened(keeper.as_project(space)).pricing.figures == plan.figures


def test_a_plan_goes_with_its_files_but_a_projects_own_stays():
    own = Pricer(
        space := keeper.as_workspace(load_project(VERSION_1.with_name("version-3.lockers")))
    )
    plan = space.priced
    assert own.study is plan.study
    own.remove("offers")
    assert (own.study, keeper.as_project(space).pricing) == (None, None)

    own = Pricer(keeper.as_workspace(Project({}, pricing=plan)))
    own.upload("offers", [Upload("o.csv", b"nothing")])
    assert own.study is None
    own.remove("offers")
    assert own.study is plan.study


def test_the_pages_files_and_settings_are_kept():
    own = Pricer(space := Workspace())
    before = layout.store(keeper.as_project(space))[0]
    own.ask("price_sensitivity", 0.2)
    assert "prefer higher prices" in own.unchanged[0]
    assert layout.store(keeper.as_project(space))[0] == before
    own.ask("opt_out", -1)
    own.upload("offers", [Upload("o.csv", template("offers").encode())])
    again = Pricer(keeper.as_workspace(reopened(keeper.as_project(space))))
    assert (again.space.pricing.opt_out, list(again.files()), again.study) == (-1, ["offers"], None)

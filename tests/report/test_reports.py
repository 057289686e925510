import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas
import openpyxl
import pandas as pd
import pypdfium2
import pytest
import typst

import planner
from planner import InputError, Project, Scenario, save_report, solve
from planner.cli import main
from planner.report import fonts, pictures
from planner.views import maps, wording
from planner.views.headline import labelled
from tests.cases import study_of

ODD = ["=1+1", '#panic("x") $a$ *b* @c', "<img src=x onerror=alert(1)>", "Żółć Мир Ελλάς"]


def pages(path):
    texts = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path))
    return [plain(text) for text in texts]


def plain(text):
    return " ".join(text.replace("\u200b", "").split())


@pytest.fixture
def project(town):
    sites = pd.read_csv(town["sites"], dtype={"postcode": str}).assign(
        name=ODD,
        Owner="a",
        OWNER="b",
        fid="x",
        step="mine",
        bell="a\x07_x0007_",
        tags=[[1], *"abc"],
    )
    study = planner.load_study(town["zones"], sites)
    plans = {ODD[1]: solve(study, Scenario(p=2)), ODD[0]: solve(study, Scenario(p=1, alpha=1))}
    return Project(plans, notes={ODD[1]: ODD[3], ODD[0]: ODD[2]}, title=ODD[2])


def test_the_pdf_holds_the_plans_figures_and_the_users_text_as_it_is(project, tmp_path):
    save_report(project, path := tmp_path / "x.pdf")
    (first, *_), whole = pages(path), " ".join(pages(path))
    plan, other = project.plans.values()
    for figure in labelled(plan).values():
        assert plain(f"{figure.now} today {figure.today}") in first
    assert (
        f"from {plan.today.captured:.0f} to {plan.objective:.0f}, which is 88.1% of all demand"
        in first
    )
    for text in ("Open 2 new lockers", "proven best", "New (2)", "500 m", ODD[1], ODD[2], ODD[3]):
        assert text in first
    parts = ("options compared", "are enough", "order to build them", "Assumptions", "How far")
    assert sorted(map(whole.index, parts)) == list(map(whole.index, parts))
    assert f"{other.objective:.0f} +" in whole
    assert "(alpha) 4 per km 1 per km" in whole
    assert f"1 Open {ODD[2]} (C) {wording.amount(plan.sites['captured_demand'][2])}" in whole
    assert "rest on different assumptions" in whole


def test_the_pdf_claims_no_proof_that_it_lacks_and_needs_no_positions(tmp_path):
    study, scenario = study_of([[0.5, 1, 3]], [9]), Scenario(goal="service", p=1)
    plans = {
        "Quick": solve(study, scenario, solver="quick"),
        "Mine": planner.evaluate(study, scenario, ["S2"]),
        "Too many": planner.evaluate(study, scenario, ["S1", "S2"]),
        **{f"Empty {k}": planner.evaluate(study, scenario, []) for k in range(3)},
    }
    for suffix in ("html", "xlsx", "gpkg", "pdf"):
        save_report(Project(plans), path := tmp_path / f"x.{suffix}")
        save_report(Project(plans, presented=["Empty 0"]), tmp_path / f"empty.{suffix}")
    whole = " ".join(pages(path))
    assert "it is proven best" not in whole
    for text in ("has not been ruled out", "chosen by hand", "breaks a rule", "Empty 2"):
        assert text in whole
    save_report(Project(plans, presented=["Mine"], notes={"Mine": "x" * 16_000}), path)
    assert "would add" not in pages(path)[0]
    assert "Keep the network as it is" in pages(tmp_path / "empty.pdf")[0]


def test_a_demo_plan_beside_real_ones_is_marked_and_keeps_its_own_scoring(project, tmp_path):
    demo = planner.evaluate(planner.load_demo(), Scenario(goal="service"), ["R41"])
    mixed = Project({**project.plans, "Demo": demo}, scored_under=ODD[0])
    save_report(mixed, path := tmp_path / "x.pdf")
    first, second, *_ = pages(path)
    assert ("hypothetical" in first, "hypothetical existing lockers: “Demo”" in second) == (0, 1)
    assert "“Demo” keeps its own" in second
    save_report(mixed, path := tmp_path / "x.xlsx")
    figures = pd.read_excel(path, "Figures", index_col=0)["Demo"]
    assert pd.isna(figures["Captured demand"])
    assert figures["Service level"] == pytest.approx(demo.objective)


def test_a_missing_font_is_named(project, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_fonts", lambda: typst.Fonts(include_system_fonts=False))
    fonts._missing.cache_clear()
    odd = Project(project.plans, title="大巴窑 Żółć கடை \x00\ue000\u200d")
    with pytest.warns(UserWarning, match="Install the font") as caught:
        save_report(odd, path := tmp_path / "x.pdf")
    fonts._missing.cache_clear()
    named = [re.search("the font (.*), and", str(line.message))[1] for line in caught]
    assert named == ["Noto Sans Tamil", "Noto Sans CJK"]
    assert pages(path)[0].startswith("??? Żółć ???")
    assert "stands for a letter" in pages(path)[-1]


def test_the_scale_bar_is_true_to_the_map(town):
    """The zones are 1.113 km apart."""
    plan = solve(planner.load_study(**town), Scenario(p=1))
    svg = ElementTree.fromstring(
        pictures.map_of(plan.study, maps.plan_paint(plan), 400, 300)["svg"]
    )
    west, mid, _ = (float(circle.get("cx")) for circle in svg[0])
    start, end = re.match(r"M(\S+) .*H(.*)v", svg[-2].get("d")).groups()
    assert svg[-1].text == "500\xa0m"
    assert (float(end) - float(start)) / (mid - west) == pytest.approx(0.5 / 1.113, rel=0.002)


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(project, tmp_path):
    save_report(project, path := tmp_path / "x.xlsx")
    book, plan = openpyxl.load_workbook(path), project.plans[ODD[1]]
    assert book.sheetnames == ["Sites", "Zones", "Figures", "Settings"]
    assert {c.data_type for sheet in book for row in sheet for c in row if c.value} == {"s", "n"}
    sites, zones = (pd.read_excel(path, name, dtype=object) for name in ("Sites", "Zones"))
    assert sites[["id", "name", "postcode", "step"]].fillna("").to_numpy().tolist()[:3] == [
        ["C", ODD[2], "00300", 1],
        ["B", ODD[1], "00200", 2],
        ["A", ODD[0], "00100", ""],
    ]
    assert set(sites["step_input"]) == {"mine"}
    assert zones["id"].tolist() == ["01", "02", "03"]
    assert zones["captured_demand"].sum() == pytest.approx(plan.objective)
    assert book["Figures"]["C2"].value == pytest.approx(plan.objective)
    assert book["Settings"]["C1"].value == ODD[0]


def test_the_geopackage_has_its_layers_and_all_columns(project, tmp_path):
    save_report(project, path := tmp_path / "x.gpkg")
    sites, flows = (geopandas.read_file(path, layer=name) for name in ("sites", "flows"))
    assert (sites.crs, sites.geometry.x.tolist()) == ("EPSG:4326", [0.02, 0.01, 0, 0.05])
    assert sites["name"].tolist() == [ODD[2], ODD[1], ODD[0], ODD[3]]
    assert sites["step"].tolist()[:2] == [1, 2]
    assert {"fid_2", "OWNER_2", "postcode"} <= set(sites)
    assert flows["demand"].sum() == pytest.approx(project.plans[ODD[1]].objective)
    with closing(sqlite3.connect(path)) as file:
        assert dict(file.execute("select setting, value from settings"))["Proof"] == "Proven best"


def test_the_command_takes_scenarios_by_name(project, tmp_path, capsys):
    planner.save_project(project, stored := tmp_path / "x.lockers")
    words = ["report", str(stored), "--out", str(out := tmp_path / "x.xlsx")]
    both = [f"--scenario={ODD[0]}", f"--scenario={ODD[1]}", f"--scored-under={ODD[1]}"]
    assert main([*words, *both]) == 0
    scored = planner.evaluate(project.plans[ODD[0]].study, Scenario(), ["A", "C"])
    assert openpyxl.load_workbook(out)["Figures"]["C2"].value == pytest.approx(scored.objective)
    assert main([*words, "--scenario", "Other"]) == 2
    assert main([*words[:3], "x.doc"]) == 2
    assert re.search("no scenario called 'Other'(.|\n)*one of .pdf", capsys.readouterr().err)
    with pytest.raises(InputError, match="no plan yet"):
        save_report(Project({}), out)


def test_reports_hold_the_cost_of_coverage_poor_use_and_the_districts(city, tmp_path):
    study = planner.load_study(**city)
    rule = Scenario(p=1, cover_km=0.5, exempt=["03"], segments={"homes": {"alpha": 2}})
    plans = {"Covered": solve(study, rule), "Both": solve(study, Scenario(p=2))}
    for kind in ("pdf", "html"):
        save_report(Project(plans), path := tmp_path / f"x.{kind}")
        text = " ".join(pages(path)) if kind == "pdf" else path.read_text("utf-8")
        for words in ("The rule costs", "Parcels driven into each", "Here both are scored under"):
            assert words in text
    save_report(Project(plans, presented=["Both"]), path := tmp_path / "x.xlsx")
    sheets = pd.read_excel(path, None)
    assert sheets["Districts"]["Driven in"].sum() == pytest.approx(700)
    assert sheets["Sites"].set_index("id")["poorly_used"].to_dict() == {
        site: volume < plans["Both"].sites["captured_demand"].median() / 2
        for site, volume in zip("ABC", plans["Both"].sites["captured_demand"], strict=True)
    }

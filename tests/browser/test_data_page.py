import json

import geopandas
import shapely
from playwright.sync_api import expect

from planner import Scenario, Source, load_study, solve
from planner.views.headline import headline
from tests.files import zipped


def test_poznan_goes_from_raw_files_to_a_proven_plan(visit, address, public_data):
    raw = public_data / "raw/poznan"
    tab = visit(address + "/data")
    tab.send("zones", raw / "estates.geojson")
    expect(tab.text("Now load a table of demand")).to_be_visible()
    tab.send("demand", raw / "residents.csv")
    tab.button("Pair 3 rows").click()
    expect(tab.text("✓ residents.csv, 42 rows")).to_be_visible()
    tab.send("sites", raw / "lockers_data.csv", raw / "zabkaShops.json")
    tab.choose("These sites are", "Existing lockers", tab.file("sites"))
    expect(tab.text("494,463, and 1,684 sites (406 candidate, 1,278 existing)")).to_be_visible()
    tab.text("Drop sites far outside").click()
    tab.type("By more than", "0")
    expect(tab.text("403 existing")).to_be_visible()
    tab.load()

    study = load_study(
        raw / "estates.geojson",
        [Source(raw / "lockers_data.csv", status="existing"), raw / "zabkaShops.json"],
        demand=raw / "residents.csv",
        pairs="suggested",
        drop_beyond_km=0,
    )
    expect(tab.captured).to_have_text(headline(solve(study, Scenario())).captured.now)
    assert len(json.loads(tab.download("Selected sites"))["features"]) == 423


def test_each_question_is_settled_where_it_is_asked(visit, address, write):
    tab = visit(address + "/data")
    zones = 'id,lon,lat,**Pop** <b>a</b>,Homes\nA,0,0,"1,200",4\nB,0,0,,5\n'
    tab.send("zones", write("z.zip", zipped({"new.csv": zones, "old.csv": "id\nA\n"})))
    tab.choose("Layer or sheet", "new.csv")
    tab.choose("Demand", "**Pop** <b>a</b>")
    tab.choose("Decimal mark", "Point")
    expect(tab.text("could stand for decimals")).to_have_count(0)
    tab.text("Count missing demand as 0").click()
    expect(tab.text("demand = **Pop** <b>a</b>")).to_be_visible()

    tab.send("sites", write("s.csv", "id,x,y,status\nS,500,0,\nT,900,0,**live**\n"))
    expect(tab.text("“**live**” means")).to_be_visible()
    tab.choose("Meaning", "Existing")
    expect(tab.text("unknown status")).to_have_count(0)
    box = tab.page.get_by_role("textbox", name="Coordinate system")
    box.fill("EPSG:3857")
    box.press("Enter")
    expect(tab.text("demand of 1,200, and 2 sites (1 candidate, 1 existing)")).to_be_visible()

    tab.send("distances", write("d.csv", ",S,T\nA,6,\nB,6,11\n"))
    tab.choose("Unit", "Minutes")
    tab.load()
    expect(tab.text("Mean travel time to locker")).to_be_visible()
    expect(tab.text("alpha, per minute")).to_be_visible()
    expect(tab.captured).to_have_text("600")


def test_a_cell_and_a_guess_are_corrected_under_adjust(visit, address, write):
    tab = visit(address + "/data")
    tab.send("zones", write("z.csv", "id,lon,lat,demand,n\nA,0,0,5,100\nB,0.01,0,many,200\n"))
    tab.choose("Make candidates", "at zone centres")
    tab.button("Adjust").click()
    dialog = tab.page.get_by_role("dialog")
    dialog.get_by_role("tab", name="Rows").click()
    expect(dialog.get_by_test_id("glide-cell-5-0")).to_have_text("many")
    dialog.locator(".dvn-scroller").click(position={"x": 90, "y": 50})
    for column in range(2, 6):
        tab.page.keyboard.press("ArrowRight")
        expect(dialog.get_by_test_id(f"glide-cell-{column}-0")).to_have_attribute(
            "aria-selected", "true"
        )
    tab.page.keyboard.press("Enter")
    tab.page.locator(".gdg-input").fill("7")
    tab.page.keyboard.press("Enter")
    expect(dialog.get_by_text("Discard corrections")).to_be_visible()
    expect(dialog.get_by_test_id("glide-cell-5-1")).to_have_attribute("aria-selected", "true")
    tab.page.keyboard.press("Enter")  # the grid has kept the focus, and moved on to the next row
    tab.page.locator(".gdg-input").fill("4")
    tab.page.keyboard.press("Enter")
    expect(dialog.get_by_test_id("glide-cell-5-1")).to_have_text("4")
    tab.button("Done").click()
    expect(tab.text("2 zones with a demand of 11, and 2 sites")).to_be_visible()
    expect(tab.text("You corrected 2 rows (line 2, 3)")).to_be_visible()

    tab.button("Adjust").click()
    dialog.get_by_role("combobox", name="Demand").click()
    tab.page.get_by_role("option", name="n", exact=True).click()
    tab.button("Done").click()
    expect(tab.text("2 zones with a demand of 300")).to_be_visible()


def test_a_chosen_pair_counts_at_once_and_a_suggestion_can_be_declined(visit, address, write):
    tab = visit(address + "/data")
    tab.send("zones", write("z.csv", "name,lon,lat\nAsh,0,0\nElm,0.01,0\nOak,0.02,0\n"))
    tab.send("demand", write("d.csv", "name,pop\nAsh,100\nUlme,200\nAirport,30\n"))
    tab.choose("Zone", "Elm", tab.file("demand").get_by_test_id("stSelectbox").first)
    expect(tab.text("the only zone left is")).to_be_visible()
    expect(tab.file("demand").get_by_role("combobox")).to_have_count(1)
    tab.choose("Zone", "(no zone)", tab.file("demand"))
    expect(tab.page.get_by_text("as suggested")).to_have_count(0)
    tab.button("Count the 1 zone without a row as 0").click()
    tab.choose("Make candidates", "at zone centres")
    expect(tab.text("3 zones with a demand of 300, and 2 sites")).to_be_visible()


def test_loose_shapefile_parts_serve_as_streets(visit, address, town, tmp_path):
    line = shapely.LineString([(0, 0), (0.01, 0), (0.01, 0.001), (0.05, 0)])
    geopandas.GeoDataFrame(geometry=[line], crs=4326).to_file(tmp_path / "roads.shp")
    tab = visit(address + "/data")
    tab.send("streets", *tmp_path.glob("roads.*"))
    expect(tab.text("✓ roads.shp, 1 row")).to_be_visible()
    tab.load(**town)
    expect(tab.text("Distances: walking routes along streets")).to_be_visible()
    tab.go("Data")
    tab.button("Formats and templates").click()
    assert tab.download("Template for sites").startswith(b"id,name,lon,lat,status")

import csv
import json
import re

from playwright.sync_api import expect

from planner import Scenario, load_demo, load_study, solve
from planner.views.headline import headline
from tests.browser.driver import server

ODD_NAME = "King's <b>X</b> {{7*7}} ${1+1} **b** :smile: </script> map_div2 Żabka 東京"


def shown(study, **settings):
    return headline(solve(study, Scenario(**settings))).captured.now


def test_the_demo_opens_solved_and_its_download_holds_the_sites_on_screen(visit, address):
    tab = visit(address)
    expect(tab.status).to_contain_text("Proven best")
    expect(tab.captured).to_have_text(shown(load_demo()))
    expect(tab.markers("opened")).to_have_count(20)
    expect(tab.markers("kept")).to_have_count(8)
    expect(tab.markers("opened").first).to_be_in_viewport()

    sites = [f["properties"] for f in json.loads(tab.download("Selected sites"))["features"]]
    assert len(sites) == 28
    for decision in ("opened", "kept"):
        tab.expect_sites(decision, {site["id"] for site in sites if site["decision"] == decision})
    for label, rows in (("Site table", 170), ("Zone table", 804)):
        assert len(list(csv.DictReader(tab.download(label).decode().splitlines()))) == rows


def test_the_maps_frame_does_not_grow_with_each_plan(visit, address):
    tab, styles = visit(address), []
    for p in range(20, 28):
        expect(tab.markers("opened")).to_have_count(p)
        styles.append(tab.map.locator("style").count())
        tab.slider("New lockers").press("ArrowRight")
    assert min(styles[-2:]) <= styles[0] + 2


def test_an_open_popup_follows_the_plan(visit, address):
    tab = visit(address)
    expect(tab.status).to_contain_text("Proven best")
    tab.click_site("A41")
    note = tab.map.locator(".leaflet-popup .locker-tip > div").first
    earlier = note.text_content()
    tab.slider("Distance sensitivity").press("ArrowRight")
    expect(note).not_to_have_text(earlier)


def test_settings_survive_a_change_of_city_and_of_widget(visit, address):
    """Both change the range of a slider, which makes Streamlit reset it."""
    tab = visit(address)
    tab.slider("New lockers").press("ArrowRight")
    expect(tab.markers("opened")).to_have_count(21)
    tab.text("All of New York").click()
    expect(tab.markers("kept")).to_have_count(18)
    expect(tab.slider("New lockers")).to_have_value("21")
    tab.slider("New lockers").press("ArrowRight")
    expect(tab.text("Open 22 of the 481")).to_be_visible()
    tab.text("Brooklyn").click()
    expect(tab.text("Open 22 of the 162")).to_be_visible()
    expect(tab.slider("New lockers")).to_have_value("22")

    tab.text("Advanced").click()
    tab.switch("Type values instead", on=True)
    for name, value, meaning in (
        ("alpha", "12", "is 5.0% as"),
        ("gamma", "0.37", "26\xa0m beyond"),
    ):
        tab.type(name, value)
        expect(tab.text(meaning)).to_be_visible()
    tab.switch("Type values instead", on=False)
    expect(tab.slider("alpha")).to_have_value("12")
    tab.slider("gamma").press("ArrowRight")
    expect(tab.text("34\xa0m beyond")).to_be_visible()
    tab.slider("alpha").press("Home")
    expect(tab.text("Distance makes no difference")).to_be_visible()
    tab.switch("Type values instead", on=True)
    for name, value in (("New lockers", "22"), ("alpha", "0"), ("gamma", "0.5")):
        expect(tab.page.get_by_role("spinbutton", name=name)).to_have_value(value)


def test_a_slider_changes_the_figures_and_keeps_the_zoom_and_the_layers(visit, address):
    tab = visit(address)
    expect(tab.markers("opened")).to_have_count(20)
    layers, zoom = tab.in_map("Object.keys(map._layers).length"), tab.in_map("map.getZoom()")
    tab.map.get_by_label("Flow lines").check()
    assert tab.in_map("Object.keys(map._layers).length") > layers + 200
    tab.map.get_by_label("Zoom in").click()
    expect(tab.map.locator(".leaflet-control-scale-line")).not_to_have_text("3 km")
    view = tab.in_map("[map.getZoom(), map.getCenter()]")
    assert view[0] == zoom + 1

    tab.slider("New lockers").press("ArrowLeft")
    expect(tab.markers("opened")).to_have_count(19)
    expect(tab.captured).to_have_text(shown(load_demo(), p=19))
    assert tab.in_map("[map.getZoom(), map.getCenter()]") == view
    expect(tab.map.get_by_label("Flow lines")).to_be_checked()

    for _ in range(12):  # no press may be lost to the reruns that the earlier ones cause
        tab.slider("alpha").press("ArrowRight", delay=100)
    expect(tab.text("250\xa0m further away is 27% as attractive")).to_be_visible()
    tab.slider("gamma").press("End")
    expect(tab.text("Customers consider every open locker")).to_be_visible()
    tab.go("Data")
    expect(tab.text("Load your own data")).to_be_visible()
    tab.go("Plan")
    expect(tab.text("Open 19 of the 162 candidate sites")).to_be_visible()
    expect(tab.slider("New lockers")).to_have_value("19")
    expect(tab.text("Customers consider every open locker")).to_be_visible()


def test_stop_keeps_the_best_plan_and_quick_is_never_called_proven(visit, address):
    tab = visit(address)
    expect(tab.status).to_contain_text("Proven best")
    tab.text("Advanced").click()
    tab.switch("Type values instead", on=True)
    tab.type("alpha", "0.5")
    expect(tab.text("A locker 1\xa0km further away is 61% as attractive")).to_be_visible()
    expect(tab.status).to_contain_text(re.compile(r"Within [\d.]+% of the best possible.*, [1-9]"))
    tab.button("Stop").click()
    expect(tab.status).to_contain_text("Stopped after")
    expect(tab.status).to_contain_text("Within")
    expect(tab.markers("opened")).to_have_count(20)
    tab.button("Solve again").click()
    expect(tab.status).to_contain_text("Still searching")

    tab.choose("Solver", "quick")
    expect(tab.status).to_contain_text("Solved in")
    expect(tab.status).to_contain_text("not proven")


def test_a_deep_link_works_on_a_fresh_server_with_no_tiles(visit, tmp_path):
    with server(tmp_path, "--tiles", "none") as address:
        tab = visit(address + "/data")
        expect(tab.text("Load your own data")).to_be_visible()
        expect(tab.page.get_by_test_id("stTopNavLink")).to_have_text(
            ["Plan", "Data", "Sensitivity", "Compare", "Calibrate", "Pricing"]
        )
        expect(tab.markers("kept")).to_have_count(8)
        tab.go("Plan")
        expect(tab.markers("opened")).to_have_count(20)
        assert tab.blocked == []


def test_tiles_come_from_the_chosen_source(visit, tmp_path):
    """The dashboard's own server stands in for a tile server."""
    with server(
        tmp_path, "--tiles", "/mine/{z}/{x}/{y}.png", "--tiles-credit", "<b>Us</b>"
    ) as address:
        tab = visit(address + "/data")
        expect(tab.map.locator(".leaflet-tile").first).to_have_attribute(
            "src", re.compile("^/mine/")
        )
        expect(tab.map.locator(".leaflet-control-attribution")).to_contain_text("<b>Us</b>")
        assert tab.blocked == []


def test_an_upload_solves_and_a_second_tab_does_not_see_it(visit, address, town):
    tab = visit(address + "/data")
    tab.load(**town)
    expect(tab.captured).to_have_text(shown(load_study(**town), p=2))
    expect(tab.markers("competitor")).to_have_count(1)
    tab.expect_sites("opened", {"B", "C"})

    other = visit(address)
    expect(other.markers("kept")).to_have_count(8)
    expect(other.page.get_by_text("Your data")).to_have_count(0)
    other.slider("New lockers").press("Home")
    expect(other.text("Open 0 of the 162")).to_be_visible()
    tab.go("Data")
    expect(tab.text("✓ zones.csv")).to_be_visible()
    tab.go("Plan")
    expect(tab.text("Open 2 of the 2 candidate sites")).to_be_visible()


def test_names_show_as_typed_and_a_bad_file_loses_nothing(visit, address, town, write):
    sites = write("odd.csv", f"id,name,lon,lat\n<i>1</i>,{ODD_NAME},0.01,0\n")
    tab = visit(address + "/data")
    tab.load(zones=town["zones"], sites=sites)
    tab.markers("opened").hover()
    expect(tab.map.locator(".locker-tip strong").last).to_have_text(ODD_NAME)
    expect(tab.map.locator(".locker-id").last).to_have_text("<i>1</i>")
    tab.page.get_by_test_id("stDataFrame").first.scroll_into_view_if_needed()
    expect(tab.page.locator("[role=gridcell]").first).to_have_text(ODD_NAME)
    before = tab.captured.inner_text()

    tab.go("Data")
    tab.send(
        "zones", write("bad.csv", "id,lon,lat,demand\n**a** <b>X</b> {{7*7}} :smile:,0,0,-1\n")
    )
    expect(tab.text("negative demand (id **a** <b>X</b> {{7*7}} :smile:)")).to_be_visible()
    tab.go("Plan")
    expect(tab.text("This plan uses your earlier data")).to_be_visible()
    expect(tab.captured).to_have_text(before)
    tab.go("Data")
    tab.button("Undo").click()
    expect(tab.text("✓ zones.csv")).to_be_visible()


def test_a_distance_table_needs_no_coordinates(visit, address, write):
    tab = visit(address + "/data")
    tab.load(
        zones=write("z.csv", "id,demand\nZ,1000\n"),
        sites=write("s.csv", "id\nS\n"),
        distances=write("d.csv", "zone_id,site_id,km\nZ,S,0.5\n"),
    )
    expect(tab.captured).to_have_text("500")
    expect(tab.text("There is no map")).to_be_visible()

import re
from pathlib import Path

import pypdfium2
from playwright.sync_api import expect

import planner
from planner import Project, Scenario, solve
from tests.browser.driver import server

ODD = "<img src=x onerror=alert(1)> {{7*7}} *b*"
VERSION_1 = Path(__file__).parents[1] / "project" / "version-1.lockers"


def save(tab, name):
    tab.button("Save scenario").click()
    dialog = tab.page.get_by_role("dialog")
    dialog.get_by_role("textbox", name="Name").fill(name)
    dialog.get_by_role("button", name="Save", exact=True).click()
    expect(tab.button("Saved")).to_be_visible()


def open_project(tab, path):
    tab.button("Open project").click()
    uploader = tab.page.locator("[class*=st-key-upload-project-]")
    before = re.search(r"st-key-\S+", uploader.get_attribute("class"))[0]
    uploader.locator("input").set_input_files(path)
    expect(tab.page.locator(f".{before}")).to_have_count(0)  # each file gets a new one
    tab.page.get_by_role("heading", name="Compare your options").click()
    expect(uploader).to_be_hidden()


def figures(tab):
    return tab.page.locator(".st-key-grid-figures table")


def test_two_scenarios_outlast_a_restart_in_the_project_file_and_on_the_shelf(
    visit, town, tmp_path, write
):
    with server(tmp_path) as address:
        tab = visit(address + "/data")
        tab.load(**town)
        save(tab, "Both")
        tab.slider("New lockers").press("ArrowLeft")
        expect(tab.markers("opened")).to_have_count(1)
        save(tab, ODD)
        tab.go("Compare")
        one, two = (solve(planner.load_study(**town), Scenario(p=p)) for p in (1, 2))
        expect(figures(tab)).to_contain_text(
            re.compile(f"{re.escape(ODD)}.*{two.objective:.0f}\\+.*{one.objective:.0f}\\+")
        )
        expect(tab.markers("first")).to_have_attribute("data-site", "B")
        expect(tab.markers("opened")).to_have_attribute("data-site", "C")
        before = figures(tab).text_content()
        project = write("town.lockers", tab.download("Download project"))
        report = pypdfium2.PdfDocument(tab.download("PDF report"))
        assert f"{two.objective:.0f}" in report[0].get_textpage().get_text_range()
        tab.page.close()

    with server(tmp_path) as address:
        tab = visit(address + "/compare")
        expect(tab.text("Earlier work: 2 scenarios, zones.csv")).to_be_visible()
        open_project(tab, project)
        expect(figures(tab)).to_have_text(before)
        open_project(tab, write("cut.lockers", project.read_bytes()[:-50]))
        expect(tab.text("cut.lockers is damaged")).to_be_visible()
        expect(figures(tab)).to_have_text(before)

        tab = visit(address + "/compare")
        tab.button("Continue").click()
        expect(figures(tab)).to_have_text(before)
        tab.button("Reopen").click()
        expect(tab.text("Open 2 of the 2 candidate sites")).to_be_visible()
        expect(tab.captured).to_have_text(f"{two.objective:.0f}")
        tab.go("Data")
        expect(tab.text("✓ sites.csv")).to_be_visible()


def test_on_a_shared_server_work_is_offered_to_its_own_browser_alone(browser, visit, address):
    tab = visit(address + "/compare")
    open_project(tab, VERSION_1)
    expect(figures(tab)).to_contain_text("Move one")
    expect(tab.text("Sites that differ")).to_be_visible()
    tab.page.reload()
    expect(tab.text("Earlier work: Łódź 2027, 3 scenarios")).to_be_visible()
    with browser.new_context() as stranger:
        page = stranger.new_page()
        page.goto(address + "/compare")
        page.get_by_role("button", name="Open project").click()
        expect(page.get_by_text("stays on offer")).to_be_visible()
        expect(page.get_by_text("Łódź")).to_have_count(0)


def test_a_sweep_finds_the_fewest_lockers_and_a_point_opens_as_a_plan(visit, address, town):
    tab = visit(address + "/data")
    tab.load(**town)
    tab.go("Sensitivity")
    expect(tab.status).to_contain_text("9 of 9 points solved, 9 proven")
    expect(tab.button("Stop")).to_have_count(0)  # until then the sweep may suggest a target
    tab.type("Target", "50")
    expect(tab.text("1 new locker reaches 50%")).to_be_visible()
    expect(tab.text("No plan with 0 does")).to_be_visible()
    tab.text("What if alpha is wrong?").click()
    expect(tab.status).to_contain_text("21 of 21 points solved, 21 proven")
    point = re.compile(r"per km\): 8; .* home delivery 0.25 km")
    tab.page.locator(".mark-symbol.role-mark").get_by_label(point).click()
    expect(tab.page.get_by_role("combobox", name="Click a point")).to_have_value(
        re.compile("alpha 8, home delivery 0.25 km")
    )
    tab.button("Open as a plan").click()
    expect(tab.text("as attractive as a locker 250\xa0m away")).to_be_visible()
    expect(tab.markers("opened")).to_have_count(2)

    tab.go("Sensitivity")
    tab.text("Which sites are safe?").click()
    expect(tab.text("2 new sites are chosen under all 15 settings")).to_be_visible()
    expect(tab.map.locator(".locker-legend")).to_contain_text("New in all (2)")
    tab.text("In what order?").click()
    expect(tab.map.locator('[data-site="C"]')).to_have_text("1")
    expect(tab.page.locator(".st-key-grid-order")).to_contain_text("2OpenStation (B)")


def test_a_sweep_shows_its_points_as_they_come_and_can_be_stopped(visit, address):
    tab = visit(address + "/sensitivity")
    expect(tab.page.locator(".mark-symbol.role-mark path").nth(3)).to_be_visible()
    tab.button("Stop").click()
    expect(tab.status).to_contain_text("Stopped")
    expect(tab.button("Go on")).to_be_visible()
    expect(tab.page.locator(".mark-symbol.role-mark path[fill=white]").first).to_be_visible()


def test_the_web_page_works_from_disk_with_no_network(browser, town, write, tmp_path):
    named = write("named.csv", town["sites"].read_text().replace("Mall", "</script>" + ODD))
    study = planner.load_study(town["zones"], named)
    plans = {ODD: solve(study, Scenario(p=1)), "</script>$title": solve(study, Scenario(p=2))}
    planner.save_report(Project(plans, title=ODD, notes={ODD: ODD}), path := tmp_path / "x.html")
    with browser.new_context(offline=True) as context:
        page, seen = context.new_page(), []
        page.on("request", lambda request: seen.append(request.url))
        for event in ("pageerror", "dialog", "console"):
            page.on(event, lambda what: seen.append(str(what)))
        page.goto(path.as_uri())
        expect(page.locator("h1")).to_have_text(ODD)
        page.locator(".locker-opened").hover()
        expect(page.locator(".locker-tip")).to_contain_text("</script>" + ODD)
        page.get_by_role("button", name="Map of </script>$title").click()
        expect(page.locator(".locker-opened")).to_have_count(2)
        page.get_by_role("button", name="against").click()
        expect(page.locator(".locker-second")).to_have_attribute("data-site", "B")
        expect(page.locator("img")).to_have_count(0)
        assert [url for url in seen if not url.startswith("data:")] == [path.as_uri()]

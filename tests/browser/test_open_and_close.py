import json

from playwright.sync_api import expect

from planner import Scenario, evaluate, load_demo, load_study, solve
from planner.views.headline import headline


def exported(tab):
    features = json.loads(tab.download("Selected sites"))["features"]
    return {feature["id"]: feature["properties"] for feature in features}


def test_a_site_that_is_clicked_and_banned_is_gone_from_the_new_plan(visit, address):
    tab = visit(address)
    expect(tab.status).to_contain_text("Proven best")
    site = solve(load_demo(), Scenario()).opened[0]
    without = solve(load_demo(), Scenario(ban=[site]))
    tab.click_site(site)
    expect(tab.map.locator(".leaflet-popup")).to_contain_text("Without it: captured demand −")
    tab.map.get_by_role("button", name="Ban", exact=True).click()
    expect(tab.text("Rules: 1 banned")).to_be_visible()
    expect(tab.status).to_contain_text("Proven best")
    expect(tab.captured).to_have_text(headline(without).captured.now)
    expect(tab.markers("ban")).to_have_attribute("data-site", site)
    assert site not in without.opened
    tab.expect_sites("opened", without.opened)
    assert site not in exported(tab)

    tab.click_site(site, "Pin open")
    expect(tab.map.locator(".locker-opened.locker-pin")).to_have_attribute("data-site", site)
    tab.text("All of New York").click()
    expect(tab.markers("kept")).to_have_count(18)
    expect(tab.markers("pin")).to_have_count(0)
    tab.text("Brooklyn").click()
    tab.button("Clear all rules").click()
    expect(tab.markers("kept")).to_have_count(8)
    expect(tab.markers("pin")).to_have_count(0)


def test_a_closed_site_is_on_the_map_and_in_the_geojson(visit, address, town):
    tab = visit(address + "/data")
    tab.load(**town)
    tab.text("Improve service").click()
    expect(tab.text("Close at most 1 of the 1 existing site")).to_be_visible()
    tab.slider("New lockers").press("ArrowLeft")
    expect(tab.text("Open at most 1 of")).to_be_visible()
    tab.text("Service steps").click()
    tab.type("Level (%), step 3", "60")
    expect(tab.text("cannot rise with distance")).to_be_visible()
    tab.page.get_by_role("spinbutton", name="Up to (km)", exact=True).fill("1.2")
    tab.page.keyboard.press("Enter")
    expect(tab.markers("closed")).to_have_attribute("data-site", "A")
    expect(tab.captured).to_have_text("100.0%")

    steps = {1.2: 1, 1.5: 0.5, 2: 0.2}
    plan = solve(load_study(**town), Scenario(goal="service", p=1, close=1, service_steps=steps))
    sites = exported(tab)
    assert {site: row["decision"] for site, row in sites.items()} == {"A": "closed", "B": "opened"}
    assert sites["A"]["if_reversed"] == plan.sites["if_reversed"][0] < 0
    tab.markers("closed").hover()
    expect(tab.map.locator(".locker-tip").last).to_contain_text(
        "If it stayed: service level −0.658"
    )
    expect(tab.page.get_by_test_id("stVegaLiteChart")).to_contain_text("Up to 1.2\xa0km")
    expect(tab.text("1 zone gains, with 57% of all demand")).to_be_visible()

    tab.map.get_by_role("button", name="Today").click()
    expect(tab.markers("kept")).to_have_attribute("data-site", "A")
    tab.map.get_by_role("button", name="Change").click()
    expect(tab.map.locator(".locker-legend")).to_contain_text("Up 20+ points")
    tab.click_site("A", "Keep open")
    expect(tab.map.locator(".locker-kept.locker-keep")).to_have_count(1)


def test_a_network_by_hand_is_scored_against_the_best(visit, address, town):
    tab = visit(address + "/data")
    tab.load(**town)
    tab.text("Choose by hand").click()
    score = tab.page.locator(".st-key-by-hand-score")
    expect(score).to_contain_text("equals the proven best")
    expect(tab.map.locator(".locker-hint")).to_contain_text("open or close")
    tab.click_site("C")
    mine, best = (evaluate(load_study(**town), Scenario(p=1), ["A", site]) for site in "BC")
    gain, most = (plan.objective - plan.today.captured for plan in (mine, best))
    expect(score).to_contain_text(f"1 new and 0 closed: {headline(mine).captured.change} on today")
    expect(score).to_contain_text(f"{int(1000 * gain / most) / 10}% of the gain of the proven")
    expect(tab.markers("best")).to_have_attribute("data-site", "C")
    assert set(exported(tab)) == {"A", "B"}
    tab.button("Take the solver's").click()
    expect(tab.markers("opened")).to_have_attribute("data-site", "C")
    tab.text("Choose by hand").click()
    expect(tab.text("Open 2 of the 2 candidate sites")).to_be_visible()


def test_a_conflict_and_a_solvers_refusal_are_explained_on_the_page(visit, address, town):
    tab = visit(address + "/data")
    tab.load(**town)
    tab.page.get_by_text("Rules", exact=True).click()
    tab.type("Least spacing", "2")
    expect(tab.status).to_contain_text("These rules cannot all hold")
    expect(tab.status).to_contain_text("Lower P to 1")
    tab.text("Improve service").click()
    expect(tab.status).to_contain_text("Proven best")
    tab.text("Advanced").click()
    tab.choose("Solver", "qtla-pso")
    expect(tab.status).to_contain_text("not proven")
    tab.slider("gamma").press("Home")
    expect(tab.status).to_contain_text("Set gamma to infinite")

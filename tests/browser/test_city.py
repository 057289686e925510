from playwright.sync_api import expect

import planner
from planner.views.headline import headline
from tests.calibration import towns


def test_a_preset_a_coverage_rule_and_commuters(visit, address, city, write):
    flows = write("od.csv", "home,work,demand\n01,03,50\n")
    tab = visit(address + "/data")
    tab.load(**city)
    tab.slider("New lockers").press("ArrowLeft")
    expect(tab.markers("opened")).to_have_count(1)
    tab.button("Segments and presets").click()
    tab.button("Singapore fit").click()
    expect(tab.text("Offices: alpha 4.47")).to_be_visible()
    expect(tab.text("would capture at least what is shown")).to_be_visible()

    tab.text("Rules").click()
    tab.type("A locker near every zone", "0.5")
    expect(tab.text("Covering them takes 2 new sites")).to_be_visible()
    expect(tab.map.get_by_text("Zones at fault (1)")).to_be_visible()
    tab.button("Exempt 1 zone").click()
    expect(tab.text("Coverage takes at least 1 new site")).to_be_visible()
    tab.button("Clear all rules").click()
    tab.choose("Compare with no new lockers in", "Centre")
    expect(tab.text("With no new lockers in Centre")).to_be_visible()

    tab.go("Data")
    tab.text("Commuters (optional)").click()
    tab.load(commuters=flows)
    study = planner.load_study(**city, commuters=flows)
    plan = planner.solve(study, planner.preset(study, "singapore", p=1))
    expect(tab.text("Commuters have 7.1% of the demand")).to_be_visible()
    expect(tab.captured).to_have_text(headline(plan).captured.now)


def test_records_are_fitted_and_one_button_applies_the_fit(visit, address, write):
    def saved(name, table):
        return write(f"{name}.csv", table.drop(columns="geometry", errors="ignore").to_csv())

    study = towns.town()
    pickups, home = towns.draw(study, towns.LOGIT, 3000)
    sites = study.sites.assign(name="<b>Shop</b>")
    sites.loc[len(sites)] = sites.iloc[0].to_dict() | {"id": "N", "status": "candidate"}
    tab = visit(address + "/calibrate")
    expect(tab.text("These records are hypothetical")).to_be_visible()
    tab.go("Data")
    tab.load(zones=saved("zones", study.zones), sites=saved("sites", sites))
    tab.go("Calibrate")
    tab.send("pickups", write("few.csv", pickups[:5].to_csv(index=False)))
    expect(tab.text("which is too few")).to_be_visible()
    for role, rows in (("pickups", pickups), ("home", home)):
        tab.send(role, write(f"{role}.csv", rows.to_csv(index=False)))
        expect(tab.text(f"✓ {role}.csv")).to_be_visible()
    fit = planner.calibrate(study, pickups, home)
    expect(tab.text(f"Fitted to {fit.pickups:,} pickups, with 10 lockers open")).to_be_visible()
    expect(tab.text("There are no home delivery counts")).to_have_count(0)
    expect(tab.page.get_by_test_id("stVegaLiteChart")).to_have_count(2)
    tab.button("Apply to the scenario").click()
    tab.button("See the plan").click()
    expect(tab.status).to_contain_text("Proven best")
    alpha = tab.page.get_by_test_id("stSlider").filter(has_text="Distance sensitivity")
    expect(alpha).to_contain_text(f"{fit.scenario.alpha:g}"[:3])

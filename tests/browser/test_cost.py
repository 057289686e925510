from playwright.sync_api import expect


def test_a_fixed_cost_changes_the_plan(visit, address, write):
    zones = write("z.csv", "id,lon,lat,demand\na,0,0,1000\nb,0.1,0,2000\n")
    sites = write("s.csv", "id,lon,lat,kind\nA,0,0,**box**\nB,0.1,0,**box**\n")
    tab = visit(f"{address}/data")
    tab.load(zones=zones, sites=sites)
    tab.text("Cut costs").click()
    expect(tab.status).to_contain_text("Proven best for its sample")
    expect(tab.captured).to_have_text("6,939.4")
    expect(tab.markers("opened")).to_have_count(2)
    expect(tab.markers("full")).to_have_count(1)

    def set_kind(**values):
        tab.button("Sites' costs and capacities").click()
        expect(tab.text("**box** (2 sites)")).to_be_visible()
        for label, value in values.items():
            tab.type(f"{label.replace('_', ' ')}, row 1", value)
        expect(tab.page.get_by_role("dialog").get_by_role("combobox")).to_have_value("Own values")
        tab.button("Done").click()

    set_kind(Fixed_cost="700")
    expect(tab.captured).to_have_text("7,300.0")
    expect(tab.markers("opened")).to_have_count(1)

    tab.type("Budget a week", "600")
    expect(tab.text("but costs 700.0, and the budget leaves 600.0")).to_be_visible()
    expect(tab.markers("opened")).to_have_count(0)

    set_kind(Minimum="5000")
    expect(tab.text("The costs cannot be used yet")).to_be_visible()
    expect(
        tab.text("a min_volume above the capacity of all modules together: A, B")
    ).to_be_visible()


def test_todays_network_keeps_its_modules_under_a_budget_that_leaves_no_plan(visit, address, write):
    zones = write("z.csv", "id,lon,lat,demand\na,0,0,1000\n")
    rows = "A,0,0,modular,existing\nB,0.1,0,modular,candidate\n"
    tab = visit(f"{address}/data")
    tab.load(zones=zones, sites=write("s.csv", f"id,lon,lat,kind,status\n{rows}"))
    tab.text("Cut costs").click()
    expect(tab.status).to_contain_text("Proven best for its sample")
    tab.settle()
    today = tab.captured.text_content()
    tab.type("Budget a week", "5")
    expect(tab.status).to_contain_text("This is today's network")
    expect(tab.page.get_by_test_id("stMetric").first).to_contain_text(f"{today}same as today")

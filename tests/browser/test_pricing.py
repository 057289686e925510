from playwright.sync_api import expect

from planner.io.columns import template


def test_profit_falls_as_price_sensitivity_rises(visit, address, write):
    tab = visit(f"{address}/pricing")
    expect(tab.status).to_contain_text("Proven best")
    expect(tab.captured).to_have_text("11,364")
    expect(tab.markers("opened")).to_have_count(4)

    tab.type("Price sensitivity", "-0.15")
    expect(tab.captured).to_have_text("2,326")
    tab.type("Price sensitivity", "-0.3")
    expect(tab.text("would lose")).to_be_visible()
    expect(tab.markers("opened")).to_have_count(0)
    tab.type("Price sensitivity", "0.1")
    expect(tab.text("prefer higher prices")).to_be_visible()

    tab.type("Price sensitivity", "-0.1")
    tab.text("Your own tables").click()
    for role in ("depots", "customers", "offers"):
        tab.send(role, write(f"{role}.csv", template(role).replace("Hypothetical B", "**B**")))
        expect(tab.file(role)).to_contain_text(f"✓ {role}.csv")
    expect(tab.page.locator(".st-key-grid-offers")).to_contain_text("**B**")
    expect(tab.text("The best plan for that value")).to_be_visible()
    assert b'"feature": "flow"' in tab.download("Map (GeoJSON)")

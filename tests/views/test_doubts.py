from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import planner
from planner import PricingScenario, Project, Scenario, evaluate, load_study, solve
from planner.report import pdf
from planner.report.brief import Brief
from planner.views import city, cost_grids, costs, doubts, findings, pricing, tables
from tests.cases import study_of

LONG = "a-file-with-a-long-name-"


@pytest.fixture(scope="module")
def town():
    """Two zones of about 2 km. Site 0 stands beside the existing site 1, and 2 lies outside."""
    boxes = [shapely.box(0.02 * k, 0, 0.02 * k + 0.02, 0.02) for k in (1, 2)]
    zones = gpd.GeoDataFrame({"id": ["w", "e"], "demand": 1000}, geometry=boxes, crs=4326)
    sites = pd.DataFrame(
        {
            "id": [f"{LONG}{k}" for k in range(6)],
            "name": ["Mall", "Mall locker", "Next town", "Shop", "Shop", "Depot"],
            "lon": [0.0303, 0.03, 0.08, 0.05, 0.055, 0.022],
            "lat": 0.01,
            "status": ["candidate", "existing", "existing", "candidate", "candidate", "existing"],
        }
    )
    return load_study(zones, sites)


def network(town, *sites, **settings):
    return evaluate(town, Scenario(p=1, close=3, **settings), [f"{LONG}{k}" for k in sites])


def test_a_new_site_beside_a_kept_one_is_named(town):
    (line,) = doubts.of_sites(network(town, 0, 1, 2, 5))
    assert line.startswith("1 new site is within 100 m of an existing locker (Mall).")
    for plan in (network(town, 3, 1, 2), network(town, 0, 2), network(town, 0, 1, 2, goal="cost")):
        assert doubts.of_sites(plan) == []


def test_closures_outside_the_zones_and_wide_zones_reach_the_report(town):
    cautions = Brief.of(Project({"A": network(town, 3, 1)})).cautions
    assert cautions.startswith("1 closed site lies outside your zones")
    assert "A typical zone is 2.2 km across" in cautions


def test_a_closure_for_service_is_explained_only_if_the_solver_chose_it():
    study = study_of([[0.5, 3]], status=["existing", "existing"])
    asked = Scenario(goal="service", p=0, close=1, alpha=0.1)
    assert "can raise the service level" in doubts.why_close(solve(study, asked))
    assert doubts.why_close(solve(study, replace(asked, ban=["S1"]))) is None


def test_a_long_id_is_shown_only_where_the_name_is_not_enough(town):
    assert town.site_labels[2:4] == ("Next town", f"Shop ({LONG}3)")
    assert tables.site_table(network(town, 3, 1)).columns[-1] == "Id"


def test_a_median_of_nothing_is_put_in_words(town):
    plan = network(town, 1, 2, 5, 3, 4, gamma=0)
    assert city.use_of_lockers(plan).startswith("3 of the 5 lockers capture nothing")


def test_a_loss_is_not_called_a_saving(town):
    plan = network(town, 1, 2, 5, goal="cost", kinds={"*": {"fixed_cost": 5000, "capacity": 9}})
    assert f"That is {-plan.saving:,.1f} more than home delivery" in findings.outcome(plan)[1]
    assert "as 2,000 parcels a week" in costs.assumed_rate(plan)
    assert costs.assumed_rate(network(town, 1, goal="cost", parcel_rate=1)) is None


def test_a_plan_that_opens_fewer_than_p_stands_at_its_own_size_and_a_flat_curve_is_a_sentence(town):
    kinds = {"*": {"fixed_cost": 5000, "capacity": 900}}
    asked = Scenario(goal="cost", p=3, close=3, kinds=kinds)
    brief = Brief.of(Project({"A": solve(town, asked)}))
    assert (brief.plan.opened, brief.point.scenario.p) == ((), 0)
    assert pdf._curve(brief)["svg"] is None
    assert pdf.render(brief).startswith(b"%PDF")


def test_the_table_of_sizes_has_the_new_sites_and_the_worst_of_the_others():
    study = study_of([np.linspace(0.1, 2, 21)], [900], ["candidate"] + 20 * ["existing"])
    rows = cost_grids.sites(evaluate(study, Scenario(goal="cost"), study.site_ids)).rows
    assert [row[0] for row in rows] == [
        *(f"S{k}" for k in (0, *range(9, 21))),
        "And 8 existing sites that save more",
    ]


def test_a_fit_by_wide_zones_warns_of_its_alpha(town):
    rows = [("w", 1, 400), ("w", 5, 60), ("w", 2, 5), ("e", 1, 200), ("e", 5, 30), ("e", 2, 90)]
    pickups = pd.DataFrame(rows, columns=["zone_id", "site_id", "count"])
    fit = planner.calibrate(town, pickups.assign(site_id=LONG + pickups["site_id"].astype(str)))
    assert any("So alpha comes out too low" in note for note in fit.notes)


def test_prices_that_are_seldom_accepted_get_a_warning():
    depots = pd.DataFrame({"id": ["d"], "lon": 1.0, "lat": 1.0, "capacity": 99, "fixed_cost": 10})
    customers = pd.DataFrame({"id": ["c"], "lon": 1.0, "lat": 1.0, "demand": 50, "shipper": "s"})
    offers = pd.DataFrame({"shipper": ["s"], "service": "any", "price": 45})
    study = planner.load_pricing(depots, customers, offers)
    seldom, risky = pricing.doubts(planner.price(study))
    assert "accepted only 4.7% of the time" in seldom
    assert "more likely to lose money" in risky
    assert pricing.doubts(planner.price(study, PricingScenario(price_sensitivity=-0.01))) == []

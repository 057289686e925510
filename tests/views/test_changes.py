"""A service plan that can be checked by hand: everyone goes to the nearest open site."""

import pytest

from planner import Scenario, evaluate
from planner.views import wording
from planner.views.charts import band_table
from planner.views.headline import Comparison, service_headline
from planner.views.tables import site_table, zone_changes
from tests.cases import study_of


@pytest.fixture
def plan():
    """S2 replaces S0. Z0 falls from 1 to 0.5, Z1 rises from 0 to 1, and Z2 stays at 1."""
    km = [[0.5, 9, 1.2], [3, 9, 0.5], [9, 0.5, 9]]
    study = study_of(km, [200, 500, 300], ["existing", "existing", "candidate"])
    scenario = Scenario(goal="service", p=1, close=1, gamma=0, keep=["S1"])
    return evaluate(study, scenario, ["S1", "S2"])


def test_the_headline(plan):
    shown = service_headline(plan)
    assert shown.level == Comparison("90.0%", "50.0%", "+40.0 points")
    assert shown.near == Comparison("80.0%", "50.0%", "+30.0 points")
    assert shown.far == Comparison("0.0%", "50.0%", "-50.0 points")


def test_each_site_has_its_decision_its_rule_and_its_reason(plan):
    table = site_table(plan).fillna({"Rule": ""})
    assert table[["Id", "Decision", "Rule", "If reversed (points)"]].to_numpy().tolist() == [
        ["S0", "Closed", "", 10],
        ["S2", "New", "", -60],
        ["S1", "Existing", "Kept", -30],
    ]
    assert wording.reason("closed", 0.1, plan.scenario) == "If it stayed: service level +10 points"


def test_the_zones_that_gain_and_lose(plan):
    gain, lose = (table.to_numpy().tolist() for table in zone_changes(plan))
    assert (gain, lose) == ([["Z1", 500, 0, 1]], [["Z0", 200, 1, 0.5]])


def test_demand_by_band(plan):
    demand = band_table(plan).groupby("Network")["Demand"].agg(list)
    assert demand.to_dict() == {"Plan": [800, 200, 0, 0], "Today": [500, 0, 0, 500]}

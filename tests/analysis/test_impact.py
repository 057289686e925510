import numpy as np
import pytest

from planner import Scenario, Study, evaluate, load_study, solve
from planner.analysis import impact
from planner.views import charts, maps, tables
from planner.views import city as words
from tests.cases import study_of


@pytest.fixture
def town():
    """Each zone splits evenly between home delivery and every open site that it reaches."""
    far = np.inf
    km = [[0, far, far], [1, 0, far], [far, far, 0]]
    bare = study_of(km, [120, 600, 10], ["candidate", "candidate", "existing"])
    zones = bare.zones.assign(district=["Centre", "Ring", "Ring"])
    return Study(zones, bare.sites, bare.km), Scenario(p=2, alpha=0)


def test_parcels_are_driven_to_doors_and_to_lockers(town):
    plan = solve(*town)
    table = impact.by_district(plan)
    assert table.loc["Centre"].tolist() == pytest.approx([1, 120, 320, 120, 60])
    assert table.loc["Ring"].tolist() == pytest.approx([1, 610, 410, 605, 205])
    other = solve(town[0], impact.without_new_sites(*town, "Centre"))
    assert other.opened == ("S1",)
    assert words.without_district(plan, other, "Centre").endswith(
        "there −200, deliveries to its doors +60, and captured demand in the whole city −160."
    )


def test_a_site_with_under_half_the_median_is_marked(town):
    plan = solve(*town)
    assert words.use_of_lockers(plan) == (
        "The median locker captures 200, and 1 is poorly used, with less than 100."
    )
    assert maps.plan_paint(plan)["marks"] == ["", "", "poor"]
    assert tables.site_table(plan).set_index("Id")["Use"].dropna().to_dict() == {"S2": "Poor"}
    bars = charts.volumes(plan).data
    assert bars.groupby("Use")["Lockers"].sum().to_dict() == {"Others": 2, "Poorly used": 1}


def test_without_districts_or_open_sites_there_is_nothing_to_show():
    plan = evaluate(study_of([[1]]), Scenario(p=0), [])
    assert impact.by_district(plan) is None
    assert not impact.poorly_used(plan).any()


def test_zones_that_only_a_spared_district_could_cover_are_counted(city):
    study, rule = load_study(**city), Scenario(p=2, cover_km=0.5)
    other = impact.solve_without(study, rule, "Centre", 30, None)
    assert (other.opened, other.scenario.exempt) == (("B",), ("03",))
    said = words.without_district(solve(study, rule), other, "Centre")
    assert said.endswith("1 zone could then not be covered.")

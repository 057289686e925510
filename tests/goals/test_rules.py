import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from planner import ConflictError, InputError, Scenario, Study, evaluate, solve
from planner.goals.rules import districts
from tests.cases import KM_A_DEGREE, RULES, Definition, every_plan, ruled_case, study_of


def street():
    """Six sites 400 m apart, of which the first two exist. The zones lie at their doors."""
    km = 0.4 * np.abs(np.arange(6)[:, None] - np.arange(6))
    bare = study_of(km, status=["existing"] * 2 + ["candidate"] * 4)
    sites = bare.sites.assign(
        lon=0.4001 * np.arange(6) / KM_A_DEGREE,
        lat=0.0,
        name=["Post office", None, "Mall", "Station", "Park", "Pier"],
    )
    zones = bare.zones.assign(District=["West"] * 3 + ["East"] * 3)
    return Study(zones, sites, km)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (
            {"p": 1, "pin": ["S2", "S3", "S5"]},
            "(P): exactly 1.|Pinned, 3 sites: Mall (S2), Station (S3), Pier (S5).|Raise P to 3,",
        ),
        ({"p": 4, "ban": ["S2", "S3"]}, "Banned, 2 sites|at most 2 new sites. Lower P to 2,"),
        (
            {"p": 1, "pin": "S2", "ban": "S2"},
            "Pinned, 1 site: Mall (S2).|Banned, 1 site: Mall (S2).",
        ),
        ({"p": 1, "ban": ["S0", "S1"]}, "(Q): none.|Post office (S0), S1.|Raise Q to 2,"),
        (
            {"p": 1, "close": 2, "close_exactly": True, "keep": "S1"},
            "Kept, 1 site: S1.|Lower Q to 1,",
        ),
        ({"p": 3, "spacing_km": 0.5}, "at least 0.5 km apart.|at most 2 new sites"),
        (
            {"p": 2, "spacing_km": 0.5, "pin": ["S3", "S4"]},
            "Too close together: Station (S3) and Park (S4) at 400 m.",
        ),
        ({"p": 1, "district_min": {"East": 2}}, "at least 2 in East.|Raise P to 2,"),
        ({"p": 4, "district_min": {"East": 5}}, "This rule cannot hold|only 3 open sites in East"),
        ({"p": 4, "district_max": 1}, "at most 1 in East.|More may need to change"),
        (
            {"p": 2, "district_min": {"East": 2}, "district_max": {"East": 1}},
            "minimum cannot be above its maximum",
        ),
    ],
)
def test_a_conflict_names_its_rules_and_the_number_that_would_do(settings, expected):
    with pytest.raises(ConflictError) as caught:
        solve(street(), Scenario(**settings))
    for part in expected.split("|"):
        assert part in str(caught.value)
    assert "infeasible" not in str(caught.value)


def test_a_conflict_leaves_out_the_rules_that_have_no_part_in_it():
    scenario = Scenario(p=1, pin=["S2", "S5"], ban="S4", keep="S0", spacing_km=0.5, district_max=4)
    with pytest.raises(ConflictError) as caught:
        solve(street(), scenario)
    assert [line[:9] for line in caught.value.faults[1:-1]] == ["- New sit", "- Pinned,"]


def test_following_the_advice_on_p_leads_to_a_plan():
    followed = 0
    for seed in range(30):
        study, scenario = ruled_case(seed, "capture", "all")
        try:
            solve(study, scenario)
        except ConflictError as error:
            if advice := re.search(r"P to (\d+), or loosen another rule.$", str(error)):
                assert Definition(study, replace(scenario, p=int(advice[1]))).optimum() is not None
                followed += 1
    assert followed >= 2


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(3))
def test_a_network_has_violations_just_if_it_breaks_a_rule(seed, rule):
    study, scenario = ruled_case(seed, "service", rule)
    allowed = {frozenset(plan) for plan in every_plan(study, scenario)}
    random = np.random.default_rng(seed)
    drawn = [frozenset(np.flatnonzero(random.random(8) < 0.5)) for _ in range(15)]
    for sites in [*list(allowed)[:5], *drawn]:
        plan = evaluate(study, scenario, [f"S{j}" for j in sites])
        assert (plan.status == "feasible") == (sites in allowed)


def test_each_broken_rule_gets_a_sentence():
    scenario = Scenario(
        p=1, pin="S2", ban="S3", keep="S0", spacing_km=0.5, district_min=2, district_max={"East": 1}
    )
    assert evaluate(street(), scenario, ["S1", "S3", "S4"]).violations == (
        "The plan opens 2 new sites, and the scenario asks for exactly 1.",
        "The plan closes 1 existing site (S0), although existing sites must stay open.",
        "District East has 2 open sites, and may have at most 1.",
        "District West has 1 open site, and needs at least 2.",
        "Site Mall (S2) is pinned, but it is not open.",
        "Site Post office (S0) is to be kept, but it is closed.",
        "Site Station (S3) is banned, but it is open.",
        "New sites must be 0.5 km apart, but these are not: Station (S3) and Park (S4) at 400 m.",
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"pin": "X"}, "1 pinned id is not among the sites: X"),
        ({"keep": "S2"}, "Only existing sites can be kept. Pin these instead: S2"),
        ({"district_min": {"North": 1}}, "no district called North. They are: East, West"),
        ({"district_max": 1, "district_column": "ward"}, "need a column called 'ward'"),
        ({"close": 3, "close_exactly": True}, "Q is 3, but there are only 2 existing sites"),
    ],
)
def test_a_rule_that_does_not_fit_the_study_is_bad_input(settings, message):
    with pytest.raises(InputError, match=message) as caught:
        solve(street(), Scenario(p=1, **settings))
    assert not isinstance(caught.value, ConflictError)


def test_spacing_needs_positions():
    with pytest.raises(InputError, match="needs positions, but 2 candidates have none: S0, S1"):
        solve(study_of([[1, 2]]), Scenario(p=1, spacing_km=1))


def test_a_site_takes_its_own_district_then_its_outlines_then_its_nearest_zones():
    bare = study_of([[1, 1, 1], [2, 2, 2]])
    zones = bare.zones.assign(district=[7.0, 8.0]).set_geometry([None, shapely.box(0, 0, 1, 1)])
    sites = bare.sites.assign(lon=[0.5, 0.5, 3], lat=0.5, district=["Own", None, None])
    assert districts.of_sites(Study(zones, sites, bare.km), "district").tolist() == [
        "Own",
        "8",
        "7",
    ]


def in_districts(names, status="candidate"):
    study = study_of([[1.0] * len(names)], status=status)
    return Study(study.zones, study.sites.assign(district=list(names)), study.km)


def test_a_minimum_above_the_maximum_is_the_conflict_whatever_else_is_asked():
    with pytest.raises(ConflictError) as caught:
        solve(in_districts("AAAA"), Scenario(p=4, district_min=3, district_max=2))
    assert caught.value.faults[1:] == (
        "- Open sites by district: at least 3 in A.",
        "- Open sites by district: at most 2 in A.",
        "A district's minimum cannot be above its maximum. Change one of them.",
    )


def test_a_competitors_site_alone_makes_no_district():
    study = in_districts("ABC", ["candidate", "candidate", "competitor"])
    assert solve(study, Scenario(p=2, district_min=1)).opened == ("S0", "S1")

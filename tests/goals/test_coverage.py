from dataclasses import replace

import pytest

from planner import ConflictError, InputError, Scenario, evaluate, solve
from planner.analysis.cover_price import cover_price, without_cover
from planner.views import city
from tests.cases import Definition, every_plan, ruled_case, study_of
from tests.city_cases import CityDefinition, city_case, segmented
from tests.goals.proofs import assert_proves


@pytest.fixture
def street():
    """A site at each of three zones, 1 km apart, and a fourth zone that is far from all."""
    km = [[0, 1, 2], [1, 0, 1], [2, 1, 0], [9, 8, 7]]
    return segmented(study_of(km, [500, 20, 10, 5]), ["homes", "homes", "homes", "farms"])


def test_a_zone_out_of_reach_is_named_and_can_be_exempted(street):
    rule = Scenario(p=1, cover_km=1)
    with pytest.raises(ConflictError, match="1 zone has no site that near: Z3") as caught:
        solve(street, rule)
    assert caught.value.zones == ("Z3",)
    for eased in (replace(rule, exempt=["Z3"]), replace(rule, cover_segments=["homes"])):
        assert solve(street, eased).opened == ("S1",)
    assert solve(street, without_cover(rule)).opened == ("S0",)


def test_too_few_sites_are_told_how_many_it_takes(street):
    rule = Scenario(p=2, cover_km=0.5, exempt=["Z3"])
    with pytest.raises(ConflictError, match=r"takes 3 new sites\. Raise P to 3") as caught:
        solve(street, rule)
    assert len(caught.value.zones) == 1
    assert solve(street, replace(rule, exempt=["Z3", *caught.value.zones])).status == "optimal"


def test_names_that_the_study_lacks_are_refused(street):
    for settings, message in (
        ({"exempt": ["Z9"]}, "not among the zones: Z9"),
        ({"cover_segments": ["shops"]}, "no segment called shops. They are: farms, homes"),
        ({"segments": {"shops": {"alpha": 1}}}, "no segment called shops"),
    ):
        for verb in (solve, lambda *question: evaluate(*question, ["S0"])):
            with pytest.raises(InputError, match=message):
                verb(street, Scenario(p=1, cover_km=9, **settings))


@pytest.mark.parametrize("seed", range(12))
def test_the_fewest_sites_and_the_cost_equal_enumeration(seed):
    study, scenario = city_case(seed, "coverage", p=5, exactly=False)
    model, free = (CityDefinition(study, s) for s in (scenario, without_cover(scenario)))
    price, new = cover_price(study, scenario, 30), study.has_status("candidate")
    counts = [new[list(plan)].sum() for plan in model.plans()]
    if not counts:
        assert price.fewest is None
        return
    assert price.fewest.needed == price.fewest.enough == min(counts)
    cost = price.cost(solve(study, scenario))
    assert cost == pytest.approx(free.optimum() - model.optimum(), abs=2e-4 * free.optimum())


def test_the_price_in_words(street):
    rule = Scenario(p=1, cover_km=1, exempt=["Z3"], alpha=1, outside_km=0)
    assert city.cover_lines(solve(street, rule), cover_price(street, rule, 30)) == [
        "Coverage takes at least 1 new site.",
        "The rule costs 109 of captured demand: 43% of what the best plan without it has.",
    ]


def test_a_radius_that_looks_like_metres_is_questioned(street):
    rule = Scenario(p=1, cover_km=500)
    lines = city.cover_lines(solve(street, rule), cover_price(street, rule, 30))
    assert lines[-1] == "The radius is 500 km. If you meant metres, give 0.5."


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("rule", ["spacing", "districts", "all"])
@pytest.mark.parametrize("goal", ["capture", "service"])
def test_coverage_holds_with_the_other_rules(goal, rule, seed):
    study, scenario = ruled_case(seed, goal, rule, cover_km=2.3)
    plans = [
        plan
        for plan in every_plan(study, scenario)
        if (study.km[:, list(plan)] <= 2.3).any(axis=1).all()
    ]
    optimum = max(map(Definition(study, scenario).objective, plans), default=None)
    assert_proves(study, scenario, optimum)

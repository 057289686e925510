import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import planner
from planner import InputError, Scenario, evaluate
from planner.analysis.guarantee import most_from_commuters
from planner.choice.customers import Customers
from planner.views import city
from tests.cases import study_of
from tests.city_cases import city_case, segmented, with_commuters


def test_the_papers_check_value():
    """One home and two offices, with 12 commuters to each. A locker has attraction 2."""
    km = np.where(np.eye(3), 0, np.inf)
    study = study_of(km, [6, 9, 9], appeal=[math.log(2)] * 3)
    study = segmented(study, ["home", "office", "office"])
    study = with_commuters(study, [0, 0], [1, 2], [12, 12])
    scenario = Scenario(
        p=1, gamma=math.inf, outside_weight=1, segments={"office": {"outside_weight": 3}}
    )
    assert Customers(study, scenario).demand == pytest.approx([0, 0, 0, 12, 12])
    captured = [evaluate(study, scenario, [site]).objective for site in study.site_ids]
    assert captured == pytest.approx([8, 4, 4])
    assert planner.solve(study, scenario).opened == ("S0",)


@pytest.mark.parametrize("seed", range(60))
def test_theorems_1_and_2(seed):
    """Whatever the commuting, the true capture lies in the range that is shown."""
    random = np.random.default_rng(seed)
    blind, scenario = city_case(2 * seed, "segments", gamma=math.inf, outside_weight=0.3)
    flows = random.exponential(10 ** random.uniform(0, 3), 16)  # large ones are cut down to fit
    home, work = np.divmod(np.arange(16), 4)
    sites = random.permutation(blind.site_ids)[: random.integers(1, 6)]
    shown = evaluate(blind, scenario, sites)
    true = evaluate(with_commuters(blind, home, 4 + work, flows), scenario, sites)
    gain, share = true.objective - shown.objective, shown.zones["captured_share"].to_numpy()
    assert 0 < gain <= most_from_commuters(shown)

    pull, weights = share / (1 - share), (0.3, scenario.segments[0].outside_weight)
    spread = (pull[:, None] - pull) ** 2 / np.outer(1 + pull, 1 + pull) * blind.demand.sum()
    assert gain <= spread[:4, 4:].max() * math.prod(weights) / sum(weights) ** 2  # as published
    assert most_from_commuters(shown) <= spread.max() / 4


def test_the_guarantee_is_shown_only_where_it_holds():
    def said(seed, feature, **settings):
        study, scenario = city_case(seed, feature, **{"gamma": math.inf} | settings)
        return city.commuters(evaluate(study, scenario, ["S3"]))

    assert "at least what is shown, and at most" in said(0, "segments")
    assert said(0, "commuters").startswith("Commuters have")
    assert said(0, "segments", gamma=1) is None
    assert said(0, "segments", outside_weight=0) is None
    assert said(0, "segments", goal="service") is None
    assert said(1, "segments") is None  # it has a competitor


def test_flows_that_do_not_fit_move_as_little_as_can_be():
    study = study_of(np.ones((4, 1)), [10, 40, 12, 30])
    given = np.array([30.0, 8, 20, 16])
    study = with_commuters(study, [0, 0, 1, 1], [2, 3, 2, 3], given)
    ends = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]) / 2
    nearest = optimize.minimize(
        lambda flow: ((flow - given) ** 2).sum(),
        np.zeros(4),
        bounds=[(0, None)] * 4,
        constraints=optimize.LinearConstraint(ends, ub=study.demand),
    )
    assert Customers(study, Scenario()).split.flow == pytest.approx(nearest.x, abs=1e-3)
    assert "In 2 zones" in city.trimmed_flows(study, Scenario())


@pytest.mark.parametrize(
    ("table", "population", "demand"),
    [
        ("home,work,demand\n01,03,20\n01,03,10\n02,02,9\n", None, 30),
        ("Origin;Destination;Trips\n01;03;300\n", 7000, 30),
        ("Residence zone,Workplace,Parcels\nWest,East,30\n", None, 30),
    ],
)
def test_tables_of_flows_and_of_trips_are_read(town, write, table, population, demand):
    study = planner.load_study(**town, commuters=write("c.csv", table), population=population)
    flows = study._commutes
    assert (flows.home.tolist(), flows.work.tolist(), flows.demand.tolist()) == ([0], [2], [demand])
    blind = replace(study, _commutes=None)
    assert len({evaluate(s, Scenario(p=1), ["C"]).objective for s in (study, blind)}) == 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("home,work,trips\n01,03,5\n", "trips counts travel.*--population"),
        ("home,work,demand\nA,B,5\n", r"not among the zones \(A, B\)"),
        ("home,work,demand\n01,03,-5\n", "negative"),
        ("home,work,year\n01,03,2021\n", "no demand column"),
        ("home,demand\n01,5\n", "no work column"),
        ("home,work,demand\n01,01,5\n", "between two different zones"),
    ],
)
def test_a_bad_table_of_commuters_is_refused_with_its_cause(town, write, table, message):
    with pytest.raises(InputError, match=f"c.csv.*{message}"):
        planner.load_study(**town, commuters=write("c.csv", table))

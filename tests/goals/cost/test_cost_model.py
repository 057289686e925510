import math
from dataclasses import replace

import numpy as np
import pytest

from planner import InputError, Kind, Scenario, evaluate, solve
from planner.analysis.comparison import scored_under
from planner.choice import sampling
from planner.goals.cost import network
from planner.goals.cost.network import Market
from planner.goals.cost.serving import knapsack
from planner.goals.cost.terms import terms_of
from tests.cases import Definition, every_plan, study_of
from tests.cost_cases import cost_by_loops, costed, small_case

A, B = "S0", "S1"


class Section5:
    """The paper's table of shares, as a further model. A distance stands for a zone and a site."""

    KM = ((1, 2), (3, 4))
    RANKINGS = ((0.25, (1,)), (0.1, (2,)), (0.05, (1, 2)), (0.05, (2, 1)), (0.05, (4,)))

    def shares(self, options):
        shares = np.zeros(options.travel.shape)
        for row, codes in zip(shares, (-options.travel).tolist(), strict=True):
            for part, ranked in self.RANKINGS:
                if (first := next((code for code in ranked if code in codes), None)) is not None:
                    row[codes.index(first)] += part
            row[0] = 1 - row.sum()
        return shares

    def matter(self, options):
        return np.ones(options.travel.shape, bool)

    def utilities(self, options, noise, taste):
        utility, low = np.where(options.travel, -1.0, 0 * taste), 0
        for part, ranked in self.RANKINGS:
            for place, code in enumerate(ranked):
                utility[(options.travel == -code) & (low <= taste) & (taste < low + part)] = (
                    9 - place
                )
            low += part
        return utility


@pytest.fixture
def example(monkeypatch):
    for module in (network, sampling):
        monkeypatch.setattr(module, "model_of", lambda _: Section5())

    def with_capacity(of_a):
        sites = {"capacity": [of_a, 130], "fixed_cost": [170, 200], "parcel_fee": [3.25, 3.5]}
        bare = study_of(Section5.KM, [500, 500])
        study = costed(bare, {"delivery_cost": [5, 6]}, cost_factor=0, **sites)
        return study, Scenario(goal="cost", alpha=1, outside_km=0, draws=1024)

    return with_capacity


def test_the_papers_worked_example(example):
    costs = [evaluate(*example(90), sites).objective for sites in ([A], [B], [A, B], [])]
    assert costs == pytest.approx([5512.5, 5487.5, 5537.5, 5500])


@pytest.mark.parametrize(("capacity", "best"), [(90, B), (93, B), (104, B), (105, A)])
def test_the_example_switches_to_a_at_105(example, capacity, best):
    exact = {site: evaluate(*example(capacity), [site]).objective for site in (A, B)}
    assert min(exact, key=exact.get) == best
    assert solve(*example(capacity)).opened == (best,)


@pytest.mark.parametrize("seed", [s for s in range(24) if s % 5 != 2])
def test_figures_are_those_of_the_logit_in_plain_loops(seed):
    study, scenario = small_case(seed)
    scenario, checked = replace(scenario, scale=1.0, exactly=False, p=3), 0
    excused = set(np.flatnonzero(Market(study, scenario).excused))
    for sites in list(every_plan(study, scenario))[::7]:
        wanted = np.zeros(study.km.shape)
        for pair, flow in Definition(study, scenario).flows(sites).items():
            wanted[pair] = flow
        plan = evaluate(study, scenario, [study.site_ids[j] for j in sites])
        expected = cost_by_loops(study, scenario, sites, wanted, excused)
        assert bool(plan.violations) == (expected is None)
        if expected is not None:
            costs, table = plan.figures.costs, plan.sites
            assert plan.objective == pytest.approx(expected) == costs.fixed + costs.delivery
            assert table["delivery_saved"].sum() - costs.fixed == pytest.approx(costs.saving)
            assert plan.zones["parcels_served"].sum() == pytest.approx(costs.served)
            assert table["parcels_sent_home"].sum() == pytest.approx(costs.sent_home, abs=1e-6)
        checked += 1
    assert checked


@pytest.mark.parametrize("settings", [{}, {"scale": 0.25}, {"alpha_spread": 0.8}])
def test_sampled_shares_converge(settings):
    study, scenario = small_case(1)  # with a competitor, appeal, and pairs out of reach
    is_open, errors = ~study.has_status("competitor"), []
    for draws in (16, 256, 16_384):
        market = Market(study, replace(scenario, **{"scale": 1} | settings, draws=draws))
        error = market.sampled(is_open).sum(axis=0) - market.volumes(np.flatnonzero(is_open))
        errors.append(np.abs(error).max() / study.demand.sum())
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 5e-4


def test_the_mixed_logit_is_a_mean_over_alpha():
    study = study_of([[0.3, 1.0]], [1])
    plan = evaluate(study, Scenario(goal="cost", alpha=2, alpha_spread=0.7), [A, B])
    alphas = 2 * np.exp(0.7 * np.random.default_rng(0).standard_normal((400_000, 1)))
    pulls = np.exp(-alphas * (np.array([0.5, 0.3, 1.0]) - 0.3))
    expected = (pulls / pulls.sum(axis=1, keepdims=True)).mean(axis=0)[1:]
    assert plan.sites["parcels_wanted"].tolist() == pytest.approx(expected, abs=1e-3)


def test_a_seed_gives_one_sample_and_only_the_sample():
    def costs(seed):
        plan = evaluate(study_of([[0.3, 1]], [900]), Scenario(goal="cost", seed=seed), [A, B])
        return plan.objective, plan.sample_cost

    assert costs(1) == costs(1)
    assert costs(1)[0] == costs(2)[0]
    assert len({costs(seed)[1] for seed in range(5)}) > 1


def test_entropy_counts_the_rankings():
    start, site = np.array([0, 0, 0, 2, 4, 6, 7]), np.array([0, 1, 0, 1, 1, 0, 0])
    entropy, most = sampling.Rankings(6, np.zeros(6, int), start, site).entropy
    assert entropy == pytest.approx(2 / 3 * math.log(3) + math.log(6) / 3)
    assert most == math.log(6)


@pytest.mark.parametrize("seed", range(40))
def test_knapsack(seed):
    cost, gain = np.random.default_rng(seed).integers(0, 9, (2, 8)).astype(float)
    subsets = (np.arange(256)[:, None] >> np.arange(8)) % 2
    taken = knapsack(cost, gain, 14)
    assert cost[taken].sum() <= 14
    assert gain[taken].sum() == (subsets @ gain)[subsets @ cost <= 14].max()


@pytest.mark.parametrize("digits", [0, 2, 9])
def test_a_knapsack_of_equally_good_items_ends_nearly_full(digits):
    cost = np.random.default_rng(0).uniform(100, 200, 300).round(digits)
    assert 9_000 - 0.1 <= cost[knapsack(cost, 0.3 * cost, 9_000.0)].sum() <= 9_000


def test_a_plan_keeps_its_budget_under_other_assumptions():
    study = costed(study_of([[0.5]], [1000]), capacity=100, fixed_cost=10, max_modules=10)
    own, other = (solve(study, Scenario(goal="cost", budget=30, alpha=a)) for a in (4, 3))
    assert scored_under(own, other).figures.costs.fixed == 30


def test_reversing_a_site_is_evaluating_without_it():
    study, scenario = small_case(3)
    study = costed(study, max_modules=1, min_volume=0)
    sites = {"S1", "S4", "S6"}
    plan = evaluate(study, scenario, sites)
    for site in sites:
        change = evaluate(study, scenario, sites - {site}).objective - plan.objective
        assert plan.sites.set_index("id")["if_reversed"][site] == pytest.approx(change)


def test_a_cell_beats_its_kind_which_beats_all_kinds_and_the_preset():
    kind, capacity = ["Mall", "mall", "Corner shop", "modular box", None], [77, *[None] * 4]
    study = costed(study_of(np.ones((1, 5))), kind=kind, capacity=capacity)
    assert terms_of(study, Scenario(goal="cost")).capacity.tolist() == [77, 1200, 600, 148, 1200]
    scenario = Scenario(goal="cost", kinds={"MALL": "modular", "*": {"capacity": 900}})
    assert terms_of(study, scenario).capacity.tolist() == [77, 148, 900, 900, 900]
    assert terms_of(study, replace(scenario, cost_columns=False)).capacity[0] == 148
    assert Scenario.from_json(scenario.to_json()) == scenario


@pytest.mark.parametrize(
    ("kind", "capacity"),
    [
        *[(shop, 600) for shop in ("zabkaShops", "DHLShop", "pickup_store", "PuDo", "KIOSK")],
        *[(other, 1200) for other in ("Shopping mall", "shoppingCentre", "Bishop St", "workshop")],
    ],
)
def test_a_shop_is_known_by_a_whole_word_of_its_kind(kind, capacity):
    study = costed(study_of(np.ones((1, 1))), kind=[kind])
    assert terms_of(study, Scenario(goal="cost")).capacity.tolist() == [capacity]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"fixed_cost": [5, None]}, "1 site has no fixed_cost: S1"),
        ({"capacity": [None, 9]}, "1 site has no capacity: S0"),
        ({"fixed_cost": [5, -1]}, "negative fixed_cost.*S1"),
        ({"parcel_fee": [-1, 0]}, "negative parcel_fee.*S0"),
        ({"capacity": [9, "many"]}, "capacity.*S1"),
        ({"capacity": [9, 0]}, "a capacity of 0: S1"),
        ({"max_modules": [1.5, 1]}, "max_modules that cannot be: S0"),
        ({"min_volume": [18, 19], "max_modules": 2}, "min_volume above the capacity.*: S1\\."),
    ],
)
def test_costs_that_cannot_be_used_name_the_site(columns, message):
    study = costed(study_of([[1, 1]]), **{"capacity": 9, "fixed_cost": 5} | columns)
    with pytest.raises(InputError, match=message):
        solve(study, Scenario(goal="cost"))
    assert solve(study, Scenario(p=1)).status == "optimal"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kinds": {"van": "shop"}}, "no kind of site called van"),
        ({"kinds": {"*": "tent"}}, "preset"),
        ({"kinds": [Kind("a"), Kind("A")]}, "more than once"),
        ({"kinds": {"*": {"size": 1}}}, "kinds must be"),
        ({"budget": -1}, "budget cannot be negative"),
        ({"scale": 0}, "scale must be above 0"),
        ({"draws": 0}, "draws must be above 0"),
        ({"exactly": True}, "give a P"),
        ({}, "1 zone has no delivery_cost: Z1"),
    ],
)
def test_bad_settings(settings, message):
    study = costed(study_of([[1], [1]]), {"delivery_cost": [2, None]})
    with pytest.raises(InputError, match=message):
        solve(study, Scenario(goal="cost", **settings))

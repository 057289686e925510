import itertools
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from planner import PricingScenario, load_pricing_demo, price, score_on_fresh_draws
from planner.analysis import pricing as analysis
from planner.pricing import evaluation
from planner.pricing.benders import Cuts
from planner.pricing.greedy import Greedy
from planner.pricing.model import Model
from planner.pricing.scenario import hurdles, lead
from planner.solving.control import Control
from planner.solving.scip import Runner
from planner.views import pricing
from tests.pricing_cases import hard_case, most_profit, profit_by_loops, small_case, study_of


@pytest.mark.parametrize("name", ["cap41", "cap61", "cap101"])
def test_with_certain_acceptance_it_is_the_warehouse_problem(public_data, name):
    folder = public_data / "benchmarks" / "warehouse"
    sites, count, *numbers = map(float, (folder / f"{name}.txt").read_text().split())
    depots, rows = np.split(np.array(numbers), [2 * int(sites)])
    demand, costs = np.hsplit(rows.reshape(int(count), -1), [1])
    offers, groups = [{"shipper": "a", "price": 50}], [("a", "all")] * int(count)
    study = study_of(*depots.reshape(-1, 2).T, demand[:, 0], groups, costs / demand, offers)
    plan = price(study, PricingScenario(price_sensitivity=0, scale=0))
    optimum = pd.read_csv(folder / "expected.csv", index_col=0)["optimum"][name]
    assert plan.status == "optimal"
    assert plan.figures.fixed_cost + plan.figures.delivery_cost == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_the_methods_equal_enumeration_and_keep_their_order(monkeypatch, seed):
    if seed % 2:
        monkeypatch.setattr(Greedy, "deals", lambda *_: [])
    study, scenario = small_case(seed)
    plans = {m: price(study, replace(scenario, method=m)) for m in ("h-a", "h-s", "ba", "ba-r")}
    assert {plan.status for plan in plans.values()} == {"optimal"}
    for plan in (plans["h-a"], plans["ba-r"], *[plans["h-s"]] * (seed < 3)):
        best = most_profit(study, plan.scenario)
        assert plan.objective == pytest.approx(best, abs=1e-3)
        assert plan.bound >= best - 1e-6
    assert plans["ba"].objective == pytest.approx(plans["ba-r"].objective)
    assert plans["h-s"].objective <= plans["ba-r"].objective + 1e-6


@pytest.mark.parametrize("seed", [0, 3, 6, 8])
def test_no_cut_removes_a_deal_or_overstates_its_cost(seed):
    study, scenario = small_case(seed)
    scenario, (group, offer) = replace(scenario, method="ba-r"), study.options
    accepted = lead(study, scenario)[offer] > hurdles(study, scenario)[:, group]
    picks = itertools.product(*([-1, *offer[group == own]] for own in range(3)))
    every = list(itertools.product(itertools.product([False, True], repeat=3), picks))
    some = [every[k] for k in np.random.default_rng(seed).choice(len(every), 60, replace=False)]
    deals = [evaluation.Deal(study, scenario, *map(np.array, each)) for each in some]
    with Runner(control := Control(60)) as runner:
        model = Model(runner.model, study, scenario, accepted.mean(axis=0))
        names = [variable.name for variable in (*model.is_open, *model.chosen, model.delivery)]
        profits, cuts = zip(*map(Cuts(model, accepted, True, control).at, deals), strict=True)
        rows = [{v.name: slope for v, slope in terms} for own in cuts for _, terms in own]
    slopes = pd.DataFrame(rows, columns=names).fillna(0).to_numpy(float)
    assert -np.inf == min(profits) < max(profits)
    for deal, profit in zip(deals, profits, strict=True):
        if profit > -np.inf:
            cost = evaluation.evaluate(deal).figures.delivery_cost / model.unit
            assert (slopes @ [*deal.is_open, *(deal.offer[group] == offer), cost] >= -1e-6).all()


def test_the_figures_add_up_and_the_tables_agree():
    study, scenario = small_case(1)
    plan = price(study, scenario)
    own, offer_of = plan.figures, {g: k for g, k in enumerate(plan._offer) if k >= 0}
    depots = tuple(np.flatnonzero(plan._is_open))
    assert own.profit == pytest.approx(profit_by_loops(study, scenario, depots, offer_of))
    assert own.profit == pytest.approx(plan.offers["margin"].sum() - own.fixed_cost)
    assert own.profit == pytest.approx(plan._spread.profit @ plan._spread.weight)
    assert own.accepted == pytest.approx(plan.flows["demand"].sum())
    assert own.accepted == pytest.approx(plan.depots["captured_demand"].sum())


def two_shippers(capacity=20, fixed_cost=30, cost=5.0, **offer):
    """Each has 10 units, and accepts a price of 15 half of the time."""
    offers = [{"shipper": name, "price": 15} | offer for name in "ab"]
    groups = [("a", "x"), ("b", "x")]
    return study_of([capacity], [fixed_cost], [10, 10], groups, [[cost], [cost]], offers)


def test_the_spread_and_the_chance_of_a_loss():
    own = price(two_shippers()).figures
    assert (own.profit, own.revenue, own.delivery_cost) == pytest.approx((70, 150, 50))
    assert (own.profit_low, own.profit_high) == pytest.approx((-30, 170))
    assert (own.chance_of_loss, own.profit_std) == pytest.approx((0.25, 5000**0.5))


def test_fresh_draws_show_what_caution_costs():
    """If only one accepts, it can have the near depot: half of the time, that saves 20."""
    offers = [{"shipper": name, "price": 15} for name in "ab"]
    study = study_of([10, 10], [1, 1], [10, 10], [("a", "x"), ("b", "x")], [[1, 5]] * 2, offers)
    plan = price(study)
    fresh = score_on_fresh_draws(plan, 20_000)
    assert (plan.objective, fresh.chance_of_overload) == pytest.approx((118, 0))
    assert fresh.profit == pytest.approx(128, abs=4 * fresh.std_error)
    assert 0 < fresh.std_error < 0.2


def test_a_plan_for_few_draws_can_overflow_in_fresh_ones():
    plans = (
        price(two_shippers(10, 1), PricingScenario(method="ba-r", draws=3, seed=seed))
        for seed in range(30)
    )
    bold = next(plan for plan in plans if plan.figures.offered == 20)
    fresh = score_on_fresh_draws(bold)
    assert fresh.chance_of_overload == pytest.approx(0.25, abs=0.04)
    assert fresh.profit == pytest.approx(74, abs=4 * fresh.std_error)


@pytest.mark.parametrize(
    ("study", "settings", "reason"),
    [
        ({"fixed_cost": 130}, {}, "would lose 30.0: it expects 150.0 in revenue, against 50.0"),
        ({"capacity": 9}, {}, "No offer can be made at all"),
        ({"min_volume": 11}, {}, "No offer can be made at all"),
        ({}, {"price_sensitivity": -2}, "almost never accept"),
        ({}, {"method": "h-s", "draws": 2, "opt_out": 9}, "no shipper accepts"),
    ],
)
def test_make_no_offer_has_its_reason(study, settings, reason):
    plan = price(two_shippers(**study), PricingScenario(**settings))
    assert (plan.status, plan.objective, plan.bound, plan.opened) == ("optimal", 0, 0, ())
    assert pricing.decision(plan) == "Make no offer"
    assert reason in pricing.why_no_offer(plan)


@pytest.mark.parametrize("method", ["h-a", "ba-r"])
@pytest.mark.parametrize("huge", [1e5, 1e9, 1e14])
def test_one_outlandish_number_hides_no_other(method, huge):
    scenario = PricingScenario(scale=0, opt_out=0, method=method, draws=5)
    cost = [[5, 1, huge, 1], [2, 1, 5, 1], [5, 5, 1, 1], [1, 1, 1, 1]]
    groups, offers = [("a", "x")] * 3 + [("a", "y")], [{"shipper": "a", "price": 15}]
    study = study_of([10] * 4, [0, 0, 0, huge], [10, 10, 10, huge], groups, cost, offers)
    plan = price(study, scenario)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(410))
    assert price(load_pricing_demo(), replace(scenario, cost_per_km=1e6)).objective == 0


def test_profit_falls_as_price_matters_more():
    points = analysis.curve(plan := price(*small_case(1)), "price_sensitivity")
    assert all(a.best >= b.best >= b.kept for a, b in itertools.pairwise(points))
    assert points[0].best > points[-1].best
    assert points[2] == (-0.1, plan.objective, True, plan.objective)


@pytest.mark.parametrize("method", ["h-a", "ba"])
def test_stop_keeps_the_best_plan_so_far(method):
    study, scenario = hard_case(0)
    stop = threading.Event()

    def progress(plan):
        assert (plan.ending, plan.violations) == (None, ())
        stop.set()

    plan = price(study, replace(scenario, method=method), on_progress=progress, stop=stop)
    assert (plan.status, plan.ending, pricing.why_no_offer(plan)) == ("feasible", "stopped", None)

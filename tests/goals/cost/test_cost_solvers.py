import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

from planner import ConflictError, InputError, NoPlanError, Scenario, solve, sweep
from planner.analysis.robustness import robustness
from planner.answer import Answer
from planner.goals.cost import cuts
from planner.goals.cost.network import Market
from planner.goals.cost.problem import Problem
from planner.goals.cost.search import Search
from planner.goals.cost.serving import Queues
from planner.goals.rules.reduction import choices_of
from planner.goals.solvers import SOLVERS
from planner.solving import memory
from planner.solving.control import Control
from planner.views import costs, wording
from tests.cases import RULES, study_of
from tests.cost_cases import costed, least_cost, paper_case, small_case

CASES = [(seed, RULES[seed * 3 % 8] if seed % 3 else "none") for seed in range(24)]


@pytest.mark.parametrize(("seed", "rule"), CASES)
def test_every_solver_equals_enumeration(seed, rule):
    study, scenario = small_case(seed, rule)
    least = least_cost(study, scenario)
    for solver in SOLVERS["cost"]:
        if least is None:
            with pytest.raises(ConflictError):
                solve(study, scenario, solver=solver)
            continue
        plan = solve(study, scenario, solver=solver)
        sites = plan.sites[plan.sites["modules"] > 0]
        owed = sites["min_volume"] * ~Market(study, scenario).excused[sites.index]
        assert not plan.violations
        assert (sites["parcels_served"] <= sites["modules"] * sites["capacity"] + 1e-9).all()
        assert (sites["parcels_served"] >= owed - 1e-6).all()
        assert (sites["modules"] <= sites["max_modules"]).all()
        assert plan.figures.costs.fixed <= (scenario.budget or np.inf)
        if solver == "quick":
            assert plan.bound is None
            assert plan.sample_cost >= least - 1e-6
        else:
            assert (plan.status, plan.sample_cost) == ("optimal", pytest.approx(least, rel=1e-4))
            assert plan.bound <= least + 1e-6


@pytest.mark.parametrize(("seed", "rule"), CASES[:16])
def test_the_proof_needs_no_help_from_the_search(monkeypatch, seed, rule):
    monkeypatch.setattr(Search, "cool", lambda *_, **__: None)
    study, scenario = small_case(seed + 100, rule)
    try:
        found = solve(study, scenario).sample_cost
    except ConflictError:
        found = None
    assert found == ((least := least_cost(study, scenario)) and pytest.approx(least, rel=1e-4))


@pytest.mark.parametrize("factor", [1e-10, 1e6, 1e7])
@pytest.mark.parametrize(("seed", "rule"), [(141, "ban"), (57, "districts"), (1, "none")])
def test_the_currency_makes_no_difference(monkeypatch, factor, seed, rule):
    monkeypatch.setattr(Search, "cool", lambda *_, **__: None)
    study, scenario = small_case(seed, rule)
    money = {name: study.sites[name] * factor for name in ("fixed_cost", "parcel_fee")}
    other = costed(study, {"delivery_cost": study.zones["delivery_cost"] * factor}, **money)
    plan = solve(other, replace(scenario, budget=scenario.budget * factor))
    assert plan.sample_cost / factor == pytest.approx(least_cost(study, scenario), rel=1e-4)


@pytest.mark.parametrize("solver", ["auto", "cac-aggregated", "benders-aggregated"])
@pytest.mark.parametrize(
    ("demand", "third"),
    [(30_000, {"parcel_fee": 1e9}), (300, {"capacity": 1e12, "fixed_cost": 500})],
)
def test_one_outlandish_site_hides_no_other(solver, demand, third):
    usual = {"capacity": 100, "fixed_cost": 10, "parcel_fee": 0}
    columns = {name: [value, value, third.get(name, value)] for name, value in usual.items()}
    study = costed(study_of(np.where(np.eye(3), 0.1, np.inf), [100, 200, demand]), **columns)
    plan = solve(study, Scenario(goal="cost", outside_weight=0, draws=16), solver=solver)
    assert (plan.status, plan.opened) == ("optimal", ("S0", "S1"))


@pytest.mark.parametrize("seed", [3, 7, 11, 15])
def test_no_cut_undervalues_any_network(seed):
    """From any point and at any base prices, for every selection and every size."""
    study, scenario = small_case(seed)
    scenario = replace(scenario, p=None, exactly=False, budget=None)
    market, random = Market(study, scenario), np.random.default_rng(seed)
    problem = Problem.of(market, choices_of(study, scenario, Control(9)))
    rows, count = problem.rows(), len(problem.choices)
    found, totals = cuts.new_envelopes(rows), []
    for _ in range(12):
        x, base = random.random(count).round(random.integers(3)), random.random(count)
        rewards = np.zeros((1, count + 2))
        cuts.reward_cuts(rows, cuts.levels_of(rows, base, 0 * rows.tier), x, rewards)
        cuts.envelop(rows, x, found)
        rests = np.zeros((count, count + 2))
        for site, cut in enumerate(rests):
            if random.random() < 0.5:
                size = x[site] * random.uniform(1, 3)
                cuts.rest_cut(rows, found, x, size, site, base[site], cut)
            else:
                cuts.rounding_cut(rows, found, x, int(random.integers(3)), site, base[site], cut)
        totals.append([*(rewards[0] + rests.sum(axis=0))[[*range(count), -1]], *rests[:, -2]])
    checked = 0
    for selection in map(np.array, itertools.product([False, True], repeat=count)):
        sites = np.flatnonzero(is_open := problem.choices.network(selection))
        wanted = market.sampled(is_open)
        if (wanted.sum(axis=0) >= market.terms.min_volume[sites]).all():
            modules = random.integers(rows.fewest, rows.most + 1) * selection
            saved = Queues(market.terms, sites, wanted).serve(modules[selection]).saved.sum()
            assert (totals @ np.concatenate([selection, [1], modules]) >= saved - 1e-7).all()
            checked += 1
    assert checked > 8


def test_auto_equals_the_papers_model_on_its_generator():
    study, scenario = paper_case(side=8, sites=18, draws=10, scale=0.5, unit_cost=0.3)
    own, theirs = (solve(study, scenario, solver=name) for name in ("auto", "cac-aggregated"))
    assert 0 < len(own.opened) < 18
    assert own.status == theirs.status == "optimal"
    assert own.sample_cost == pytest.approx(theirs.sample_cost, rel=1e-4)


@pytest.mark.parametrize("solver", ["auto", "cac", "benders-zones"])
def test_stop(solver):
    (stop := threading.Event()).set()
    try:
        ending = solve(*paper_case(draws=4), solver=solver, stop=stop).ending
    except NoPlanError as error:
        ending = "stopped" if "stopped" in str(error) else None
    assert ending == "stopped"


def test_many_equal_rankings_do_not_hold_up_the_papers_model():
    study = costed(study_of([[0.5, 0.6]], [100]), capacity=30, fixed_cost=10)
    assert solve(study, Scenario(goal="cost", draws=2048), solver="cac").status == "optimal"


def test_a_model_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**5)
    with pytest.raises(InputError, match="Use the solver auto"):
        solve(*small_case(3), solver="benders")


def two_sites(status=None, **columns):
    """Alone, either is chosen for 50 parcels, and each of those saves 0.75."""
    study = study_of([[0.5, 9], [9, 0.5]], [100, 100], status)
    return costed(study, **{"capacity": 60, "fixed_cost": 10} | columns)


@pytest.mark.parametrize(
    ("columns", "settings", "reason"),
    [
        ({"fixed_cost": [50, 40]}, {}, "closest is S1: it would be chosen for 50 parcels a week "
         "and save 37.50 on delivery, at a fixed cost of 40.00."),
        ({"min_volume": 55}, {}, "would be chosen for 50 parcels a week, and needs 55."),
        ({}, {"budget": 9}, "save 27.50 a week, but costs 10.00, and the budget leaves 9.00."),
    ],
)  # fmt: skip
def test_open_nothing_has_its_reason(columns, settings, reason):
    plan = solve(two_sites(**columns), Scenario(goal="cost", **settings))
    assert (plan.status, plan.opened, plan.objective, plan.saving) == ("optimal", (), 500, 0)
    assert costs.why_nothing_opens(plan).endswith(reason)


@pytest.mark.parametrize(
    ("columns", "settings", "advice"),
    [
        ({}, {"budget": 15, "p": 2, "exactly": True}, "fixed costs of at least 20"),
        ({"min_volume": [0, 55]}, {"pin": ["S1"]}, "Too few parcels would choose S1"),
    ],
)
def test_conflicts_say_what_to_change(columns, settings, advice):
    with pytest.raises(ConflictError, match=advice):
        solve(two_sites(**columns), Scenario(goal="cost", **settings))


def test_an_existing_site_below_its_minimum_closes_if_it_may():
    study = two_sites(["existing", "candidate"], min_volume=[55, 0])
    held, free = (solve(study, Scenario(goal="cost", close=q)) for q in (0, 1))
    assert (held.closed, free.closed) == ((), ("S0",))
    assert "minimum is waived: S0" in costs.cautions(held)[0]
    assert not costs.cautions(free)
    assert solve(study, Scenario(goal="cost", close=1, cover_km=1)).closed == ()


def test_a_conflict_in_the_sample_alone_says_so():
    advice = set()
    for seed in range(8):
        try:
            solve(two_sites(min_volume=48), Scenario(goal="cost", pin=["S0"], draws=5, seed=seed))
        except ConflictError as error:
            advice.add(error.faults[-1])
    assert advice == {"The sample of customers leaves S0 just short. Use more draws."}


def test_too_few_draws_are_noticed():
    few, many = (solve(two_sites(), Scenario(goal="cost", draws=n)) for n in (3, None))
    assert costs.cautions(few)[0].startswith("More draws are needed")
    assert not costs.cautions(many)
    assert many.objective == pytest.approx(500 - 2 * 27.5)


def test_a_gap_is_told_as_a_part_of_the_saving():
    plan = solve(two_sites(), Scenario(goal="cost"))
    assert wording.proof(plan) == "Proven best for its sample"
    loose = replace(plan, bound=plan.sample_cost - (500 - plan.sample_cost) * 0.0495)
    assert loose.gap < 0.01
    close = replace(plan, sample_cost=499.0, bound=498.9901)
    assert (close.status, wording.proof(close)[:11]) == ("optimal", "Within 1.0%")
    assert wording.proof(loose) == "Within 5.0% of the best saving for its sample"


def test_sites_that_cannot_pay_are_pointed_out():
    study = two_sites(["existing", "candidate"], fixed_cost=40, cost_factor=[0.7, 70])
    plan = solve(study, Scenario(goal="cost"))
    assert "1 site cannot pay (S1): a parcel costs 175 or more" in costs.cautions(plan)[-1]
    assert costs.losing_sites(plan).startswith("1 existing site costs more than it saves")


def test_a_loss_under_another_alpha_is_a_part_of_the_saving():
    study = costed(study_of([[1.0]], [100]), capacity=60, fixed_cost=20)
    plans = sweep(study, Scenario(goal="cost"), alpha=[0, 4])
    assert [plan.opened for plan in plans] == [("S0",), ()]
    assert robustness(study, list(map(Answer.of, plans))).loss[1, 0] == pytest.approx(1)


def test_a_sweep_over_p():
    plans = sweep(two_sites(), Scenario(goal="cost"), p=[0, 1, 2, 5])
    assert [plan.saving for plan in plans] == pytest.approx([0, 27.5, 55, 55])
    assert {plan.status for plan in plans} == {"optimal"}

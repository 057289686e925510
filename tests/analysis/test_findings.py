import math
from dataclasses import replace

import numpy as np
import pytest

from planner import InputError, Scenario, evaluate, load_study, solve, sweep
from planner.analysis import curves, rollout
from planner.analysis.comparison import scored_under
from planner.analysis.robustness import robustness
from planner.answer import Answer
from planner.views import choice_maps, findings, grids
from tests.cases import luce_paper_study, service_paper_scenario, service_paper_study, study_of


def line(*points):
    return [Answer(Scenario(p=p), (), value, bound) for p, value, bound in points]


@pytest.mark.parametrize(
    ("points", "untried", "ending"),
    [
        (line((0, 10, 10), (10, 31, 31)), [2, 4, 6, 8], "between 0 and 10 are not solved yet."),
        (line((4, 29, 29.5), (5, 31, 31)), [], "with 31.0%. No plan with 4 does."),
        (line((4, 29.99, 30.5), (5, 31, 31)), [], "The best plan found with 4 has 29.99%."),
        (line((4, 20, None)), [], "reach 30%.** With 4 new lockers, it is 20.0%."),
        (line((0, 30, 30)), [], "needed for 30%:** it is 30.0% without."),
    ],
)
def test_the_fewest_lockers_are_claimed_only_as_far_as_they_are_proven(points, untried, ending):
    found = curves.fewest(points, 30)
    assert found.untried == untried
    assert findings.fewest(found, 100).endswith(ending)


def test_the_gain_between_two_points_is_spread_over_the_lockers():
    points = line((5, 40, None), (0, 10, None), (6, 39, None))
    assert [gain for *_, gain in curves.gains(points)] == [6, -1]


def test_losses_and_the_safest_plan_follow_from_evaluating_every_pair():
    study = luce_paper_study(40)
    plans = sweep(study, Scenario(p=4), alpha=[0.3, 1, 5], gamma=[0, math.inf])
    found = robustness(study, [Answer.of(plan) for plan in plans])
    losses = np.array(
        [
            [1 - evaluate(study, t.scenario, p.open_sites).objective / t.objective for t in plans]
            for p in plans
        ]
    )
    assert losses.max() > 0.01
    assert found.loss == pytest.approx(losses, abs=1e-4)
    assert losses[found.safest(Scenario())].max() == pytest.approx(losses.max(axis=1).min())
    times = [sum(site in plan.opened for plan in plans) for site in study.site_ids]
    assert found.open_share * 6 == pytest.approx(times)
    names = {0: "unused", 1: "seldom", 2: "seldom", 6: "opened"}
    assert choice_maps.robust_symbols(found) == [names.get(n, "often") for n in times]


@pytest.mark.parametrize("goal", ["capture", "service"])
def test_each_step_of_a_roll_out_gains_most_and_they_add_up_to_the_plan(goal):
    study, scenario = service_paper_study(16), service_paper_scenario(1, 3)
    plan = solve(study, replace(scenario, goal=goal, exactly=True, close_exactly=True))
    network, left = {*plan.kept, *plan.closed}, {*plan.opened, *plan.closed}

    def value(sites):
        return evaluate(study, plan.scenario, sites).objective

    today = value(network)
    for step in rollout.roll_out(plan):
        best = max(value(network ^ {site}) for site in left)
        assert step.gain == pytest.approx(best - value(network))
        left.remove(site := study.site_ids[step.sites[0]])
        network ^= {site}
    assert (left, today + step.total) == (set(), pytest.approx(plan.objective))


def test_a_large_roll_out_takes_several_sites_a_step(monkeypatch):
    monkeypatch.setattr(rollout, "_MOST_WORK", 1)
    plan = solve(luce_paper_study(40), Scenario(p=12))
    steps = rollout.roll_out(plan)
    assert [len(step.sites) for step in steps] == [3] * 4
    assert steps[-1].total == pytest.approx(plan.objective)


def test_a_plan_is_scored_under_anothers_assumptions_and_data():
    study, grown = study_of([[0.5, 1.0]], [100]), study_of([[0.5, 1.0, 2.0]], [300])
    plan, model = solve(study, Scenario(p=1, alpha=9)), solve(grown, Scenario(p=3, pin=["S2"]))
    scored = scored_under(plan, model)
    assert (scored.objective, scored.status, scored.bound) == (pytest.approx(150), "feasible", None)
    with pytest.raises(InputError, match=r"lacks 1 site of this plan.*: S2"):
        scored_under(model, plan)


def test_other_data_must_have_the_same_places_and_keeps_its_own_existing_sites(town):
    grids_of = (load_study(town["zones"], candidates="grid", grid_km=km) for km in (1, 0.4))
    coarse, fine = (evaluate(study, Scenario(p=1), study.site_ids[:1]) for study in grids_of)
    assert coarse.opened == fine.opened
    assert len(grids.sites_apart({"a": coarse, "b": fine}).rows) == 2
    with pytest.raises(InputError, match="other places under the same ids"):
        scored_under(coarse, fine)
    plan = solve(study_of([[0.5]]), Scenario(p=1))
    later = solve(study_of([[0.5, 1]], status=["candidate", "existing"]), Scenario(p=0))
    assert scored_under(plan, later).open_sites == ("S0", "S1")


def test_a_bound_that_a_later_plan_beats_proves_nothing():
    earlier, later = line((1, 100, 100), (1, 105, 130))
    assert later.after(earlier) == later


def test_the_comparison_of_plans_that_can_be_checked_by_hand():
    """Each site is as attractive as home delivery, so n of them capture n / (n + 1)."""
    study = study_of([[0.5] * 4], [1200], ["existing", *["candidate"] * 3])
    plans = {
        "Two": evaluate(study, Scenario(p=2), ["S0", "S1", "S2"]),
        "One": evaluate(study, Scenario(p=1, ban=["S1"]), ["S0", "S3"]),
    }
    assert grids.figures(plans).rows[:2] == [
        ["Captured demand", "600", "900\n+300 on today", "800\n+200 on today"],
        ["Against “Two”", "", "", "−100"],
    ]
    assert grids.settings(plans, differing=True).rows == [
        ["New lockers (P)", "2", "1"],
        ["Banned", "–", "S1"],
    ]
    assert [row[0] for row in grids.sites_apart(plans).rows] == ["S1", "S2", "S3"]
    view = choice_maps.pair(*plans.values(), tuple(plans))["views"]["Pair"]
    assert (view["symbols"], view["shades"]) == (["kept", "first", "first", "second"], [3])

    plans["One"] = evaluate(study, Scenario(p=1, outside_weight=0), ["S0", "S3"])
    first, second = grids.figures(plans).rows[:2]
    assert (first[1:3], second[0]) == (["varies", "900\n+300 on 600 today"], "Share of demand")

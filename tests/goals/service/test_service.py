import math
from dataclasses import replace

import numpy as np
import pytest

from planner import Scenario, evaluate, solve
from planner.goals.rules.reduction import choices_of
from planner.goals.service import problem
from planner.goals.service.matrix import fastest_rows
from planner.solving import moves
from planner.solving.control import Control
from tests.cases import (
    Definition,
    random_case,
    service_paper_scenario,
    service_paper_study,
    study_of,
)
from tests.goals.proofs import assert_proves, enumerated


def service_case(seed):
    study, scenario = random_case(seed, most_sites=9)
    old = int(study.has_status("existing").sum())
    return study, replace(scenario, goal="service", close=min(seed % 4, old))


def test_a_worked_value_in_which_closing_helps():
    """Pulls of 1 at level 1 and e^-2 at level 0; the second zone reaches nothing."""
    study = study_of([[0.5, 2.5], [math.inf, math.inf]], [3, 1], ["existing"] * 2)
    plan = solve(study, Scenario(goal="service", alpha=1, close=1))
    near = 3 / (1 + math.exp(-2))
    assert (plan.status, plan.kept, plan.closed) == ("optimal", ("S0",), ("S1",))
    assert (plan.objective, plan.figures.by_band) == (0.75, (3, 0, 0, 1))
    assert plan.today.service_level == pytest.approx(near / 4)
    assert plan.today.by_band == pytest.approx((near, 0, 0, 4 - near))
    assert plan.sites["if_reversed"].tolist() == pytest.approx([-0.75, near / 4 - 0.75])
    assert plan.zones["service_level"].tolist() == [1, 0]
    assert plan.zones["service_today"].tolist() == pytest.approx([near / 3, 0])


@pytest.mark.parametrize(
    ("km", "level"), [(0, 1), (1, 1), (0.1 * 15, 0.5), (1.001, 0.5), (2, 0.2), (2.001, 0)]
)
def test_a_step_includes_its_own_distance(km, level):
    assert evaluate(study_of([[km]]), Scenario(goal="service"), ["S0"]).objective == level


@pytest.mark.parametrize("seed", range(126))
def test_the_level_equals_the_definition(seed):
    study, scenario = service_case(seed)
    ours = np.flatnonzero(~study.has_status("competitor"))
    sites = ours[np.random.default_rng(seed).random(len(ours)) < 0.6]
    plan = evaluate(study, scenario, [f"S{j}" for j in sites])
    assert plan.objective == pytest.approx(Definition(study, scenario).objective(sites), abs=1e-12)
    assert sum(plan.figures.by_band) == pytest.approx(study.demand.sum())


@pytest.mark.parametrize("seed", range(252))
@pytest.mark.parametrize("searching", [True, False])
def test_auto_equals_enumeration_at_extreme_settings(searching, seed, request):
    if not searching:
        request.getfixturevalue("no_search")
    study, scenario = service_case(seed)
    assert_proves(study, scenario, Definition(study, scenario).optimum())


@pytest.mark.usefixtures("no_search")
@pytest.mark.parametrize("seed", range(6))
def test_branching_finds_the_optimum_of_the_papers_cases(seed):
    study = service_paper_study(14, seed)
    scenario = replace(service_paper_scenario(0.3, 3), close=2, gamma=(math.inf, 2)[seed % 2])
    assert_proves(study, scenario, enumerated(study, scenario))


@pytest.mark.parametrize("seed", range(2))
def test_auto_agrees_with_the_linear_model(seed):
    study, scenario = service_paper_study(18, seed), service_paper_scenario(1, 3)
    other = solve(study, scenario, solver="milp-mc")
    assert other.status == "optimal"
    assert_proves(study, scenario, other.objective)


@pytest.mark.parametrize("seed", range(42))
def test_the_matrix_and_the_rows_agree_on_every_flip(seed):
    study, scenario = service_case(seed)
    scenario, control = replace(scenario, gamma=math.inf), Control(math.inf)
    choices = choices_of(study, scenario, control)
    built = problem.build(study, scenario, choices, control)
    selection = np.random.default_rng(seed).random(len(choices)) < 0.4
    objective = Definition(study, scenario).objective
    now, *flipped = (
        objective(np.flatnonzero(choices.network(selection ^ (np.arange(len(choices)) == site))))
        for site in range(-1, len(choices))
    )
    for rows in (built.rows, fastest_rows(study, scenario, built)):
        state = moves.new_state(rows, choices.rules)
        state.is_open[:-1] = selection
        moves.recount(rows, choices.rules, state)
        assert state.value[0] == pytest.approx(now, abs=1e-7)
        assert now + state.change[:-1] == pytest.approx(flipped, abs=1e-7)


def test_a_site_that_makes_no_difference_is_neither_opened_nor_closed():
    study = study_of([[0.5, math.inf, math.inf]], status=["existing", "existing", "candidate"])
    plan = solve(study, Scenario(goal="service", p=1, close=1))
    assert (plan.opened, plan.closed) == ((), ())

"""Each cut is checked against every plan, so a wrong one fails even if it would not be used."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from planner import Scenario
from planner.goals.rules.reduction import choices_of
from planner.goals.service import problem
from planner.goals.service.cuts import LevelCuts
from planner.goals.service.items import CLOSED, FREE, OPEN
from planner.solving.control import Control
from tests.cases import Definition, random_case, study_of
from tests.solving.helpers import lines_of


def separator_for(study, scenario):
    control = Control(math.inf)
    built = problem.build(study, scenario, choices_of(study, scenario, control), control)
    return built, LevelCuts(built, control)


def unruled(seed):
    study, scenario = random_case(seed, most_sites=10)
    return study, replace(scenario, goal="service", p=99, close=99 * (seed % 2), exactly=False)


@pytest.mark.parametrize("seed", range(126))
def test_no_cut_removes_any_plan_of_its_node(seed):
    built, separator = separator_for(*unruled(seed))
    count, random = len(built.choices), np.random.default_rng(seed)
    plans = np.array([(*plan, True) for plan in itertools.product([False, True], repeat=count)])
    levels = np.array([separator.plan_levels(plan) for plan in plans])
    above = np.full(len(built.rows.cap), 1e6)
    for decided in (0, 0, 0.1, 0.2, 0.3):
        state = random.choice([CLOSED, OPEN, FREE], count, p=[decided, decided, 1 - 2 * decided])
        x = np.where(state == FREE, random.uniform(-0.5, 1.3, count).clip(0, 1), state == OPEN)
        below = ((plans[:, :-1] == x) | (state == FREE)).all(axis=1)
        found = separator.at_point(np.append(x, 1), above, np.append(state, OPEN), 1e-3, 0.01)
        assert len(found.zone) == len(above)
        for cut in lines_of(found):
            assert (cut.height(plans[below]) >= levels[below, cut.zone] - 1e-9).all()
        for cut in lines_of(separator.at_plan(plans[random.integers(len(plans))] * 1.0, above)):
            assert (cut.height(plans) >= levels[:, cut.zone] - 1e-9).all()


@pytest.mark.parametrize("seed", range(24))
def test_no_cut_removes_a_plan_where_far_sites_are_pooled(seed):
    """90 sites: beyond enumeration, so climb towards a violating plan."""
    random = np.random.default_rng(seed)
    study = study_of(
        4 * np.sqrt(random.uniform(0, 1, (2, 90))), appeal=random.normal(0, seed % 2, 90)
    )
    gamma = (math.inf, 3, math.inf, 30)[seed % 4]
    built, separator = separator_for(
        study, Scenario(goal="service", p=90, alpha=(0.5, 1, 3)[seed % 3], gamma=gamma)
    )
    count = len(built.choices)
    x = np.append(random.uniform(-0.3, (0.1, 0.6, 1.2)[seed // 8], count).clip(0, 1), 1)
    found = separator.at_point(x, np.array([9.0, 9.0]), np.append([FREE] * count, OPEN), 1e-5, 0.01)
    assert len(found.zone) == 2
    for cut, _ in itertools.product(lines_of(found), range(8)):

        def excess(plan, cut=cut):
            return separator.plan_levels(plan)[cut.zone] - cut.height(plan)

        plan = np.append(random.random(count) < random.uniform(0, 0.6), True)
        for site in random.integers(count, size=400):
            other = plan.copy()
            other[site] ^= True
            plan = max(plan, other, key=excess)
        assert excess(plan) <= 1e-9


@pytest.mark.parametrize("seed", range(84))
def test_the_rows_value_and_the_plan_cut_are_exact(seed):
    study, scenario = unruled(seed)
    built, separator = separator_for(study, scenario)
    selection = np.random.default_rng(seed).random(len(built.choices)) < 0.4
    plan = np.append(selection, True)
    levels = separator.plan_levels(plan)
    true = Definition(study, scenario).objective(np.flatnonzero(built.choices.network(selection)))
    assert (built.rows.weight * built.rows.cap) @ levels == pytest.approx(true, abs=1e-8)
    assert lines_of(separator.at_plan(plan * 1.0, levels)) == []
    assert len(separator.at_plan(plan * 1.0, levels + 1e-5).zone) == len(levels)

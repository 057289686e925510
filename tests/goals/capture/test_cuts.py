"""Each cut is checked against every plan, so a wrong one fails even if it would not be used."""

import itertools
import math

import numpy as np
import pytest

from planner import Scenario
from planner.choice.customers import Customers
from planner.goals.capture import cuts, frontier, pooled, problem
from planner.goals.capture.cuts import ShareCuts
from planner.goals.rules.reduction import choices_of
from planner.solving.control import Control
from tests.cases import Definition, random_case, study_of
from tests.solving.helpers import lines_of


@pytest.fixture(params=[cuts._ROUGHNESS, pooled._ROUGHNESS])
def each_roughness(request, monkeypatch):
    monkeypatch.setattr(cuts, "_ROUGHNESS", request.param)


def separator_for(study, scenario):
    control = Control(math.inf)
    built = problem.build(Customers(study, scenario), choices_of(study, scenario, control), control)
    return built, ShareCuts(built.rows, built.choices.most_open, control)


def plans_of(count, most):
    for size in range(most + 1):
        for opened in itertools.combinations(range(count), size):
            yield np.append(np.isin(np.arange(count), opened), True)


@pytest.mark.parametrize("seed", range(168))
def test_no_cut_removes_any_plan(each_roughness, seed):
    built, separator = separator_for(*random_case(seed, most_sites=11))
    random, above = np.random.default_rng(seed), np.full(len(built.rows.cap), 1e6)
    plans = np.array(list(plans_of(len(built.choices), built.choices.most_open)))
    levels = np.array([separator.plan_levels(plan) for plan in plans])
    for top, effort in itertools.product((0.9, 1.2, 2), ("quick", "usual", "thorough")):
        x = random.uniform(-0.5, top, len(built.choices)).clip(0, 1)  # many sites at 0 and at 1
        found = lines_of(separator.at_point(np.append(x, 1), above, 1e-3, effort))
        found += lines_of(separator.at_plan(plans[random.integers(len(plans))] * 1.0, above))
        assert len(found) == 2 * len(above)
        for cut in found:
            assert (cut.height(plans) >= levels[:, cut.zone] - 1e-9).all()


@pytest.mark.parametrize("seed", range(24))
def test_no_cut_removes_a_plan_where_the_support_overflows_and_frontiers_merge(
    each_roughness, seed
):
    """80 sites in a few windows: beyond enumeration, so climb towards a violating plan."""
    random = np.random.default_rng(seed)
    study = study_of(
        random.uniform(0, 2, (2, 80)),
        status=["existing" if seed % 4 == 0 else "candidate"] + 79 * ["candidate"],
    )
    scenario = Scenario(p=79, alpha=1, gamma=(1, 3, 30)[seed % 3], outside_weight=(1, 8)[seed % 2])
    built, separator = separator_for(study, scenario)
    x = np.append(random.uniform(-0.05, 0.1, len(built.choices)).clip(0), 1)
    x[random.integers(len(x), size=(0, 3, 12)[seed // 8])] = 1
    found = lines_of(separator.at_point(x, np.array([9.0, 9.0]), 1e-6, "thorough"))
    assert len(found) == 2
    for cut, _ in itertools.product(found, range(8)):

        def excess(plan, cut=cut):
            return separator.plan_levels(plan)[cut.zone] - cut.height(plan)

        plan = np.append(random.random(len(built.choices)) < random.uniform(0, 0.2), True)
        for site in random.integers(len(built.choices), size=400):
            other = plan.copy()
            other[site] ^= True
            plan = max(plan, other, key=excess)
        assert excess(plan) <= 1e-9


@pytest.mark.parametrize("seed", range(84))
def test_the_rows_value_and_the_plan_cut_are_exact(seed):
    study, scenario = random_case(seed)
    built, separator = separator_for(study, scenario)
    opened = np.random.default_rng(seed).permutation(len(built.choices))[: built.choices.most_open]
    plan = np.append(np.isin(np.arange(len(built.choices)), opened), True)
    sites = [*np.flatnonzero(study.has_status("candidate"))[opened]]
    sites += [*np.flatnonzero(study.has_status("existing"))]
    levels = separator.plan_levels(plan)
    value = (built.rows.weight * built.rows.cap) @ levels * built.unit
    true = Definition(study, scenario).captured(sites)
    assert value == pytest.approx(true, abs=2e-6 * built.unit + 1e-240)
    assert lines_of(separator.at_plan(plan * 1.0, levels)) == []
    assert len(separator.at_plan(plan * 1.0, levels + 1e-5).zone) == len(levels)


def test_the_closure_cut_is_as_tight_as_the_best_mixture():
    """Two equal sites, each half open: at best exactly one is open, for a share of a half."""
    built, separator = separator_for(study_of([[1, 1, 9]]), Scenario(p=2, alpha=1, outside_km=1))
    x = np.array([0.5, 0.5, 0, 1])
    (cut,) = lines_of(separator.at_point(x, np.ones(1), 1e-6, "usual"))
    assert cut.height(x) * built.rows.cap[0] == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize("blur", [0, 0.2])
@pytest.mark.parametrize("seed", range(10))
def test_a_frontier_finds_the_best_subset_or_more(seed, blur):
    random, welfare = np.random.default_rng(seed), seed % 2 == 1
    pulls = random.uniform(0.05, 0.5, 9)
    prices = pulls * random.uniform(0.1, 0.4, 9)
    store, size = frontier.new_store(1), 1
    store[0, 0] = 0
    for k in range(9):
        size = frontier.offer(
            welfare, store, 0, size, (pulls[k], prices[k], 0.0), pulls[k + 1 :].sum(), blur
        )
    subsets = np.array(list(itertools.product([0, 1], repeat=9)))
    pull = subsets @ pulls
    best = ((np.log1p(pull) if welfare else pull / (1 + pull)) - subsets @ prices).max()
    found = frontier.best_value(welfare, store, 0, size, 0.0)
    assert found >= best - 1e-12
    assert blur or found == pytest.approx(best)

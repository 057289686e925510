import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from planner import NoPlanError, solve
from planner.choice.customers import Customers
from planner.goals.capture import branch_and_cut, problem, regions
from planner.goals.capture.cuts import ShareCuts
from planner.goals.capture.gains import GainSearch
from planner.goals.capture.logit import Logit
from planner.goals.evaluation import objective
from planner.goals.rules.reduction import choices_of
from planner.solving import partition
from planner.solving.control import Control
from planner.solving.tree.relaxation import Relaxation
from tests.cases import RULES, Definition, crowded_case, every_plan, luce_paper_study, ruled_case


@cache
def optimum_of(seed, **settings):
    study, scenario = crowded_case(seed)
    scenario, sites = replace(scenario, **settings), np.arange(15)
    plans = (np.isin(sites, plan) for plan in every_plan(study, scenario))
    return study, scenario, max(objective(study, scenario, is_open) for is_open in plans)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6, 7])
def test_the_search_by_gains_finds_the_optimum_from_nothing_and_no_more_from_it(seed):
    study, scenario, optimum = optimum_of(seed, gamma=math.inf)
    choices = choices_of(study, scenario, control := Control(60))
    logit = Logit.of(Customers(study, scenario), choices)
    best, bound = GainSearch(logit, scenario.p, 0.0).run(control)
    assert objective(study, scenario, choices.network(best)) == pytest.approx(optimum, rel=1e-4)
    assert optimum <= bound <= optimum * 1.0001
    assert GainSearch(logit, scenario.p, optimum).run(control)[0] is None
    assert GainSearch(logit, scenario.p, 0.0).run(Control(0))[1] == np.inf


@pytest.mark.parametrize("number", range(3))
@pytest.mark.parametrize("rule", RULES)
def test_regions_never_bound_below_the_optimum_at_any_prices(number, rule, monkeypatch):
    cases = (ruled_case(seed, "capture", rule) for seed in range(10 * number, 99))
    study, scenario = next(
        case for case in cases if len(list(every_plan(*case))) > 3 * (1 + (rule != "all"))
    )
    optimum = Definition(study, scenario).optimum()
    random, control, bounds = np.random.default_rng(number), Control(60), []
    choices = choices_of(study, scenario, control)
    built = problem.build(Customers(study, scenario), choices, control)
    rows, x = built.rows, np.append(random.random(len(choices)), 1)
    separator = ShareCuts(rows, choices.most_open, control)
    lp = Relaxation(rows.weight * rows.cap, np.zeros(len(choices)), choices, control)
    lp.start(separator.at_point(x, np.full(len(rows.cap), 2.0), 1e-4, "thorough"))
    while lp.solve(-np.inf) and len(broken := lp.violated(1e-9)[0]):
        lp.add(broken)
    root = regions.Root.of(lp, np.inf)
    root = root._replace(duals=root.duals * random.uniform(0, 2, len(root.duals)))
    zones = random.permutation(len(rows.cap))
    monkeypatch.setattr(partition, "regions", lambda *_: np.array_split(zones, 3))
    regions.Regions(rows, choices, root, control).tighten(1, choices.start, np.inf, bounds.append)
    assert built.true_bound(min(bounds)) >= optimum


def test_regions_tighten_a_solves_bound_and_keep_it_true(monkeypatch):
    study, scenario = luce_paper_study(80, 1), replace(crowded_case(2)[1], p=10, alpha=0.4)
    optimum, seen, tighten = solve(study, scenario).objective, [], regions.Regions.tighten

    def watched(self, size, plan, known, report):
        tighten(self, 6, plan, known, lambda b: (seen.append(b / known), report(b)))

    monkeypatch.setattr(regions.Regions, "tighten", watched)
    for name in ("_SOON", "_LATE"):
        monkeypatch.setattr(branch_and_cut, name, 1)
    plan = solve(study, scenario)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum, rel=1e-4))
    assert min(seen) < 1


@pytest.mark.parametrize("zones", [3, 200])
def test_zones_are_split_where_they_share_no_sites(zones):
    ties = np.kron(np.eye(4), np.ones((zones, zones - 1))) + 0.001
    found = partition.regions(ties, np.ones(4 * zones), zones, Control(60))
    assert sorted(map(sorted, found)) == np.arange(4 * zones).reshape(4, zones).tolist()
    with pytest.raises(NoPlanError):
        partition.regions(ties, np.ones(4 * zones), zones, Control(0))

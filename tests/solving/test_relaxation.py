"""The tree's own simplex method, against SciPy's."""

import numpy as np
import pytest
from scipy.optimize import linprog

from planner import Scenario
from planner.goals.rules.reduction import choices_of
from planner.solving.control import Control
from planner.solving.tree.pool import Cuts
from planner.solving.tree.relaxation import Relaxation
from tests.cases import study_of


class Case:
    """Odd seeds have round numbers, so that many vertices coincide."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        zones, sites = random.integers(1, 25), random.integers(3, 30)
        count, digits = 6 * zones, 1 if seed % 2 else 9
        self.p, self.zone = int(random.integers(1, sites)), random.integers(zones, size=count)
        self.worth = random.uniform(0.1, 3, zones).round(digits)
        self.price = random.normal(0, 0.1 * (seed % 3), sites).round(digits)
        self.constant = random.uniform(0, 0.5, count).round(digits)
        kept = random.random((count, sites)) < (0.1, 0.9)[seed // 2 % 2]
        self.slopes = random.uniform(-0.2, 0.4, (count, sites)).round(digits) * kept
        control = Control(60)
        choices = choices_of(study_of(np.ones((1, sites))), Scenario(p=self.p), control)
        self.lp = Relaxation(self.worth, self.price, choices, control)
        rows, columns = np.nonzero(self.slopes)
        start = np.searchsorted(rows, np.arange(count + 1))
        entries = columns.astype(np.uint32), self.slopes[rows, columns]
        self.lp.start(Cuts(self.zone.astype(np.uint32), self.constant, start, *entries))

    def solve(self):
        while True:
            bound, (broken, _) = self.lp.solve(-np.inf), self.lp.violated(1e-9)
            if not len(broken):
                return bound
            self.lp.add(broken, 0.8)

    def optimum(self, lower, upper):
        zones = len(self.worth)
        result = linprog(
            np.append(self.price, -self.worth),
            A_ub=np.hstack([-self.slopes, np.eye(zones)[self.zone]]),
            b_ub=self.constant,
            A_eq=[[1] * len(lower) + [0] * zones],
            b_eq=[self.p],
            bounds=[*zip(lower, upper, strict=True), *[(None, 1)] * zones],
        )
        return -result.fun if result.success else -np.inf

    def some_bounds(self):
        plan = self.random.permutation(len(self.price)) < self.p
        decided = self.random.random(len(plan)) < 0.3
        return plan & decided, plan | ~decided


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_optimum_at_the_root_and_from_any_earlier_basis(seed):
    case, bases = Case(seed), []
    for _ in range(5):
        best = case.optimum(case.lp.lower, case.lp.upper)
        assert case.solve() == pytest.approx(best, abs=1e-6)
        assert case.worth @ case.lp.eta - case.price @ case.lp.x == pytest.approx(best, abs=1e-6)
        bases.append(case.lp.basis())
        case.lp.restore(bases[case.random.integers(len(bases))], *case.some_bounds())


@pytest.mark.parametrize("seed", range(40))
def test_neither_a_probe_nor_a_surplus_undervalues_a_branch(seed):
    case = Case(seed)
    bound, lp = case.solve(), case.lp
    for site in case.random.integers(len(case.price), size=3):
        for value in (0, 1):
            lower, upper = lp.lower.copy(), lp.upper.copy()
            lower[site] = upper[site] = value
            best = case.optimum(lower, upper) - 1e-7
            if 0 < lp.x[site] < 1:
                assert all(lp.probe(site, value, np.inf, pivots) >= best for pivots in (1, 5, 500))
            if value != (lp.surplus[site] > 0):
                assert bound - abs(lp.surplus[site]) >= best
    assert lp.solve(-np.inf) == pytest.approx(bound)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_however_wrong_the_tableau_is(seed):
    case = Case(seed)
    best, at = case.solve(), case.lp._at
    for spread in (1e-3, 1, 100):
        at.dual[:] += case.random.normal(0, spread, len(at.dual))
        at.edges[:] = case.random.normal(0, spread, at.edges.shape)
        assert case.lp._bound(case.lp._table, at, np.empty(len(at.x))) >= best - 1e-7

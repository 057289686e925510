"""Every goal's solvers by name."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from geopandas import GeoDataFrame

from planner.goals.capture import dominance, linearised
from planner.goals.capture import methods as capture
from planner.goals.cost import methods as cost
from planner.goals.rules.reduction import choices_of
from planner.goals.service import branch_and_cut as service
from planner.goals.service import milp, qtla
from planner.kinds import Kind
from planner.scenario import Scenario
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.study import Study


@dataclass(frozen=True)
class Solver:
    run: Callable[[Study, Scenario, Choices, Control], Outcome]
    good_for: str
    proves: bool = True
    compiled: bool = False


_AUTO = "Everyday use: a good plan at once, and then proof that it is the best."
_QUICK = "A good plan in seconds, with no proof."
_CONIC = "The paper's conic program, to check small cases,"
_OUTER = "The paper's outer approximation, to check small cases,"
_BENDERS, _TO_CHECK = "The paper's Benders decomposition", "to check small cases."
_FORMS = {
    "a": "with the fewest rows.",
    "d": "with a row for each pair of sites. It needs the most memory.",
    "s": "with the paper's strengthened rows.",
}

SOLVERS = {
    "capture": {
        "auto": Solver(capture.auto, _AUTO, compiled=True),
        "quick": Solver(capture.quick, _QUICK, proves=False, compiled=True),
        **{
            f"{name}-{form}": Solver(partial(method, form), f"{about} {rows}")
            for name, method, about in (
                ("micqp", dominance.conic, _CONIC),
                ("oa", dominance.outer, _OUTER),
            )
            for form, rows in _FORMS.items()
        },
        "milp": Solver(
            linearised.solve, "The alliance paper's linear model, to check small cases. Gamma ∞."
        ),
    },
    "service": {
        "auto": Solver(service.auto, _AUTO, compiled=True),
        "quick": Solver(service.quick, _QUICK, proves=False, compiled=True),
        "milp": Solver(milp.big_m, "The paper's plain linear model, to check very small cases."),
        "milp-mc": Solver(
            milp.mccormick, "The paper's tighter linear model, to check small cases."
        ),
        "qtla": Solver(qtla.alone, "The paper's heuristic, to compare with. No proof.", False),
        "qtla-pso": Solver(
            qtla.with_swarm,
            "The paper's best for large cases: qtla, then a swarm. No proof.",
            False,
        ),
    },
    "cost": {
        "auto": Solver(cost.auto, _AUTO, compiled=True),
        "quick": Solver(cost.quick, _QUICK, proves=False, compiled=True),
        "cac": Solver(partial(cost.papers, False, "none"), f"The paper's model, {_TO_CHECK}"),
        "cac-aggregated": Solver(
            partial(cost.papers, True, "none"), f"The same with equal rankings merged, {_TO_CHECK}"
        ),
        "benders": Solver(
            partial(cost.papers, False, "automatic"), f"{_BENDERS} with one subproblem, {_TO_CHECK}"
        ),
        "benders-aggregated": Solver(
            partial(cost.papers, True, "automatic"), f"{_BENDERS} of the merged model, {_TO_CHECK}"
        ),
        "benders-zones": Solver(
            partial(cost.papers, False, "zones"), f"{_BENDERS} by zone, {_TO_CHECK}"
        ),
    },
}

_compiling = {goal: threading.Lock() for goal in SOLVERS}


def warm_up(goal: str, name: str) -> None:
    """Compile or load a solver's kernels, so that no solve's clock includes that."""
    if SOLVERS[goal][name].compiled:
        with _compiling[goal]:
            _solve_a_toy(goal, name)


@cache
def _solve_a_toy(goal: str, name: str) -> None:
    zones = GeoDataFrame({"demand": [1.0, 1.0, 1.0]})
    sites = GeoDataFrame({"id": ["a", "b", "c"], "status": "candidate"})
    study, control = Study(zones, sites, 1.2 * (1 - np.eye(3))), Control(np.inf)
    kinds = (Kind("*", capacity=0.3, fixed_cost=0.05, max_modules=3, min_volume=0.1),)
    for gamma in (1, np.inf):
        scenario = Scenario(goal=goal, p=2, gamma=gamma, kinds=kinds, draws=8)
        SOLVERS[goal][name].run(study, scenario, choices_of(study, scenario, control), control)

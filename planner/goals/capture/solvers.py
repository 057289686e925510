"""The capture goal's solvers by name."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from geopandas import GeoDataFrame

from planner.goals.capture import branch_and_cut, search
from planner.goals.capture.problem import Problem, build
from planner.scenario import Scenario
from planner.solving.control import Control, Outcome
from planner.study import Study


@dataclass(frozen=True)
class Solver:
    run: Callable[[Problem, Control], Outcome]
    good_for: str


SOLVERS = {
    "auto": Solver(
        branch_and_cut.solve, "A good plan at once, and then proof that it is the best."
    ),
    "quick": Solver(search.solve, "A good plan in about a second, with no proof."),
}

_compiling = threading.Lock()


def warm_up(name: str) -> None:
    """Compile or load a solver's kernels, so that no solve's clock includes that."""
    with _compiling:
        _solve_a_toy(name)


@cache
def _solve_a_toy(name: str) -> None:
    zones = GeoDataFrame({"demand": [1.0, 1.0, 1.0]})
    sites = GeoDataFrame({"id": ["a", "b", "c"], "status": "candidate"})
    control = Control(np.inf)
    problem = build(Study(zones, sites, 1 - np.eye(3)), Scenario(p=2), control)
    SOLVERS[name].run(problem, control)

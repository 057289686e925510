"""A plan without its figures: small enough to keep by the hundred, to store and to send."""

import math
from dataclasses import dataclass, replace
from typing import Self

from planner.plan import OPTIMAL_GAP, Ending, Plan, gap_of, lowest_bound
from planner.scenario import Scenario


@dataclass(frozen=True)
class Answer:
    """The fields are those of its `Plan`, which `verbs.plan_from` makes again."""

    scenario: Scenario
    open_sites: tuple[str, ...]
    objective: float
    bound: float | None = None
    seconds: float = 0.0
    solver: str | None = None
    ending: Ending | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        proof = (plan.bound, plan.seconds, plan.solver, plan.ending)
        return cls(plan.scenario, plan.open_sites, plan.objective, *proof)

    @property
    def gap(self) -> float | None:
        return gap_of(self.objective, self.bound)

    @property
    def proven(self) -> bool:
        return self.gap is not None and self.gap <= OPTIMAL_GAP

    def still_scores(self, objective: float) -> bool:
        """Otherwise the data or the model has changed since, and the bound means nothing."""
        return math.isclose(objective, self.objective, rel_tol=1e-9)

    def after(self, earlier: "Answer | None") -> Self:
        """With the better network and the lower bound of two answers to one scenario."""
        if earlier is None:
            return self
        best = self if self.objective > earlier.objective else earlier
        bound = lowest_bound(best.objective, earlier.bound, self.bound)
        return replace(self, open_sites=best.open_sites, objective=best.objective, bound=bound)

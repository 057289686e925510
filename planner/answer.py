"""A plan without its figures: small enough to keep by the hundred, to store and to send."""

import math
from dataclasses import dataclass
from typing import Self

from planner.plan import OPTIMAL_GAP, Ending, Plan, gap_of, merit, tightest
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
    sample_cost: float | None = None
    saving: float | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        proof = (plan.bound, plan.seconds, plan.solver, plan.ending)
        return cls(
            plan.scenario, plan.open_sites, plan.objective, *proof, plan.sample_cost, plan.saving
        )

    @property
    def gap(self) -> float | None:
        return gap_of(self)

    @property
    def proven(self) -> bool:
        return self.gap is not None and self.gap <= OPTIMAL_GAP

    def still_scores(self, objective: float) -> bool:
        """Otherwise the data or the model has changed since, and the bound means nothing."""
        return math.isclose(objective, self.objective, rel_tol=1e-9)

    def after(self, earlier: "Answer | None") -> Self:
        """With the better network and the tighter bound of two answers to one scenario."""
        if earlier is None:
            return self
        best = self if merit(self) > merit(earlier) else earlier
        ended = (self.seconds, self.solver, self.ending)
        bound, costs = tightest(best, earlier.bound, self.bound), (best.sample_cost, best.saving)
        return type(self)(self.scenario, best.open_sites, best.objective, bound, *ended, *costs)

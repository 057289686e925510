"""What the coverage rule asks for, and what it costs."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace

from planner.errors import ConflictError, NoPlanError
from planner.goals import verbs
from planner.goals.rules import coverage, covering
from planner.goals.rules.counts import counts_of
from planner.goals.rules.judge import Judge
from planner.plan import Plan, worth
from planner.scenario import Scenario
from planner.solving.control import Control
from planner.study import Study

SECONDS = 10.0


@dataclass(frozen=True, eq=False)
class CoverPrice:
    """A part that was not found in time is None.

    Attributes:
        free: The best plan found without the rule.
    """

    fewest: covering.Fewest | None
    free: Plan | None

    def cost(self, plan: Plan) -> float | None:
        """In the objective. A plan that keeps the rule is a plan without it too."""
        return None if self.free is None else max(worth(self.free) - worth(plan), 0.0)


def cover_price(
    study: Study, scenario: Scenario, seconds: float, stop: threading.Event | None = None
) -> CoverPrice:
    """`seconds` is for each of the two questions."""
    fewest = free = None
    if (cover := coverage.cover_of(study, scenario)) is not None:
        with suppress(NoPlanError):
            judge, counts = Judge(study, scenario), counts_of(study, scenario)
            fewest = covering.fewest(judge, counts, cover, Control(seconds, stop))
    with suppress(NoPlanError, ConflictError):
        free = verbs.solve(study, without_cover(scenario), time_limit=seconds, stop=stop)
    return CoverPrice(fewest, free)


def without_cover(scenario: Scenario) -> Scenario:
    return replace(scenario, cover_km=None, cover_segments=(), exempt=())

"""A solve that runs in the background."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from planner.errors import InputError
from planner.goals.verbs import solve
from planner.plan import Plan, merit, tightest
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.pricing.verbs import price
from planner.scenario import Scenario
from planner.study import Study
from planner.ui.background import Background
from planner.views import wording

P = TypeVar("P", Plan, PricingPlan)


@dataclass(frozen=True)
class Request:
    study: Study
    scenario: Scenario
    solver: str
    time_limit: float

    def run(self, on_progress: Callable[[Plan], None], stop: threading.Event) -> Plan:
        limits: dict[str, Any] = {"time_limit": self.time_limit, "stop": stop}
        return solve(
            self.study, self.scenario, solver=self.solver, on_progress=on_progress, **limits
        )


@dataclass(frozen=True)
class PricingRequest:
    study: PricingStudy
    scenario: PricingScenario
    time_limit: float

    @property
    def solver(self) -> str:
        return self.scenario.method

    def run(self, on_progress: Callable[[PricingPlan], None], stop: threading.Event) -> PricingPlan:
        limits: dict[str, Any] = {"time_limit": self.time_limit, "stop": stop}
        return price(self.study, self.scenario, on_progress=on_progress, **limits)


class Job(Background, Generic[P]):
    """Starts at once. It never shows less than `earlier`, a plan for the same question, and
    does not search at all if that one is proven, or is to be shown `as_it_is`.

    Attributes:
        plan: The best so far, or None before the first.
        refusal: Why it did not start, if the rules conflict or the solver cannot take them.
    """

    _ADVICE = " Try another, under Advanced."

    def __init__(
        self, request: Request | PricingRequest, earlier: P | None = None, as_it_is: bool = False
    ) -> None:
        self.request = request
        self._earlier: P | None = earlier
        self.plan: P | None = earlier if earlier and (as_it_is or wording.proven(earlier)) else None
        self.reopened_unproven = bool(as_it_is and earlier and earlier.ending == "time_limit")
        self.refusal: InputError | None = None
        self._answered = threading.Event()
        self._taking, self._taken_at = threading.Lock(), 0.0
        super().__init__("solve")

    @property
    def running(self) -> bool:
        return super().running and not (self.plan and self.plan.ending)

    def up_to_date(self, plan: P) -> P:
        """The plan with its clock moved on, as a long LP can hold back the solver's reports."""
        waited = 0.0 if plan.ending else time.perf_counter() - self._taken_at
        return replace(plan, seconds=plan.seconds + waited)

    def stop(self) -> None:
        """The plan so far is final at once, although the solver takes a moment to end."""
        super().stop()
        if self.plan is not None:
            self._take(replace(self.up_to_date(self.plan), ending="stopped"))

    def wait(self, for_end: float, for_first_plan: float = 0.0) -> None:
        """Wait some seconds for the end, and then some more if there is no plan yet."""
        super().wait(for_end)
        self._answered.wait(for_first_plan)

    def _run(self) -> None:
        super()._run()
        self._answered.set()

    def _work(self) -> None:
        run: Callable[..., Any] = self.request.run
        try:
            self._take(self.plan or run(self._take, self._stop))
        except InputError as error:
            self.refusal = error.with_traceback(None)

    def _take(self, plan: P) -> None:
        if self._earlier is not None:
            best = max(self._earlier, plan, key=merit)
            bound = tightest(best, self._earlier.bound, plan.bound)
            plan = replace(best, bound=bound, seconds=plan.seconds, ending=plan.ending)
        with self._taking:
            if self.plan is None or self.plan.ending is None:
                self.plan, self._taken_at = plan, time.perf_counter()
        self._answered.set()

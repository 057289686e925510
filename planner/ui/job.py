"""A solve that runs in the background."""

import atexit
import logging
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

from planner.errors import InputError, NoPlanError
from planner.goals.verbs import solve
from planner.plan import Plan, merit, tightest
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.pricing.verbs import price
from planner.scenario import Scenario
from planner.study import Study
from planner.views import wording


class Stoppable(Protocol):
    def stop(self) -> None: ...

    def wait(self, seconds: float, /) -> None: ...


P = TypeVar("P", Plan, PricingPlan)

_jobs: "weakref.WeakSet[Stoppable]" = weakref.WeakSet()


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


class Job(Generic[P]):
    """Starts at once. It never shows less than `earlier`, a plan for the same question, and
    does not search at all if that one is proven, or is to be shown `as_it_is`.

    Attributes:
        plan: The best so far, or None before the first.
        failure: Why the solve broke off, if it did.
        refusal: Why it did not start, if the rules conflict or the solver cannot take them.
    """

    def __init__(
        self, request: Request | PricingRequest, earlier: P | None = None, as_it_is: bool = False
    ) -> None:
        self.request = request
        self._earlier: P | None = earlier
        self.plan: P | None = earlier if earlier and (as_it_is or wording.proven(earlier)) else None
        self.reopened_unproven = bool(as_it_is and earlier and earlier.ending == "time_limit")
        self.failure: str | None = None
        self.refusal: InputError | None = None
        self._stop, self._answered = threading.Event(), threading.Event()
        self._taking, self._taken_at = threading.Lock(), 0.0
        self._thread = threading.Thread(target=self._run, name="solve", daemon=True)
        self._thread.start()
        stop_at_exit(self)

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not (self.plan and self.plan.ending)

    def up_to_date(self, plan: P) -> P:
        """The plan with its clock moved on, as a long LP can hold back the solver's reports."""
        waited = 0.0 if plan.ending else time.perf_counter() - self._taken_at
        return replace(plan, seconds=plan.seconds + waited)

    def stop(self) -> None:
        """The plan so far is final at once, although the solver takes a moment to end."""
        self._stop.set()
        if self.plan is not None:
            self._take(replace(self.up_to_date(self.plan), ending="stopped"))

    def wait(self, for_end: float, for_first_plan: float = 0.0) -> None:
        """Wait some seconds for the end, and then some more if there is no plan yet."""
        self._thread.join(for_end)
        self._answered.wait(for_first_plan)

    def _run(self) -> None:
        run: Callable[..., Any] = self.request.run
        try:
            self._take(self.plan or run(self._take, self._stop))
        except InputError as error:
            self.refusal = error.with_traceback(None)
        except NoPlanError as error:
            self.failure = str(error)
        except MemoryError:
            self.failure = "This computer ran out of memory. Try fewer zones or a lower gamma."
        except Exception as error:
            logging.getLogger(__name__).exception("The solver failed")
            self.failure = f"The solver failed: {error}. Try another, under Advanced."
        finally:
            self._answered.set()

    def _take(self, plan: P) -> None:
        if self._earlier is not None:
            best = max(self._earlier, plan, key=merit)
            bound = tightest(best, self._earlier.bound, plan.bound)
            plan = replace(best, bound=bound, seconds=plan.seconds, ending=plan.ending)
        with self._taking:
            if self.plan is None or self.plan.ending is None:
                self.plan, self._taken_at = plan, time.perf_counter()
        self._answered.set()


def stop_at_exit(job: Stoppable) -> None:
    _jobs.add(job)


@atexit.register
def _stop_all() -> None:
    """SCIP must not call back into an interpreter that is shutting down."""
    for job in list(_jobs):
        job.stop()
        job.wait(30)

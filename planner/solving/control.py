"""What passes between a solver and its caller: the clock, Stop, and progress."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

from planner.arrays import Bools
from planner.errors import NoPlanError
from planner.plan import Ending

DEFAULT_TIME_LIMIT = 60.0


def time_limit_faults(seconds: object) -> list[str]:
    usable = isinstance(seconds, Real) and float(seconds) > 0
    return [] if usable else [f"The time limit must be more than 0 seconds, not {seconds}."]


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that a solver says: its selection, a proven bound, and why it ended."""

    selection: Bools
    bound: float | None = None
    ending: Ending | None = None


class Control:
    """Starts the clock of one solve. Solvers poll `ending` and `report` what they have."""

    def __init__(
        self,
        time_limit: float,
        stop: threading.Event | None = None,
        listener: Callable[[Outcome, "Control"], None] | None = None,
    ) -> None:
        self._started = time.perf_counter()
        self._time_limit = time_limit
        self._stop = stop
        self._listener = listener
        self._bound: float | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return max(self._time_limit - self.seconds, 0.0)

    @property
    def ending(self) -> Ending | None:
        """Why the solver must end now, or None if it may go on."""
        if self._stop is not None and self._stop.is_set():
            return "stopped"
        return None if self.remaining else "time_limit"

    def check(self) -> None:
        """For work before the first plan: raise `NoPlanError` if the solver must end now."""
        if self.ending:
            raise self.no_plan()

    def no_plan(self) -> NoPlanError:
        if self.ending == "stopped":
            return NoPlanError("The solver was stopped before it had a plan.", self.seconds)
        return NoPlanError(
            "The solver reached its time limit before it had a plan. Give it more time, or if it "
            "is one of the papers', which suit only small cases, use the solver auto.",
            self.seconds,
        )

    def part(self, seconds: float) -> "Control":
        """A clock for one step, which ends with this one or sooner, and reports nothing."""
        return Control(min(seconds, self.remaining), self._stop)

    def relayed(self, listener: Callable[[Outcome], None]) -> "Control":
        """The same clock, for a step whose reports go to `listener`."""
        return Control(self.remaining, self._stop, lambda outcome, _: listener(outcome))

    def report(self, outcome: Outcome) -> None:
        """A report without a bound leaves the last one standing."""
        self._bound = self._bound if outcome.bound is None else outcome.bound
        if self._listener is not None:
            self._listener(Outcome(outcome.selection, self._bound), self)

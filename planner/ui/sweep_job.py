"""A sweep that runs in the background."""

from collections.abc import Sequence

from planner.analysis import sweeps
from planner.answer import Answer
from planner.errors import InputError
from planner.scenario import Scenario
from planner.study import Study
from planner.ui.background import Background

_FIRST_LOOK_SECONDS = 0.15


class SweepJob(Background):
    """Starts at once. It looks at every point briefly, and then gives each `seconds` for a proof.

    Attributes:
        found: The study's answers, to which it adds.
        refusals: Why a point has no plan.
        news: How many results have come in.
    """

    def __init__(
        self,
        study: Study,
        wanted: Sequence[Scenario],
        seconds: float,
        found: dict[Scenario, Answer],
    ) -> None:
        self.study, self.wanted, self.seconds, self.found = study, tuple(wanted), seconds, found
        self.refusals: dict[Scenario, Exception] = {}
        self.news = 0
        for each in filter(found.__contains__, wanted):
            found[each] = found.pop(each)  # the oldest are the first to be forgotten
        self._done = {each for each in wanted if self._settled(found.get(each))}
        self._last_round = False
        super().__init__("sweep")

    @property
    def running(self) -> bool:
        return super().running and not self.stopped

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def left(self) -> int:
        return len(set(self.wanted) - self._done)

    def _settled(self, answer: Answer | None) -> bool:
        return answer is not None and (answer.proven or answer.seconds >= self.seconds)

    def _work(self) -> None:
        brief = _FIRST_LOOK_SECONDS + sweeps.seconds_for_size(self.study)
        self._solve([each for each in self.wanted if each not in self.found], brief)
        self._last_round = True
        self._solve([each for each in self.wanted if each not in self._done], self.seconds)

    def _solve(self, scenarios: list[Scenario], seconds: float) -> None:
        known, limit = self.found.copy(), min(seconds, self.seconds)
        sweeps.solve_all(
            self.study, scenarios, "auto", limit, known=known, on_result=self._take, stop=self._stop
        )

    def _take(self, scenario: Scenario, result: sweeps.Result) -> None:
        final = self._last_round and not self.stopped
        if isinstance(result, Answer):
            self.found[scenario] = result.after(self.found.get(scenario))
            final |= result.proven
        elif final := final or isinstance(result, InputError):
            self.refusals[scenario] = result
        if final:
            self._done.add(scenario)
        self.news += 1

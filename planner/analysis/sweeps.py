"""Solves many scenarios of one study, side by side and each from its neighbours' plans."""

import itertools
import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import psutil

from planner.answer import Answer
from planner.errors import InputError, NoPlanError
from planner.goals import verbs
from planner.plan import Plan, merit
from planner.scenario import Scenario, at_alpha
from planner.solving.control import DEFAULT_TIME_LIMIT
from planner.study import Study

AXES = ("p", "alpha", "gamma", "outside_km")
MOST_POINTS = 10_000

Result = Answer | InputError | NoPlanError

_STARTS = 1
_POLL_SECONDS = 0.1
_BYTES_A_SOLVE, _BYTES_A_PAIR = 400e6, 100
_SECONDS_A_PAIR, _RANKED_PAIRS = 5e-7, 6e6


@dataclass(frozen=True)
class Workers:
    """An executor that is not ours, and how many solves it runs at once.

    Attributes:
        send: Gives what stands for the study in a task, so that it travels only once.
    """

    executor: Executor
    count: int
    send: Callable[[Study], Any] = lambda study: study


def sweep(
    study: Study,
    scenario: Scenario,
    *,
    p: Iterable[int] | None = None,
    alpha: Iterable[float] | None = None,
    gamma: Iterable[float] | None = None,
    outside_km: Iterable[float] | None = None,
    solver: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    executor: Executor | None = None,
    workers: int | None = None,
    stop: threading.Event | None = None,
) -> list[Plan | None]:
    """Solve the scenario for every combination of the listed values. P changes fastest.

    A point has None if its rules conflict, or if it ended before it had a plan. Segments keep
    the values that they have of their own.

    Args:
        time_limit: In seconds, for each point.
        executor: Runs the solves. By default, threads of this process do.
        workers: How many run at once. By default, one for each core that memory allows.

    Raises:
        InputError: A value does not fit the study. Nothing is solved then.
        ConflictError, NoPlanError: No point has a plan, and this is the first one's reason.
    """
    scenarios = grid(scenario, p=p, alpha=alpha, gamma=gamma, outside_km=outside_km)
    check(study, scenarios, solver, time_limit, workers)
    where = Workers(executor, workers or usual_workers(study)) if executor else workers
    results = solve_all(study, scenarios, solver, time_limit, where, stop=stop)
    points = [results[each] for each in scenarios]
    if isinstance(points[0], Exception) and not any(isinstance(r, Answer) for r in points):
        raise points[0]
    return [verbs.plan_from(study, r) if isinstance(r, Answer) else None for r in points]


def grid(scenario: Scenario, *, scaled: bool = False, **axes: Any) -> list[Scenario]:
    """Every combination. An axis that is None keeps the scenario's value.

    Args:
        scaled: The segments' own alphas move in proportion to the scenario's.
    """
    given: dict[str, list[Any]] = {
        name: [values] if isinstance(values, Real | str) else list(values)
        for name in reversed(AXES)
        if (values := axes.get(name)) is not None
    }
    if empty := [name for name, values in given.items() if not values]:
        raise InputError(*(f"The list of values for {name} is empty." for name in empty))
    if (count := math.prod(map(len, given.values()))) > MOST_POINTS:
        raise InputError(f"These lists make {count:,} points. A sweep takes {MOST_POINTS:,}.")
    home: dict[str, Any] = {"outside_weight": None} if "outside_km" in given else {}
    points = (dict(zip(given, c, strict=True)) for c in itertools.product(*given.values()))
    return [
        replace(at_alpha(scenario, point["alpha"]) if scaled else scenario, **point, **home)
        for point in points
    ]


def check(
    study: Study, scenarios: Sequence[Scenario], solver: str, limit: float, workers: int | None
) -> None:
    if workers is not None and not (isinstance(workers, int) and workers > 0):
        raise InputError(f"The number of workers must be 1 or more, not {workers!r}.")
    verbs.check_request(study, max(scenarios, key=lambda each: each.most_new), solver, limit)


def usual_workers(study: Study) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    fitting = psutil.virtual_memory().available / (_BYTES_A_SOLVE + _BYTES_A_PAIR * _size(study))
    return max(min(cores or 1, int(fitting)), 1)


def seconds_for_size(study: Study) -> float:
    """What a short solve needs on top, to come to a plan. Large studies rank only some pairs."""
    return _SECONDS_A_PAIR * min(_size(study), _RANKED_PAIRS + _size(study) / 10)


def _size(study: Study) -> int:
    return study.groups * len(study.site_ids)


def solve_all(
    study: Study,
    scenarios: Sequence[Scenario],
    solver: str,
    time_limit: float,
    workers: Workers | int | None = None,
    *,
    known: Mapping[Scenario, Answer] | None = None,
    on_result: Callable[[Scenario, Result], None] = lambda *_: None,
    stop: threading.Event | None = None,
) -> dict[Scenario, Result]:
    """A result for each scenario, which is never worse than its answer in `known`.

    After `stop`, threads hand in the plans that they have. Other workers are not waited for.
    """
    answers = dict(known or {})
    waiting = deque(each for line in _lines(scenarios) for each in reversed(line))  # longest first
    unsolved = NoPlanError("The sweep was stopped before this point had a plan.", 0.0)
    results: dict[Scenario, Result] = {each: answers.get(each, unsolved) for each in scenarios}
    running: dict[Future[Result], Scenario] = {}
    halt = threading.Event()
    with ExitStack() as stack:
        if not isinstance(workers, Workers):
            count = workers or usual_workers(study)
            workers = Workers(stack.enter_context(ThreadPoolExecutor(count, "sweep")), count)
        stack.callback(halt.set)  # or an error here would have to wait for the running solves
        stack.callback(lambda: [future.cancel() for future in running])
        threads = isinstance(workers.executor, ThreadPoolExecutor)
        near = halt if threads else None  # only threads can share it
        sent = workers.send(study)
        while waiting or running:
            if stop is not None and stop.is_set():
                halt.set()
                waiting.clear()
                if near is None:
                    break
            while waiting and len(running) < workers.count:
                scenario = waiting.popleft()
                task = (scenario, solver, time_limit, _starts(scenario, answers), near)
                running[workers.executor.submit(_solve_one, sent, *task)] = scenario
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                scenario, result = running.pop(future), future.result()
                if isinstance(result, Answer):
                    result = answers[scenario] = result.after(answers.get(scenario))
                results[scenario] = answers.get(scenario, result)
                on_result(scenario, results[scenario])
    for scenario, answer in _carried_up(answers, scenarios).items():
        results[scenario] = answer
        on_result(scenario, answer)
    return results


def _solve_one(
    study: Study,
    scenario: Scenario,
    solver: str,
    time_limit: float,
    starts: Sequence[Sequence[str]],
    stop: threading.Event | None,
) -> Result:
    try:
        return Answer.of(verbs.solve_from(starts, study, scenario, solver, time_limit, None, stop))
    except (InputError, NoPlanError) as error:
        return error.with_traceback(None)


def _starts(scenario: Scenario, answers: Mapping[Scenario, Answer]) -> list[tuple[str, ...]]:
    """The networks of the most alike scenarios: first those that differ in P alone."""

    def unlike(other: Scenario) -> tuple[int, int, float]:
        settings = sum(getattr(other, name) != getattr(scenario, name) for name in AXES[1:])
        return settings, abs(other.most_new - scenario.most_new), abs(other.alpha - scenario.alpha)

    nearest = sorted((other for other in answers if other.goal == scenario.goal), key=unlike)
    return list(dict.fromkeys(answers[other].open_sites for other in nearest[:_STARTS]))


def _carried_up(
    answers: Mapping[Scenario, Answer], scenarios: Iterable[Scenario]
) -> dict[Scenario, Answer]:
    """A plan for at most P sites holds for a higher P too, so no such curve may fall."""
    mended: dict[Scenario, Answer] = {}
    for line in _lines(each for each in scenarios if each in answers and not each.exactly):
        for fewer, more in itertools.pairwise(line):
            if merit(better := mended.get(fewer, answers[fewer])) > merit(answers[more]):
                mended[more] = answers[more].after(replace(better, bound=None))
    return mended


def _lines(scenarios: Iterable[Scenario]) -> list[list[Scenario]]:
    """Those that differ in P alone, together and by rising P."""
    lines: dict[Scenario, set[Scenario]] = {}
    for scenario in scenarios:
        lines.setdefault(replace(scenario, p=0), set()).add(scenario)
    return [sorted(line, key=lambda each: each.most_new) for line in lines.values()]

"""Which values to sweep, and what a curve over P says."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.answer import Answer
from planner.goals.cost.terms import terms_of
from planner.plan import worth
from planner.scenario import Scenario
from planner.study import Study

_ROUND_STEPS = (1, 2, 4, 5, 10, 20, 25, 50)
_MOST_STEPS = 12
_PROBES = 4


def usual_most_p(study: Study, scenario: Scenario) -> int:
    return min(max(2 * scenario.most_new, 10), int(study.has_status("candidate").sum()))


def p_values(study: Study, scenario: Scenario, most: int) -> list[int]:
    """Round numbers up to `most`, from the number of pinned candidates, and the scenario's P."""
    pinned = study.among(scenario.pin) & study.has_status("candidate")
    least = min(int(pinned.sum()), most)
    steps = (step * 100**power for power in range(4) for step in _ROUND_STEPS)
    step = next(step for step in steps if most <= step * _MOST_STEPS)
    return sorted(
        p for p in {*range(0, most, step), least, most, scenario.most_new} if least <= p <= most
    )


def alpha_values(low: float, high: float, count: int, own: float) -> list[float]:
    """In equal ratios, to two digits. `own` replaces its nearest, if it lies between."""
    spread = np.geomspace(low, high, count) if low else np.linspace(low, high, count)
    inner = sorted({float(f"{alpha:.2g}") for alpha in spread[1:-1]}, key=lambda a: abs(a - own))
    inner = [own, *inner[1:]] if low < own < high else inner
    return sorted({low, high, *(alpha for alpha in inner if low < alpha < high)})


def gains(line: Sequence[Answer]) -> list[tuple[Answer, Answer, float]]:
    """Each two neighbours on a line over P, with the gain from one locker between them."""
    return [
        (
            fewer,
            more,
            (worth(more) - worth(fewer)) / (more.scenario.most_new - fewer.scenario.most_new),
        )
        for fewer, more in pairwise(sorted(line, key=lambda answer: answer.scenario.most_new))
    ]


@dataclass(frozen=True)
class Fewest:
    """The first point of a line over P that reaches a target, and the one before it."""

    target: float
    enough: Answer | None
    short: Answer | None

    @property
    def untried(self) -> list[int]:
        """The values of P to solve next, to narrow it down."""
        if self.enough is None or self.short is None:
            return []
        low, high = self.short.scenario.most_new, self.enough.scenario.most_new
        return sorted({round(p) for p in np.linspace(low, high, _PROBES + 2)} - {low, high})

    @property
    def short_for_sure(self) -> bool:
        """No plan at all reaches the target with the P of `short`."""
        short = self.short
        exact = short is not None and short.sample_cost is None
        return bool(exact and short and short.bound is not None and short.bound < self.target)


def fewest(line: Sequence[Answer], target: float) -> Fewest:
    short = None
    for answer in sorted(line, key=lambda answer: answer.scenario.most_new):
        if worth(answer) >= target * (1 - 1e-12):
            return Fewest(target, answer, short)
        short = answer
    return Fewest(target, None, short)


def whole(study: Study, scenario: Scenario) -> float:
    """The `worth` that counts as 100%."""
    if scenario.goal == "cost":
        return terms_of(study, scenario).all_home or 1.0
    return 1.0 if scenario.goal == "service" else float(study.demand.sum())

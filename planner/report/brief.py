"""What a report is about, whatever its form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from planner.analysis import comparison, curves, sweeps
from planner.analysis.rollout import Step, roll_out
from planner.answer import Answer
from planner.errors import InputError, listing
from planner.plan import Plan
from planner.project.project import Project, to_present
from planner.views import findings, grids, wording

_SECONDS_A_POINT = 1.0
_SECONDS_A_PAIR = 1e-6


@dataclass(frozen=True, eq=False)
class Brief:
    """The first of `plans` is the proposed one.

    Attributes:
        scored: The plans as they are compared: under the assumptions of `model`, if there is one.
        points: Answers on the proposed plan's study, which need no solving again.
    """

    title: str
    plans: Mapping[str, Plan]
    scored: Mapping[str, Plan]
    model: str | None
    notes: Mapping[str, str]
    points: Sequence[Answer]

    @classmethod
    def of(cls, project: Project, model: str | None = None) -> Self:
        plans = scored = to_present(project)
        if model is not None:
            known = plans | dict(project.plans)
            if model not in known:
                raise InputError(f"There is no scenario called {model!r}. Use: {listing(known)}.")
            scored = {}
            for name, plan in plans.items():
                try:
                    scored[name] = comparison.scored_under(plan, known[model])
                except InputError as error:
                    raise InputError(
                        f"“{name}” cannot be scored under “{model}”. {error}"
                    ) from error
        study = next(iter(plans.values())).study
        points = project._desk.points.get(study, ()) if project._desk else ()
        return cls(project.title or "Locker plan", plans, scored, model, project.notes, points)

    @property
    def name(self) -> str:
        return next(iter(self.plans))

    @property
    def plan(self) -> Plan:
        return self.plans[self.name]

    @property
    def steps(self) -> Sequence[Step]:
        return roll_out(self.plan)

    @property
    def figures(self) -> grids.Grid:
        others = [name for name, plan in self.plans.items() if self.scored[name] is not plan]
        return grids.figures(self.scored, others)

    @property
    def basis(self) -> str | None:
        """What must be known to read the comparison."""
        first, *others = self.scored.values()
        if any(self.scored[name] is not plan for name, plan in self.plans.items()):
            return f"All are scored on the data and under the assumptions of “{self.model}”."
        if not all(comparison.comparable(first, other) for other in others):
            return (
                "These plans rest on different assumptions or data, and each is scored under its "
                "own. So a higher figure need not mean better sites."
            )
        return None

    @property
    def demo_note(self) -> str | None:
        return wording.DEMO_NOTE if any(p.study.demo for p in self.plans.values()) else None

    @property
    def summary(self) -> list[str]:
        early = findings.early_gain(self.steps)
        return [*findings.outcome(self.plan), *([early] if early else [])]

    @cached_property
    def curve(self) -> list[Answer]:
        """The proposed plan's settings, over P. What is not known yet gets a short solve."""
        study, own = self.plan.study, self.plan.scenario
        known = {answer.scenario: answer for answer in self.points}
        if not self.plan.violations:
            known[own] = Answer.of(self.plan).after(known.get(own))
        values = curves.p_values(study, own, curves.usual_most_p(study, own))
        line = sweeps.grid(own, p=values)
        missing = [each for each in line if each not in known or known[each].solver is None]
        seconds = _SECONDS_A_POINT + _SECONDS_A_PAIR * study.km.size
        results = known | sweeps.solve_all(study, missing, "auto", seconds, known=known)
        return [answer for each in line if isinstance(answer := results[each], Answer)]

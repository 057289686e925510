"""What a report is about, whatever its form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.analysis import comparison, curves, impact, sweeps
from planner.analysis.cover_price import cover_price
from planner.analysis.rollout import Step, roll_out
from planner.answer import Answer
from planner.errors import InputError, listing
from planner.plan import Plan
from planner.pricing.plan import PricingPlan
from planner.project.project import Project, plans_of, to_present
from planner.report import pricing
from planner.views import city, costs, doubts, findings, grids, wording
from planner.views.grid import Grid

USUAL_TITLE = "Locker plan"

_SECONDS_A_POINT = 1.0
_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class Brief:
    """The first of `plans` is the proposed one. There may be none, if there is `pricing`.

    Attributes:
        scored: The plans as they are compared: under the assumptions of `model`, if there is one.
        refusals: Why some plans could not be scored so.
        points: Answers on the proposed plan's study, which need no solving again.
    """

    title: str
    plans: Mapping[str, Plan]
    scored: Mapping[str, Plan]
    model: str | None
    refusals: Sequence[str]
    notes: Mapping[str, str]
    points: Sequence[Answer]
    pricing: PricingPlan | None = None

    @classmethod
    def of(cls, project: Project) -> Self:
        plans = scored = to_present(project)
        refusals = []
        if (model := project.scored_under) is not None:
            known = plans_of(project)
            scored = dict(plans)
            for name, plan in plans.items():
                try:
                    scored[name] = comparison.scored_under(plan, known[model])
                except InputError as error:
                    refusals.append(f"“{name}” keeps its own. {error}")
        first = next(iter(plans.values()), None)
        points = project._desk.points.get(first.study, ()) if project._desk and first else ()
        title = project.title or (USUAL_TITLE if plans else pricing.TITLE)
        return cls(title, plans, scored, model, refusals, project.notes, points, project.pricing)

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
    def steps_title(self) -> str:
        if self.plan.closed:
            return "The changes, in the order to make them"
        return "The sites, in the order to build them"

    @property
    def figures(self) -> Grid:
        others = [name for name, plan in self.plans.items() if self.scored[name] is not plan]
        return grids.figures(self.scored, others)

    @property
    def basis(self) -> str | None:
        """What must be known to read the comparison."""
        (first, *others), lines = self.scored.values(), []
        if self.refusals or any(self.scored[name] is not p for name, p in self.plans.items()):
            lines.append(f"They are scored on the data and assumptions of “{self.model}”.")
            if first is not self.plan:
                lines.append(f"So the figures of “{self.name}” differ here from its own.")
            lines += self.refusals
        elif not all(comparison.comparable(first, other) for other in others):
            lines.append(
                "These plans rest on different assumptions or data, and each is scored under its "
                "own. So a higher figure need not mean better sites."
            )
        demos = [f"“{name}”" for name, plan in self.plans.items() if plan.study.demo]
        if demos and not self.demo_note:
            lines.append(f"On the demo, with hypothetical existing lockers: {', '.join(demos)}.")
        return " ".join(lines) or None

    @property
    def demo_note(self) -> str | None:
        return wording.DEMO_NOTE if self.plan.study.demo else None

    @cached_property
    def pair(self) -> tuple[Plan, Plan, tuple[str, str]] | None:
        """The first two plans on one footing, with their names, if they can be put on one."""
        if len(self.scored) < 2:
            return None
        (name, plan), (other_name, other) = list(self.scored.items())[:2]
        try:
            return plan, comparison.scored_under(other, plan), (name, other_name)
        except InputError:
            return None

    @property
    def pair_basis(self) -> str | None:
        """If the pair is on another footing than the figures."""
        if self.pair is None:
            return None
        plan, _, (name, other) = self.pair
        if comparison.comparable(plan, self.scored[other]):
            return None
        return f"Here both are scored under the assumptions of “{self.model or name}”."

    @cached_property
    def effects(self) -> list[str]:
        """On the lockers' use, and on coverage, which takes two short solves."""
        plan, lines = self.plan, [doubts.why_close(self.plan)]
        if (poor := np.flatnonzero(impact.poorly_used(plan))).size:
            names = listing((plan.study.site_labels[j] for j in poor), _MOST_NAMED)
            lines.append(f"{city.use_of_lockers(plan).removesuffix('.')}: {names}.")
        if plan.scenario.cover_km is not None and plan.solver is not None:
            price = cover_price(plan.study, plan.scenario, 2 * self._seconds)
            lines.append(" ".join(city.cover_lines(plan, price)))
        return list(filter(None, lines))

    @property
    def _seconds(self) -> float:
        return _SECONDS_A_POINT + 2 * sweeps.seconds_for_size(self.plan.study)

    @property
    def summary(self) -> list[str]:
        early = findings.early_gain(self.steps)
        return [*findings.outcome(self.plan), *([early] if early else [])]

    @property
    def cautions(self) -> str:
        plan = self.plan
        lines = [*costs.cautions(plan), *costs.hypothetical(plan.study, plan.scenario)]
        return " ".join(filter(None, [*lines, *doubts.of_sites(plan), doubts.of_zones(plan.study)]))

    @property
    def further(self) -> str | None:
        """What more lockers would add, if the curve runs through the proposed plan."""
        own = self.point
        if own.scenario.most_new < (
            self.plan.scenario.p or 0
        ):  # more were allowed, and did not pay
            return None
        on_it = any(
            a.scenario == own.scenario and a.still_scores(own.objective) for a in self.curve
        )
        return findings.further(self.curve, own.scenario, self.plan.study) if on_it else None

    @property
    def point(self) -> Answer:
        """The proposed plan on its curve. If fewer than P may open, it stands at its own size."""
        plan = self.plan
        p = plan.scenario.p if plan.scenario.exactly else len(plan.opened)
        return replace(Answer.of(plan), scenario=replace(plan.scenario, p=p))

    @cached_property
    def curve(self) -> list[Answer]:
        """The proposed plan's settings, over P. What is not known yet gets a short solve."""
        study, own = self.plan.study, self.point.scenario
        known = {answer.scenario: answer for answer in self.points}
        if not self.plan.violations:
            known[own] = self.point.after(known.get(own))
        values = curves.p_values(study, own, curves.usual_most_p(study, own))
        line = sweeps.grid(own, p=values)
        missing = [each for each in line if each not in known or known[each].solver is None]
        results = known | sweeps.solve_all(study, missing, "auto", self._seconds, known=known)
        return [answer for each in line if isinstance(answer := results[each], Answer)]

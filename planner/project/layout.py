"""A project as a manifest and its parts, whether they lie in a zip or in a folder."""

import json
from collections.abc import Callable

import msgspec

from planner.answer import Answer
from planner.errors import InputError
from planner.goals import evaluation
from planner.goals.verbs import plan_from
from planner.io.demo import DEMOS, load_demo
from planner.plan import Plan
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.project import inputs, manifest, parts, pricing
from planner.project.manifest import DamageError, Dashboard, Manifest, StoredPlan, StoredScenario
from planner.project.project import Desk, Project
from planner.scenario import Scenario
from planner.study import Study

_PAIRS_CHECKED = 50_000_000  # of a zone and an open site: a second or two


def store(project: Project) -> tuple[bytes, parts.Parts]:
    """The same work gives the same bytes."""
    writer, desk = _Writer(), project._desk
    scenarios = [
        StoredScenario(name, writer.plan(plan), project.notes.get(name, ""))
        for name, plan in project.plans.items()
    ]
    dashboard = None if desk is None else writer.dashboard(desk)
    whole = Manifest(
        format=manifest.FORMAT,
        version=manifest.VERSION,
        studies=writer.studies,
        scenarios=scenarios,
        title=project.title,
        presented=list(project.presented),
        scored_under=project.scored_under,
        dashboard=dashboard,
        pricing=writer.pricing(project.pricing),
    )
    return msgspec.json.format(msgspec.json.encode(whole), indent=1), writer.files


def restore(name: str, read_manifest: Callable[[], bytes], read: parts.Reader) -> Project:
    """Figures are evaluated again, and nothing is solved. `name` is for messages."""
    try:
        stored = manifest.parse(read_manifest(), name)
        try:
            return _Reader(stored, read).project()
        except (ValueError, LookupError, TypeError) as error:
            raise DamageError(str(error).rstrip(".")) from error
    except DamageError as error:
        raise InputError(
            f"{name} is damaged: {error}. Use another copy of it, or save it again."
        ) from error


class _Writer:
    def __init__(self) -> None:
        self.studies: list[manifest.StoredStudy] = []
        self.files: parts.Parts = {}
        self._studies: list[Study] = []

    def study(self, study: Study) -> int:
        for index, known in enumerate(self._studies):
            if parts.same_data(known, study):
                return index
        stored, files = parts.store(study)
        self._studies.append(study)
        self.studies.append(stored)
        self.files |= files
        return len(self.studies) - 1

    def plan(self, plan: Plan) -> StoredPlan:
        return self.answer(plan.study, Answer.of(plan))

    def answer(self, study: Study, answer: Answer) -> StoredPlan:
        return StoredPlan(
            study=self.study(study),
            settings=json.loads(answer.scenario.to_json()),
            open=list(answer.open_sites),
            objective=answer.objective,
            bound=answer.bound,
            seconds=answer.seconds,
            solver=answer.solver,
            ending=answer.ending,
            sample_cost=answer.sample_cost,
            saving=answer.saving,
        )

    def pricing(self, plan: PricingPlan | None) -> manifest.StoredPricing | None:
        return pricing.store(plan, self.study(plan.study._places)) if plan else None

    def dashboard(self, desk: Desk) -> Dashboard:
        current, shown = (self.plan(p) if p else None for p in (desk.current, desk.shown))
        own, saved = (self.study(s) if s else None for s in (desk.own_study, desk.saved_study))
        points = [self.answer(study, a) for study, found in desk.points.items() for a in found]
        files = inputs.store(desk.inputs, self.files)
        aside = {way: inputs.store(each, self.files) for way, each in desk.set_aside.items()}
        records = [inputs.store_source(*each, self.files) for each in sorted(desk.records.items())]
        rest = (points, aside, records, self.pricing(desk.pricing))
        return Dashboard(desk.controls, files, current, shown, own, saved, *rest)


class _Reader:
    def __init__(self, stored: Manifest, read: parts.Reader) -> None:
        self._stored, self._read = stored, read
        self._studies = [_demo_or(parts.restore(study, read)) for study in stored.studies]

    def project(self) -> Project:
        stored = self._stored
        plans = {scenario.name: self._plan(scenario.plan) for scenario in stored.scenarios}
        if len(plans) < len(stored.scenarios):
            raise DamageError("two scenarios have the same name")
        return Project(
            plans,
            notes={each.name: each.notes for each in stored.scenarios if each.notes},
            title=stored.title,
            presented=stored.presented,
            scored_under=stored.scored_under,
            pricing=self._pricing(stored.pricing),
            _desk=self._desk(stored.dashboard) if stored.dashboard else None,
        )

    def _study(self, index: int) -> Study:
        if index >= len(self._studies):
            raise DamageError("a plan's data is missing")
        return self._studies[index]

    def _plan(self, stored: StoredPlan) -> Plan:
        return plan_from(self._study(stored.study), _answer(stored))

    def _pricing(self, stored: manifest.StoredPricing | None) -> PricingPlan | None:
        return pricing.restore(stored, self._study(stored.study)) if stored else None

    def _desk(self, stored: Dashboard) -> Desk:
        Scenario(goal=stored.controls.goal)  # these raise if a setting is bad
        PricingScenario(**stored.controls.pricing)
        for values in stored.controls.values.values():
            Scenario.from_json(json.dumps(values))
        points: dict[Study, list[Answer]] = {}
        for point in stored.points:
            study = self._study(point.study)
            if study.among(point.open).sum() != len(point.open):
                raise DamageError("a plan has a site that its data lacks")
            points.setdefault(study, []).append(_answer(point))
        current, shown = (self._plan(p) if p else None for p in (stored.current, stored.shown))
        own, saved = (
            None if index is None else self._study(index)
            for index in (stored.own_study, stored.saved_study)
        )
        files = inputs.restore(stored.inputs, self._read)
        aside = {way: inputs.restore(each, self._read) for way, each in stored.set_aside.items()}
        points = {study: found for study, found in points.items() if _still_hold(study, found)}
        records = {str(f.role): inputs.restore_source(f, self._read) for f in stored.records}
        rest = (points, aside, records, self._pricing(stored.pricing))
        return Desk(stored.controls, files, current, shown, own, saved, *rest)


def _answer(stored: StoredPlan) -> Answer:
    proof = (stored.bound, stored.seconds, stored.solver, stored.ending)
    scenario = Scenario.from_json(json.dumps(stored.settings))
    return Answer(
        scenario, tuple(stored.open), stored.objective, *proof, stored.sample_cost, stored.saving
    )


def _still_hold(study: Study, points: list[Answer]) -> bool:
    """Whether they score as they did. On a large study, an even sample stands for all."""
    work = len(study.demand) * sum(len(point.open_sites) for point in points)
    return all(
        point.still_scores(
            evaluation.objective(study, point.scenario, study.among(point.open_sites))
        )
        for point in points[:: 1 + work // _PAIRS_CHECKED]
    )


def _demo_or(study: Study) -> Study:
    """Today's demo itself, if this is a copy of it."""
    if study.demo in DEMOS and parts.same_data(demo := load_demo(study.demo), study):
        return demo
    return study

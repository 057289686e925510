"""A workspace as a project and back, and its saving as it changes. It knows nothing of widgets."""

import logging
import threading
from dataclasses import asdict

import msgspec

from planner.errors import InputError
from planner.io.demo import DEMOS
from planner.io.pricing_columns import PRICING
from planner.pricing.scenario import PricingScenario
from planner.project import layout
from planner.project.manifest import Controls
from planner.project.project import Desk, Project
from planner.project.shelf import Shelf, Work
from planner.ui.portfolio import Portfolio
from planner.ui.settings import Settings
from planner.ui.workspace import OWN, SAVED, Workspace


def as_project(space: Workspace) -> Project:
    folio, controls = space.portfolio, _controls(space)
    desk = Desk(
        controls=controls,
        inputs=space.inputs,
        current=space.current,
        shown=space.shown,
        own_study=space.own_study,
        saved_study=space.saved_study,
        points={study: list(found.copy().values()) for study, found in space.points().items()},
        set_aside={way: each for way, each in space.set_aside.items() if way != space.measure},
        records=dict(space.records),
        pricing=None if space.pricing_reported else space.priced,
    )
    names = space.comparable
    return Project(
        folio.plans,
        notes={name: note for name, note in folio.notes.items() if note},
        title=folio.title,
        presented=[name for name in folio.presented if name in names],
        scored_under=folio.scored_under if folio.scored_under in names else None,
        pricing=space.priced if space.pricing_reported else None,
        _desk=desk,
    )


def as_workspace(project: Project) -> Workspace:
    desk = project._desk or Desk()
    controls = desk.controls
    folio = Portfolio(dict(project.plans), dict(project.notes), project.title)
    folio.presented, folio.scored_under = list(project.presented), project.scored_under
    cities = {*DEMOS, *[OWN] * bool(desk.own_study), *[SAVED] * bool(desk.saved_study)}
    pricing = PricingScenario(**controls.pricing)
    if project.pricing and PRICING.keys().isdisjoint(desk.records):
        pricing = project.pricing.scenario  # it may have been added on the command line
    space = Workspace(
        city=controls.city if controls.city in cities else Workspace.city,
        settings=Settings.restored(controls),
        time_limit=controls.time_limit,
        inputs=desk.inputs,
        measure=controls.measure,
        own_study=desk.own_study,
        saved_study=desk.saved_study,
        portfolio=folio,
        what_if=controls.what_if,
        current=desk.current,
        shown=desk.shown,
        held=desk.current,
        restored_inputs=desk.inputs,
        set_aside=dict(desk.set_aside),
        records=dict(desk.records),
        pricing=pricing,
        priced=project.pricing or desk.pricing,
        pricing_reported=project.pricing is not None,
    )
    for study, answers in desk.points.items():
        space.found(study).update({answer.scenario: answer for answer in answers})
    if project._desk is None and project.plans:
        space.reopen(project.plans[next(iter(project.presented or project.plans))])
    return space


def _controls(space: Workspace) -> Controls:
    settings = space.settings
    return Controls(
        city=space.city,
        goal=settings.goal,
        measure=space.measure,
        solvers=dict(settings.solvers),
        time_limit=space.time_limit,
        values=settings.stored_values(),
        by_hand=settings.by_hand,
        picks=settings.stored_picks(),
        what_if=space.what_if,
        pricing={} if space.pricing == PricingScenario() else asdict(space.pricing),
    )


class Keeper:
    """Saves one tab's work under a key of its own, so that no two tabs overwrite each other.

    Attributes:
        failure: Why the latest save failed, if it did.
    """

    def __init__(self, shelf: Shelf) -> None:
        self.shelf, self.key = shelf, Shelf.new_key()
        self.failure: str | None = None
        self._saved: bytes | None = None
        self._forerunner: Work | None = None
        self._saving = threading.Lock()

    @property
    def has_saved(self) -> bool:
        return self._saved is not None

    def earlier(self) -> list[Work]:
        return [work for work in self.shelf.works() if work.key != self.key]

    def save(self, space: Workspace) -> None:
        """Nothing is written for a visitor who has changed nothing."""
        with self._saving:  # a page's run may still be ending as the next one starts
            self._save(space)

    def _save(self, space: Workspace) -> None:
        if not self.has_saved and _untouched(space):
            return
        try:
            text, files = layout.store(as_project(space))
            if text != self._saved or self.shelf.work(self.key) is None:
                self.shelf.save(self.key, text, files)
        except InputError as error:
            self.failure = str(error)
            return
        except Exception as error:  # the page itself must go on working
            logging.getLogger(__name__).exception("Saving failed")
            self.failure = f"Saving failed: {error}."
            return
        self._saved, self.failure = text, None
        if (work := self._forerunner) and self.shelf.work(work.key) == work:
            self.shelf.delete(work.key)  # it lives on in this one, unless its own tab changed it
        self._forerunner = None

    def secure(self, space: Workspace) -> None:
        """Before other work takes its place. Raises `InputError` if it would be lost."""
        self.save(space)
        if self.failure and (space.portfolio.plans or _has_files(space)):
            raise InputError(
                f"Your present work could not be saved. {self.failure}",
                "Download it as a project, and then open the other in a new tab.",
            )

    def resume(self, work: Work) -> Workspace:
        """For a new keeper. Raises `InputError` if the work cannot be read."""
        self._forerunner = self.shelf.work(work.key)
        return as_workspace(self.shelf.load(work.key))


def _untouched(space: Workspace) -> bool:
    plain = Controls(solvers=Settings().solvers)
    controls = _controls(space)
    controls.what_if = msgspec.structs.replace(space.what_if, question=plain.what_if.question)
    folio = space.portfolio
    return controls == plain and not (folio.plans or folio.title or _has_files(space))


def _has_files(space: Workspace) -> bool:
    return bool(space.inputs.files() or space.records or space.pricing_reported)

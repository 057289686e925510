"""Named plans, and all else that a dashboard needs to go on where it was."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType

from planner.answer import Answer
from planner.errors import InputError, listing
from planner.io.inputs import Inputs
from planner.plan import Plan
from planner.project.manifest import Controls
from planner.study import Study

CURRENT = "Current plan"


@dataclass(frozen=True, eq=False)
class Desk:
    """The state of the dashboard.

    Attributes:
        current: The solver's plan for the present settings.
        shown: What is on the Plan page: that one, or a network chosen by hand.
        own_study: The latest study that the inputs made.
        saved_study: That of a reopened scenario, if it is neither that one nor a demo.
        points: What the Sensitivity page has solved.
    """

    controls: Controls = field(default_factory=Controls)
    inputs: Inputs = field(default_factory=Inputs)
    current: Plan | None = None
    shown: Plan | None = None
    own_study: Study | None = None
    saved_study: Study | None = None
    points: Mapping[Study, Sequence[Answer]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Project:
    """Plans by name. Each carries its own study and scenario.

    Attributes:
        notes: By name.
        title: The heading of a report.
        presented: The names that a report shows, with the proposed plan first. By default all.
    """

    plans: Mapping[str, Plan]
    _: KW_ONLY
    notes: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    presented: Sequence[str] = ()
    _desk: Desk | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.plans, Mapping) or not all(
            isinstance(name, str) and name.strip() and isinstance(plan, Plan)
            for name, plan in self.plans.items()
        ):
            raise InputError("A project takes a dict, with a name for each plan.")
        if not all(isinstance(text, str) for text in (self.title, *self.notes.values())):
            raise InputError("A project's title and notes must be text.")
        names = [self.presented] if isinstance(self.presented, str) else self.presented
        if unknown := [name for name in (*names, *self.notes) if name not in self.plans]:
            raise InputError(
                f"The project has no scenario called {listing(map(repr, unknown))}. "
                f"It has: {listing(self.plans, 12) or 'none'}."
            )
        object.__setattr__(self, "plans", MappingProxyType(dict(self.plans)))
        object.__setattr__(self, "notes", MappingProxyType(dict(self.notes)))
        object.__setattr__(self, "presented", tuple(dict.fromkeys(names)))

    def __repr__(self) -> str:
        return f"<Project: {listing(self.plans) or 'no saved plan'}>"


def to_present(project: Project) -> dict[str, Plan]:
    """The proposed plan comes first. With none saved, it is the one that was on the screen."""
    if project.plans:
        return {name: project.plans[name] for name in project.presented or project.plans}
    if project._desk is None or project._desk.shown is None:
        raise InputError("The project has no plan yet. Open it in the dashboard, and save one.")
    return {CURRENT: project._desk.shown}

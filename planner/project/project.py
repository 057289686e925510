"""Named plans, and all else that a dashboard needs to go on where it was."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from types import MappingProxyType

from planner.answer import Answer
from planner.errors import InputError, listing
from planner.io.inputs import Inputs
from planner.io.source import Source
from planner.plan import Plan
from planner.pricing.plan import PricingPlan
from planner.project.manifest import Controls, Way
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
        set_aside: The files and the factor of the ways to distances that are not chosen.
        records: The files of the Calibrate and Pricing pages, by role.
        pricing: The Pricing page's plan, unless the project has it.
    """

    controls: Controls = field(default_factory=Controls)
    inputs: Inputs = field(default_factory=Inputs)
    current: Plan | None = None
    shown: Plan | None = None
    own_study: Study | None = None
    saved_study: Study | None = None
    points: Mapping[Study, Sequence[Answer]] = field(default_factory=dict)
    set_aside: Mapping[Way, Inputs] = field(default_factory=dict)
    records: Mapping[str, Source] = field(default_factory=dict)
    pricing: PricingPlan | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Project:
    """Plans by name. Each carries its own study and scenario.

    Attributes:
        notes: By name.
        title: The heading of a report.
        presented: The names that a report shows, with the proposed plan first. By default all.
        scored_under: The name of the plan under whose assumptions a report compares them.
        pricing: A plan of depots and prices, on which reports get a chapter.
    """

    plans: Mapping[str, Plan]
    _: KW_ONLY
    notes: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    presented: Sequence[str] = ()
    scored_under: str | None = None
    pricing: PricingPlan | None = None
    _desk: Desk | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.plans, Mapping) or not all(
            _is_text(name) and name.strip() and isinstance(plan, Plan)
            for name, plan in self.plans.items()
        ):
            raise InputError("A project takes a dict, with a name for each plan.")
        if not isinstance(self.pricing, PricingPlan | None):
            raise InputError("A project's pricing must be a plan from `price`.")
        notes = self.notes.values() if isinstance(self.notes, Mapping) else [None]
        if not all(map(_is_text, (self.title, *notes))):
            raise InputError("A project's title must be text, and its notes a dict of texts.")
        names = self.presented if isinstance(self.presented, list | tuple) else [self.presented]
        named = (*names, *self.notes, *filter(None, [self.scored_under]))
        if unknown := [name for name in named if name not in list(plans_of(self))]:
            raise InputError(
                f"The project has no scenario called {listing(map(repr, unknown))}. "
                f"It has: {listing(self.plans, 12) or 'none'}."
            )
        object.__setattr__(self, "plans", MappingProxyType(dict(self.plans)))
        object.__setattr__(self, "notes", MappingProxyType(dict(self.notes)))
        object.__setattr__(self, "presented", tuple(dict.fromkeys(names)))

    def __repr__(self) -> str:
        return f"<Project: {listing(self.plans) or 'no saved plan'}>"


def plans_of(project: Project) -> dict[str, Plan]:
    """The saved plans, and then the one that was on the screen."""
    plans = dict(project.plans)
    if project._desk and project._desk.shown:
        plans.setdefault(CURRENT, project._desk.shown)
    return plans


def to_present(project: Project) -> dict[str, Plan]:
    """The proposed plan comes first."""
    if not isinstance(project, Project) or not ((plans := plans_of(project)) or project.pricing):
        raise InputError("That is no project, or it has no plan yet.")
    return {name: plans[name] for name in project.presented or project.plans or plans}


def _is_text(text: object) -> bool:
    return isinstance(text, str) and not any("\ud800" <= letter <= "\udfff" for letter in text)

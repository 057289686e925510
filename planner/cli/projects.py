"""Project files on the command line: adding a plan to one, and the `report` command."""

from argparse import Namespace
from dataclasses import replace
from itertools import count
from pathlib import Path

from planner.cli import questions
from planner.cli.studies import tell, warn
from planner.errors import InputError
from planner.io import saving
from planner.io.pricing_columns import PRICING
from planner.plan import Plan
from planner.pricing.plan import PricingPlan
from planner.project import archive
from planner.project.project import Project
from planner.report import formats
from planner.report.brief import Brief


def report(arguments: Namespace) -> int:
    saving.format_for(arguments.out, formats.FORMATS, "report")
    project = archive.load_project(arguments.project)
    if arguments.out.resolve() == arguments.project.resolve():
        raise InputError(f"{arguments.out} is the project itself. Choose another name.")
    project = replace(
        project,
        presented=arguments.scenario or project.presented,
        scored_under=arguments.scored_under
        or (None if arguments.scenario else project.scored_under),
        title=arguments.title or project.title,
    )
    brief = Brief.of(project)
    if arguments.out.suffix.lower() == ".pdf" and brief.plans:
        questions.warm_up_aloud(brief.plan.scenario.goal, "auto")
    warn(formats.write(brief, arguments.out))
    return 0


def check_room(arguments: Namespace) -> None:
    """Fail before a solve if its plan could not be added."""
    if arguments.project is not None:
        _with_room(arguments)
    elif arguments.name is not None:
        raise InputError("--name is for a plan that is saved. Add --project FILE.")


def add(plan: Plan, arguments: Namespace) -> None:
    project, name = _with_room(arguments)
    presented = (*project.presented, name) if project.presented else ()
    added = replace(project, plans={**project.plans, name: plan}, presented=presented)
    archive.save_project(added, arguments.project)
    tell(f"Saved as {name} in {arguments.project}.")


def with_room_for_pricing(path: Path) -> Project:
    project = _opened(path)
    if project.pricing or (project._desk and not PRICING.keys().isdisjoint(project._desk.records)):
        raise InputError(f"{path} has a pricing plan already, and holds only one. Use another.")
    return project


def add_pricing(plan: PricingPlan, path: Path) -> None:
    archive.save_project(replace(with_room_for_pricing(path), pricing=plan), path)
    tell(f"Saved in {path}.")


def _opened(path: Path) -> Project:
    saving.format_for(path, {archive.SUFFIX: None, ".zip": None}, "project")
    return archive.load_project(path) if path.exists() else Project({})


def _with_room(arguments: Namespace) -> tuple[Project, str]:
    project = _opened(path := arguments.project)
    usual = (f"Plan {number}" for number in count(len(project.plans) + 1))
    name = " ".join((arguments.name or "").split())
    if name in project.plans:
        raise InputError(f"{path} has a scenario called {name!r} already. Choose another --name.")
    return project, name or next(each for each in usual if each not in project.plans)

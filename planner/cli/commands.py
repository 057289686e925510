"""What each command does. Results go to standard output, and all else to standard error."""

import csv
import json
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import numpy as np

from planner.cli import studies, study_flags
from planner.cli.studies import SECONDS_BETWEEN_LINES, tell, warn
from planner.errors import InputError, NoPlanError, counted
from planner.goals import verbs
from planner.goals.capture.solvers import warm_up
from planner.io import exports
from planner.plan import Plan
from planner.scenario import Scenario, usual_scenario
from planner.study import Study
from planner.views import summary, wording


def app(arguments: Namespace) -> int:
    from planner.ui.launcher import launch  # here, so that other commands start without Streamlit

    launch(arguments.port, arguments.tiles, arguments.tiles_credit)
    return 0


def solve(arguments: Namespace) -> int:
    scenario, study = _question(arguments)
    verbs.check_request(study, scenario, arguments.solver, arguments.time_limit)
    _warm_up_aloud(arguments.solver)
    next_line = SECONDS_BETWEEN_LINES

    def progress(plan: Plan) -> None:
        nonlocal next_line
        if plan.seconds >= next_line:
            next_line += SECONDS_BETWEEN_LINES
            captured = wording.amount(plan.objective)
            tell(f"{plan.seconds:4.0f} s  captured {captured}. {wording.proof(plan)}")

    try:
        with _stop_on_interrupt() as stop:
            plan = verbs.solve(
                study,
                scenario,
                solver=arguments.solver,
                time_limit=arguments.time_limit,
                on_progress=progress,
                stop=stop,
            )
    except NoPlanError as error:
        tell(f"error: {error}")
        if arguments.json:
            print(json.dumps(summary.no_plan_json(error.seconds)))
        return 3
    return _deliver(plan, arguments)


def evaluate(arguments: Namespace) -> int:
    scenario, study = _question(arguments)
    row = next(
        csv.reader([arguments.open.replace("\n", ",").replace("\r", "")], skipinitialspace=True)
    )
    plan = verbs.evaluate(study, scenario, ids := [cell.strip() for cell in row if cell.strip()])
    if arguments.p is None:  # then any number of new sites is as asked
        plan = verbs.evaluate(study, replace(scenario, p=len(plan.opened)), ids)
    warn(plan.violations)
    if plan.closed:
        warn(["To keep an existing site open, list it in --open too."])
    return _deliver(plan, arguments)


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "app": app,
    "solve": solve,
    "evaluate": evaluate,
    "check": studies.check,
}


def _question(arguments: Namespace) -> tuple[Scenario, Study]:
    """Read the scenario and the study, once it is clear that the results can be saved."""
    taken = {path.resolve() for path in study_flags.paths(arguments)}
    for path, table in ((arguments.out, "sites"), (arguments.out_zones, "zones")):
        if path is not None:
            exports.check_target(path, table)
            if path.resolve() in taken:
                raise InputError(f"{path} is in use by this command already. Choose another name.")
            taken.add(path.resolve())
    given: dict[str, Any] = {
        field.name: getattr(arguments, field.name, None) for field in fields(Scenario)
    }
    given = {name: value for name, value in given.items() if value is not None}
    Scenario(**given)  # a bad setting is refused before the files are read
    study = studies.study(arguments)
    scenario = replace(usual_scenario(study.unit), **given)
    if own := int(np.isfinite(study.outside_km).sum()):
        column = f"the outside_km column ({counted(own, 'zone')})"
        if arguments.outside_km is not None:
            warn([f"--outside-km gives way to {column}."])
        if arguments.outside_weight is not None:
            warn([f"--outside-weight replaces {column}."])
    return scenario, study


def _deliver(plan: Plan, arguments: Namespace) -> int:
    # Printed first, so that a file that cannot be written does not cost the result.
    print(json.dumps(summary.as_json(plan)) if arguments.json else summary.as_text(plan))
    if arguments.out:
        exports.save_sites(plan, arguments.out)
    if arguments.out_zones:
        exports.save_zones(plan, arguments.out_zones)
    return 0


def _warm_up_aloud(solver: str) -> None:
    notice = threading.Timer(2, tell, ["Compiling the solver. Only the first run needs this."])
    notice.start()
    try:
        warm_up(solver)
    finally:
        notice.cancel()


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    stop = threading.Event()
    earlier = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, earlier)

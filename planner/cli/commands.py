"""What each command does. Results go to standard output, and all else to standard error."""

import csv
import json
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace

import numpy as np

from planner.distance.longitudes import bounds
from planner.errors import InputError, NoPlanError, counted
from planner.goals import verbs
from planner.goals.capture.solvers import warm_up
from planner.io import exports
from planner.io.demo import load_demo
from planner.io.load import load_study, read_tables
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study
from planner.views import summary, wording

_SECONDS_BETWEEN_LINES = 2.0


def app(arguments: Namespace) -> int:
    from planner.ui.launcher import launch  # here, so that other commands start without Streamlit

    launch(arguments.port, arguments.tiles, arguments.tiles_credit)
    return 0


def solve(arguments: Namespace) -> int:
    scenario, study = _question(arguments)
    verbs.check_request(study, scenario, arguments.solver, arguments.time_limit)
    _warm_up_aloud(arguments.solver)
    next_line = _SECONDS_BETWEEN_LINES

    def progress(plan: Plan) -> None:
        nonlocal next_line
        if plan.seconds >= next_line:
            next_line += _SECONDS_BETWEEN_LINES
            captured = wording.amount(plan.objective)
            _tell(f"{plan.seconds:4.0f} s  captured {captured}. {wording.proof(plan)}")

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
        _tell(f"error: {error}")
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
    _warn(plan.violations)
    if plan.closed:
        _warn(["To keep an existing site open, list it in --open too."])
    return _deliver(plan, arguments)


def check(arguments: Namespace) -> int:
    if (
        (arguments.zones is None) == (arguments.sites is None)
        or arguments.distances
        or arguments.demo
    ):
        study = _study(arguments)
        frames, warnings = {"zones": study.zones, "sites": study.sites}, list(study.warnings)
    else:
        tables = read_tables(arguments.zones, arguments.sites, crs=arguments.crs)
        ((role, table),) = tables.items()
        frames, warnings = {role: table.frame}, list(table.warnings)
        if table.unplaced:
            warnings.append(f"{table.unplaced}. Those rows need a position or a distance table.")
        _warn(warnings)
    counts = {role: len(frames[role]) if role in frames else None for role in ("zones", "sites")}
    demand = float(frames["zones"]["demand"].sum()) if "zones" in frames else None
    box = bounds(np.concatenate([frame.geometry.to_numpy() for frame in frames.values()]))
    if arguments.json:
        print(json.dumps(counts | {"total_demand": demand, "bounds": box, "warnings": warnings}))
        return 0
    if "zones" in frames:
        print(f"{counted(len(frames['zones']), 'zone')}, with a demand of {demand:,.12g}")
    if "sites" in frames:
        print(wording.site_counts(frames["sites"]["status"]))
    if box is not None:
        print("Bounds: west {:.4f}, south {:.4f}, east {:.4f}, north {:.4f}".format(*box))
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "app": app,
    "solve": solve,
    "evaluate": evaluate,
    "check": check,
}


def _question(arguments: Namespace) -> tuple[Scenario, Study]:
    """Read the scenario and the study, once it is clear that the results can be saved."""
    inputs = (arguments.zones, arguments.sites, arguments.distances)
    taken = {path.resolve() for path in inputs if path}
    for path, table in ((arguments.out, "sites"), (arguments.out_zones, "zones")):
        if path is not None:
            exports.check_target(path, table)
            if path.resolve() in taken:
                raise InputError(f"{path} is in use by this command already. Choose another name.")
            taken.add(path.resolve())
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Scenario)}
    scenario = Scenario(**{name: value for name, value in given.items() if value is not None})
    study = _study(arguments)
    if own := int(np.isfinite(study.outside_km).sum()):
        column = f"the outside_km column ({counted(own, 'zone')})"
        if arguments.outside_km is not None:
            _warn([f"--outside-km gives way to {column}."])
        if arguments.outside_weight is not None:
            _warn([f"--outside-weight replaces {column}."])
    return scenario, study


def _study(arguments: Namespace) -> Study:
    if not (arguments.zones or arguments.sites or arguments.distances):
        return load_demo(arguments.demo or "brooklyn")
    if arguments.demo:
        raise InputError("Give either --demo or your own files, not both.")
    if missing := [f"--{role}" for role in ("zones", "sites") if not getattr(arguments, role)]:
        raise InputError(f"Add {' and '.join(missing)}: a study needs both zones and sites.")
    study = load_study(arguments.zones, arguments.sites, arguments.distances, crs=arguments.crs)
    _warn(study.warnings)
    return study


def _deliver(plan: Plan, arguments: Namespace) -> int:
    # Printed first, so that a file that cannot be written does not cost the result.
    print(json.dumps(summary.as_json(plan)) if arguments.json else summary.as_text(plan))
    if arguments.out:
        exports.save_sites(plan, arguments.out)
    if arguments.out_zones:
        exports.save_zones(plan, arguments.out_zones)
    return 0


def _warm_up_aloud(solver: str) -> None:
    notice = threading.Timer(2, _tell, ["Compiling the solver. Only the first run needs this."])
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


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _tell(f"warning: {warning}")


def _tell(text: str) -> None:
    print(text, file=sys.stderr)

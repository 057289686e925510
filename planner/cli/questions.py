"""What the commands that solve have in common."""

import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from planner.cli import scenario_flags, studies, study_flags
from planner.cli.studies import tell, warn
from planner.errors import InputError
from planner.goals.solvers import warm_up
from planner.io import saving
from planner.scenario import Scenario
from planner.study import Study


def question(arguments: Namespace) -> tuple[Scenario, Study]:
    Scenario(
        **scenario_flags.given(arguments)
    )  # a bad setting is refused before the files are read
    study = studies.study(arguments)
    scenario = scenario_flags.scenario(arguments, study)
    warn(scenario_flags.unused(arguments, study, scenario))
    return scenario, study


def check_outputs(
    arguments: Namespace, paths: Mapping[str, Path], formats: Mapping[str, Mapping[str, object]]
) -> None:
    """Fail before a solve if these tables could not be written."""
    taken = {path.resolve() for path in study_flags.paths(arguments)}
    for table, path in paths.items():
        saving.format_for(path, formats[table], table)
        if path.resolve() in taken:
            raise InputError(f"{path} is in use by this command already. Choose another name.")
        taken.add(path.resolve())


def show(result: str) -> None:
    """A reader that stops early, such as `head`, must not keep the files from being written."""
    try:
        print(result, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warm_up_aloud(goal: str, solver: str) -> None:
    notice = threading.Timer(2, tell, ["Loading the solver. The first run also compiles it."])
    notice.start()
    try:
        warm_up(goal, solver)
    finally:
        notice.cancel()


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    stop = threading.Event()
    earlier = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, earlier)

"""The study that a command is about, and `check`."""

import json
import sys
import time
from argparse import Namespace
from collections.abc import Iterable

import numpy as np

from planner.cli import study_flags
from planner.distance.longitudes import bounds
from planner.errors import InputError, counted
from planner.io.demo import load_demo
from planner.io.draft import Draft, Progress, assemble
from planner.io.inputs import Inputs
from planner.io.load import study_from
from planner.study import Study
from planner.views import wording

SECONDS_BETWEEN_LINES = 2.0


def study(arguments: Namespace) -> Study:
    inputs = study_flags.inputs(arguments)
    if inputs is None:
        return load_demo(arguments.demo or "brooklyn")
    _require_both(inputs)
    found = study_from(inputs, _now_and_then())
    warn(found.warnings)
    return found


def check(arguments: Namespace) -> int:
    inputs = study_flags.inputs(arguments)
    if inputs is None:
        demo = study(arguments)
        frames, warnings, files = {"zones": demo.zones, "sites": demo.sites}, [], []
    else:
        if (
            inputs.distances
            or inputs.streets
            or inputs.commuters
            or (inputs.zones is None and (inputs.demand or inputs.candidates))
        ):
            _require_both(inputs)
        draft = assemble(inputs, progress=_now_and_then())
        _report(draft)
        if draft.faults:
            return 2
        tables = {"zones": draft.zones, "sites": draft.sites}
        frames = {role: table.frame for role, table in tables.items() if table}
        warnings, files = draft.warnings, draft.files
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
    for file in files:
        if file.titles:
            print(f"{file.name}: {wording.columns_used(file.titles)}")
    return 0


def _require_both(inputs: Inputs) -> None:
    missing = ["--zones"] * (inputs.zones is None)
    missing += ["--sites"] * (not inputs.sites and not inputs.candidates)
    if missing:
        made = " With no list of sites, --candidates makes some." if missing == ["--sites"] else ""
        raise InputError(f"Add {' and '.join(missing)}: a study needs both zones and sites.{made}")


def _report(draft: Draft) -> None:
    """The faults, and with them whatever could be found out all the same."""
    for fault in draft.faults:
        tell(f"error: {fault}")
    warn(draft.warnings)
    for file in draft.files if draft.faults else ():
        if file.raw:
            tell(f"{file.name}: {counted(len(file.raw.cells), 'row')}.")


def _now_and_then() -> Progress:
    next_line = time.monotonic() + SECONDS_BETWEEN_LINES

    def report(step: str, part: float) -> None:
        nonlocal next_line
        if time.monotonic() >= next_line:
            next_line = time.monotonic() + SECONDS_BETWEEN_LINES
            tell(f"{step}: {part:.0%}" if part else step)

    return report


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def tell(text: str) -> None:
    print(text, file=sys.stderr)

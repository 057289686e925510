"""The flags that make a scenario. Each one's `dest` is a field of `Scenario`."""

import csv
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import asdict, fields, replace
from functools import partial
from typing import Any

import numpy as np

from planner.analysis.sweeps import AXES
from planner.checks import EVERY_DISTRICT
from planner.choice import segments
from planner.cli import cost_flags
from planner.errors import counted
from planner.scenario import GOALS, OBJECTIVES, TASTES, Scenario, usual_scenario
from planner.study import Study
from planner.views import city, wording


def add(command: ArgumentParser, *, lists: bool = False) -> None:
    """With `lists`, the settings that a sweep can vary take several values."""

    def takes(name: str, kind: Callable[[str], float], metavar: str) -> dict[str, Any]:
        if lists and name in AXES:
            return {"type": partial(_values, kind), "metavar": f"{metavar},..."}
        return {"type": kind, "metavar": metavar}

    group, usual = command.add_argument_group("scenario"), Scenario()
    group.add_argument("--goal", choices=GOALS, help=f"default: {usual.goal}")
    group.add_argument(
        "-p", **takes("p", int, "N"), help=f"new sites to open (default: {usual.p}; any for cost)"
    )
    group.add_argument(
        "--close", type=int, metavar="N", help="the most existing sites that may close (default: 0)"
    )
    count = group.add_mutually_exclusive_group()
    for flag, exactly, about in (
        ("--exactly", True, "open exactly P sites, and close exactly as many as --close says"),
        ("--at-most", False, "open fewer than P if that is better (default, but for capture)"),
    ):
        count.add_argument(flag, dest="exactly", action="store_const", const=exactly, help=about)
    home = group.add_mutually_exclusive_group()
    for owner, name, metavar, about in (
        (group, "alpha", "A", "distance sensitivity, per km, or per minute with travel times"),
        (group, "gamma", "G|inf", "0: customers use the nearest site only; inf: any"),
        (group, "power", "E", "exponent on distance"),
        (group, "appeal_weight", "W", "multiplies each site's appeal"),
        (home, "outside_km", "D", "home delivery is as attractive as a locker D km away"),
        (home, "outside_weight", "W", "home delivery's attractiveness; a locker at the door has 1"),
    ):
        value, but = getattr(usual, name), "; inf for service" if name == "gamma" else ""
        default = "" if value is None else f" (default: {value:g}{but})"
        flag = "--" + name.replace("_", "-")
        owner.add_argument(flag, **takes(name, float, metavar), help=about + default)
    steps = ",".join(f"{km:g}:{level:g}" for km, level in usual.service_steps)
    group.add_argument(
        "--service-steps",
        type=_steps,
        metavar="KM:LEVEL,...",
        help=f"the service level up to each distance (default: {steps})",
    )
    about = "what the capture goal maximises (default: demand)"
    group.add_argument("--objective", choices=OBJECTIVES, help=about)
    about = "published parameters, which other flags can change"
    group.add_argument("--preset", choices=list(segments.PRESETS), help=about)
    group.add_argument(
        "--segment",
        dest="segments",
        type=_segment,
        action="append",
        metavar="NAME:alpha=A,...",
        help=f"a segment's own {', '.join(TASTES)}; can be repeated",
    )
    about = f"the column of the zones that names segments (default: {usual.segment_column})"
    group.add_argument("--segment-column", metavar="TITLE", help=about)

    rule = command.add_argument_group("rules").add_argument
    for flag, about in (
        ("--pin", "sites that must be open"),
        ("--ban", "sites that must not be open"),
        ("--keep", "existing sites that may not close"),
    ):
        rule(flag, type=cells, action="extend", metavar="ID,ID", help=about)
    rule("--spacing-km", type=float, metavar="D", help="the least distance between two new sites")
    for flag, word in (("--district-min", "least"), ("--district-max", "most")):
        about = f"the {word} open sites in every district, or in a named one"
        rule(flag, type=_limits, action="extend", metavar="N|NAME=N", help=about)
    about = f"the column that names districts (default: {usual.district_column})"
    rule("--district-column", metavar="TITLE", help=about)
    rule("--cover-km", type=float, metavar="D", help="each zone must have an open site this near")
    for flag, metavar, about in (
        ("--cover-segments", "NAME,NAME", "only zones of these segments must"),
        ("--exempt", "ID,ID", "zones that need not"),
    ):
        rule(flag, type=cells, action="extend", metavar=metavar, help=about)
    cost_flags.add(command)


def given(arguments: Namespace) -> dict[str, Any]:
    """The settings that have a flag on this command line."""
    found = {field.name: getattr(arguments, field.name, None) for field in fields(Scenario)}
    if arguments.exactly and arguments.close:
        found["close_exactly"] = True
    return {name: value for name, value in found.items() if value is not None}


def scenario(arguments: Namespace, study: Study) -> Scenario:
    """A flag changes the preset's value. So does `--segment`, one value at a time."""
    settings = given(arguments)
    own = usual_scenario(study.unit, **settings)
    if arguments.preset is None:
        return own
    preset = segments.preset_values(study, arguments.preset, own.segment_column)
    if "outside_km" in settings:
        del preset["outside_weight"]
    table = {segment.name.casefold(): segment for segment in preset["segments"]}
    for segment in own.segments:
        changes = {name: v for name, v in asdict(segment).items() if v is not None}
        changes |= {"outside_weight": None} if "outside_km" in changes else {}
        key = segment.name.casefold()
        table[key] = replace(table.get(key, segment), **changes)
    settings["segments"] = table.values()
    return Scenario(**preset | settings)


def unused(arguments: Namespace, study: Study, scenario: Scenario) -> list[str]:
    """Warnings for the flags and the data that make no difference."""
    warnings = cost_flags.unused(arguments, study, scenario)
    if arguments.district_column and not (scenario.district_min or scenario.district_max):
        warnings.append("--district-column counts only with --district-min or --district-max.")
    if scenario.cover_km is None and (scenario.cover_segments or scenario.exempt):
        warnings.append("--cover-segments and --exempt count only with --cover-km.")
    if arguments.appeal_weight is not None and not study.appeal.any():
        warnings.append("--appeal-weight makes no difference, as no site has an appeal.")
    if trimmed := city.trimmed_flows(study, scenario):
        warnings.append(trimmed)
    home = [arguments.outside_km, arguments.outside_weight]
    if scenario.goal == "service":
        if home != [None, None] or study.has_status("competitor").any() or study._commutes:
            warnings.append(wording.SERVICE_IGNORES)
        return warnings
    if arguments.service_steps is not None:
        warnings.append("--service-steps counts only with --goal service.")
    if own := int(np.isfinite(study.outside_km).sum()):
        column = f"the outside_km column ({counted(own, 'zone')})"
        if arguments.outside_km is not None:
            warnings.append(f"--outside-km gives way to {column}.")
        if scenario.outside_weight is not None:
            flag = "--preset" if arguments.outside_weight is None else "--outside-weight"
            warnings.append(f"{flag} replaces {column}.")
    return warnings


def cells(text: str) -> list[str]:
    """Split at commas and line ends. Quotes keep a comma inside an item."""
    row = next(csv.reader([text.replace("\n", ",").replace("\r", "")], skipinitialspace=True))
    return [cell.strip() for cell in row if cell.strip()]


def _values(kind: Callable[[str], float], text: str) -> list[float]:
    try:
        return [kind(cell) for cell in cells(text)]
    except ValueError:
        numbers = "whole numbers" if kind is int else "numbers"
        raise ArgumentTypeError(f"give {numbers} with commas, like 5,10,20, not {text!r}") from None


def _steps(text: str) -> list[tuple[float, float]]:
    try:
        return [(float(km), float(level)) for km, level in (c.split(":") for c in cells(text))]
    except ValueError:
        raise ArgumentTypeError(
            f"write each step as distance:level, like 1:1,1.5:0.5, not {text!r}"
        ) from None


def _segment(text: str) -> dict[str, Any]:
    name, _, rest = text.rpartition(":")
    try:
        pairs = (cell.split("=") for cell in cells(rest))
        values = {key.strip().replace("-", "_"): float(value) for key, value in pairs}
    except ValueError:
        values = {}
    if not (name.strip() and values and values.keys() <= set(TASTES)):
        raise ArgumentTypeError(
            f"give a name and some of {', '.join(TASTES)}, like offices:alpha=3,power=0.5, "
            f"not {text!r}"
        )
    return {"name": name} | values


def _limits(text: str) -> list[tuple[str, int]]:
    try:
        parts = (cell.rpartition("=") for cell in cells(text))
        return [(name.strip() or EVERY_DISTRICT, int(number)) for name, _, number in parts]
    except ValueError:
        raise ArgumentTypeError(
            f"give a whole number, or a district's name and one, like North=2, not {text!r}"
        ) from None

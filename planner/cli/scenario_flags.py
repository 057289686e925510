"""The flags that make a scenario. Each one's `dest` is a field of `Scenario`."""

import csv
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from planner.analysis.sweeps import AXES
from planner.checks import EVERY_DISTRICT
from planner.errors import counted
from planner.scenario import GOALS, Scenario
from planner.study import Study
from planner.views import wording


def add(command: ArgumentParser, *, lists: bool = False) -> None:
    """With `lists`, the settings that a sweep can vary take several values."""

    def takes(name: str, kind: Callable[[str], float], metavar: str) -> dict[str, Any]:
        if lists and name in AXES:
            return {"type": partial(_values, kind), "metavar": f"{metavar},..."}
        return {"type": kind, "metavar": metavar}

    group, usual = command.add_argument_group("scenario"), Scenario()
    group.add_argument("--goal", choices=GOALS, help=f"default: {usual.goal}")
    group.add_argument("-p", **takes("p", int, "N"), help=f"new sites to open (default: {usual.p})")
    group.add_argument(
        "--close", type=int, metavar="N", help="the most existing sites that may close (default: 0)"
    )
    count = group.add_mutually_exclusive_group()
    for flag, exactly, about in (
        ("--exactly", True, "open exactly P sites, and close exactly as many as --close says"),
        ("--at-most", False, "open fewer than P if that is better (default for service)"),
    ):
        count.add_argument(flag, dest="exactly", action="store_const", const=exactly, help=about)
    home = group.add_mutually_exclusive_group()
    for owner, name, metavar, about in (
        (group, "alpha", "A", "distance sensitivity, per km, or per minute with travel times"),
        (group, "gamma", "G|inf", "0: customers use the nearest site only; inf: any"),
        (group, "power", "E", "exponent on distance"),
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


def given(arguments: Namespace) -> dict[str, Any]:
    """The settings that have a flag on this command line."""
    found = {field.name: getattr(arguments, field.name, None) for field in fields(Scenario)}
    if arguments.exactly and arguments.close:
        found["close_exactly"] = True
    return {name: value for name, value in found.items() if value is not None}


def unused(arguments: Namespace, study: Study, scenario: Scenario) -> list[str]:
    """Warnings for the flags and the data that make no difference."""
    warnings = []
    if arguments.district_column and not (scenario.district_min or scenario.district_max):
        warnings.append("--district-column counts only with --district-min or --district-max.")
    home = [arguments.outside_km, arguments.outside_weight]
    if scenario.goal == "service":
        if home != [None, None] or study.has_status("competitor").any():
            warnings.append(wording.SERVICE_IGNORES)
        return warnings
    if arguments.service_steps is not None:
        warnings.append("--service-steps counts only with --goal service.")
    if own := int(np.isfinite(study.outside_km).sum()):
        column = f"the outside_km column ({counted(own, 'zone')})"
        if arguments.outside_km is not None:
            warnings.append(f"--outside-km gives way to {column}.")
        if arguments.outside_weight is not None:
            warnings.append(f"--outside-weight replaces {column}.")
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


def _limits(text: str) -> list[tuple[str, int]]:
    try:
        parts = (cell.rpartition("=") for cell in cells(text))
        return [(name.strip() or EVERY_DISTRICT, int(number)) for name, _, number in parts]
    except ValueError:
        raise ArgumentTypeError(
            f"give a whole number, or a district's name and one, like North=2, not {text!r}"
        ) from None

"""The command line's grammar."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from planner.cli import study_flags
from planner.goals.capture.solvers import SOLVERS
from planner.goals.verbs import DEFAULT_TIME_LIMIT
from planner.scenario import GOALS, Scenario


def parse(words: Sequence[str]) -> Namespace:
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words = ["app", *words]
    return parser().parse_args(words)


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="locker-planner",
        description="Find where parcel lockers win the most demand. "
        "With no command, open the dashboard.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=version("locker-planner"))
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, about: str) -> ArgumentParser:
        # An abbreviation that works today could turn ambiguous with the next new flag.
        return commands.add_parser(name, help=about, description=about, allow_abbrev=False)

    app = command("app", "Open the dashboard, on 127.0.0.1.")
    app.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    app.add_argument("--tiles", metavar="URL", help="base map tiles, with {z}/{x}/{y}; or none")
    app.add_argument("--tiles-credit", metavar="TEXT", help="the attribution for those tiles")

    solve = command("solve", "Find the best sites to open.")
    study_flags.add(solve)
    _add_scenario(solve)
    solve.add_argument("--solver", choices=list(SOLVERS), default="auto", help="default: auto")
    solve.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="S",
        help="seconds (default: %(default)g). Ctrl-C also ends the search and keeps the best plan",
    )
    _add_output(solve)

    evaluate = command("evaluate", "Score a network of your own.")
    study_flags.add(evaluate)
    _add_scenario(evaluate)
    evaluate.add_argument(
        "--open", required=True, metavar="ID,ID", help="every open site, existing ones too"
    )
    _add_output(evaluate)

    check = command("check", "Check input files. Zones or sites alone will do.")
    study_flags.add(check)
    check.add_argument("--json", action="store_true", help="print one JSON object")
    return top


def _add_scenario(command: ArgumentParser) -> None:
    """Each flag's `dest` is a field of `Scenario`, and is None unless the flag is given."""
    group, usual = command.add_argument_group("scenario"), Scenario()
    group.add_argument("--goal", choices=GOALS, help=f"default: {usual.goal}")
    group.add_argument("-p", type=int, metavar="N", help=f"new sites to open (default: {usual.p})")
    count = group.add_mutually_exclusive_group()
    for flag, exactly, about in (
        ("--exactly", True, "open exactly P sites (default)"),
        ("--at-most", False, "open fewer if that captures more"),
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
        default = "" if (value := getattr(usual, name)) is None else f" (default: {value:g})"
        flag = "--" + name.replace("_", "-")
        owner.add_argument(flag, type=float, metavar=metavar, help=about + default)


def _add_output(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="FILE", help="selected sites (.geojson), or all sites (.csv)")
    add("--out-zones", type=Path, metavar="FILE", help="the table of zones (.csv)")
    add("--json", action="store_true", help="print one JSON object")

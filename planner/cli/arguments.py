"""The command line's grammar."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from planner.cli import scenario_flags, study_flags
from planner.goals.solvers import SOLVERS
from planner.goals.verbs import DEFAULT_TIME_LIMIT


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

    solve = command("solve", "Find the best sites to open and close.")
    study_flags.add(solve)
    scenario_flags.add(solve)
    by_goal = "; ".join(f"for {goal}: {', '.join(names)}" for goal, names in SOLVERS.items())
    solve.add_argument("--solver", default="auto", metavar="NAME", help=f"default: auto; {by_goal}")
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
    scenario_flags.add(evaluate)
    evaluate.add_argument(
        "--open", required=True, metavar="ID,ID", help="every open site, existing ones too"
    )
    _add_output(evaluate)

    check = command("check", "Check input files. Zones or sites alone will do.")
    study_flags.add(check)
    check.add_argument("--json", action="store_true", help="print one JSON object")
    return top


def _add_output(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="FILE", help="selected sites (.geojson), or all sites (.csv)")
    add("--out-zones", type=Path, metavar="FILE", help="the table of zones (.csv)")
    add("--json", action="store_true", help="print one JSON object")

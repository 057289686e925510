"""The command line's grammar."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from importlib.metadata import version
from pathlib import Path

from planner.cli import dashboard, pricing, scenario_flags, study_flags
from planner.goals.solvers import SOLVERS
from planner.solving.control import DEFAULT_TIME_LIMIT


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

    dashboard.add(command("app", dashboard.ABOUT))

    solve = command("solve", "Find the best sites to open and close.")
    study_flags.add(solve)
    scenario_flags.add(solve)
    _add_solver(solve, "seconds")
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

    sweep = command("sweep", "Solve for every combination of some values of P, alpha and gamma.")
    study_flags.add(sweep)
    scenario_flags.add(sweep, lists=True)
    _add_solver(sweep, "seconds for each point")
    where = sweep.add_mutually_exclusive_group().add_argument
    where("--workers", type=int, metavar="N", help="solves at once (default: one for each core)")
    where("--scheduler", metavar="ADDRESS", help="solve on the Dask cluster at this address")
    sweep.add_argument(
        "--json", action="store_true", help="print a JSON list, of one object a point"
    )

    report = command("report", "Write a report of a project.").add_argument
    report("project", type=Path, metavar="PROJECT", help="a project file")
    report("--out", type=Path, required=True, metavar="FILE", help=".pdf, .html, .xlsx or .gpkg")
    about = "one to show; repeat it for more, with the proposed one first (default: as on the page)"
    report("--scenario", action="append", metavar="NAME", help=about)
    report("--scored-under", metavar="NAME", help="compare under this scenario's assumptions")
    report("--title", metavar="TEXT", help="the heading")

    calibrate = command("calibrate", "Fit how customers choose to records of what they did.")
    study_flags.add(calibrate)
    for flag, about in (
        ("--pickups", "the customer's zone or position, the locker used, and a count"),
        ("--home", "home deliveries in the same period, by zone or position"),
    ):
        study_flags.add_file(calibrate, flag, about)
    about = "the zones' column that names their segment (default: segment, if there is one)"
    calibrate.add_argument("--segment-column", default="segment", metavar="TITLE", help=about)
    calibrate.add_argument("--json", action="store_true", help="print one JSON object")

    pricing.add(price := command("price", "Find the depots to open, and the prices to offer."))
    _add_time_limit(price, "seconds")
    return top


def _add_solver(command: ArgumentParser, limit: str) -> None:
    lines = (
        f"  {name:<18} {goal}: {solver.good_for}"
        for goal, table in SOLVERS.items()
        for name, solver in table.items()
    )
    command.formatter_class = RawDescriptionHelpFormatter
    command.epilog = "\n".join(["solvers:", *lines])
    add = command.add_argument
    add("--solver", default="auto", metavar="NAME", help="one of those below (default: auto)")
    _add_time_limit(command, limit)


def _add_time_limit(command: ArgumentParser, limit: str) -> None:
    command.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="S",
        help=f"{limit} (default: %(default)g). Ctrl-C also ends the search and keeps the best plan",
    )


def _add_output(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="FILE", help="selected sites (.geojson), or all sites (.csv)")
    add("--out-zones", type=Path, metavar="FILE", help="the table of zones (.csv)")
    add("--project", type=Path, metavar="FILE", help="add the plan to this project (.lockers)")
    add("--name", metavar="NAME", help="the plan's name there")
    add("--json", action="store_true", help="print one JSON object")

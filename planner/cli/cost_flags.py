"""The flags of the cost goal. Each one's `dest` is a field of `Scenario`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from planner.goals.cost.terms import RATE_OF_RESIDENTS
from planner.kinds import EVERY_KIND, PRESETS, TERMS
from planner.scenario import OF_COSTS, OF_THE_SEARCH_FOR_COSTS, Scenario
from planner.study import Study
from planner.views import costs, wording

_FLAGS = {"kinds": "--kind", "cost_columns": "--no-cost-columns"}


def add(command: ArgumentParser) -> None:
    flag = command.add_argument_group("the cost goal; all is for a week").add_argument
    for name, kind, metavar, about in (
        (
            "parcel-rate",
            float,
            "R",
            f"parcels for each unit of demand (default: 1; on the demo {RATE_OF_RESIDENTS:g})",
        ),
        (
            "delivery-cost",
            float,
            "C",
            "of a parcel to the door, in zones that have none (default: 2.5)",
        ),
        ("budget", float, "B", "the most that the fixed costs of all open sites may come to"),
        ("scale", float, "S", "of the random part of customers' utility (default: 1)"),
        ("alpha-spread", float, "S", "mixed logit: the standard deviation of log(alpha), up to 1"),
        ("draws", int, "N", "customers that the solver samples in each zone"),
        ("seed", int, "N", "of that sample (default: 0)"),
    ):
        flag(f"--{name}", type=kind, metavar=metavar, help=about)
    flag(
        "--kind",
        dest="kinds",
        type=_kind,
        action="append",
        metavar="[NAME:]PRESET,TERM=V,...",
        help=f"for empty cells of one kind of site, or of all: a preset ({', '.join(PRESETS)}), "
        f"and any of {', '.join(TERMS)}; can be repeated",
    )
    about = "ignore the costs and capacities that are in the files"
    flag("--no-cost-columns", dest="cost_columns", action="store_const", const=False, help=about)


def unused(arguments: Namespace, study: Study, scenario: Scenario) -> list[str]:
    if scenario.goal != "cost":
        given = (n for n in OF_COSTS + OF_THE_SEARCH_FOR_COSTS if getattr(arguments, n) is not None)
        flags = (_FLAGS.get(name, "--" + name.replace("_", "-")) for name in given)
        return [f"{flag} counts only with --goal cost." for flag in flags]
    finite = arguments.gamma is not None and arguments.gamma < scenario.gamma
    return [f"--gamma is ignored. {costs.GAMMA}"] * finite + [wording.COST_IGNORES] * bool(
        study._commutes
    )


def _kind(text: str) -> dict[str, Any]:
    name, colon, rest = text.rpartition(":")
    found: dict[str, Any] = {"name": name if colon else EVERY_KIND}
    try:
        for cell in (cell.strip() for cell in rest.split(",")):
            term, _, value = (part.strip() for part in cell.partition("="))
            if cell in PRESETS:
                found["preset"] = cell
            else:
                found[TERMS[TERMS.index(term.replace("-", "_"))]] = float(value)
    except ValueError:
        raise ArgumentTypeError(
            f"give a preset ({', '.join(PRESETS)}) or some of {', '.join(TERMS)}, like "
            f"mall:modular,fixed_cost=40, not {text!r}"
        ) from None
    return found

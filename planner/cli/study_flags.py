"""The flags that say what a study is made from."""

from argparse import Action, ArgumentError, ArgumentParser, Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.io.candidates import DEFAULT_GRID_KM, WAYS
from planner.io.demo import DEMOS
from planner.io.inputs import Inputs
from planner.io.join import SUGGESTED
from planner.io.source import DECIMALS, UNITS, Source

_SETTINGS = (
    *("crs", "zero_missing", "candidates", "grid_km"),
    *("drop_beyond_km", "drop_repeats", "detour", "population"),
)


@dataclass
class Named:
    """The files after one flag, and the settings that follow them."""

    role: str
    paths: list[Path]
    settings: dict[str, Any] = field(default_factory=dict)


class _Files(Action):
    def __call__(self, _: Any, arguments: Namespace, values: Any, flag: Any = None) -> None:
        role = flag.removeprefix("--")
        # As with any flag, the last one given counts; only sites add up.
        earlier = [named for named in arguments.files if role == "sites" or named.role != role]
        arguments.files = [*earlier, Named(role, values)]


class _ForLastFile(Action):
    def __call__(self, _: Any, arguments: Namespace, value: Any, flag: Any = None) -> None:
        if not arguments.files:
            raise ArgumentError(self, "put it after the file that it is for")
        settings, name = arguments.files[-1].settings, flag.removeprefix("--")
        if name == "column":
            column, equals, header = value.partition("=")
            if not equals:
                raise ArgumentError(self, f"write NAME=HEADER, such as demand={value}")
            settings.setdefault("columns", {})[column.strip().lower()] = header or None
        elif name == "status":
            word, equals, status = value.rpartition("=")
            words = settings.get("status", {})
            if not isinstance(words, dict) or (words and not equals):
                raise ArgumentError(self, "give one status for the file, or one for each word")
            settings["status"] = words | {word: status} if equals else status
        else:
            settings[name] = True if name == "swap" else value


def add(command: ArgumentParser) -> None:
    command.set_defaults(files=[])
    add = command.add_argument_group("study", "With no files, the demo is used.").add_argument
    for flag, count, about in (
        ("--zones", 1, "points or polygons, with demand"),
        ("--demand", 1, "a table of demand, to join to the zones"),
        ("--sites", "+", "one file or several; can be repeated"),
        ("--distances", 1, "a long or wide table"),
        ("--streets", 1, "walk along these: .osm.pbf, GraphML or any layer of lines"),
        ("--commuters", 1, "flows from home zones to work zones"),
    ):
        add(flag, action=_Files, dest="files", nargs=count, type=Path, metavar="FILE", help=about)
    add("--detour", type=float, metavar="F", help="multiply straight lines by this, such as 1.3")
    add("--population", type=float, metavar="N", help="of all zones, if --commuters counts trips")
    add("--crs", metavar="CODE", help="for files in metres or feet, such as EPSG:3414")
    add(
        "--pair",
        action="append",
        metavar="ROW=ZONE",
        help=f"pair a row of --demand with a zone; or take the {SUGGESTED} pairs",
    )
    add("--zero-missing", action="store_const", const=True, help="missing demand counts as 0")
    add("--candidates", choices=WAYS, help="make candidates, at the zones' centres or on a grid")
    add(
        "--grid-km", type=float, metavar="D", help=f"that grid's width (default: {DEFAULT_GRID_KM})"
    )
    add("--drop-beyond-km", type=float, metavar="D", help="drop sites this far outside the zones")
    add("--drop-repeats", action="store_const", const=True, help="drop sites that repeat another")
    add("--demo", choices=list(DEMOS), help="default: brooklyn")

    add_reading(command)


def add_reading(command: ArgumentParser, only: tuple[str, ...] = ()) -> None:
    group = command.add_argument_group("reading", "Each is for the file or files named before it.")
    for flag, options, about in (
        ("--column", {"metavar": "NAME=HEADER"}, "such as demand=Residents; id= for no column"),
        ("--layer", {"metavar": "NAME"}, "a layer, a sheet, or a file in a zip"),
        ("--status", {"metavar": "[WORD=]STATUS"}, "of all these sites, or for a word of theirs"),
        ("--swap", {"nargs": 0}, "longitude and latitude are the wrong way round"),
        ("--decimal", {"choices": list(DECIMALS)}, "the decimal mark"),
        ("--encoding", {"metavar": "NAME"}, "such as windows-1250"),
        ("--unit", {"choices": list(UNITS)}, "of a distance table"),
    ):
        settings: dict[str, Any] = {"action": _ForLastFile, "dest": "files", **options}
        if flag in only or not only:
            group.add_argument(flag, help=about, **settings)


def add_file(command: ArgumentParser, flag: str, about: str) -> None:
    """A file that is no part of the study, to which the flags for reading apply as well."""
    command.add_argument(
        flag, action=_Files, dest="files", nargs=1, type=Path, metavar="FILE", help=about
    )


def paths(arguments: Namespace) -> list[Path]:
    return [path for named in arguments.files for path in named.paths]


def inputs(arguments: Namespace) -> Inputs | None:
    """None stands for the demo."""
    settings = {
        name: value for name in _SETTINGS if (value := getattr(arguments, name)) is not None
    }
    if not arguments.files:
        if idle := [name for name in settings if name != "crs"] + ["pair"] * bool(arguments.pair):
            flag = "--" + idle[0].replace("_", "-")
            raise InputError(f"{flag} is for your own files. Add --zones and --sites.")
        return None
    if arguments.demo:
        raise InputError("Give either --demo or your own files, not both.")
    if "population" in settings and all(named.role != "commuters" for named in arguments.files):
        raise InputError("--population is for a table of trips. Add --commuters.")
    if "grid_km" in settings:
        settings.setdefault("candidates", "grid")
    sites: list[Source] = []
    for named in arguments.files:
        sources = [Source(path, **named.settings) for path in named.paths]
        if named.role == "sites":
            sites += sources
        else:
            settings[named.role] = sources[0]
    return Inputs(sites=tuple(sites), pairs=_pairs(arguments.pair or []), **settings)


def _pairs(texts: list[str]) -> dict[str, str] | str:
    if texts == [SUGGESTED]:
        return SUGGESTED
    if not all("=" in text for text in texts):
        raise InputError(f"Write each --pair as ROW=ZONE, or give --pair {SUGGESTED} alone.")
    return {row.strip(): zone.strip() for row, zone in (text.split("=", 1) for text in texts)}

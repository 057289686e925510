"""The `app` command. It imports little, so that the server starts at once."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

ABOUT = "Open the dashboard, on 127.0.0.1."


def add(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--port", type=int, metavar="N", help="default: the first free from 8501")
    add("--tiles", metavar="URL", help="base map tiles, with {z}/{x}/{y}; or none")
    add("--tiles-credit", metavar="TEXT", help="the attribution for those tiles")
    add("--host", metavar="ADDRESS", help="listen here instead, for other machines")
    add("--shared", action="store_true", help="keep each browser's work apart")


def with_command(words: Sequence[str]) -> list[str]:
    """It is this one, unless the words name another."""
    named = words and (not words[0].startswith("-") or words[0] in ("-h", "--help", "--version"))
    return [*words] if named else ["app", *words]


def parse(words: Sequence[str]) -> Namespace | None:
    """None if the words are not all for this command."""
    if words[0] != "app":
        return None
    add(parser := ArgumentParser("locker-planner app", description=ABOUT, allow_abbrev=False))
    arguments, others = parser.parse_known_args(words[1:])
    return None if others else arguments


def run(arguments: Namespace) -> int:
    from planner.ui.launcher import launch  # here, so that other commands start without Streamlit

    launch(
        arguments.port, arguments.tiles, arguments.tiles_credit, arguments.host, arguments.shared
    )
    return 0

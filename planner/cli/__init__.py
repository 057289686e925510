"""The `locker-planner` command."""

import io
import sys
from collections.abc import Sequence

from planner.cli import dashboard
from planner.errors import InputError


def main(words: Sequence[str] | None = None) -> int:
    """Returns the exit code: 0 done, 2 bad input, 3 no plan."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of some name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(dashboard.with_command(sys.argv[1:] if words is None else words))
    except InputError as error:
        for fault in error.faults:
            print(f"error: {fault}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _run(words: Sequence[str]) -> int:
    if (arguments := dashboard.parse(words)) is not None:
        return dashboard.run(arguments)
    from planner.cli.arguments import parser  # here, as these two load every solver and reader
    from planner.cli.commands import COMMANDS

    arguments = parser().parse_args(words)
    return COMMANDS[arguments.command](arguments)

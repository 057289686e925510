"""The `locker-planner` command."""

import io
import sys
from collections.abc import Sequence

from planner.cli import commands
from planner.cli.arguments import parse
from planner.errors import InputError


def main(words: Sequence[str] | None = None) -> int:
    """Returns the exit code: 0 done, 2 bad input, 3 no plan."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of some name
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = parse(sys.argv[1:] if words is None else words)
    try:
        return commands.COMMANDS[arguments.command](arguments)
    except InputError as error:
        for fault in error.faults:
            print(f"error: {fault}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130

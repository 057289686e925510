"""Refuses a SCIP model that would not fit in memory, before any of it is built."""

from contextlib import suppress
from pathlib import Path

import psutil

from planner.errors import InputError

# Bytes at the first LP, from the peak memory of this project's models. See docs/models.md.
_A_VARIABLE, _A_ROW, _AN_ENTRY = 3_000, 1_500, 150
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def reserve(variables: int, rows: int, entries: int) -> None:
    """Raise `InputError` if a model of this size would not fit."""
    needed, free = _A_VARIABLE * variables + _A_ROW * rows + _AN_ENTRY * entries, free_bytes()
    if needed > free:
        raise InputError(
            f"This solver's model would have {variables:,} variables and {rows:,} rows, and need "
            f"about {needed / 1e9:,.1f} GB of memory. Only {free / 1e9:,.1f} GB is free. "
            "Use the solver auto, which needs far less."
        )


def free_bytes() -> int:
    free = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()) - psutil.Process().memory_info().rss)
    return int(free)

"""Refuses a SCIP model that would not fit in memory, before any of it is built."""

from contextlib import suppress
from pathlib import Path

import psutil

from planner.errors import InputError

# Bytes, fitted to the peak of the papers' models on 200 zones over their first 15 seconds.
_A_MODEL, _A_VARIABLE, _A_ROW, _AN_ENTRY = 100_000_000, 9_000, 1_000, 500
_USE_AUTO = "Use the solver auto, which needs far less."
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def reserve(variables: int, rows: int, entries: int, advice: str = _USE_AUTO) -> None:
    """Raise `InputError` if a model of this size would not fit."""
    needed = _A_MODEL + _A_VARIABLE * variables + _A_ROW * rows + _AN_ENTRY * entries
    reserve_bytes(needed, f"have {variables:,} variables and {rows:,} rows, and ", advice)


def reserve_bytes(needed: int, size: str = "", advice: str = _USE_AUTO) -> None:
    if needed > (free := free_bytes()):
        raise InputError(
            f"This solver's model would {size}need about {needed / 1e9:,.1f} GB of memory. Only "
            f"{free / 1e9:,.1f} GB is free. {advice}"
        )


def free_bytes() -> int:
    free = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()) - psutil.Process().memory_info().rss)
    return int(free)

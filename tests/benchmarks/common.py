"""What all suites share: how often a case runs, its memory, and Markdown tables."""

import resource
import sys
from pathlib import Path

REPEATS = 3


def peak_mb():
    if sys.platform == "linux":  # where getrusage would report the parent's peak, if higher
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    row(*cells)
    row(*["---"] * len(cells))

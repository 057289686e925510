"""The yardstick: an independent branch-and-cut with zone cuts, kept beside the public data."""

import importlib.util
import os
import sys
import tempfile
from functools import cache
from pathlib import Path

import numba

from tests import shared_data

PATH = Path(
    os.environ.get("PLANNER_BASELINE", shared_data.FOLDER.parent / "reference/zone_cuts.py")
)


@cache
def _module():
    if not PATH.is_file():
        sys.exit("The baseline is absent. Set PLANNER_BASELINE to its path.")
    spec = importlib.util.spec_from_file_location("zone_cuts", PATH)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.dont_write_bytecode = True  # leave nothing in its folder
    with tempfile.TemporaryDirectory() as numba.config.CACHE_DIR:
        spec.loader.exec_module(module)
        module.warm_up()
    return module


def solve(name, case, seconds):
    """A dict with objective, bound and seconds. Its clock starts from the attractiveness matrix."""
    arrays = _module().read_attraction(shared_data.FOLDER / "benchmarks" / name, case.alpha)
    return _module().solve(*arrays, case.p, case.gamma, seconds)

"""Reading files and measuring distances. Each case runs in a fresh process, for its memory."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import planner
from tests import shared_data
from tests.benchmarks.common import REPEATS, header, peak_mb, row

SINGAPORE = shared_data.FOLDER / "singapore"
RAW = shared_data.FOLDER / "raw" / "singapore"
SLACK = 1.2  # for "about ten times"


def _load(arguments):
    before, start = peak_mb(), time.perf_counter()
    shape = planner.load_study(**arguments).km.shape
    return time.perf_counter() - start, peak_mb() - before, shape


def measured(repeats=REPEATS, **arguments):
    """The least seconds and added peak memory of `load_study`, and the study's size."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        seconds, megabytes, shapes = zip(*pool.map(_load, [arguments] * repeats), strict=True)
    return min(seconds), min(megabytes), "{:,} × {:,}".format(*shapes[0])


def streets():
    header("distances", "size", "seconds", "MB")
    files = {"zones": SINGAPORE / "zones.geojson", "sites": SINGAPORE / "sites.csv"}
    for name, more in (("straight lines", {}), ("Singapore's roads", {"streets": RAW / "roads"})):
        seconds, megabytes, size = measured(**files, **more)
        row(name, size, f"{seconds:.1f}", f"{megabytes:.0f}")
    return {"Singapore's roads take under 15 s": seconds < 15}


def growth():
    """The housing blocks, and ten copies of them that are shifted by some metres."""
    blocks = pd.read_csv(RAW / "hdb_property_information.csv", dtype=str)
    header("zones", "size", "seconds", "MB")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 10):
            copies = [
                blocks.assign(
                    blk_no_street=blocks["blk_no_street"] + f" {k}",
                    LAT=blocks["LAT"].astype(float) + k * 1e-4,
                )
                for k in range(times)
            ]
            pd.concat(copies).to_csv(path := Path(folder, "blocks.csv"), index=False)
            seconds, megabytes, size = measured(zones=path, sites=SINGAPORE / "sites.csv")
            row(f"{times} × the blocks", size, f"{seconds:.1f}", f"{megabytes:.0f}")
            results.append((seconds, megabytes))
    slower, larger = np.divide(results[1], results[0])
    return {
        f"ten times the rows take {slower:.1f} times the time": slower <= 10 * SLACK,
        f"ten times the rows take {larger:.1f} times the memory": larger <= 10 * SLACK,
    }


def national():
    """Hypothetical places, as many as France has communes, over an area like its own."""
    rng = np.random.default_rng(0)
    zones, sites = (
        pd.DataFrame({"lon": rng.uniform(-2, 7, count), "lat": rng.uniform(43, 50, count)})
        for count in (35_000, 5_000)
    )
    header("size", "seconds", "MB")
    seconds, megabytes, size = measured(1, zones=zones.assign(demand=1), sites=sites)
    row(size, f"{seconds:.0f}", f"{megabytes:,.0f}")
    return {"a national study takes under twice its matrix's memory": megabytes < 2 * 1400}

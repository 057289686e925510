"""Public data sets that cannot ship with the project."""

import os
from pathlib import Path

import planner

PROJECT = Path(__file__).resolve().parents[1]
FOLDER = Path(os.environ.get("PLANNER_TEST_DATA", PROJECT.parent / "shared" / "data"))


def benchmark_study(name):
    return planner.load_study(
        *(
            FOLDER / "benchmarks" / name / f"{table}.csv"
            for table in ("zones", "sites", "distances")
        )
    )

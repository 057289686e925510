"""A sweep against as many separate solves."""

import time

import planner
from planner.plan import OPTIMAL_GAP
from tests import shared_data
from tests.benchmarks.common import REPEATS, header, row

VALUES = range(5, 101, 5)


def sweep():
    study = shared_data.benchmark_study("singapore-274x182")
    scenarios = [planner.Scenario(p=p, alpha=4, gamma=1) for p in VALUES]
    ways = {
        "20 separate solves": lambda: [planner.solve(study, each) for each in scenarios],
        "a sweep on one core": lambda: planner.sweep(study, scenarios[0], p=VALUES, workers=1),
        "a sweep": lambda: planner.sweep(study, scenarios[0], p=VALUES),
    }
    plans, times = {}, {name: [] for name in ways}
    for _ in range(REPEATS):
        for name, run in ways.items():
            start = time.perf_counter()
            plans[name] = run()
            times[name].append(time.perf_counter() - start)
    apart, _, together = map(min, times.values())
    header("", "seconds", "ratio")
    for name, seconds in times.items():
        row(name, f"{min(seconds):.2f}", f"{min(seconds) / apart:.2f}")
    equal = [
        all(p.status == "optimal" for p in same)
        and max(p.objective for p in same) <= min(p.objective for p in same) * (1 + OPTIMAL_GAP)
        for same in zip(*plans.values(), strict=True)
    ]
    return {
        f"{sum(equal)} of {len(equal)} points proven, and equal to the single solve": all(equal),
        f"{together / apart:.2f} of the time": together <= 0.6 * apart,
    }

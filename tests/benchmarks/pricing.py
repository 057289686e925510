"""Depots and prices, on the thesis's classes of cases."""

import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from planner import price
from tests.benchmarks.common import header, peak_mb, row
from tests.pricing_cases import hard_case, small_class, thesis_study


def _hard_class():
    plans = [price(*hard_case(seed)) for seed in range(20)]
    return [plan.seconds for plan in plans if plan.status == "optimal"], peak_mb()


def hard():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        seconds, peak = fresh.submit(_hard_class).result()
    header("Proven, of 20", "Mean (s)", "Slowest (s)", "Peak (MB)")
    row(len(seconds), f"{sum(seconds) / len(seconds):.2f}", f"{max(seconds):.2f}", f"{peak:.0f}")
    print()
    header("Depots", "Customers", "Shippers", "First plan (s)", "End (s)", "Gap")
    for depots, customers, shippers in ((10, 300, 2), (12, 400, 8), (20, 1500, 10)):
        study, seen = thesis_study(depots, customers, range(15, 24, 2), shippers, ratio=2), []
        plan = price(study, on_progress=seen.append)
        first = next(each.seconds for each in [*seen, plan] if each.opened)
        row(depots, customers, shippers, f"{first:.1f}", f"{plan.seconds:.1f}", f"{plan.gap:.2%}")
    return {
        "all proven in 10 s and 1 GB": len(seconds) == 20 and max(seconds) <= 10 and peak < 1000
    }


def benders():
    header("Customers", "Scale", "ba (s)", "ba-r (s)", "Ratio")
    seconds, same = np.zeros(2), []
    for seed, (customers, scale) in enumerate(itertools.product((15, 30, 45), (0.125, 1, 8))):
        study, scenario = small_class(customers, scale, seed)
        each, merged = (price(study, replace(scenario, method=name)) for name in ("ba", "ba-r"))
        seconds += each.seconds, merged.seconds
        ratio = merged.seconds / each.seconds
        same.append(abs(each.objective - merged.objective) < 1e-3 and each.status == "optimal")
        row(customers, scale, f"{each.seconds:.2f}", f"{merged.seconds:.3f}", f"{ratio:.3f}")
    part = seconds[1] / seconds[0]
    return {"the same profits": all(same), f"ba-r takes {part:.3f} of the time in all": part <= 0.1}

"""Each suite prints a table, and returns its targets with whether they were met."""

import math
import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

import planner
from planner.plan import OPTIMAL_GAP
from tests import shared_data
from tests.benchmarks import baseline
from tests.benchmarks.common import REPEATS, header, peak_mb, row

SECONDS = 10


def cases_of(name):
    return pd.read_csv(shared_data.FOLDER / "benchmarks" / name / "expected.csv").itertuples()


def timed(study, case, **options):
    """The plan, and the seconds from the call to its first plan and to its return."""
    scenario = planner.Scenario(p=case.p, alpha=case.alpha, gamma=case.gamma)
    reports, start = [], time.perf_counter()
    plan = planner.solve(
        study, scenario, on_progress=lambda _: reports.append(time.perf_counter()), **options
    )
    return plan, reports[0] - start, time.perf_counter() - start


def proof(gap, seconds):
    return f"proven, {seconds:.1f} s" if gap <= OPTIMAL_GAP else f"{gap:.2%}"


def luce():
    name = "luce-200x100"
    study, ours, theirs, proven = shared_data.benchmark_study(name), 0, 0, []
    header("gamma", "P", "published", "found", "seconds", "baseline's")
    for case in cases_of(name):
        runs = [(timed(study, case), baseline.solve(name, case, 60)) for _ in range(REPEATS)]
        plan = runs[0][0][0]
        own, other = min(run[2] for run, _ in runs), min(run["seconds"] for _, run in runs)
        ours, theirs = ours + own, theirs + other
        proven.append(plan.status == "optimal" and abs(plan.objective - case.optimum) <= 0.1)
        row(case.gamma, case.p, case.optimum, f"{plan.objective:.2f}", f"{own:.3f}", f"{other:.3f}")
    return {
        f"{sum(proven)} of {len(proven)} matched to 0.1 and proven": all(proven),
        f"{ours:.2f} s against the baseline's {theirs:.2f} s: {ours / theirs:.2f}": ours <= theirs,
    }


def logit():
    name = "logit-800x100"
    study, matched, proven = shared_data.benchmark_study(name), [], 0
    header("alpha", "P", "optimum", "found", f"at {SECONDS} s")
    for case in cases_of(name):
        plan, _, seconds = timed(study, case, time_limit=SECONDS)
        matched.append(abs(plan.objective - case.optimum) <= 1e-3)
        proven += plan.status == "optimal"
        row(case.alpha, case.p, case.optimum, f"{plan.objective:.4f}", proof(plan.gap, seconds))
    return {f"{sum(matched)} of {len(matched)} matched to 0.001 ({proven} proven)": all(matched)}


def singapore():
    name = "singapore-274x182"
    study, firsts, no_worse, best = shared_data.benchmark_study(name), [], [], 0
    header("alpha", "gamma", "P", "against best known", f"at {SECONDS} s", "baseline")
    for case in cases_of(name):
        plan, first, seconds = timed(study, case, time_limit=SECONDS)
        other = baseline.solve(name, case, SECONDS)
        other_gap = other["bound"] / other["objective"] - 1
        firsts.append(first)
        no_worse.append(plan.gap <= max(other_gap, OPTIMAL_GAP))
        best += plan.objective >= case.best_known - 0.1
        row(
            *(case.alpha, f"{case.gamma:g}", case.p),
            f"{round(plan.objective / case.best_known - 1, 6) + 0:+.4%}",
            *(proof(plan.gap, seconds), proof(other_gap, other["seconds"])),
        )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        peak = fresh.submit(_singapore_megabytes).result()
    return {
        f"slowest first plan: {max(firsts):.3f} s": max(firsts) <= 1,
        f"gap no worse than the baseline's in {sum(no_worse)} of {len(no_worse)} "
        f"(best known value reached in {best})": all(no_worse),
        f"peak memory: {peak:.0f} MB": peak < 1000,
    }


def _singapore_megabytes():
    """The whole process's peak over hard cases at the default time limit, and the map's files."""
    folder = shared_data.FOLDER / "singapore"
    planner.solve(
        planner.load_study(folder / "zones.geojson", folder / "sites.csv"), planner.Scenario()
    )
    study = shared_data.benchmark_study("singapore-274x182")
    for gamma in (1, math.inf):
        planner.solve(study, planner.Scenario(alpha=1, gamma=gamma))
    return peak_mb()


def limits():
    folder, late = shared_data.FOLDER / "singapore", []
    sites = pd.read_csv(folder / "sites.csv").assign(status="candidate")
    studies = {
        "Singapore": shared_data.benchmark_study("singapore-274x182"),
        "New York": planner.load_demo("new-york"),
        "Housing blocks": planner.load_study(folder / "blocks.csv", sites),
    }
    header("study", "size", "gamma", "first plan", "past a limit of 3 s", "after Stop at 3 s")
    for name, study in studies.items():
        for gamma in (1, 20, math.inf):
            case, stop = planner.Scenario(alpha=0.5, gamma=gamma, p=40), threading.Event()
            _, first, limited = timed(study, case, time_limit=3)
            threading.Timer(3, stop.set).start()
            _, _, stopped = timed(study, case, stop=stop)
            late += [limited - 3, stopped - 3]
            size = "{:,} × {:,}".format(*study.km.shape)
            row(name, size, gamma, *(f"{s:.2f} s" for s in (first, *late[-2:])))
    return {f"latest ending: {max(late):.2f} s late": max(late) <= 2}


def demo():
    plans = []
    header("demo", "first plan", "auto", "quick", "quick's value against auto's")
    for city in ("brooklyn", "new-york"):
        study, case = planner.load_demo(city), planner.Scenario()
        plan, first, seconds = timed(study, case)
        quick, _, quick_seconds = timed(study, case, solver="quick")
        plans.append(plan)
        ratio = f"{quick.objective / plan.objective:.2%}"
        row(city, f"{first:.2f} s", proof(plan.gap, seconds), f"{quick_seconds:.1f} s", ratio)
    return {"both are proven": all(plan.status == "optimal" for plan in plans)}

"""Each suite prints a table, and returns its targets with whether they were met."""

import math
import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pandas as pd

import planner
from planner.plan import OPTIMAL_GAP
from tests import shared_data
from tests.benchmarks import baseline
from tests.benchmarks.common import REPEATS, header, peak_mb, row
from tests.cases import luce_paper_study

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
        f"{ours:.2f} s against the baseline's {theirs:.2f} s: {ours / theirs:.2f}": 3 * ours
        <= theirs,
    }


def logit():
    name = "logit-800x100"
    study, matched, proven, slowest = shared_data.benchmark_study(name), [], 0, 0
    header("alpha", "P", "optimum", "found", f"at {SECONDS} s")
    for case in cases_of(name):
        plan, _, seconds = timed(study, case, time_limit=SECONDS)
        matched.append(abs(plan.objective - case.optimum) <= 1e-3)
        proven, slowest = proven + (plan.status == "optimal"), max(slowest, seconds)
        row(case.alpha, case.p, case.optimum, f"{plan.objective:.4f}", proof(plan.gap, seconds))
    return {
        f"{sum(matched)} of {len(matched)} matched to 0.001": all(matched),
        f"{proven} proven, the slowest in {slowest:.1f} s": proven == len(matched),
    }


def singapore():
    name = "singapore-274x182"
    study, firsts, gaps, best = shared_data.benchmark_study(name), [], [], 0
    header("alpha", "gamma", "P", "against best known", f"at {SECONDS} s", "baseline")
    for case in cases_of(name):
        plan, first, seconds = timed(study, case, time_limit=SECONDS)
        other = baseline.solve(name, case, SECONDS)
        other_gap = other["bound"] / other["objective"] - 1
        firsts.append(first)
        gaps.append(plan.gap)
        best += timed(study, case, time_limit=2)[0].objective >= case.best_known - 0.1
        row(
            *(case.alpha, f"{case.gamma:g}", case.p),
            f"{round(plan.objective / case.best_known - 1, 6) + 0:+.4%}",
            *(proof(plan.gap, seconds), proof(other_gap, other["seconds"])),
        )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        peak = fresh.submit(_singapore_megabytes).result()
    proven = sum(gap <= OPTIMAL_GAP for gap in gaps)
    return {
        f"slowest first plan: {max(firsts):.3f} s": max(firsts) <= 1,
        f"best known value within 2 s in {best} of {len(gaps)}": best == len(gaps),
        f"{proven} proven": proven >= 11,
        f"worst gap {max(gaps):.2%}": max(gaps) <= 0.01,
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
            ends = (f"{s:.2f} s" if s > -0.5 else "proven before" for s in late[-2:])
            row(name, size, gamma, f"{first:.2f} s", *ends)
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
    return {
        "both are proven": all(plan.status == "optimal" for plan in plans),
        f"Brooklyn in {plans[0].seconds:.1f} s": plans[0].seconds <= 2,
    }


def slow_decay():
    plan = planner.solve(luce_paper_study(400), planner.Scenario(alpha=0.3), time_limit=30)
    return {f"400 by 200, alpha 0.3, after 30 s: {plan.gap:.1%}": plan.gap <= 0.03}


def spopt():
    """It plans for nearest sites, and the plans are then scored under our model."""
    import pulp
    from spopt.locate import MCLP, PMedian

    study, losses = shared_data.benchmark_study("singapore-274x182"), []
    km, demand = study.km.copy(), study.demand.copy()
    header("P", "Plan", "Seconds", "Captured", "Against ours")
    for p in (20, 80):
        scenario = planner.Scenario(p=p, alpha=1, gamma=1)
        own = planner.solve(study, scenario, time_limit=2)
        row(p, "Locker Planner", f"{own.seconds:.1f}", f"{own.objective:,.0f}", "")
        for name, build in {
            "p-median": partial(PMedian.from_cost_matrix, km, demand, p),
            "Maximal covering, 1 km": partial(MCLP.from_cost_matrix, km, demand, 1.0, p),
            "Maximal covering, 2 km": partial(MCLP.from_cost_matrix, km, demand, 2.0, p),
        }.items():
            start = time.perf_counter()
            model = build().solve(pulp.HiGHS(msg=False), results=False)
            seconds, chosen = time.perf_counter() - start, [v.value() > 0.5 for v in model.fac_vars]
            captured = planner.evaluate(study, scenario, study.ids_of(chosen)).objective
            losses.append(captured / own.objective - 1)
            row(p, name, f"{seconds:.1f}", f"{captured:,.0f}", f"{losses[-1]:+.1%}")
    return {"each captures less": max(losses) < 0}

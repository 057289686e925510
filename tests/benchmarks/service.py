"""The service goal on its paper's generator and on Singapore, and all solvers side by side."""

import math
import time
from dataclasses import replace

import planner
from planner.goals.solvers import SOLVERS
from planner.plan import OPTIMAL_GAP
from tests import shared_data
from tests.benchmarks.common import header, row
from tests.cases import luce_paper_study, service_paper_scenario, service_paper_study

ALPHAS = (0.5, 1, 2)
SIZES = {50: (5, 10, 15, 20), 200: (10, 20, 40, 60)}


class Run:
    """One solve, with the time from the call to each plan that it reported."""

    def __init__(self, study, scenario, solver, seconds):
        self.steps, start = [], time.perf_counter()

        def note(plan):
            self.steps.append((time.perf_counter() - start, plan.objective))

        try:
            self.plan = planner.solve(
                study, scenario, solver=solver, time_limit=seconds, on_progress=note
            )
            note(self.plan)
        except planner.NoPlanError:
            self.plan = None
        self.seconds = time.perf_counter() - start

    def reached(self, value):
        return next((at for at, own in self.steps if own >= value * (1 - 1e-9)), math.inf)

    @property
    def proven(self):
        return self.plan is not None and self.plan.status == "optimal"

    @property
    def proof(self):
        if self.plan is None:
            return "no plan"
        if self.proven:
            return f"proven, {self.seconds:.1f} s"
        return "no bound" if self.plan.gap is None else f"{self.plan.gap:.1%}"


def search():
    no_worse, better, ratios, times = [], 0, [], []
    header(
        "zones", "alpha", "P = Q", "auto", "qtla-pso", "auto had that", "qtla-pso had it", "ended"
    )
    for zones, counts in SIZES.items():
        study = service_paper_study(zones)
        for alpha in ALPHAS:
            for p in counts:
                scenario = service_paper_scenario(alpha, p)
                ours, theirs = Run(study, scenario, "auto", 2), Run(study, scenario, "qtla-pso", 60)
                value = theirs.plan.objective
                times.append(ours.reached(value))
                ratios.append(times[-1] / theirs.seconds)
                no_worse.append(math.isfinite(times[-1]))
                better += ours.plan.objective > value * (1 + 1e-9)
                seconds = (times[-1], theirs.reached(value), theirs.seconds)
                levels = (f"{run.plan.objective:.4%}" for run in (ours, theirs))
                row(zones, alpha, p, *levels, *(f"{s:.2f} s" for s in seconds))
    return {
        f"no worse in {sum(no_worse)} of {len(no_worse)}, and better in {better}": all(no_worse),
        f"the largest part of qtla-pso's time: {max(ratios):.3f}": max(ratios) <= 0.1,
        f"the longest time: {max(times):.2f} s": max(times) < 1,
    }


def proofs():
    study, ours, theirs = service_paper_study(50), 0, 0
    header("alpha", "P = Q", "auto", "milp-mc", "milp-mc's plan against auto's")
    for alpha in ALPHAS:
        for p in SIZES[50]:
            own, other = (
                Run(study, service_paper_scenario(alpha, p), s, 60) for s in ("auto", "milp-mc")
            )
            ours, theirs = ours + own.proven, theirs + other.proven
            ratio = f"{other.plan.objective / own.plan.objective:.2%}" if other.plan else ""
            row(alpha, p, own.proof, other.proof, ratio)
    return {f"{ours} of 12 proven in 60 s (milp-mc: {theirs})": ours == 12}


def replacing():
    """The paper's case study: POPStations give way to as many lockers in malls and stations."""
    folder = shared_data.FOLDER / "singapore"
    study = planner.load_study(folder / "zones.geojson", folder / "sites.csv")
    counts, alphas, firsts, kept = (0, 5, 25, 50, 75, 100, 130, 160), (1, 2, 4, 10), [], []
    header("alpha", *(f"P {p}" for p in counts))
    for alpha in alphas:
        base = planner.Scenario(goal="service", exactly=True, alpha=alpha)
        runs = {p: Run(study, replace(base, p=p, close=p), "auto", 10) for p in counts}
        row(alpha, *(f"{r.plan.objective:.2%}{'*' * r.proven}" for r in runs.values()))
        firsts.append(runs[25].steps[0][0])
        early = max(value for at, value in runs[25].steps if at <= 2)
        kept.append(early / runs[25].plan.objective)
    print()
    header("P", *(f"closed at alpha {alpha} too" for alpha in alphas[1:]))
    for p in (1, 3, 5, 25):
        scenarios = (replace(base, p=p, close=p, alpha=alpha) for alpha in alphas)
        first, *others = (set(Run(study, s, "auto", 10).plan.closed) for s in scenarios)
        row(p, *(len(first & other) for other in others))
    return {
        f"P 25: slowest first plan {max(firsts):.2f} s; at 2 s, at least {min(kept):.3%} of "
        "the plan at 10 s": max(firsts) <= 2
    }


def solvers():
    """Every solver of a goal on the same three cases, with 20 s each."""
    capture = planner.Scenario(alpha=1, gamma=1)
    cases = {
        "capture": {
            f"{zones} × {zones // 2}, P {p}": (luce_paper_study(zones), replace(capture, p=p))
            for zones, p in ((20, 3), (50, 5), (100, 10))
        },
        "service": {
            f"{zones} × {zones}, P = Q {p}": (
                service_paper_study(zones),
                service_paper_scenario(1, p),
            )
            for zones, p in ((16, 3), (50, 5), (200, 10))
        },
    }
    agree = []
    for goal, own in cases.items():
        header(goal, *own)
        best = {}
        for name in SOLVERS[goal]:
            if (goal, name) == ("capture", "milp"):  # it takes no finite gamma
                continue
            cells = []
            for label, case in own.items():
                run = Run(*case, name, 20)
                if run.plan is None:
                    cells.append("no plan")
                    continue
                value = best.setdefault(label, run.plan.objective)
                agree.append(run.plan.objective <= value * (1 + OPTIMAL_GAP))
                agree.append(run.plan.bound is None or run.plan.bound >= value)
                proof = "proven" if run.proven else f"gap {run.proof}" if run.plan.gap else ""
                parts = (f"{run.plan.objective / value:.1%}", proof, f"{run.seconds:.2f} s")
                cells.append(", ".join(filter(None, parts)))
            row(f"`{name}`", *cells)
        print()
    return {"no plan beats auto's, and no bound lies below it": all(agree)}

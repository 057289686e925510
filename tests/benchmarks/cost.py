"""The cost goal: the paper's classes of cases, and the size of its case study."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from planner import solve
from planner.choice import sampling
from tests.benchmarks.common import header, peak_mb, row
from tests.cost_cases import case_study, paper_case

CLASSES = {
    "S, 50 draws": {},
    "S, 100 draws": {"draws": 100},
    "S, 200 draws": {"draws": 200},
    "A, 400 subzones": {"side": 20},
    "A, 576 subzones": {"side": 24},
    "D, 27 sites": {"sites": 27},
    "D, 45 sites": {"sites": 45},
    "S, 50 draws, printed costs": {"unit_cost": 2},
}
_LIMIT = 40


def _timed(case, solver):
    sampling._kept.clear()  # each solver's time includes drawing the sample
    return solve(*case, solver=solver, time_limit=_LIMIT)


def _seconds(plan):
    return f"{'' if plan.status == 'optimal' else 'over '}{plan.seconds:.2f}"


def classes():
    header("Class", "Scale", "Entropy", "auto (s)", "cac (s)", "Ratio", "cac-aggregated (s)")
    totals, ratios, proven = [0.0, 0.0], [], []
    for name, settings in CLASSES.items():
        for scale in (0.25, 1.0):
            case = paper_case(scale=scale, **settings)
            own, cac, merged = (_timed(case, s) for s in ("auto", "cac", "cac-aggregated"))
            assert max(own.bound, cac.bound or 0) <= min(own.sample_cost, cac.sample_cost) + 1e-6
            entropy = "{:.1f} of {:.1f}".format(*sampling.rankings(*case).entropy)
            ratios.append(cac.seconds / own.seconds)
            proven.append(own.status == "optimal")
            ratio = f"{ratios[-1]:.1f}"
            row(name, scale, entropy, _seconds(own), _seconds(cac), ratio, _seconds(merged))
            totals = [totals[0] + own.seconds, totals[1] + cac.seconds]
    print()
    solvers = ("benders", "benders-aggregated", "benders-zones")
    header("Class", "Scale", *(f"{solver} (s)" for solver in solvers))
    for scale in (0.25, 1.0):
        row("S, 50 draws", scale, *(_seconds(_timed(paper_case(scale=scale), s)) for s in solvers))
    return {
        f"auto proves all, in {totals[0]:.1f} s": all(proven),
        f"cac takes {totals[1] / totals[0]:.0f} times as long in all": totals[1] >= 5 * totals[0],
        f"5 times as long in {sum(r >= 5 for r in ratios)} of {len(ratios)}": min(ratios) >= 5,
    }


def _one_case_study(seed, width):
    seen = []
    plan = solve(*case_study(seed, width), on_progress=seen.append)
    home = plan.objective + plan.saving

    def gap(each):
        return (each.sample_cost - (each.bound or 0)) / max(home - each.sample_cost, 1e-9)

    first = next(each for each in [*seen, plan] if each.opened)
    close = next((each.seconds for each in [*seen, plan] if gap(each) <= 0.01), None)
    savings = f"{home - plan.sample_cost:,.0f}", f"{plan.saving:,.0f}"
    ends = f"{plan.seconds:.1f}", f"{gap(plan):.1%}"
    cells = f"{first.seconds:.1f}", f"{close:.1f}" if close else "no", *ends, *savings
    return [*cells, f"{peak_mb():,.0f}"], first.seconds <= 5 and bool(close) and peak_mb() <= 2000


def case_studies():
    header(
        *("Width (km)", "Seed", "First plan (s)", "Within 1% (s)", "End (s)", "Gap"),
        *("Saving in the sample", "Exact", "Peak (MB)"),
    )
    targets = {}
    for width, seed in ((30, 0), (30, 1), (30, 2), (18, 0), (12, 0), (8, 0)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            cells, met = fresh.submit(_one_case_study, seed, width).result()
        row(width, seed, *cells)
        targets[f"{width} km, seed {seed}: a plan in 5 s, and 1% in 60 s and 2 GB"] = met
    return targets

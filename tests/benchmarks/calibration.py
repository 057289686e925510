"""How often calibration's intervals hold the values that the records were drawn from."""

import math
import time
from dataclasses import replace

import planner
from tests.benchmarks.common import header, peak_mb, row
from tests.calibration.towns import LOGIT, OFFICES, THRESHOLD, against, draw, repeated, town

BOTH = ("homes", "offices")
SINGAPORE = planner.preset(town(segments=BOTH), "singapore")
TWO_KINDS = replace(LOGIT, gamma=1, segments={"offices": OFFICES})
ASTRAY = {"positions": True, "strays": 0.02}

CASES = {  # the true values, runs, parcels, and how they are drawn
    "Logit": (LOGIT, 300, 3_000, {}),
    "Logit, few records": (LOGIT, 200, 600, {}),
    "Logit, by position, 2% strays": (LOGIT, 100, 3_000, ASTRAY),
    "Logit, each customer 4 times": (LOGIT, 200, 1_500, {"visits": 4}),
    "Singapore's values, two segments": (SINGAPORE, 100, 200_000, {"segments": BOTH}),
    "Gamma 2": (THRESHOLD, 200, 3_000, {}),
    "Gamma 2, by position, 2% strays": (THRESHOLD, 50, 1_500, ASTRAY),
    "Gamma 1, two segments": (TWO_KINDS, 60, 30_000, {"segments": BOTH}),
}
_PARAMETERS = ("alpha", "power", "appeal_weight", "outside", "gamma")


def coverage():
    header("Records", "Runs", "Gamma found", *_PARAMETERS, "All")
    targets = {}
    for name, (truth, runs, parcels, options) in CASES.items():
        table = repeated(truth, runs, parcels, **options)
        covers = [table["covers"][table["parameter"].str.startswith(p)] for p in _PARAMETERS]
        rates = [f"{own.mean():.0%}" if len(own) else "" for own in covers]
        found, rate = len(covers[-1]), table["covers"].mean()
        row(name, runs, found, *rates, f"{rate:.1%}")
        # The intervals of one run go together, so the runs are what counts as independent.
        leeway = 2.5 * math.sqrt(0.95 * 0.05 / runs)
        targets[f"{name}: {rate:.1%} is within {leeway:.1%} of 95%"] = abs(rate - 0.95) <= leeway
    return targets


def size():
    study, targets = town(zones=3_000, lockers=500, side=20), {}
    header("Records", "Pickups", "Seconds", "Peak MB")
    for name, truth in (("Logit", LOGIT), ("Gamma 2", THRESHOLD)):
        records = draw(study, truth, 60_000, positions=True)
        start = time.perf_counter()
        fit = planner.calibrate(study, *records)
        row(name, f"{fit.pickups:,}", f"{time.perf_counter() - start:.0f}", f"{peak_mb():.0f}")
        worst = against(truth, fit)["z"].abs().max()
        targets[f"{name}: every estimate is within {worst:.1f} standard errors"] = worst < 3.5
    return targets

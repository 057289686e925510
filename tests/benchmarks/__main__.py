"""python -m tests.benchmarks [SUITE ...]

Prints Markdown tables, and exits with 1 if a target is missed. docs/benchmarks.md has the method.
"""

import argparse
import sys

from planner.goals.solvers import SOLVERS, warm_up
from tests import shared_data
from tests.benchmarks import (
    calibration,
    capture,
    city,
    cost,
    dashboard,
    pricing,
    reading,
    repainting,
    service,
    sweeps,
)

SUITES = {
    "luce": capture.luce,
    "logit": capture.logit,
    "singapore": capture.singapore,
    "limits": capture.limits,
    "demo": capture.demo,
    "slow-decay": capture.slow_decay,
    "spopt": capture.spopt,
    "alliance": city.alliance,
    "coverage": city.coverage,
    "commuters": city.commuters,
    "blocks": city.all_blocks,
    "threshold": city.threshold,
    "largest": city.largest,
    "repaint": repainting.repaint,
    "start": dashboard.starting,
    "dashboard": dashboard.alone,
    "visitors": dashboard.visitors,
    "service": service.search,
    "service-proofs": service.proofs,
    "replacing": service.replacing,
    "solvers": service.solvers,
    "cost": cost.classes,
    "cost-case-study": cost.case_studies,
    "pricing": pricing.hard,
    "pricing-benders": pricing.benders,
    "sweep": sweeps.sweep,
    "calibration": calibration.coverage,
    "calibration-size": calibration.size,
    "streets": reading.streets,
    "growth": reading.growth,
    "national": reading.national,
}

parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of: {', '.join(SUITES)}")
suites = parser.parse_args().suites or list(SUITES)
if unknown := set(suites) - SUITES.keys():
    parser.error(f"no such suite: {', '.join(unknown)}")
if (
    set(suites)
    - {"slow-decay", "start", "dashboard", "visitors"}
    - {"demo", "national", "service", "service-proofs", "solvers"}
    - {"calibration", "calibration-size", "cost", "cost-case-study", "pricing", "pricing-benders"}
    and not shared_data.FOLDER.is_dir()
):
    parser.error("the public data sets are absent; set PLANNER_TEST_DATA to their folder")

for goal in SOLVERS:
    warm_up(goal, "auto")
missed = 0
for name in suites:
    print(f"\n## {name}\n")
    targets = SUITES[name]()
    print()
    for target, met in targets.items():
        print(f"- {'met' if met else 'MISSED'}: {target}")
        missed += not met
sys.exit(bool(missed))

"""Locker Planner: where parcel lockers win the most demand, under real customer choice.

The names in `__all__` are the public interface. Everything else is internal.
"""

from planner.analysis.sweeps import sweep
from planner.calibration.fitting import calibrate
from planner.choice.segments import preset
from planner.errors import ConflictError, InputError, NoPlanError
from planner.figures import Figures
from planner.goals.verbs import evaluate, solve
from planner.io.demo import load_demo
from planner.io.exports import save_sites, save_zones
from planner.io.load import load_study
from planner.io.source import Source
from planner.kinds import Kind
from planner.plan import Plan
from planner.pricing.demo import load_pricing_demo
from planner.pricing.loading import load_pricing
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.pricing.verbs import price, score_on_fresh_draws
from planner.project.archive import load_project, save_project
from planner.project.project import Project
from planner.report.formats import save_report
from planner.scenario import Scenario, Segment
from planner.study import Study

__all__ = [
    "ConflictError",
    "Figures",
    "InputError",
    "Kind",
    "NoPlanError",
    "Plan",
    "PricingPlan",
    "PricingScenario",
    "PricingStudy",
    "Project",
    "Scenario",
    "Segment",
    "Source",
    "Study",
    "calibrate",
    "evaluate",
    "load_demo",
    "load_pricing",
    "load_pricing_demo",
    "load_project",
    "load_study",
    "preset",
    "price",
    "save_project",
    "save_report",
    "save_sites",
    "save_zones",
    "score_on_fresh_draws",
    "solve",
    "sweep",
]

"""Locker Planner: where parcel lockers win the most demand, under real customer choice.

The names in `__all__` are the public interface. Everything else is internal.
"""

from planner.analysis.sweeps import sweep
from planner.calibration.fitting import calibrate
from planner.choice.segments import preset
from planner.errors import ConflictError, InputError, NoPlanError
from planner.goals.verbs import evaluate, solve
from planner.io.demo import load_demo
from planner.io.exports import save_sites, save_zones
from planner.io.load import load_study
from planner.io.source import Source
from planner.kinds import Kind
from planner.plan import Figures, Plan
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
    "Project",
    "Scenario",
    "Segment",
    "Source",
    "Study",
    "calibrate",
    "evaluate",
    "load_demo",
    "load_project",
    "load_study",
    "preset",
    "save_project",
    "save_report",
    "save_sites",
    "save_zones",
    "solve",
    "sweep",
]

from .analysis.sweeps import sweep
from .calibration.fitting import calibrate
from .calibration.result import Calibration
from .choice.segments import preset
from .errors import ConflictError, InputError, NoPlanError
from .figures import Costs, Figures
from .goals.verbs import evaluate, solve
from .io.demo import load_demo
from .io.exports import save_sites, save_zones
from .io.load import load_study
from .io.source import Source
from .kinds import Kind
from .plan import Plan
from .pricing.demo import load_pricing_demo
from .pricing.loading import load_pricing
from .pricing.plan import Fresh, PricingFigures, PricingPlan
from .pricing.scenario import PricingScenario
from .pricing.study import PricingStudy
from .pricing.verbs import price, score_on_fresh_draws
from .project.archive import load_project, save_project
from .project.project import Project
from .report.formats import save_report
from .scenario import Scenario, Segment
from .study import Study

__all__ = [
    "Calibration",
    "ConflictError",
    "Costs",
    "Figures",
    "Fresh",
    "InputError",
    "Kind",
    "NoPlanError",
    "Plan",
    "PricingFigures",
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

"""`calibrate`."""

import json
from argparse import Namespace

from planner.calibration import fitting, simulation
from planner.cli import questions, studies
from planner.errors import InputError
from planner.io.columns import RECORDS
from planner.io.source import Source
from planner.scenario import usual_scenario
from planner.views import calibration


def calibrate(arguments: Namespace) -> int:
    files = arguments.files
    sources = {f.role: Source(f.paths[0], **f.settings) for f in files if f.role in RECORDS}
    arguments.files = [named for named in files if named.role not in RECORDS]
    if files and "pickups" not in sources:
        raise InputError("Add --pickups: a fit starts from records of which locker was used.")
    study = studies.study(arguments)
    if simulated := not sources:
        sources = simulation.demo_records(study)
        studies.warn([calibration.SIMULATED])
    scenario = usual_scenario(study.unit, segment_column=arguments.segment_column)
    fit = fitting.from_files(study, sources, scenario, arguments.crs)
    studies.warn(fit.notes)
    if arguments.json:
        questions.show(json.dumps(calibration.as_json(fit, simulated)))
    else:
        questions.show(calibration.as_text(fit, study.unit, simulated))
    return 0

"""What each command does. Results go to standard output, and all else to standard error."""

import json
import time
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace

from planner.analysis.cover_price import SECONDS, CoverPrice, cover_price
from planner.cli import pricing, projects, questions, scenario_flags, studies, sweeping
from planner.cli.calibrating import calibrate
from planner.cli.studies import SECONDS_BETWEEN_LINES, tell, warn
from planner.errors import ConflictError, NoPlanError
from planner.goals import verbs
from planner.io import exports
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study
from planner.views import costs, doubts, summary, wording


def solve(arguments: Namespace) -> int:
    scenario, study = _question(arguments)
    verbs.check_request(study, scenario, arguments.solver, arguments.time_limit)
    questions.warm_up_aloud(scenario.goal, arguments.solver)
    next_line, start = SECONDS_BETWEEN_LINES, time.perf_counter()

    def progress(plan: Plan) -> None:
        nonlocal next_line
        if plan.seconds >= next_line:
            next_line += SECONDS_BETWEEN_LINES
            tell(f"{plan.seconds:4.0f} s  {wording.achieved(plan)}. {wording.proof(plan)}")

    try:
        with questions.stop_on_interrupt() as stop:
            plan = verbs.solve(
                study,
                scenario,
                solver=arguments.solver,
                time_limit=arguments.time_limit,
                on_progress=progress,
                stop=stop,
            )
    except NoPlanError as error:
        tell(f"error: {error}")
        if arguments.json:
            print(json.dumps(summary.no_plan_json(error.seconds)))
        return 3
    except ConflictError as error:
        tell(f"error: {error}")
        if arguments.json:
            print(json.dumps(summary.conflict_json(error, time.perf_counter() - start)))
        return 3
    if scenario.goal == "capture" and len(plan.closed) < scenario.close:
        warn(["--close is an upper limit. To relocate just that many sites, add --exactly."])
    price = None
    if scenario.cover_km is not None and plan.ending != "stopped":
        tell("Solving again without the coverage rule, to find its cost.")
        with questions.stop_on_interrupt() as stop:
            price = cover_price(study, scenario, min(arguments.time_limit, SECONDS), stop)
    return _deliver(plan, arguments, price)


def evaluate(arguments: Namespace) -> int:
    scenario, study = _question(arguments)
    plan = verbs.evaluate(study, scenario, ids := scenario_flags.cells(arguments.open))
    if arguments.p is None:  # then any number of new sites is as asked
        plan = verbs.evaluate(study, replace(scenario, p=len(plan.opened)), ids)
    warn(plan.violations)
    if len(plan.closed) > scenario.close:
        warn(["To keep an existing site open, list it in --open too. To close it, raise --close."])
    return _deliver(plan, arguments)


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "solve": solve,
    "evaluate": evaluate,
    "check": studies.check,
    "sweep": sweeping.sweep,
    "report": projects.report,
    "calibrate": calibrate,
    "price": pricing.price,
}


def _question(arguments: Namespace) -> tuple[Scenario, Study]:
    """Read the scenario and the study, once it is clear that the results can be saved."""
    paths = {"sites": arguments.out, "zones": arguments.out_zones}
    outputs = {table: path for table, path in paths.items() if path is not None}
    questions.check_outputs(arguments, outputs, exports.FORMATS)
    projects.check_room(arguments)
    return questions.question(arguments)


def _deliver(plan: Plan, arguments: Namespace, price: CoverPrice | None = None) -> int:
    warn([*costs.cautions(plan), *doubts.of_sites(plan)])
    # Printed first, so that a file that cannot be written does not cost the result.
    if arguments.json:
        questions.show(json.dumps(summary.as_json(plan, price)))
    else:
        questions.show(summary.as_text(plan, price))
    if arguments.out:
        exports.save_sites(plan, arguments.out)
    if arguments.out_zones:
        exports.save_zones(plan, arguments.out_zones)
    if arguments.project:
        projects.add(plan, arguments)
    return 0

"""The `sweep` command."""

import itertools
import json
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

from planner.analysis import cluster, sweeps
from planner.analysis.sweeps import AXES, Result
from planner.answer import Answer
from planner.cli import questions
from planner.cli.studies import tell, warn
from planner.errors import ConflictError, InputError, NoPlanError, listing
from planner.goals.verbs import plan_from
from planner.scenario import Scenario
from planner.study import Study
from planner.views import summary, wording


def sweep(arguments: Namespace) -> int:
    axes = {name: getattr(arguments, name) for name in AXES}
    sweeps.grid(Scenario(), **axes)  # a bad value is refused before the files are read
    if arguments.goal == "cost" and axes["gamma"]:
        axes["gamma"] = [min(axes["gamma"])]  # all come to the same, and a warning says so
    firsts = {name: values and values[0] for name, values in axes.items()}
    scenario, study = questions.question(Namespace(**vars(arguments) | firsts))
    scenarios = sweeps.grid(scenario, **axes)
    warn(_unswept(scenario, axes))
    solver, limit, address = arguments.solver, arguments.time_limit, arguments.scheduler
    sweeps.check(study, scenarios, solver, limit, arguments.workers)
    if not address:
        questions.warm_up_aloud(scenario.goal, solver)
    numbers, told = itertools.count(1), set()

    def progress(each: Scenario, result: Result) -> None:
        if each not in told:
            told.add(each)
            said = wording.proof(result) if isinstance(result, Answer) else result
            tell(f"{next(numbers)} of {len(set(scenarios))}  {_name(each)}: {said}")

    where = cluster.connected(address) if address else nullcontext(arguments.workers)
    with where as workers, questions.stop_on_interrupt() as stop:
        results = sweeps.solve_all(
            study, scenarios, solver, limit, workers, on_result=progress, stop=stop
        )
    points = [(each, results[each]) for each in scenarios]
    if arguments.json:
        questions.show(json.dumps([_as_json(study, *point) for point in points]))
    else:
        questions.show(_as_text(study, points))
    if any(isinstance(result, Answer) for _, result in points):
        return 0
    return 2 if any(type(result) is InputError for _, result in points) else 3


def _unswept(scenario: Scenario, axes: dict[str, Any]) -> Iterator[str]:
    for axis, own in (("alpha", ["alpha"]), ("outside_km", ["outside_km", "outside_weight"])):
        names = [s.name for s in scenario.segments if any(getattr(s, t) is not None for t in own)]
        if names and len(axes[axis] or ()) > 1:
            flag = axis.replace("_", "-")
            yield f"--{flag} does not change segments that have their own: {listing(names)}."


def _name(scenario: Scenario) -> str:
    return f"P {_p(scenario)}, alpha {scenario.alpha:g}, gamma {scenario.gamma:g}"


def _p(scenario: Scenario) -> str:
    return "any" if scenario.p is None else str(scenario.p)


def _as_json(study: Study, scenario: Scenario, result: Result) -> dict[str, object]:
    stored = json.loads(scenario.to_json())
    if isinstance(result, Answer):
        found = summary.as_json(plan_from(study, result))
    elif isinstance(result, ConflictError):
        found = summary.conflict_json(result)
    else:
        found = summary.no_plan_json(result.seconds if isinstance(result, NoPlanError) else 0.0)
    return {name: stored[name] for name in AXES} | found


def _as_text(study: Study, points: list[tuple[Scenario, Result]]) -> str:
    service = points[0][0].goal == "service"
    home = len({scenario.outside_km for scenario, _ in points}) > 1
    welfare = points[0][0].objective == "welfare"
    results = ["Service"] if service else ["Welfare"] if welfare else ["Captured", "Share"]
    results = ["Cost", "Saving"] if points[0][0].goal == "cost" else results
    rows = [["P", "alpha", "gamma", *["Home km"] * home, *results, ""]]
    for scenario, result in points:
        row = [_p(scenario), f"{scenario.alpha:g}", f"{scenario.gamma:g}"]
        row += [f"{scenario.outside_km:g}"] * home
        if isinstance(result, Answer) and result.saving is not None:
            places = wording.money_places(result.objective + result.saving)
            row += [f"{value:,.{places}f}" for value in (result.objective, result.saving)]
            row.append(wording.proof(result))
        elif isinstance(result, Answer):
            part = f"{result.objective / (1 if service else study.demand.sum()):.1%}"
            row += [wording.amount(result.objective)] * (not service) + [part] * (not welfare)
            row.append(wording.proof(result))
        else:
            why = "The rules conflict" if isinstance(result, ConflictError) else "No plan"
            row += [*["-"] * len(results), why]
        rows.append(row)
    lines = ("".join(f"{cell:>10}" for cell in row[:-1]) + f"  {row[-1]}" for row in rows)
    return "\n".join(line.rstrip() for line in lines)

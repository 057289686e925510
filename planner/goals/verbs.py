"""`solve` and `evaluate`. Pages, the command line and scripts all go through these two."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Real

import numpy as np

from planner.errors import InputError, counted, listing
from planner.goals.capture import evaluation, problem
from planner.goals.capture.solvers import SOLVERS, warm_up
from planner.plan import Plan
from planner.scenario import Scenario
from planner.solving.control import Control, Outcome
from planner.study import Study

DEFAULT_TIME_LIMIT = 60.0
_SECONDS_BETWEEN_REPORTS = 0.1


def solve(
    study: Study,
    scenario: Scenario,
    *,
    solver: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Find the best plan, or the best that is found before the time limit or `stop`.

    Args:
        solver: `auto` proves its plan if there is time; `quick` proves nothing.
        time_limit: In seconds.
        on_progress: Gets the first plan, and then the best so far, up to ten times a second.
            It runs on the solving thread, and does not get the final plan.
        stop: Set it from any thread to end the solve.

    Raises:
        InputError: The settings do not fit the study.
        NoPlanError: A very large study ran out of time before its first plan.
    """
    check_request(study, scenario, solver, time_limit)
    warm_up(solver)
    latest: Plan | None = None
    selection, next_report = None, 0.0

    def plan_of(outcome: Outcome, control: Control) -> Plan:
        nonlocal latest, selection
        if latest is None or outcome.selection is not selection:
            is_open = study.has_status("existing")
            is_open[study.has_status("candidate")] = selection = outcome.selection
            latest = evaluation.evaluate(study, scenario, is_open)
        bound = None if outcome.bound is None else max(outcome.bound, latest.objective)
        return replace(
            latest, bound=bound, seconds=control.seconds, solver=solver, ending=outcome.ending
        )

    def report(outcome: Outcome, control: Control) -> None:
        nonlocal next_report
        if on_progress is not None and (began := control.seconds) >= next_report:
            on_progress(plan_of(outcome, control))
            # On a large study, evaluating must not crowd out solving.
            next_report = began + max(_SECONDS_BETWEEN_REPORTS, 5 * (control.seconds - began))

    control = Control(time_limit, stop, report)
    return plan_of(SOLVERS[solver].run(problem.build(study, scenario, control), control), control)


def evaluate(study: Study, scenario: Scenario, open_sites: Iterable[str]) -> Plan:
    """Score a network of your own. `open_sites` lists every open site, existing ones too.

    A network that breaks the scenario's rules still gets its figures. Its status is
    `infeasible`, and its `violations` say why.

    Raises:
        InputError: An id is unknown, or is a competitor's.
    """
    wanted = {open_sites} if isinstance(open_sites, str) else {str(site) for site in open_sites}
    is_open = np.array([site in wanted for site in study.site_ids])
    faults = []
    if unknown := sorted(wanted.difference(study.site_ids)):
        faults.append(
            f"{counted(len(unknown), 'id is', 'ids are')} not among the sites: "
            f"{listing(unknown)}. Site ids look like {listing(study.site_ids[:3])}."
        )
    if rivals := [
        study.site_ids[j] for j in np.flatnonzero(is_open & study.has_status("competitor"))
    ]:
        faults.append(f"Competitors' sites cannot be opened: {listing(rivals)}. Leave them out.")
    if faults:
        raise InputError(*faults)
    return evaluation.evaluate(study, scenario, is_open)


def check_request(study: Study, scenario: Scenario, solver: str, time_limit: object) -> None:
    """Raise `InputError` if `solve` cannot take these arguments."""
    faults = []
    candidates = int(study.has_status("candidate").sum())
    if scenario.exactly and scenario.p > candidates:
        faults.append(
            f"P is {scenario.p}, but there {'is' if candidates == 1 else 'are'} only "
            f"{counted(candidates, 'candidate site')}. Lower P, or add candidates."
        )
    if solver not in SOLVERS:
        faults.append(f"There is no solver called {solver!r}. Choose from: {listing(SOLVERS)}.")
    if not (isinstance(time_limit, Real) and float(time_limit) > 0):
        faults.append(f"The time limit must be more than 0 seconds, not {time_limit}.")
    if faults:
        raise InputError(*faults)

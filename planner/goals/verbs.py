"""`solve` and `evaluate`. Pages, the command line and scripts all go through these two."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from planner.answer import Answer
from planner.arrays import Bools
from planner.choice.segments import tastes_of
from planner.errors import InputError, counted, listing
from planner.goals import evaluation
from planner.goals.cost.terms import terms_of
from planner.goals.rules.counts import counts_of, unknown_ids
from planner.goals.rules.coverage import bound_zones
from planner.goals.rules.reduction import choices_of
from planner.goals.solvers import SOLVERS, warm_up
from planner.plan import Plan, solved_for, tightest
from planner.scenario import Scenario
from planner.solving import blas
from planner.solving.control import DEFAULT_TIME_LIMIT, Control, Outcome, time_limit_faults
from planner.study import Study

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
            docs/models.md lists the others.
        time_limit: In seconds.
        on_progress: Gets the first plan, and then the best so far, up to ten times a second.
            It runs on the solving thread, and does not get the final plan.
        stop: Set it from any thread to end the solve.

    Raises:
        ConflictError: The rules cannot all hold.
        InputError: The settings do not fit the study, or the solver cannot take them.
        NoPlanError: The time limit or `stop` came before the first plan.
    """
    return solve_from((), study, scenario, solver, time_limit, on_progress, stop)


@blas.single_threaded()
def solve_from(
    starts: Sequence[Sequence[str]],
    study: Study,
    scenario: Scenario,
    solver: str,
    time_limit: float,
    on_progress: Callable[[Plan], None] | None,
    stop: threading.Event | None,
) -> Plan:
    """`solve` for a sweep: with networks to start from, which need not keep the rules."""
    check_request(study, scenario, solver, time_limit)
    warm_up(scenario.goal, solver)
    latest: Plan | None = None
    selection: Bools | None = None
    next_report = next_plan = 0.0

    def plan_of(outcome: Outcome, control: Control) -> Plan:
        nonlocal latest, selection
        if latest is None or outcome.selection is not selection:
            selection = outcome.selection
            latest = evaluation.evaluate(study, scenario, choices.network(selection))
        bound = tightest(latest, outcome.bound)
        return replace(
            latest, bound=bound, seconds=control.seconds, solver=solver, ending=outcome.ending
        )

    def report(outcome: Outcome, control: Control) -> None:
        nonlocal next_report, next_plan
        if on_progress is None or (began := control.seconds) < next_report:
            return
        if began < next_plan and selection is not None:
            outcome = replace(outcome, selection=selection)
        on_progress(plan_of(outcome, control))
        # On a large study, evaluating must not crowd out solving.
        next_plan = max(next_plan, began + 5 * (control.seconds - began))
        next_report = began + _SECONDS_BETWEEN_REPORTS

    control = Control(time_limit, stop, report)
    choices, method = choices_of(study, scenario, control), SOLVERS[scenario.goal][solver]
    choices = replace(choices, hints=tuple(study.among(ids)[choices.sites] for ids in starts))
    if len(choices) or scenario.goal == "cost":  # whose own rules even one network can break
        return plan_of(method.run(study, scenario, choices, control), control)
    only = plan_of(Outcome(choices.start, None, "finished"), control)
    if on_progress is not None:
        on_progress(replace(only, ending=None))
    return replace(only, bound=only.objective if method.proves else None)


def evaluate(study: Study, scenario: Scenario, open_sites: Iterable[str]) -> Plan:
    """Score a network of your own. `open_sites` lists every open site, existing ones too.

    A network that breaks the scenario's rules still gets its figures. Its status is
    `infeasible`, and its `violations` say why.

    Raises:
        InputError: An id is unknown or is a competitor's, or a rule does not fit the study.
    """
    wanted = {open_sites} if isinstance(open_sites, str) else {str(site) for site in open_sites}
    if faults := unknown_ids(study, wanted):
        raise InputError(*faults)
    return evaluation.evaluate(study, scenario, study.among(wanted))


def plan_from(study: Study, answer: Answer) -> Plan:
    """Evaluate it again. Its bound holds only while the objective comes out as it did."""
    plan = evaluate(study, answer.scenario, answer.open_sites)
    bound = solved_for(plan) if answer.bound == solved_for(answer) else answer.bound
    same = answer.still_scores(plan.objective) and math.isclose(
        solved_for(plan), solved_for(answer)
    )
    return replace(
        plan,
        bound=tightest(plan, bound) if same else None,
        seconds=answer.seconds,
        solver=answer.solver,
        ending=answer.ending,
    )


def check_request(study: Study, scenario: Scenario, solver: str, time_limit: object) -> None:
    """Raise `InputError` if `solve` cannot take these arguments."""
    faults = []
    for letter, number, exactly, status, advice in (
        ("P", scenario.most_new, scenario.exactly, "candidate", "Lower P, or add candidates."),
        ("Q", scenario.close, scenario.q_is_exact, "existing", "Close fewer."),
    ):
        if exactly and number > (sites := int(study.has_status(status).sum())):
            faults.append(
                f"{letter} is {number}, but there {'is' if sites == 1 else 'are'} only "
                f"{counted(sites, f'{status} site')}. {advice}"
            )
    if solver not in list(own := SOLVERS[scenario.goal]):
        known = any(solver in list(table) for table in SOLVERS.values())
        faults.append(
            f"There is no solver called {solver!r}{f' for the {scenario.goal} goal' * known}. "
            f"Choose from: {listing(own, len(own))}."
        )
    faults += time_limit_faults(time_limit)
    fits: list[Callable[[Study, Scenario], object]] = [counts_of, tastes_of]
    fits += [bound_zones] * (scenario.cover_km is not None) + [terms_of] * (scenario.goal == "cost")
    for fit in fits:
        try:
            fit(study, scenario)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)

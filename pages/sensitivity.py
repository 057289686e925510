"""How many lockers are enough, and what if alpha is wrong?"""

from planner.ui import (
    controls,
    cost_controls,
    curve_panels,
    keeping,
    scenario_list,
    site_panels,
    solving,
    state,
    sweep_status,
    what_if,
)

SWEEPS = {
    "count": curve_panels.over_p,
    "alpha": curve_panels.over_alpha,
    "robust": site_panels.robust,
}

with keeping.page("Sensitivity") as space:
    state.current_draft(space)
    question = what_if.question(space)
    if question in SWEEPS:
        request = controls.scenario_sidebar(space, solver_controls=what_if.time_limit)
        solving.leave(space)
        if cost_controls.usable(space):
            SWEEPS[question](space, request.scenario)
    else:
        sweep_status.leave()
        request = controls.scenario_sidebar(space)
        if cost_controls.usable(space):
            site_panels.order(solving.live_plan(space, request)[1])
        scenario_list.dialog(space)

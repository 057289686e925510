"""Which sites should open, and which should close?"""

import streamlit as st

from planner.ui import (
    by_hand,
    changes,
    controls,
    cost_controls,
    cost_panels,
    cover_controls,
    impact_panels,
    keeping,
    map_panel,
    panels,
    rule_controls,
    scenario_list,
    segment_table,
    solving,
    state,
)

with keeping.page("Plan") as space:
    draft = state.current_draft(space)
    request = controls.scenario_sidebar(space)
    panels.title(space, draft)
    if not cost_controls.usable(space):
        st.stop()
    best, plan = solving.live_plan(space, request, by_hand_switch=True)
    by_hand.score(space, plan, best)
    segment_table.misfits(space)
    at_fault = cover_controls.at_fault(space, plan, solving.zones_at_fault())
    cost_panels.advice(space, plan)
    panels.figures(plan)
    map_panel.network_map(space, plan, best, at_fault)
    rule_controls.summary(space, request.scenario)
    cover_controls.price(best)
    panels.notes(plan, space, draft)
    cost_panels.savings(plan)
    panels.downloads(plan)
    panels.site_table(plan)
    impact_panels.lockers(plan)
    impact_panels.districts(plan)
    changes.before_and_after(plan)
    panels.demo_note(space)
    scenario_list.dialog(space)

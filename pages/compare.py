"""Which option do I show my manager?"""

import streamlit as st

from planner.ui import compare_panels, cost_controls, keeping, panels, scenario_list, solving, state

with keeping.page("Compare") as space:
    state.current_draft(space)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Compare your options", anchor=False)
        files = st.container(horizontal=True, width="content")
    if cost_controls.usable(space):
        solving.live_plan(space, space.request, label="Current plan:")
    with files:
        keeping.project_file(space)
    scenario_list.show(space)
    brief = compare_panels.chosen(space)
    if len(space.portfolio.plans) < 2 and (brief is None or len(brief.plans) < 2):
        st.info("To compare plans: save this one, change it on the Plan page, and come back.")
    if brief:
        compare_panels.figures(brief)
        compare_panels.downloads(space, brief)
        compare_panels.differences(brief)
    panels.demo_note(space)
    scenario_list.dialog(space)

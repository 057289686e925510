"""Which sites should open, and which should close?"""

from planner.ui import (
    by_hand,
    changes,
    chrome,
    controls,
    map_panel,
    panels,
    rule_controls,
    solving,
    state,
)

chrome.start_page("Plan")
space = state.workspace()
draft = state.current_draft(space)
request = controls.scenario_sidebar(space)
panels.title(space, draft)
best = solving.live_plan(request, beside=lambda plan: by_hand.switch(space, plan))
plan = by_hand.scored(space, request, best)
panels.figures(plan, space)
map_panel.network_map(space, plan, best)
rule_controls.summary(space, request.scenario)
panels.notes(plan, space, draft)
panels.downloads(plan)
panels.site_table(plan)
changes.before_and_after(plan)
panels.demo_note(space)

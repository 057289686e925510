"""Where do P new lockers win the most demand?"""

from planner.ui import chrome, controls, map_panel, panels, solving, state

chrome.start_page("Plan")
space = state.workspace()
draft = state.current_draft(space)
request = controls.scenario_sidebar(space)
panels.title(space, draft)
plan = solving.live_plan(request)
panels.figures(plan, space)
map_panel.network_map(plan)
panels.notes(plan, space, draft)
panels.downloads(plan)
panels.site_table(plan)
panels.demo_note(space)

"""Load zones, sites and distances, and see them on a map."""

from planner.ui import chrome, loading, state

chrome.start_page("Data")
space = state.workspace()
loading.title(space)
loading.uploaders(space)
loading.outcome(space)
loading.preview(space)

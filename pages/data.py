"""Load zones, sites and distances, settle what is unclear in them, and see them on a map."""

from planner.ui import file_list, keeping, loading, state, uploads

with keeping.page("Data") as space:
    loading.title(space)
    uploads.cards(space)
    draft = state.current_draft(space)
    loading.outcome(space, draft)
    file_list.show(space, draft)
    loading.notes(space, draft)
    loading.preview(space, draft)

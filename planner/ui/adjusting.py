"""The dialog for one file: its columns, how it is read, and its rows."""

import streamlit as st

from planner.io.columns import TABLES
from planner.io.draft import Draft
from planner.ui import chrome, editor
from planner.ui.file_settings import Settings
from planner.ui.workspace import Workspace
from planner.views import wording

_WIDTH = 230
_PLACED = ("zones", "sites", "streets")


def open_for(space: Workspace, data: object) -> None:
    editor.start_afresh()
    _dialog(space, data)


@st.dialog("Adjust", width="large", on_dismiss="rerun")
def _dialog(space: Workspace, data: object) -> None:
    """A change reruns only this, so it finds its file anew by the uploaded `data`."""
    draft = space.draft()
    file = next((file for file in draft.files if file.source.data is data), None)
    if file is None:
        st.rerun()
    settings = Settings(space, file, "adjust")
    st.text(file.name)
    columns, reading, rows = st.tabs(["Columns", "Reading", "Rows"])
    with columns:
        _columns(settings)
    with reading:
        _reading(settings, draft)
    with rows:
        editor.table(space, file)
    with st.container():  # below the tabs, so that they stay put while faults come and go
        lines = [wording.for_page(line, "", file.name) for line in (*space.refusal, *file.faults)]
        if lines:
            chrome.notice("error", "adjust", "Still to settle", lines)
    if st.button("Done", type="primary"):
        st.rerun()


def _columns(settings: Settings) -> None:
    file, inputs = settings.file, settings.space.inputs
    if file.cells is None:
        st.info("The file's columns show here once it can be read.")
        return
    about = {column.name: column.meaning for column in TABLES.get(file.role, ())}
    if file.role == "zones" and inputs.demand:
        about["key"] = "The column whose values the demand table has too."
        del about["demand"]
    if file.role in _PLACED and file.cells.geometry is None:
        about["geometry"] = "A column of shapes, or of latitude and longitude together."
    elif file.raw and file.raw.own_shapes:
        st.caption("Positions come from the file's own shapes.")
        about = {name: text for name, text in about.items() if name not in ("lon", "lat")}
    with st.container(horizontal=True):
        for name, meaning in about.items():
            settings.column(name, width=_WIDTH, help=meaning)
    if file.role == "sites":
        with st.container(horizontal=True):
            settings.status_words(width=_WIDTH)
    st.caption("Other columns are kept, and come back in the exports.")


def _reading(settings: Settings, draft: Draft) -> None:
    role = settings.file.role
    left, right = st.columns(2)
    with left:
        if len(settings.file.layers) > 1:
            settings.layer()
        settings.encoding()
        if role != "streets":
            settings.decimal()
    with right:
        if role in _PLACED:
            settings.crs(draft.systems.get(settings.file.source, []))
            settings.swap()
        if role in ("zones", "demand"):
            settings.zero()
        if role == "distances":
            settings.unit()

"""The dialog for one file: its columns, how it is read, and its rows."""

from collections.abc import Callable

import streamlit as st

from planner.io.columns import RECORDS, columns_of
from planner.ui import chrome, editor
from planner.ui.file_settings import Settings
from planner.ui.workspace import Workspace
from planner.views import wording

_WIDTH = 230
_PLACED = ("zones", "sites", "streets", "depots", "customers", *RECORDS)


def open_for(space: Workspace, data: object) -> None:
    """For the file of the study that holds the uploaded `data`."""

    def find() -> Settings | None:
        found = (file for file in space.draft().files if file.source.data is data)
        return next((Settings(space, file, "adjust") for file in found), None)

    open_with(find)


def open_with(find: Callable[[], Settings | None]) -> None:
    editor.start_afresh()
    _dialog(find)


@st.dialog("Adjust", width="large", on_dismiss="rerun")
def _dialog(find: Callable[[], Settings | None]) -> None:
    """A change reruns only this, so it has to `find` its file anew."""
    if (settings := find()) is None:
        st.rerun()
    space, file = settings.space, settings.file
    st.text(file.name)
    columns, reading, rows = st.tabs(["Columns", "Reading", "Rows"])
    with columns:
        _columns(settings)
    with reading:
        _reading(settings)
    with rows:
        editor.table(settings)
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
    about = {column.name: column.meaning for column in columns_of(file.role)}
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
    if file.role not in (*RECORDS, "offers", "costs"):
        st.caption("Other columns are kept, and come back in the exports.")


def _reading(settings: Settings) -> None:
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
            settings.crs(settings.space.draft().systems.get(settings.file.source, []))
            settings.swap()
        if role in ("zones", "demand"):
            settings.zero()
        if role == "distances":
            settings.unit()

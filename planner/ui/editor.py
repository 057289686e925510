"""A file's rows, to correct on the page."""

from typing import Any
from uuid import uuid4

import streamlit as st

from planner.errors import counted
from planner.io import corrections
from planner.ui.file_settings import Settings
from planner.ui.state import watched

_MOST_ROWS = 2_000
_MOST_CELLS = 200_000
_HELD = "editor-rows"


def start_afresh() -> None:
    st.session_state.pop(_HELD, None)


def table(settings: Settings) -> None:
    file = settings.file
    if file.cells is None or file.raw is None or file.role == "streets":
        st.info("This file has no rows to correct.")
        start_afresh()
        return
    wanted = st.text_input("Find", placeholder="Find rows", label_visibility="collapsed")
    # The grid keeps its place and its focus only while its rows and its key stay the same. So it
    # shows the file as it was when these last changed, with the edits since then on top.
    view = (wanted, file.source.layer, file.source.encoding)
    if _HELD not in st.session_state or st.session_state[_HELD][0] != view:
        st.session_state[_HELD] = (
            view,
            f"editor-{uuid4()}",
            file.cells,
            file.source,
            file.raw.flagged,
        )
    _, key, raw, source, flagged = st.session_state[_HELD]
    most = min(_MOST_ROWS, _MOST_CELLS // (len(raw.cells.columns) + 1) + 1)
    cells = corrections.as_editable(raw, corrections.rows_to_show(raw, flagged, wanted)[:most])
    headers, numbers = list(cells.columns), list(cells.index)

    # Columns go by their place, so that no header can clash with the editor's own names.
    shown = cells.set_axis([str(place) for place in range(len(headers))], axis=1)
    shown.insert(0, "row", [f"⚠ {row}" if row in flagged else str(row) for row in numbers])
    labels = {str(k): st.column_config.TextColumn(header) for k, header in enumerate(headers)}
    labels["row"] = st.column_config.TextColumn(raw.row_noun.capitalize(), disabled=True)

    def store(edits: dict[str, Any]) -> None:
        def named(row: dict[str, Any]) -> dict[str, Any]:
            return {headers[int(place)]: text for place, text in row.items() if place.isdigit()}

        changed = (source._corrections or corrections.Corrections()).extended(
            raw,
            {numbers[int(row)]: named(texts) for row, texts in edits["edited_rows"].items()},
            [named(texts) for texts in edits["added_rows"]],
            [numbers[row] for row in edits["deleted_rows"]],
        )
        settings.adjust(_corrections=changed or None)

    def discard() -> None:
        settings.adjust(_corrections=None)
        start_afresh()

    st.data_editor(
        shown.reset_index(drop=True),
        column_config=labels,
        num_rows="dynamic",
        hide_index=True,
        height=300,
        placeholder="",
        **watched(key, {"edited_rows": {}, "added_rows": [], "deleted_rows": []}, store),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        part = f"{len(cells):,} of {counted(len(raw.cells), 'row')}"
        st.caption(
            f"{part}, those with a fault first. Double-click a cell to correct it. To remove a "
            "row, tick it and press Delete. Your file itself is not changed."
        )
        if file.source._corrections:
            st.button("Discard corrections", on_click=discard)

"""A file's rows, to correct on the page."""

from typing import Any

import streamlit as st

from planner.errors import counted
from planner.io import corrections
from planner.io.reading import Reading
from planner.ui.workspace import Workspace

_MOST_ROWS = 2_000
_MOST_CELLS = 200_000


def table(space: Workspace, file: Reading[Any]) -> None:
    if file.cells is None or file.raw is None or file.role == "streets":
        st.info("This file has no rows to correct.")
        return
    raw, source, flagged = file.cells, file.source, file.raw.flagged
    wanted = st.text_input("Find", placeholder="Find rows", label_visibility="collapsed")
    most = min(_MOST_ROWS, _MOST_CELLS // (len(raw.cells.columns) + 1) + 1)
    cells = corrections.as_editable(raw, corrections.rows_to_show(raw, flagged, wanted)[:most])
    headers, numbers = list(cells.columns), list(cells.index)

    # Columns go by their place, so that no header can clash with the editor's own names.
    shown = cells.set_axis([str(place) for place in range(len(headers))], axis=1)
    shown.insert(0, "row", [f"⚠ {row}" if row in flagged else str(row) for row in numbers])
    labels = {str(k): st.column_config.TextColumn(header) for k, header in enumerate(headers)}
    labels["row"] = st.column_config.TextColumn(raw.row_noun.capitalize(), disabled=True)
    key = f"editor-{id(source)}-{wanted}"

    def store() -> None:
        edits = st.session_state[key]

        def named(row: dict[str, Any]) -> dict[str, Any]:
            return {headers[int(place)]: text for place, text in row.items() if place.isdigit()}

        changed = (source._corrections or corrections.Corrections()).extended(
            raw,
            {numbers[int(row)]: named(texts) for row, texts in edits["edited_rows"].items()},
            [named(texts) for texts in edits["added_rows"]],
            [numbers[row] for row in edits["deleted_rows"]],
        )
        if changed != source._corrections and changed:
            space.adjust(source.data, _corrections=changed)

    st.data_editor(
        shown.reset_index(drop=True),
        key=key,
        on_change=store,
        column_config=labels,
        num_rows="dynamic",
        hide_index=True,
        height=300,
        placeholder="",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        part = f"{len(cells):,} of {counted(len(raw.cells), 'row')}"
        st.caption(
            f"{part}, those with a fault first. Double-click a cell to correct it. To remove a "
            "row, tick it and press Delete. Your file itself is not changed."
        )
        if source._corrections:
            st.button(
                "Discard corrections", on_click=lambda: space.adjust(source.data, _corrections=None)
            )

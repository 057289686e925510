"""Rows of the demand table that found no zone, and the zone that the planner gives each."""

import streamlit as st

from planner.errors import counted
from planner.io.join import Join
from planner.ui.workspace import Workspace

_MOST_ROWS = 30
_MOST_ZONES = 5_000


def panel(space: Workspace, join: Join) -> None:
    inputs = space.inputs
    unsettled = bool(join.lone_zones) and not inputs.zero_missing
    if join.lone_rows:
        label = f"Pair the {counted(len(join.lone_rows), 'row')} without a zone"
        with st.container() if unsettled else st.expander(label):
            _rows(space, join)
    if unsettled or inputs.pairs:
        with st.container(horizontal=True):
            if unsettled:
                st.button(
                    f"Count the {counted(len(join.lone_zones), 'zone')} without a row as 0",
                    on_click=lambda: space.change(zero_missing=True),
                )
            if inputs.pairs:
                st.button("Undo the pairs", on_click=lambda: space.change(pairs={}))


def _rows(space: Workspace, join: Join) -> None:
    """The rows with the most demand at stake. Suggestions hold for those that are not shown."""
    rows = sorted(join.lone_rows, key=lambda row: -join.lone_rows[row])[:_MOST_ROWS]
    offered = [*filter(None, map(join.suggestions.get, rows)), *join.lone_zones, *join.zone_keys]
    zones = list(dict.fromkeys(offered))[:_MOST_ZONES]
    lone, chosen = set(join.lone_zones), {**join.suggestions}
    for row in rows:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"{row} (demand {join.lone_rows[row]:,.10g})", width=420)
            st.caption("belongs to", width="content")
            likely = join.suggestions.get(row)
            zone = st.selectbox(
                "Zone",
                zones,
                zones.index(likely) if likely else None,
                lambda zone: zone if zone in lone else f"{zone} (adds to its row)",
                key=f"pair-{id(join)}-{row}",
                placeholder="no zone",
                label_visibility="collapsed",
                width=420,
            )
            chosen[row] = zone or ""
    pairs = {row: zone for row, zone in chosen.items() if zone}
    if hidden := len(join.lone_rows) - len(rows):
        more = len(pairs.keys() - rows)
        st.caption(f"{counted(hidden, 'more row')} not shown, {more:,} of them with a suggestion.")
    earlier = {} if isinstance(space.inputs.pairs, str) else space.inputs.pairs
    label = f"Pair {counted(len(pairs), 'row')}"
    if st.button(label, key="pair", type="primary", disabled=not pairs):
        space.change(pairs={**earlier, **pairs})
        st.rerun()

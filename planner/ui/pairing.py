"""Rows of the demand table that found no zone, and the zone that the planner gives each."""

from functools import partial

import streamlit as st

from planner.errors import counted
from planner.io.join import Join
from planner.ui.state import watched
from planner.ui.workspace import Workspace

_NO_ZONE = ""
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
    """A zone that is chosen counts at once. Suggestions wait for the button."""
    rows = sorted(join.lone_rows, key=lambda row: -join.lone_rows[row])[:_MOST_ROWS]
    offered = [*filter(None, map(join.suggestions.get, rows)), *join.lone_zones, *join.zone_keys]
    zones = [_NO_ZONE, *list(dict.fromkeys(offered))[:_MOST_ZONES]]
    lone, accepted = set(join.lone_zones), {**join.suggestions}

    def pair(pairs: dict[str, str]) -> None:
        earlier = {} if isinstance(space.inputs.pairs, str) else space.inputs.pairs
        if pairs := {row: zone for row, zone in pairs.items() if zone}:
            space.change(pairs={**earlier, **pairs})

    def pair_one(row: str, zone: str) -> None:
        pair({row: zone})

    def shown(zone: str) -> str:
        return zone if zone in lone else f"{zone} (adds to its row)" if zone else "(no zone)"

    for row in rows:
        likely = join.suggestions.get(row, _NO_ZONE)
        key = f"pair-{row}-{likely}-{hash((*zones, len(lone)))}"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"{row} (demand {join.lone_rows[row]:,.10g})", width=420)
            why = "the only zone left is" if row == join.last_left else "looks like"
            st.caption(why if likely else "belongs to", width=130, text_alignment="right")
            if not st.selectbox(
                "Zone",
                zones,
                zones.index(likely),
                shown,
                label_visibility="collapsed",
                width=420,
                **watched(key, likely, partial(pair_one, row)),
            ):
                accepted.pop(row, None)
    if hidden := len(join.lone_rows) - len(rows):
        more = len(accepted.keys() - rows)
        st.caption(f"{counted(hidden, 'more row')} not shown, {more:,} of them with a suggestion.")
    if accepted:
        label = f"Pair {counted(len(accepted), 'row')} as suggested"
        st.button(label, key="pair", type="primary", on_click=pair, args=(accepted,))

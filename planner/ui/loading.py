"""The Data page around its files: the title, the state of the study, and its map."""

import pandas as pd
import streamlit as st
from geopandas import GeoDataFrame

from planner.errors import counted
from planner.io.columns import TABLES
from planner.io.draft import Draft
from planner.io.sites import COMBINED
from planner.ui import chrome, map_panel, uploads
from planner.ui.state import bound, number_box
from planner.ui.workspace import Workspace
from planner.views import backdrop, maps, wording

_MOST_ROWS_SHOWN = 50_000


def title(space: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Load your own data", anchor=False)
        st.button("Undo", icon=":material/undo:", on_click=space.undo, disabled=not space.can_undo)
        uploads.templates({role: role for role in TABLES})


def outcome(space: Workspace, draft: Draft) -> None:
    """What to do next, what keeps the files from making a study, and what was noticed in it."""
    with st.container(gap="xsmall"):  # one block however much it holds, so that the rest stays put
        if space.refusal:
            chrome.notice("error", "refusal", "That change was not made", space.refusal)
        if draft.study is not None:
            with st.container(horizontal=True, vertical_alignment="center"):
                if st.button("See the plan", type="primary", icon=":material/arrow_forward:"):
                    space.show_own()
                    st.switch_page("pages/plan.py")
                totals = _totals(draft.study.zones, draft.study.sites)
                st.markdown(f"{totals} Distances: {draft.study.measured}.")
        if step := _next_step(space, draft):
            st.info(step)
        if draft.own_faults:
            lines = [wording.for_page(line, "under Adjust") for line in draft.own_faults]
            chrome.notice("error", "study", "These files cannot be used together yet", lines)


def _next_step(space: Workspace, draft: Draft) -> str | None:
    inputs = draft.inputs
    if draft.faults:
        kept = " Until then, the Plan page keeps your earlier data." if space.own_study else ""
        if len(draft.faults) == 1 and draft.zones and _asks_for_demand(draft):
            return f"Now load a table of demand, or choose the zones' column for it below.{kept}"
        if space.measure == "distances" and inputs.distances is None:
            return f"Now load your table of distances, and settle what is still marked.{kept}"
        return f"Settle what is marked below.{kept}"
    if draft.study is None and inputs.zones is None:
        return "Now load your zones." if inputs.files() or inputs.candidates else None
    if draft.study is None:
        return "Now load your sites, or have candidates made."
    if not draft.study.has_status("candidate").any():
        return "No site is a candidate yet. Load some, or have them made."
    if space.measure != "straight" and getattr(inputs, space.measure) is None:
        return f"Now load your {space.measure}. Until then, distances are straight lines."
    if inputs.sites and not draft.study.has_status("existing").any():
        return "No site counts as an existing locker. If a file holds yours, say so beside it."
    return None


def _asks_for_demand(draft: Draft) -> bool:
    return any(file.raw and "demand" in file.raw.asks for file in draft.of("zones"))


def notes(space: Workspace, draft: Draft) -> None:
    """What was noticed in the files taken together, with the remedies on offer."""
    inputs = draft.inputs
    with st.container(gap="xsmall"):
        if draft.own_warnings:
            lines = [wording.for_page(line, "", COMBINED) for line in draft.own_warnings]
            chrome.notice("warning", "data", f"{counted(len(lines), 'note')} on your data", lines)
        far, repeats = inputs.drop_beyond_km, draft.repeats or inputs.drop_repeats
        if far is None and draft.far_km is None and not repeats:
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            if far is not None or draft.far_km is not None:
                _far_sites(space, far, draft.far_km)
            if repeats:
                st.checkbox(
                    "Drop repeated sites",
                    **bound(
                        "repeats", inputs.drop_repeats, lambda on: space.change(drop_repeats=on)
                    ),
                )


def _far_sites(space: Workspace, limit: float | None, usual: float | None) -> None:
    def store(km: float | None) -> None:
        space.change(drop_beyond_km=km)

    st.checkbox(
        "Drop sites far outside the zones",
        **bound("far", limit is not None, lambda drop: store(usual if drop else None)),
    )
    if limit is not None:
        st.caption("by more than (km)", width="content")
        number_box(
            "By more than (km)",
            0.0,
            step=1.0,
            format="%g",
            width=130,
            label_visibility="collapsed",
            **bound("far_km", limit, store),
        )


def preview(space: Workspace, draft: Draft) -> None:
    """The visitor's own tables as far as they go, or else the demo."""
    zones, sites = (table.frame if table else None for table in (draft.zones, draft.sites))
    if zones is None and sites is None:
        if draft.files:
            return
        zones, sites = space.study.zones, space.study.sites
        note = f":gray[{wording.DEMO_NOTE}]" if space.study.demo else ""
        st.markdown(f"**{space.cities[space.city]}:** {_totals(zones, sites)} {note}")
    layer = maps.layer(maps.data_paint(zones, sites))
    map_panel.show(backdrop.places(zones, sites), layer, "data-map")
    shown = {name: t for name, t in (("Zones", zones), ("Sites", sites)) if t is not None}
    for tab, table in zip(st.tabs(list(shown)), shown.values(), strict=True):
        cells = pd.DataFrame(table.head(_MOST_ROWS_SHOWN).drop(columns="geometry"))
        mixed = [name for name, kind in cells.dtypes.items() if kind == "object"]
        tab.dataframe(cells.astype(dict.fromkeys(mixed, "str")), hide_index=True, placeholder="")
        if len(table) > len(cells):
            tab.caption(f"The first {len(cells):,} of {len(table):,} rows.")


def _totals(zones: GeoDataFrame, sites: GeoDataFrame) -> str:
    demand = zones["demand"].sum()
    demand = round(demand, 0 if demand >= 100 else 2)
    return (
        f"{counted(len(zones), 'zone')} with a demand of {demand:,.15g}, "
        f"and {wording.site_counts(sites['status'])}."
    )

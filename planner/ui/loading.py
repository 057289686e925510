"""The parts of the Data page."""

import pandas as pd
import streamlit as st
from geopandas import GeoDataFrame

from planner.errors import counted
from planner.io.columns import TABLES, template
from planner.io.demo import DEMOS
from planner.io.raw import Upload
from planner.ui import chrome, map_panel
from planner.ui.panels import DEMO_NOTE
from planner.ui.state import bound
from planner.ui.workspace import Workspace
from planner.views import backdrop, maps, wording

_ROLES = {
    "zones": ("Zones", "Points or polygons, each with a `demand`."),
    "sites": ("Sites", "Points. A `status` marks existing lockers."),
    "distances": ("Distances (optional)", "Without a table, straight lines are used."),
}


def title(space: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Load your own data", anchor=False)
        _options(space)


def uploaders(space: Workspace) -> None:
    for (role, (label, about)), column in zip(_ROLES.items(), st.columns(3), strict=True):
        with column.container(border=True, height="stretch", gap="xsmall"):
            st.markdown(f"**{label}**  \n{about}")
            # A fresh key empties the box, so that only the line below says what is loaded.
            key = f"upload-{role}-{st.session_state.get(f'{role}-uploads', 0)}"
            st.file_uploader(
                label,
                key=key,
                on_change=_receive,
                args=(space, role, key),
                label_visibility="collapsed",
            )
            _loaded_file(space, role)


def _receive(space: Workspace, role: str, key: str) -> None:
    if (file := st.session_state[key]) is not None:
        space.upload(role, Upload(file.name, file.getvalue()))
        st.session_state[f"{role}-uploads"] = st.session_state.get(f"{role}-uploads", 0) + 1


def _loaded_file(space: Workspace, role: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if (table := space.tables.get(role)) is None:
            st.caption("CSV" if role == "distances" else "GeoJSON, or CSV with `lon` and `lat`")
            st.download_button(
                "Template",
                template(role),
                f"{role}.csv",
                "text/csv",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
        else:
            st.text(f"✓ {table.name}, {counted(len(table.frame), 'row')}", width="stretch")
            st.button(
                "Remove", f"remove-{role}", on_click=space.remove, args=(role,), type="tertiary"
            )


def outcome(space: Workspace) -> None:
    """What went wrong, what was noticed, and what to do next."""
    with st.container():  # one block however much it holds, so that the map below stays put
        _notices(space)


def _notices(space: Workspace) -> None:
    for role, faults in space.faults.items():
        if role == "study":
            heading = "These files cannot be used together yet"
            kept = " The Plan page keeps your earlier files." if space.own_study else ""
        else:
            heading = f"The {role} file was not loaded"
            kept = " The earlier one is kept." if role in space.tables else ""
        chrome.notice("error", role, f"{heading}.{kept}", faults)

    study = space.own_study if "study" not in space.faults else None
    warnings = study.warnings if study else [w for t in space.tables.values() for w in t.warnings]
    if warnings:
        chrome.notice("warning", "data", f"{counted(len(warnings), 'note')} on your data", warnings)

    missing = [role for role in ("zones", "sites") if role not in space.tables]
    if study is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("See the plan", type="primary", icon=":material/arrow_forward:"):
                space.show_own()
                st.switch_page("pages/plan.py")
            st.markdown(_totals(study.zones, study.sites))
    elif space.tables and missing:
        st.info(f"Now load your {' and '.join(missing)}.")


def preview(space: Workspace) -> None:
    """The visitor's own tables as far as they go, or else the demo."""
    zones, sites = (
        space.tables[role].frame if role in space.tables else None for role in ("zones", "sites")
    )
    if zones is None and sites is None:
        zones, sites = space.study.zones, space.study.sites
        st.markdown(f"**{DEMOS[space.city]}:** {_totals(zones, sites)} :gray[{DEMO_NOTE}]")
    map_panel.show(backdrop.places(zones, sites), maps.data_layer(zones, sites), "data-map")
    shown = {name: t for name, t in (("Zones", zones), ("Sites", sites)) if t is not None}
    for tab, table in zip(st.tabs(list(shown)), shown.values(), strict=True):
        cells = pd.DataFrame(table.drop(columns="geometry"))
        mixed = [name for name, kind in cells.dtypes.items() if kind == "object"]
        tab.dataframe(cells.astype(dict.fromkeys(mixed, "str")), hide_index=True, placeholder="")


def _totals(zones: GeoDataFrame, sites: GeoDataFrame) -> str:
    demand = zones["demand"].sum()
    return (
        f"{counted(len(zones), 'zone')} with a demand of {demand:,.{0 if demand >= 100 else 2}f}, "
        f"and {wording.site_counts(sites['status'])}."
    )


def _options(space: Workspace) -> None:
    with st.popover("Coordinate system"):
        st.text_input(
            "For files in metres or feet",
            placeholder="EPSG:3414",
            help="Files in degrees, and GeoJSON that names its own system, need nothing here.",
            **bound("crs", space.crs, space.set_crs),
        )
    with st.popover("Columns"):
        for role, columns in TABLES.items():
            lines = "\n".join(f"- `{column.name}`: {column.meaning}" for column in columns)
            st.markdown(f"**{role.capitalize()}**\n{lines}")
        st.markdown("Other columns are kept, and come back in the exports.")

"""The Data page's cards, where files come in."""

from collections.abc import Callable, Mapping

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from planner.io.columns import columns_of, template
from planner.io.formats.detect import FORMATS
from planner.io.inputs import MOST_DETOUR, MOST_PEOPLE
from planner.io.raw import Upload
from planner.ui.state import bound, choose, number_box, one_of, watched
from planner.ui.workspace import Workspace

_WAYS = {"straight": "Straight", "streets": "Streets", "distances": "Table"}
_CANDIDATES = {
    None: "Make no candidates",
    "centres": "Make candidates at zone centres",
    "grid": "Make candidates on a grid",
}


def cards(space: Workspace) -> None:
    parts: tuple[Callable[[Workspace], None], ...] = (_zones, _demand, _sites, _distances)
    for part, column in zip(parts, st.columns(4), strict=True):
        with column.container(border=True, height="stretch", gap="xsmall"):
            part(space)
    with st.expander("Commuters (optional)", key="commuters"):
        _commuters(space)


def _zones(space: Workspace) -> None:
    st.markdown("**Zones**  \nWhere customers live: areas or points.")
    _uploader(space, "zones")
    st.caption("For a shapefile, choose all its parts, or a zip.")


def _demand(space: Workspace) -> None:
    st.markdown("**Demand** (if not in the zones)  \nParcels or residents for each zone.")
    _uploader(space, "demand")
    st.caption("It is joined to the zones by name or code.")


def _sites(space: Workspace) -> None:
    st.markdown("**Sites** (one file or several)  \nCandidates, your lockers, competitors.")
    _uploader(space, "sites")
    inputs = space.inputs
    choose(
        "Make candidates",
        _CANDIDATES,
        inputs.candidates,
        lambda way: space.change(candidates=way),
        "candidates",
        label_visibility="collapsed",
    )
    if inputs.candidates == "grid":
        number_box(
            "Distance between grid points (km)",
            0.01,
            1000.0,
            step=0.25,
            format="%g",
            **bound("grid_km", inputs.grid_km, lambda km: space.change(grid_km=km)),
        )


def _distances(space: Workspace) -> None:
    st.markdown("**Distances**")
    one_of(
        "Distances",
        _WAYS,
        label_visibility="collapsed",
        width="stretch",
        **bound("measure", space.measure, space.measure_by),
    )
    if space.measure == "straight":
        number_box(
            "Detour factor",
            1.0,
            MOST_DETOUR,
            step=0.05,
            format="%g",
            **bound("detour", space.inputs.detour, lambda factor: space.change(detour=factor)),
        )
        st.caption("Straight lines times this. In a city, try 1.3.")
        return
    _uploader(space, space.measure)
    if space.measure == "streets":
        st.caption("An .osm.pbf, GraphML or any line layer.")
    else:
        st.caption("Long or wide, in km, metres or minutes.")


def _commuters(space: Workspace) -> None:
    file, people = st.columns(2, gap="large")
    with file:
        _uploader(space, "commuters")
        st.caption("A row for each home zone and work zone, with its demand or its trips.")
    with people:
        number_box(
            "Population of all zones",
            1.0,
            MOST_PEOPLE,
            optional=True,
            step=1000.0,
            format="%.0f",
            placeholder="The table has demand",
            **bound("population", space.inputs.population, lambda n: space.change(population=n)),
        )
        st.caption("Only if the table counts people or transit trips, to turn them into demand.")


def _uploader(space: Workspace, role: str) -> None:
    box(role, role.capitalize(), space.upload)


def templates(names: Mapping[str, str]) -> None:
    """`names` are by role."""
    with st.popover("Formats and templates"):
        st.markdown(f"Load your files as they are: {FORMATS}. Or fill in a template.")
        for role, name in names.items():
            st.download_button(
                f"Template for {name.lower()}",
                template(role),
                f"{role}.csv",
                "text/csv",
                on_click="ignore",
                icon=":material/download:",
            )
            st.markdown("\n".join(f"- `{own.name}`: {own.meaning}" for own in columns_of(role)))


def box(role: str, label: str, take: Callable[[str, list[Upload]], None]) -> None:
    # A fresh key empties the box, so that only the list of files says what is loaded.
    count = st.session_state.get(f"{role}-uploads", 0)

    def receive(files: list[UploadedFile]) -> None:
        if files:
            take(role, [Upload(file.name, file.getvalue()) for file in files])
            st.session_state[f"{role}-uploads"] = count + 1

    st.file_uploader(
        label,
        accept_multiple_files=True,
        label_visibility="collapsed",
        **watched(f"upload-{role}-{count}", [], receive),
    )

"""The loaded files: what was read from each, what is wrong with it, and the questions to settle."""

from typing import Any

import streamlit as st

from planner.errors import counted
from planner.io.draft import Draft
from planner.io.join import LIKELY
from planner.io.reading import Reading
from planner.ui import adjusting, chrome, pairing
from planner.ui.file_settings import Settings
from planner.ui.workspace import Workspace
from planner.views import wording

_WIDTH = 270


def show(space: Workspace, draft: Draft) -> None:
    with st.container(gap="xsmall"):
        for role in ("zones", "demand", "sites", "distances", "streets", "commuters"):
            for number, file in enumerate(draft.of(role)):
                place = f"file-{role}-{number}"
                with st.container(border=True, key=place, gap="xsmall"):
                    settings = Settings(space, file, place)
                    _heading(settings)
                    _faults(settings, draft)
                    if role == "demand" and draft.join:
                        pairing.panel(space, draft.join)
                    if role == "zones" and _may_be_demand(space, file):
                        st.button(
                            "This file has no positions: use it as the table of demand",
                            on_click=space.use_zones_as_demand,
                        )
                    if file.source in draft.swapped and not file.faults:
                        settings.swap()
                    chrome.small_print(place, _plain(file, file.warnings, "under Adjust"))


def _may_be_demand(space: Workspace, file: Reading[Any]) -> bool:
    unplaced = file.result is not None and file.result.frame["lon"].isna().all()
    return unplaced and space.inputs.demand is None and space.measure != "distances"


def _heading(settings: Settings) -> None:
    file, space = settings.file, settings.space
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{file.role.capitalize()}**", width=84)
        with st.container(gap=None):
            rows = "" if file.raw is None else f", {counted(len(file.raw.cells), 'row')}"
            layer = file.source.layer
            layer = f" ({layer})" if layer and not file.name.endswith(f"({layer})") else ""
            st.text(f"{'✗' if file.faults else '✓'} {file.name}{layer}{rows}")
            if file.titles:
                titles = {
                    "value" if name == "km" else name: own for name, own in file.titles.items()
                }
                used = [f"Columns: {wording.columns_used(titles)}"]
                chrome.small_print(f"{settings.place}-columns", used)
        if file.role == "sites" and file.cells is not None:
            st.caption("These sites are", width="content")
            settings.status(width=215, label_visibility="collapsed")
        if st.button("Adjust", f"{settings.place}-adjust", icon=":material/tune:"):
            adjusting.open_for(space, file.source.data)
        st.button(
            "Remove",
            f"{settings.place}-remove",
            on_click=space.remove,
            args=(file.source.data,),
            type="tertiary",
        )


def _faults(settings: Settings, draft: Draft) -> None:
    file = settings.file
    if not file.faults:
        return
    asks = list(dict.fromkeys(file.raw.asks if file.raw else []))
    no_layer = file.cells is None and bool(file.layers)
    pairs = file.role == "demand" and draft.join is not None and bool(draft.join.lone_zones)
    asked = bool(asks or no_layer or pairs)
    faults = [fault for fault in file.faults if not fault.startswith(f"{file.name}: {LIKELY}")]
    lines = _plain(file, faults, "" if asked else "under Adjust")
    if file.raw and file.raw.flagged:
        lines.append("You can correct or remove rows under Adjust.")
    heading = "This needs your answer" if asked else "This file cannot be used as it is"
    chrome.notice("question" if asked else "error", settings.place, heading, lines)
    if not (asks or no_layer):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if no_layer:
            settings.layer(width=_WIDTH)
        for ask in asks:
            if ask in ("id", "demand", "km", "home", "work"):
                settings.column(ask, width=_WIDTH)
            elif ask == "position":
                settings.column("lon", width=_WIDTH)
                settings.column("lat", width=_WIDTH)
            elif ask == "crs":
                settings.crs(draft.systems.get(file.source, []), width=_WIDTH + 90)
            elif ask == "status":
                settings.status_words(width=_WIDTH)
            elif ask in ("swap", "zero"):
                getattr(settings, ask)()
            else:
                getattr(settings, ask)(width=_WIDTH)


def _plain(file: Reading[Any], lines: list[str], where: str) -> list[str]:
    return [wording.for_page(line, where, file.name) for line in lines]

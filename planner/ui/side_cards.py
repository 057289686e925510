"""Cards where files beside the study come in and their questions are settled."""

from collections.abc import Mapping
from functools import partial
from typing import TypeVar

import streamlit as st

from planner.errors import counted
from planner.ui import adjusting, chrome, uploads
from planner.ui.file_settings import Settings
from planner.ui.side_files import SideFiles
from planner.ui.workspace import Workspace
from planner.views import wording

_WIDTH = 230

S = TypeVar("S", bound=SideFiles)
Cards = Mapping[str, tuple[str, str]]  # by role: a name, and what the file holds


def kept(kind: type[S], space: Workspace) -> S:
    """The tab's own, for as long as it has this workspace."""
    own: S | None = st.session_state.get(kind.__name__)
    if own is None or own.space is not space:
        own = st.session_state[kind.__name__] = kind(space)
    return own


def templates(about: Cards) -> None:
    uploads.templates({role: name for role, (name, _) in about.items()})


def cards(own: SideFiles, about: Cards) -> None:
    with st.container(gap="xsmall"):  # one block however much it holds, so that the rest stays put
        columns = [column for _ in range(0, len(about), 2) for column in st.columns(2)]
        for (role, (name, holds)), column in zip(about.items(), columns, strict=True):
            card = column.container(border=True, height="stretch", gap="xsmall")
            with card.container(key=f"file-{role}-0", gap="xsmall"):
                st.markdown(f"**{name}**  \n{holds}")
                uploads.box(role, name, own.upload)
                with st.spinner("Reading the file"):
                    settings = _settings(own, role, f"records-{role}")
                if settings:
                    _file(own, settings)
        if own.refusal:
            chrome.notice("error", "records", "That change was not made", own.refusal)


def _settings(own: SideFiles, role: str, place: str) -> Settings | None:
    if (file := own.files().get(role)) is None:
        return None
    return Settings(own.space, file, place, lambda _, **changes: own.adjust(role, **changes))


def _file(own: SideFiles, settings: Settings) -> None:
    file, place = settings.file, settings.place
    with st.container(horizontal=True, vertical_alignment="center"):
        rows = "" if file.raw is None else f", {counted(len(file.raw.cells), 'row')}"
        st.text(f"{'✗' if file.faults else '✓'} {file.name}{rows}", width="stretch")
        if st.button("Adjust", f"{place}-adjust", icon=":material/tune:"):
            adjusting.open_with(partial(_settings, own, file.role, "adjust"))
        st.button(
            "Remove", f"{place}-remove", on_click=own.remove, args=[file.role], type="tertiary"
        )
    if file.faults:
        _questions(settings)
    used = [f"Columns: {wording.columns_used(file.titles)}"] * bool(file.titles)
    noticed = [wording.for_page(line, "under Adjust", file.name) for line in file.warnings]
    chrome.small_print(place, [*used, *noticed])


def _questions(settings: Settings) -> None:
    file = settings.file
    asks = list(dict.fromkeys(file.raw.asks if file.raw else []))
    no_layer = file.cells is None and bool(file.layers)
    asked = bool(asks or no_layer)
    lines = [wording.for_page(f, "" if asked else "under Adjust", file.name) for f in file.faults]
    if file.raw and file.raw.flagged:
        lines.append("You can correct or remove rows under Adjust.")
    heading = "This needs your answer" if asked else "This file cannot be used as it is"
    chrome.notice("question" if asked else "error", settings.place, heading, lines)
    if not asked:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if no_layer:
            settings.layer(width=_WIDTH)
        for ask in asks:
            if ask == "position":
                settings.column("lon", width=_WIDTH)
                settings.column("lat", width=_WIDTH)
            elif ask == "crs":
                settings.crs([], width=_WIDTH)
            elif ask == "swap":
                settings.swap()
            elif ask == "decimal":
                settings.decimal(width=_WIDTH)
            else:
                settings.column(ask, width=_WIDTH)
        if "count" in asks:
            each = partial(settings.adjust, columns={"count": None})
            st.button("Each row is one parcel", f"{settings.place}-each", on_click=each)

"""What surrounds every page: the offer of earlier work before it, and the save after it."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

import streamlit as st

from planner.errors import InputError, counted, listing
from planner.project import archive
from planner.project.shelf import Shelf, Work
from planner.ui import aside, chrome, state, sweep_status, visitors
from planner.ui.keeper import Keeper, as_project, as_workspace
from planner.ui.workspace import Workspace


@dataclass
class _Tab:
    """One plain object, as Streamlit may cut a run short at any use of its session state.

    Attributes:
        refusal: Why the latest work or project was not opened.
        visits: How many pages have been entered.
        uploads: How many project files have been dealt with. Each gets a new widget.
    """

    secret: str | None
    keeper: Keeper
    offers: list[Work]
    space: Workspace = field(default_factory=Workspace)
    refusal: tuple[str, ...] = ()
    page: str = ""
    visits: int = 0
    uploads: int = 0
    busy: threading.RLock = field(default_factory=threading.RLock)

    @property
    def upload_key(self) -> str:
        return f"upload-project-{self.uploads}"

    def resume(self, work: Work) -> None:
        self.open(lambda keeper: keeper.resume(work))

    def open(self, read: Callable[[Keeper], Workspace]) -> None:
        """The work so far stays on the shelf, with its own keeper."""
        with self.busy:
            try:
                self.keeper.secure(self.space)
                space = read(keeper := Keeper(self.keeper.shelf))
            except InputError as error:
                self.refusal = error.faults
                return
            self.space, self.keeper, self.refusal, self.offers = space, keeper, (), []


@contextmanager
def page(title: str) -> Iterator[Workspace]:
    chrome.start_page(title)
    tab = _tab()
    if title != "Sensitivity":
        sweep_status.leave()
    if tab.page != title:
        aside.leave()
    with tab.busy:
        if tab.page != title:
            tab.page, tab.refusal, tab.visits = title, (), tab.visits + 1
        if (file := st.session_state.get(tab.upload_key)) is not None:
            tab.open(lambda _: as_workspace(archive.unpack(file.name, io.BytesIO(file.getvalue()))))
            tab.uploads += 1
        space, own = tab.space, tab.keeper
    own.save(space)  # what has just changed is safe before it is shown
    top = st.container(key="keeping", gap="xsmall")
    with top:
        if tab.secret:
            st.html(visitors.cookie_script(tab.secret), unsafe_allow_javascript=True)
        _offer(tab)
        if tab.refusal:
            chrome.notice("error", "project", "Nothing was opened or changed", tab.refusal)
    try:
        state.enter(tab.visits)
        yield space
    finally:
        own.save(space)
    if own.failure:
        lines = [own.failure, "Until that is mended, download the project on the Compare page."]
        with top:
            chrome.notice("warning", "saving", "Your work is not being saved", lines)


def project_file(space: Workspace) -> None:
    """The buttons to download the project, and to open another."""
    project, tab = as_project(space), _tab()
    own = tab.keeper
    st.download_button(
        "Download project",
        lambda: archive.as_bytes(project),
        chrome.file_name(space.portfolio.title, archive.SUFFIX),
        "application/octet-stream",
        help="One file with your data, settings, scenarios and plans. It opens on any computer.",
        on_click="ignore",
        icon=":material/download:",
    )
    with st.popover("Open project", icon=":material/folder_open:"):
        st.file_uploader("A project file", key=tab.upload_key)
        st.caption("What you have now stays on offer here, as earlier work.")
        for work in own.earlier():
            with st.container(horizontal=True, vertical_alignment="center", width=520):
                st.text(_described(work), width="stretch")
                st.button("Open", f"open-{work.key}", on_click=tab.resume, args=[work])
                with st.popover("Delete", key=f"delete-{work.key}"):
                    st.button(
                        "Delete for good",
                        f"really-{work.key}",
                        on_click=own.shelf.delete,
                        args=[work.key],
                    )


def _tab() -> _Tab:
    if "tab" not in st.session_state:
        secret = visitors.secret_of(st.context.headers, st.context.cookies)
        shelf = Shelf(secret)
        shelf.tidy()
        works = [work for work in shelf.works() if not work.fault]
        # Settings that were tried on the demo must not hide real work.
        offers = dict.fromkeys([*works[:1], *[work for work in works if not work.slight][:1]])
        st.session_state["tab"] = _Tab(secret, Keeper(shelf), list(offers))
    found: _Tab = st.session_state["tab"]
    return found


def _offer(tab: _Tab) -> None:
    for place, work in enumerate(tab.offers):
        with st.container(horizontal=True, vertical_alignment="center", key=f"offer-{place}"):
            st.text(f"Earlier work: {_described(work)}", width="stretch")
            st.button("Continue", f"go-{place}", type="primary", on_click=tab.resume, args=[work])
            st.button(
                "Not now",
                f"not-now-{place}",
                type="tertiary",
                help="It stays on the Compare page, under Open project.",
                on_click=tab.offers.clear,
            )


def _described(work: Work) -> str:
    day = "today" if work.saved.date() == date.today() else f"{work.saved.day} {work.saved:%b %Y}"
    parts = [work.title, counted(len(work.scenarios), "scenario") if work.scenarios else ""]
    held = ", ".join(filter(None, [*parts, listing(work.files, 2, 30)])) or (
        "rules and settings" if work.ruled else "settings"
    )
    return (
        f"{'work that cannot be read' if work.fault else held}, saved {day} at {work.saved:%H:%M}"
    )

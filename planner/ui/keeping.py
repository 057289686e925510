"""What surrounds every page: the offer of earlier work before it, and the save after it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

import streamlit as st

from planner.errors import InputError, counted, listing
from planner.project import archive
from planner.project.shelf import Shelf, Work
from planner.ui import chrome, state, sweep_status, visitors
from planner.ui.keeper import Keeper, as_project
from planner.ui.workspace import Workspace

_REFUSAL = "keeping-refusal"


@contextmanager
def page(title: str) -> Iterator[Workspace]:
    chrome.start_page(title)
    space, own = state.workspace(), _keeper()
    if title != "Sensitivity":
        sweep_status.leave()
    if new_page := st.session_state.get("page") != title:
        st.session_state.update({"page": title, _REFUSAL: ()})
    top = st.container(key="keeping", gap="xsmall")
    with top:
        if secret := st.session_state["visitor"]:
            st.html(visitors.cookie_script(secret), unsafe_allow_javascript=True)
        _offer()
        if refusal := st.session_state.get(_REFUSAL):
            chrome.notice("error", "project", "Nothing was opened, and nothing changed", refusal)
    try:
        with state.drawing(new_page):
            yield space
    finally:
        own.save(space)
    if own.failure:
        advice = "Until that is mended, download the project on the Compare page to keep it."
        with top:
            chrome.notice(
                "warning", "saving", "Your work is not being saved", [own.failure, advice]
            )


def project_file(space: Workspace) -> None:
    """The buttons to download the project, and to open another."""
    project, own = as_project(space), _keeper()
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
        key = f"upload-project-{st.session_state.setdefault('projects-sent', 0)}"
        st.file_uploader("A project file", key=key, on_change=_open_upload, args=[key])
        st.caption("What you have now stays on offer here, as earlier work.")
        for work in own.earlier():
            with st.container(horizontal=True, vertical_alignment="center", width=520):
                st.text(_described(work), width="stretch")
                st.button("Open", f"open-{work.key}", on_click=_resume, args=[work])
                with st.popover("Delete", key=f"delete-{work.key}"):
                    st.button(
                        "Delete for good",
                        f"really-{work.key}",
                        on_click=own.shelf.delete,
                        args=[work.key],
                    )


def _keeper() -> Keeper:
    if "keeper" not in st.session_state:
        secret = visitors.secret_of(st.context.headers, st.context.cookies)
        shelf = Shelf(secret)
        shelf.tidy()
        works = [work for work in shelf.works() if not work.fault]
        # Settings that were tried on the demo must not hide real work.
        offers = [*works[:1], *[work for work in works if not work.slight][:1]]
        st.session_state.update(keeper=Keeper(shelf), visitor=secret, offers=offers)
    found: Keeper = st.session_state["keeper"]
    return found


def _offer() -> None:
    offers = {work.key: work for work in st.session_state["offers"]}
    for place, work in enumerate(offers.values()):
        with st.container(horizontal=True, vertical_alignment="center", key=f"offer-{place}"):
            st.text(f"Earlier work: {_described(work)}", width="stretch")
            st.button(
                "Continue", f"continue-{place}", type="primary", on_click=_resume, args=[work]
            )
            st.button(
                "Not now",
                f"not-now-{place}",
                type="tertiary",
                help="It stays on the Compare page, under Open project.",
                on_click=st.session_state.__setitem__,
                args=["offers", []],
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


def _resume(work: Work) -> None:
    _open(lambda own: own.resume(work))


def _open_upload(key: str) -> None:
    if (file := st.session_state[key]) is not None:
        st.session_state["projects-sent"] += 1
        _open(lambda own: own.begin(archive.unpack(file.name, file)))


def _open(read: Callable[[Keeper], Workspace]) -> None:
    try:
        _keeper().secure(state.workspace())
        state.replace_workspace(read(_keeper()))
        st.session_state.update({_REFUSAL: (), "offers": []})
    except InputError as error:
        st.session_state[_REFUSAL] = error.faults

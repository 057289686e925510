"""Saving the current plan, and the list of saved ones."""

from collections.abc import Callable

import streamlit as st

from planner.errors import InputError
from planner.plan import Plan
from planner.study import Study
from planner.ui import chrome, what_if
from planner.ui.portfolio import LONGEST_NAME
from planner.ui.workspace import Workspace
from planner.views import findings, wording
from planner.views.headline import labelled

_MOST_IN_FULL, _LIST_HEIGHT = 5, 290  # a longer list shows four rows and a half


def save_button(space: Workspace) -> None:
    """For the plan that is on the screen."""
    folio, plan = space.portfolio, space.shown
    saved = plan is not None and folio.name_of(plan) is not None
    icon = ":material/bookmark_check:" if saved else ":material/bookmark_add:"
    if st.button("Saved" if saved else "Save scenario", "save", icon=icon, disabled=not plan):
        assert plan is not None
        st.session_state["dialog"] = (None, plan)


def dialog(space: Workspace) -> None:
    """Call it on every run: it has to outlast the reruns of a solve that is still going on."""
    if asked := st.session_state.get("dialog"):
        title = "Save this plan as a scenario" if asked[0] is None else "Rename, or edit the notes"
        st.dialog(title, on_dismiss=_close)(_form)(space, *asked)


def show(space: Workspace) -> None:
    folio = space.portfolio
    studies = list(dict.fromkeys(plan.study for plan in folio.plans.values()))
    long = len(folio.plans) > _MOST_IN_FULL
    box = st.container(height=_LIST_HEIGHT if long else "content", border=long)
    for place, (name, plan) in enumerate(folio.plans.items()):
        row = box.container(
            horizontal=True, vertical_alignment="center", key=f"scenario-{place}", gap="xsmall"
        )
        with row:
            with st.container(gap=None, key=f"scenario-text-{place}"):
                st.text(name)
                lines = [_in_short(plan, studies), folio.notes.get(name, "")]
                chrome.small_print(f"scenario-{place}", list(filter(None, lines)))
            if st.button("Reopen", f"reopen-{name}", help="On the Plan page, with its settings."):
                what_if.open_plan(space, plan)
            actions: dict[str, Callable[[str], None]] = {
                "Rename": lambda name: st.session_state.update(dialog=(name, folio.plans[name])),
                "Duplicate": folio.duplicate,
                "Delete": folio.delete,
            }
            for label, act in actions.items():
                st.button(label, f"{label}-{name}", on_click=_if_there, args=[space, act, name])
    if folio.deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"Deleted: {folio.deleted[-1][1]}")
            st.button("Undo", icon=":material/undo:", on_click=folio.undelete)


def _if_there(space: Workspace, act: Callable[[str], None], name: str) -> None:
    if name in space.portfolio.plans:  # a double click can come after the deletion
        act(name)


def _in_short(plan: Plan, studies: list[Study]) -> str:
    label, figure = next(iter(labelled(plan).items()))
    data = [wording.data_name(plan.study, studies)] * (len(studies) > 1)
    parts = (
        findings.decision(plan),
        findings.setting(plan.scenario),
        f"{label.lower()} {figure.now}",
    )
    return " · ".join([*data, *parts, wording.standing(plan).lower()])


def _usual_name(plan: Plan) -> str:
    own = plan.scenario
    goal = {"service": "Service: ", "cost": "Costs: "}.get(own.goal, "")
    more = {"closed": plan.closed, "pinned": own.pin, "banned": own.ban}
    counts = (f", {len(sites)} {what}" for what, sites in more.items() if sites)
    return f"{goal}{len(plan.opened)} new{''.join(counts)}"


def _close() -> None:
    st.session_state.pop("dialog", None)


def _form(space: Workspace, name: str | None, asked: Plan) -> None:
    """A new scenario takes the latest plan for its question, which may have improved meanwhile."""
    folio, shown = space.portfolio, space.shown
    same = shown and (shown.study, shown.scenario) == (asked.study, asked.scenario)
    plan = shown if shown and same and name is None else asked
    with st.form("scenario", border=False):
        usual = folio.unused(_usual_name(asked))
        new_name = st.text_input(
            "Name", name or usual, max_chars=max(LONGEST_NAME, len(name or ""))
        )
        sites, offered = st.session_state.get("note", ((), ""))
        known = folio.notes.get(name, "") if name else offered * (sites == asked.open_sites)
        notes = st.text_area("Notes", known, help="Reports show them.")
        if not st.form_submit_button("Save", type="primary"):
            return
    try:
        if name is None:
            folio.save_current(new_name, plan, notes)
        else:
            folio.edit(name, new_name, notes)
    except InputError as error:
        chrome.notice("error", "name", "Not saved", error.faults)
        return
    _close()
    st.rerun()

"""A network that the planner chooses, scored against the solver's for as many changes."""

from functools import partial

import streamlit as st

from planner.plan import Plan
from planner.ui import chrome
from planner.ui.settings import ids_with
from planner.ui.state import bound, site_list
from planner.ui.workspace import Workspace
from planner.views import findings


def switch(space: Workspace, best: Plan) -> None:
    settings = space.settings

    def store(on: bool) -> None:
        settings.by_hand = on
        if on and not settings.has_picked(space.city):
            settings.pick(space.city, frozenset(best.open_sites))

    st.toggle("Choose by hand", **bound("by-hand", settings.by_hand, store))


def lists(space: Workspace) -> None:
    """They stand in for P and Q, and do what a click on the map does."""
    study, pick = space.study, partial(space.settings.pick, space.city)
    picked, old = space.settings.picked(space.city, study), frozenset(ids_with(study, "existing"))
    new, kept = picked - old, picked & old
    site_list("New sites", study, ("candidate",), new, lambda sites: pick(kept | sites))
    site_list("Closed sites", study, ("existing",), old - kept, lambda s: pick(new | (old - s)))


def score(space: Workspace, own: Plan, best: Plan) -> None:
    settings, study = space.settings, own.study
    if not settings.by_hand:
        return
    with st.container(
        horizontal=True, vertical_alignment="center", key="by-hand-score", wrap=False
    ):
        st.markdown(findings.against_best(own, best), width="stretch")
        for label, sites, lacking in (
            ("Take the solver's", best.open_sites, best.solver is None),
            ("Start from today", ids_with(study, "existing"), False),
        ):
            pick = partial(settings.pick, space.city, frozenset(sites))
            st.button(label, on_click=pick, disabled=lacking)
    if own.violations:
        chrome.notice("warning", "by-hand", "Your network breaks a rule", own.violations)

"""The widgets for the planner's own rules."""

from functools import partial

import streamlit as st

from planner.checks import EVERY_DISTRICT
from planner.goals.rules import districts
from planner.io.column import plain
from planner.scenario import Scenario
from planner.ui import chrome, cover_controls
from planner.ui.settings import LIMITS, has_positions
from planner.ui.state import bound, choose, number_box, setting, site_list
from planner.ui.workspace import Workspace
from planner.views import wording


def rules(space: Workspace, scenario: Scenario) -> None:
    study = space.study
    for rule, label, statuses, about in (
        ("pin", "Pinned", ("candidate", "existing"), "These sites are open in every plan."),
        ("ban", "Banned", ("candidate", "existing"), "These never open, or else must close."),
        ("keep", "Kept", ("existing",), "These existing sites may not close."),
    ):
        store = partial(space.settings.set_rule, space.city, study, rule)
        site_list(label, study, statuses, getattr(scenario, rule), store, help=about)
    number_box(
        "Least spacing of new sites (km)",
        0.0,
        10_000.0,
        step=0.1,
        format="%g",
        disabled=not has_positions(study),
        help="In a straight line, between any two new sites. It needs the candidates' positions.",
        **setting(space, scenario, "spacing_km"),
    )
    cover_controls.rule(space, scenario)
    _districts(space, scenario)


def summary(space: Workspace, scenario: Scenario) -> None:
    """The rules in force, where they cannot be overlooked."""
    if said := wording.rules(scenario, space.study.unit):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"Rules: {said}.")
            st.button("Clear all rules", on_click=space.settings.clear_rules, args=[space.city])


def _districts(space: Workspace, scenario: Scenario) -> None:
    study = space.study
    columns = [title for title in districts.columns_of(study) if title != "id"]
    wanted = scenario.district_column
    alike = (title for title in columns if plain(title) == plain(wanted))
    column = wanted if wanted in columns else next(alike, None)
    choose(
        "Districts are named in",
        {None: "No column"} | {title: title for title in columns},
        column,
        lambda title: space.ask(district_column=title or "", **dict.fromkeys(LIMITS, ())),
        "district-column",
        help="A column of the sites, or of the zones. A site with no district of its own takes "
        "that of the zone it lies in.",
    )
    if column is None:
        return
    names = {EVERY_DISTRICT: "Every district"} | {n: n for n in districts.names_in(study, column)}
    district = st.session_state.get("district")
    district = district if district in names else EVERY_DISTRICT
    store = partial(st.session_state.__setitem__, "district")
    choose("Open sites, kept ones too, in", names, district, store, "district-name")

    def limit(name: str, number: int | None) -> None:
        limits = dict(getattr(scenario, name)) | {district: number}
        given = {place: n for place, n in limits.items() if n is not None}
        space.ask(district_column=column, **{name: given})

    for name, label, box in zip(LIMITS, ("At least", "At most"), st.columns(2), strict=True):
        limits = dict(getattr(scenario, name))
        with box:
            number_box(
                label,
                0,
                1_000_000_000,
                optional=True,
                placeholder=str(limits.get(EVERY_DISTRICT, "any")),
                **bound(f"{name}-{district}", limits.get(district), partial(limit, name)),
            )
    chrome.small_print("districts", wording.district_limits(scenario))

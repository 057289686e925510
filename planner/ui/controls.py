"""The Plan page's sidebar: the goal, the numbers to open and close, and the solver."""

from functools import partial

import streamlit as st

from planner.errors import counted
from planner.goals.solvers import SOLVERS
from planner.io.demo import DEMOS
from planner.scenario import Scenario
from planner.ui import by_hand, choice_controls, rule_controls
from planner.ui.job import Request
from planner.ui.state import bound, setting, typing
from planner.ui.workspace import OWN, Workspace

_GOALS = {"capture": "Win demand", "service": "Improve service"}
_MOST_ON_A_SLIDER = 200


def city_switch(space: Workspace) -> None:
    names = DEMOS | ({OWN: "Your data"} if space.own_study else {})
    st.segmented_control(
        "City",
        list(names),
        format_func=names.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bound(f"city-{len(names)}", space.city, partial(setattr, space, "city")),
    )


def scenario_sidebar(space: Workspace) -> Request:
    scenario, settings = space.scenario, space.settings
    with st.sidebar:
        st.segmented_control(
            "Goal",
            list(_GOALS),
            format_func=_GOALS.__getitem__,
            required=True,
            width="stretch",
            help="**Win demand** (capture): the most parcels choose your lockers over home "
            "delivery and competitors.\n\n**Improve service**: everyone uses one of your sites, "
            "and as many as possible have a short way to it.",
            **bound("goal", settings.goal, partial(setattr, settings, "goal")),
        )
        if settings.by_hand:
            by_hand.lists(space)
        else:
            _counts(space, scenario)
        choice_controls.customers(space, scenario)
        with st.expander("Rules"):
            rule_controls.rules(space, scenario)
        with st.expander("Advanced"):
            _advanced(space, scenario)
    return Request(space.study, scenario, settings.solvers[scenario.goal], space.time_limit)


def _counts(space: Workspace, scenario: Scenario) -> None:
    if not space.study.has_status("candidate").any():
        st.info("No site is a candidate, so there is nothing to open.")
    for label, name, switch, verb, status in (
        ("New lockers (P)", "p", "exactly", "Open", "candidate"),
        ("Lockers to close (Q)", "close", "close_exactly", "Close", "existing"),
    ):
        sites, number = int(space.study.has_status(status).sum()), getattr(scenario, name)
        if not sites:
            continue
        if typing():
            st.number_input(label, 0, sites, **setting(space, scenario, name, sites))
        else:
            top = min(sites, max(_MOST_ON_A_SLIDER, number))
            st.slider(label, 0, top, **setting(space, scenario, name, top))
        rule = "" if getattr(scenario, switch) or not number else " at most"
        with st.container(horizontal=True, key=f"count-{name}", gap="xsmall"):
            st.caption(f"{verb}{rule} {number:,} of the {counted(sites, f'{status} site')}.")
            st.checkbox("Exactly", **setting(space, scenario, switch))


def _advanced(space: Workspace, scenario: Scenario) -> None:
    goal, chosen = scenario.goal, space.settings.solvers
    st.selectbox(
        "Solver",
        list(SOLVERS[goal]),
        help="\n\n".join(f"**{name}**: {own.good_for}" for name, own in SOLVERS[goal].items()),
        **bound(f"solver-{goal}", chosen[goal], partial(chosen.__setitem__, goal)),
    )
    st.caption(SOLVERS[goal][chosen[goal]].good_for)
    st.number_input(
        "Time limit (seconds)",
        1.0,
        86_400.0,
        step=10.0,
        format="%g",
        **bound("time_limit", space.time_limit, partial(setattr, space, "time_limit")),
    )
    st.number_input(
        "Distance power",
        0.05,
        3.0,
        step=0.05,
        format="%g",
        help="Attractiveness falls with distance raised to this power. Below 1, the first "
        "hundred metres matter most.",
        **setting(space, scenario, "power"),
    )
    st.toggle("Type values instead of sliding", key="typed", persist_state="session")

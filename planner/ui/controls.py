"""The sidebar: the goal, the numbers to open and close, and the solver."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from planner.errors import counted
from planner.goals.solvers import SOLVERS
from planner.scenario import OBJECTIVES, Scenario
from planner.ui import by_hand, choice_controls, cost_controls, rule_controls, segment_table
from planner.ui.job import Request
from planner.ui.settings import forced
from planner.ui.state import bound, choose, number_box, one_of, remembered, setting, typing
from planner.ui.workspace import Workspace
from planner.views import wording
from planner.views.assumptions import GOALS

_SLIDER_ENDS = (200, 1_000)  # a slider that is taken to its end grows to the next


def city_switch(space: Workspace) -> None:
    names = space.cities
    one_of(
        "City",
        names,
        label_visibility="collapsed",
        **bound(f"city-{list(names)}", space.city, partial(setattr, space, "city")),
    )


def demo_caption(space: Workspace) -> None:
    if space.study.demo:
        st.caption("Demo, with hypothetical existing lockers", width="content")


def scenario_sidebar(
    space: Workspace, solver_controls: Callable[[Workspace], None] | None = None
) -> Request:
    """`solver_controls` takes the place of the choice of solver and its time limit."""
    scenario, settings = space.scenario, space.settings
    with st.sidebar:
        one_of(
            "Goal",
            GOALS,
            width="stretch",
            help="**Win demand** (capture): the most parcels choose your lockers over home "
            "delivery and competitors.\n\n**Improve service**: everyone uses one of your sites, "
            "and as many as possible have a short way to it.\n\n**Cut costs**: the sites, and "
            "the sizes, that make fixed and delivery costs together lowest. Sites can fill up.",
            **bound("goal", settings.goal, partial(setattr, settings, "goal")),
        )
        with st.container():  # one block however much it holds, so that the rest stays open
            if settings.by_hand:
                by_hand.lists(space)
            else:
                _counts(space, scenario)
            if scenario.goal == "cost":
                cost_controls.sidebar(space, scenario)
            choice_controls.customers(space, scenario)
        with st.expander("Rules"):
            rule_controls.rules(space, scenario)
        with st.expander("Advanced"):
            (solver_controls or _solver)(space)
            _advanced(space, scenario)
    segment_table.dialog(space)
    cost_controls.dialog(space)
    return space.request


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
            number_box(label, 0, sites, **setting(space, scenario, name, sites))
        else:
            top = next((end for end in _SLIDER_ENDS if number < end < sites), sites)
            st.slider(label, 0, top, **setting(space, scenario, name, top))
        rule = "" if getattr(scenario, switch) or not number else " at most"
        ruled = forced(scenario, space.study)[name]
        why = f" {ruled:,} {'pinned' if name == 'p' else 'banned'}." if ruled else ""
        with st.container(horizontal=True, key=f"count-{name}", gap="xsmall"):
            st.caption(f"{verb}{rule} {number:,} of the {counted(sites, f'{status} site')}.{why}")
            st.checkbox("Exactly", **setting(space, scenario, switch))


def _solver(space: Workspace) -> None:
    goal, chosen = space.settings.goal, space.settings.solvers
    choose(
        "Solver",
        {name: name for name in SOLVERS[goal]},
        chosen[goal],
        partial(chosen.__setitem__, goal),
        f"solver-{goal}",
        help="\n\n".join(f"**{name}**: {own.good_for}" for name, own in SOLVERS[goal].items()),
    )
    st.caption(SOLVERS[goal][chosen[goal]].good_for)
    time_limit(space)


def time_limit(space: Workspace) -> None:
    number_box(
        "Time limit (seconds)",
        1.0,
        86_400.0,
        step=10.0,
        format="%g",
        **bound("time_limit", space.time_limit, partial(setattr, space, "time_limit")),
    )


def _advanced(space: Workspace, scenario: Scenario) -> None:
    if scenario.goal == "capture":
        one_of(
            "Make the most of",
            {name: name.capitalize() for name in OBJECTIVES},
            width="stretch",
            help=f"Welfare is w{wording.WELFARE[1:]}",
            **setting(space, scenario, "objective"),
        )
    if scenario.goal == "cost":
        cost_controls.advanced(space, scenario)
    number_box(
        "Distance power",
        0.05,
        3.0,
        step=0.05,
        format="%.4g",
        help="Attractiveness falls with distance raised to this power. Below 1, the first "
        "hundred metres matter most.",
        **setting(space, scenario, "power"),
    )
    st.toggle("Type values instead of sliding", **remembered("typed"))

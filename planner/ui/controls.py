"""The widgets that choose the city, the scenario and the solver."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planner.errors import counted
from planner.goals.solvers import SOLVERS
from planner.io.demo import DEMOS
from planner.scenario import Scenario
from planner.study import Study
from planner.ui.job import Request
from planner.ui.state import bound
from planner.ui.workspace import OWN, Workspace
from planner.views import wording

_GAMMAS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 100.0, math.inf)
_MOST_P_ON_SLIDER = 200
_LARGEST_TYPED = 1000.0

Binder = Callable[..., dict[str, Any]]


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
    study = space.study
    candidates = int(study.has_status("candidate").sum())
    scenario = replace(space.scenario, p=min(space.scenario.p, candidates))
    typed = st.session_state.get("typed", False)

    def store(name: str, value: Any) -> None:
        value = math.inf if value is None and name == "gamma" else value
        if value is not None:
            space.scenario = replace(space.scenario, **{name: value})

    def setting(name: str, limits: object = None) -> dict[str, Any]:
        value = getattr(scenario, name)
        shown = None if typed and value == math.inf else value
        return bound(f"{name}-{typed}-{limits}-{study.unit}", shown, partial(store, name))

    with st.sidebar:
        _p_control(scenario, candidates, typed, setting)
        _choice_controls(study, scenario, typed, setting)
        with st.expander("Advanced"):
            _advanced(space, setting)
    return Request(study, scenario, space.solver, space.time_limit)


def _p_control(scenario: Scenario, candidates: int, typed: bool, setting: Binder) -> None:
    label = "New lockers (P)"
    if not candidates:
        st.info("No site is a candidate, so there is nothing to open.")
        return
    if typed:
        st.number_input(label, 0, candidates, **setting("p", candidates))
    else:
        top = min(candidates, max(_MOST_P_ON_SLIDER, scenario.p))
        st.slider(label, 0, top, **setting("p", top))
    rule = "Open" if scenario.exactly else "Open at most"
    st.caption(f"{rule} {scenario.p:,} of the {counted(candidates, 'candidate site')}.")


def _choice_controls(study: Study, scenario: Scenario, typed: bool, setting: Binder) -> None:
    def number(label: str, name: str, top: float, step: float, **options: Any) -> None:
        if typed:
            st.number_input(
                label, 0.0, _LARGEST_TYPED, step=step, format="%g", **options, **setting(name)
            )
        else:
            top = max(top, getattr(scenario, name))
            st.slider(label, 0.0, top, step=step, format="%g", **options, **setting(name, top))

    unit, timed = study.unit, study.unit == "min"
    number(
        f"Distance sensitivity (alpha, per {'minute' if timed else 'km'})",
        "alpha",
        *((1.0, 0.01) if timed else (10.0, 0.1)),
        help="How fast a locker loses customers with distance. It is high where people walk, "
        "and low where they drive.",
    )
    st.caption(wording.alpha_meaning(scenario, unit))

    label = "Willingness to go further (gamma)"
    about = (
        "Customers ignore a locker when another is more than 1 + gamma times as attractive. "
        "At 0 they consider only the best one, and at ∞ all of them."
    )
    if typed:
        st.number_input(
            label,
            0.0,
            value=None,
            step=0.1,
            format="%g",
            placeholder="∞",
            help=about,
            **setting("gamma"),
        )
    else:
        options = sorted({*_GAMMAS, scenario.gamma})
        st.select_slider(
            label,
            options,
            format_func=lambda gamma: "∞" if math.isinf(gamma) else f"{gamma:.12g}",
            help=about,
            **setting("gamma", options),
        )
    st.caption(wording.gamma_meaning(scenario, unit))

    own = int(np.isfinite(study.outside_km).sum())
    number(
        f"Pull of home delivery ({study.unit_name})",
        "outside_km",
        *((30.0, 0.5) if timed else (3.0, 0.05)),
        disabled=own == len(study.demand),
        help="At this distance, half of a zone would use its only locker. The shorter it is, "
        "the more customers prefer delivery at home.",
    )
    if own == len(study.demand):
        st.caption("Every zone has its own value, in the outside_km column.")
    else:
        but = f" {counted(own, 'zone has its', 'zones have their')} own value." if own else ""
        st.caption(wording.home_meaning(scenario, unit) + but)


def _advanced(space: Workspace, setting: Binder) -> None:
    st.radio(
        "Solver",
        list(SOLVERS["capture"]),
        horizontal=True,
        help="\n\n".join(
            f"**{name}**: {solver.good_for}" for name, solver in SOLVERS["capture"].items()
        ),
        **bound("solver", space.solver, partial(setattr, space, "solver")),
    )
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
        **setting("power"),
    )
    st.toggle(
        "Open exactly P",
        help="A new locker can draw customers away from two slightly further ones and lower the "
        "total. Turn this off to allow fewer than P.",
        **setting("exactly"),
    )
    st.toggle("Type values instead of sliding", key="typed", persist_state="session")

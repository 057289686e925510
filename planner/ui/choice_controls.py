"""The widgets for how customers choose, and what counts as good service to them."""

import math
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planner.checks import MOST_STEPS, Steps
from planner.errors import counted
from planner.scenario import Scenario
from planner.ui import chrome, segment_table
from planner.ui.state import bound, number_box, setting, typing
from planner.ui.workspace import Workspace
from planner.views import costs, wording

_GAMMAS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 100.0, math.inf)
_LARGEST_TYPED = 1000.0


def customers(space: Workspace, scenario: Scenario) -> None:
    unit = space.study.unit
    _number(
        space,
        scenario,
        f"Distance sensitivity (alpha, per {'minute' if unit == 'min' else 'km'})",
        "alpha",
        (1.0, 0.01) if unit == "min" else (10.0, 0.1),
        help="How fast a locker loses customers with distance. It is high where people walk, "
        "and low where they drive.",
    )
    if scenario.goal == "cost":
        meaning = f"{wording.alpha_meaning(scenario, unit)} Under this goal gamma is always ∞."
        st.caption(meaning, help=costs.GAMMA)
    else:
        st.caption(wording.alpha_meaning(scenario, unit))
        _gamma(space, scenario)
        st.caption(wording.gamma_meaning(scenario, unit))
    if scenario.goal == "service":
        with st.expander("Service steps"):
            _steps(space, scenario.service_steps)
    else:
        _home(space, scenario)
    segment_table.button(space, scenario)


def _number(
    space: Workspace,
    scenario: Scenario,
    label: str,
    name: str,
    scale: tuple[float, float],
    **options: Any,
) -> None:
    options |= {"step": scale[1], "format": "%g"}
    if typing():
        number_box(label, 0.0, _LARGEST_TYPED, **options, **setting(space, scenario, name))
    else:
        top = max(scale[0], getattr(scenario, name))
        st.slider(label, 0.0, top, **options, **setting(space, scenario, name, top))


def _gamma(space: Workspace, scenario: Scenario) -> None:
    label = "Willingness to go further (gamma)"
    about = (
        "Customers ignore a locker when another is more than 1 + gamma times as attractive. "
        "At 0 they consider only the best one, and at ∞ all of them."
    )
    if typing():
        number_box(
            label,
            0.0,
            optional=True,
            step=0.1,
            format="%g",
            placeholder="∞",
            help=about,
            **bound(
                f"gamma-typed-{scenario.goal}",
                None if math.isinf(scenario.gamma) else scenario.gamma,
                lambda gamma: space.ask(gamma=math.inf if gamma is None else gamma),
            ),
        )
    else:
        options = sorted({*_GAMMAS, scenario.gamma})
        st.select_slider(
            label,
            options,
            format_func=lambda gamma: "∞" if math.isinf(gamma) else f"{gamma:.12g}",
            help=about,
            **setting(space, scenario, "gamma", options),
        )


def _home(space: Workspace, scenario: Scenario) -> None:
    study = space.study
    own = int(np.isfinite(study.outside_km).sum())
    if scenario.outside_weight is not None:
        _number(space, scenario, "Pull of home delivery (weight)", "outside_weight", (20.0, 0.01))
        st.caption(wording.home_meaning(scenario, study.unit))
        if space.settings.refusal:
            chrome.notice("warning", "home", "Not changed", space.settings.refusal)
        return
    _number(
        space,
        scenario,
        f"Pull of home delivery ({study.unit_name})",
        "outside_km",
        (30.0, 0.5) if study.unit == "min" else (3.0, 0.05),
        disabled=own == len(study.demand),
        help="At this distance, half of a zone would use its only locker. The shorter it is, "
        "the more customers prefer delivery at home.",
    )
    if own == len(study.demand):
        st.caption("Every zone has its own value, in the outside_km column.")
    else:
        but = f" {counted(own, 'zone has its', 'zones have their')} own value." if own else ""
        st.caption(f"{wording.home_meaning(scenario, study.unit)} Shorter is stronger.{but}")


def _steps(space: Workspace, steps: Steps) -> None:
    unit, timed = space.study.unit_name, space.study.unit == "min"

    def store(place: int, part: int, value: float | None) -> None:
        if value is not None:
            edited = [list(step) for step in steps]
            edited[place][part] = value / 100 if part else value
            if not part and place + 1 < len(steps) and value >= steps[place + 1][0]:
                for later in edited[place + 1 :]:  # they move out with it
                    later[0] = round(later[0] + value - steps[place][0], 9)
            space.ask(service_steps=edited)

    for place, (far, level) in enumerate(steps):
        fields = ((f"Up to ({unit})", far, _LARGEST_TYPED), ("Level (%)", 100 * level, 100.0))
        for part, column in enumerate(st.columns(2, gap="xsmall")):
            label, value, top = fields[part]
            with column:
                number_box(
                    f"{label}, step {place + 1}" if place else label,
                    0.0,
                    top,
                    step=10.0 if part else 1.0 if timed else 0.1,
                    format="%g",
                    label_visibility="collapsed" if place else "visible",
                    **bound(
                        f"step-{place}-{part}-{unit}", round(value, 9), partial(store, place, part)
                    ),
                )
    far, level = steps[-1]
    st.caption(f"A trip of over {wording.distance(far, space.study.unit)} has level 0.")
    if space.settings.refusal:
        chrome.notice("warning", "steps", "Not changed", space.settings.refusal)
    further = (min(far + (6 if timed else 0.5), _LARGEST_TYPED), round(level / 2, 2))
    with st.container(horizontal=True, gap="xsmall"):
        for label, edited, disabled in (
            ("Add a step", (*steps, further), len(steps) == MOST_STEPS),
            ("Remove last", steps[:-1], len(steps) == 1),
        ):
            st.button(label, on_click=partial(space.ask, service_steps=edited), disabled=disabled)

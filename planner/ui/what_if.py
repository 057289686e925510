"""The Sensitivity page's choice of question, and the widgets that its questions share."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import altair as alt
import streamlit as st

from planner.answer import Answer
from planner.checks import LARGEST
from planner.goals.verbs import plan_from
from planner.plan import Plan
from planner.scenario import Scenario, usual_scenario
from planner.ui import controls
from planner.ui.state import bound, choose, number_box, one_of, some_of
from planner.ui.workspace import Workspace
from planner.views import assumptions, sweep_charts, wording

QUESTIONS = {
    "count": "How many lockers?",
    "alpha": "What if alpha is wrong?",
    "robust": "Which sites are safe?",
    "order": "In what order?",
}

_GAMMAS = (0.0, 0.5, 1.0, 2.0, 5.0, 20.0, math.inf)
_HOMES = {
    "km": (0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0),
    "min": (1.0, 3.0, 6.0, 12.0, 20.0, 30.0),
}
_MOST_LINES = 5


def question(space: Workspace) -> str:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("What if?", anchor=False)
        controls.demo_caption(space)
        controls.city_switch(space)
    one_of("Question", QUESTIONS, label_visibility="collapsed", **field(space, "question"))
    return space.what_if.question


def field(
    space: Workspace, name: str, value: object = None, limits: object = None
) -> dict[str, Any]:
    """`bound` for a field of `space.what_if`. `value` stands in where that is None."""
    shown = getattr(space.what_if, name) if value is None else value
    return bound(f"what-if-{name}-{limits}", shown, partial(setattr, space.what_if, name))


def time_limit(space: Workspace) -> None:
    number_box(
        "Time for each point (seconds)",
        1.0,
        86_400.0,
        step=5.0,
        format="%g",
        help="Every point gets a short search first, and then this long for its proof.",
        **field(space, "seconds"),
    )


def alpha_range(space: Workspace, scenario: Scenario) -> tuple[float, float]:
    unit, ranges = space.study.unit, space.what_if.alphas
    own, timed = scenario.alpha or usual_scenario(unit).alpha, unit == "min"
    low, high = sorted(ranges.get(unit, (round(own / 2, 4), min(2 * own, LARGEST["alpha"]))))
    top = max(1.0 if timed else 10.0, high)
    st.slider(
        f"Alpha may be from … to (per {unit})",
        0.0,
        top,
        step=0.01 if timed else 0.1,
        format="%g",
        **bound(f"alphas-{unit}-{top}", (low, high), partial(ranges.__setitem__, unit)),
    )
    return low, high


def gammas(space: Workspace, scenario: Scenario) -> list[float]:
    """The planner's own first."""
    if scenario.goal == "cost":
        return [scenario.gamma]

    def store(values: list[float]) -> None:
        space.what_if.gammas = ["inf" if math.isinf(value) else value for value in values]

    chosen = [float(value) for value in space.what_if.gammas]
    return _others("Other gammas", _GAMMAS, chosen, scenario.gamma, store)


def homes(space: Workspace, scenario: Scenario) -> list[float]:
    unit, own = space.study.unit, scenario.outside_km
    chosen = space.what_if.homes.get(unit, [round(own / 2, 4), min(2 * own, LARGEST["outside_km"])])
    label = f"Other pulls of home delivery ({space.study.unit_name})"
    return _others(label, _HOMES[unit], chosen, own, partial(space.what_if.homes.__setitem__, unit))


def _others(
    label: str, usual: Sequence[float], chosen: Sequence[float], own: float, store: Any
) -> list[float]:
    options = sorted({*usual, *chosen} - {own})
    others = [value for value in dict.fromkeys(chosen) if value != own][:_MOST_LINES]
    some_of(
        label,
        options,
        format_func=assumptions.gamma,
        placeholder="None",
        max_selections=_MOST_LINES,
        **bound(f"{label}-{options}", others, store),
    )
    return [own, *sorted(others)]


def chart(drawing: alt.LayerChart, key: str) -> None:
    """A click on a point makes it the one that `opener` offers."""

    def take() -> None:
        picked = st.session_state[key]["selection"].get(sweep_charts.PICK) or [{}]
        if point := picked[0].get("Point"):
            st.session_state["point"] = Scenario.from_json(point)

    st.altair_chart(drawing, width="stretch", key=key, on_select=take)


def opener(
    space: Workspace, named: Mapping[str, Answer], usual: Scenario, *, hollow: bool = True
) -> None:
    if not named:
        return
    answers = {answer.scenario: answer for answer in named.values()}
    texts = {a.scenario: f"{name}: {wording.achieved(a)}" for name, a in named.items()}
    wishes = (st.session_state.get("point"), usual, *answers)
    point = next(wish for wish in wishes if wish in answers)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        store = partial(st.session_state.__setitem__, "point")
        choose("Click a point, or choose it here", texts, point, store, "point", width=460)
        if st.button("Open as a plan", icon=":material/map:"):
            open_plan(space, plan_from(space.study, answers[point]))
        note = " Hollow points are not proven." if hollow else ""
        st.caption(f"{wording.proof(answers[point])}.{note}", width="content")


def open_plan(space: Workspace, plan: Plan) -> None:
    space.reopen(plan)
    st.switch_page("pages/plan.py")

"""The objective against P, and against alpha."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from planner.analysis import curves, sweeps
from planner.answer import Answer
from planner.plan import worth
from planner.scenario import Scenario, at_alpha
from planner.ui import what_if
from planner.ui.state import bound, choose, number_box
from planner.ui.sweep_status import live_points
from planner.ui.workspace import Workspace
from planner.views import assumptions, findings, sweep_charts

_ALPHAS = 7


def over_p(space: Workspace, own: Scenario) -> None:
    study, asked = space.study, space.what_if
    if not (candidates := int(study.has_status("candidate").sum())):
        st.info("No site is a candidate, so there is no number to choose.")
        return
    most = min(asked.most_p or curves.usual_most_p(study, own), candidates)
    boxes, whole = st.columns([2, 2, 2, 4]), curves.whole(study, own)
    with boxes[0]:
        number_box(
            "Up to how many", 1, candidates, **what_if.field(space, "most_p", most, candidates)
        )
    if has_gamma := own.goal != "cost":
        with boxes[2]:
            varied, store = {"gamma": "gamma", "alpha": "alpha"}, partial(setattr, asked, "lines")
            choose("A line for each", varied, asked.lines, store, "what-if-lines")
    with boxes[3]:
        if has_gamma and asked.lines == "gamma":
            bases = _by_gamma(space, own)
        else:
            alphas = dict.fromkeys([own.alpha, *what_if.alpha_range(space, own)])
            bases = {f"alpha {alpha:g}": at_alpha(own, alpha) for alpha in alphas}
    values = curves.p_values(study, own, most)
    grid = {label: sweeps.grid(base, p=values) for label, base in bases.items()}

    def own_line(found: dict[Scenario, Answer]) -> list[Answer]:
        line = (a for s, a in found.items() if s.most_new <= most and replace(s, p=own.p) == own)
        return sorted(line, key=lambda answer: answer.scenario.most_new)

    known = space.found(study).copy()
    target = asked.targets.get(own.goal)
    if welfare := own.objective == "welfare":  # it is no share of anything
        target = None
    elif target is None:
        target = _usual_target(known.get(own), known.get(replace(own, p=most)), whole)
    further = []
    if target and all(each in known for each in sweeps.grid(own, p=values[:2])):
        sought = curves.fewest(own_line(known), target / 100 * whole)
        edge = [answer.scenario for answer in (sought.short, sought.enough) if answer]
        further = [replace(own, p=p) for p in sought.untried] or edge
    with boxes[1]:
        number_box(
            "Target (%)",
            0.0,
            100.0,
            optional=True,
            step=1.0,
            format="%g",
            disabled=welfare,
            help=f"{sweep_charts.objective_title(study, own)} that you want to reach.",
            **bound(f"target-{own.goal}", target, partial(asked.targets.__setitem__, own.goal)),
        )
    found = live_points(space, [each for line in grid.values() for each in line], further)
    lines = _solved(grid, found) | {next(iter(grid)): own_line(found)}
    sought = curves.fewest(own_line(found), (target or 0) / 100 * whole)
    said = findings.fewest(sought, whole) if target else ""
    st.markdown(f"{said} {findings.further(own_line(found), own, study) or ''}".strip() or "\u00a0")
    lines = _marked(lines)
    what_if.chart(sweep_charts.curve(study, own, lines, "p", values, (target or 0) / 100), "over-p")
    named = {f"P {a.scenario.p}, {label}": a for label, line in lines.items() for a in line}
    what_if.opener(space, named, sought.enough.scenario if target and sought.enough else own)
    st.subheader("The gain from each further locker", anchor=False)
    st.altair_chart(sweep_charts.gains(study, own, lines, values), width="stretch")


def over_alpha(space: Workspace, own: Scenario) -> None:
    study, boxes = space.study, st.columns(2, gap="large")
    with boxes[0]:
        values = curves.alpha_values(*what_if.alpha_range(space, own), _ALPHAS, own.alpha)
    fixed = np.isfinite(study.outside_km).all() or own.outside_weight is not None
    fixed |= any((s.outside_km, s.outside_weight) != (None, None) for s in own.segments)
    with boxes[1]:
        if own.goal == "service" or fixed:
            bases = _by_gamma(space, own)
        else:
            homes = what_if.homes(space, own)
            bases = {f"home delivery {h:g} {study.unit}": replace(own, outside_km=h) for h in homes}
    grid = {label: sweeps.grid(base, scaled=True, alpha=values) for label, base in bases.items()}
    found = live_points(space, [each for line in grid.values() for each in line])
    lines = _marked(_solved(grid, found))
    st.markdown(
        "Each point is the best plan **if its alpha is the true one**. What one plan loses under "
        f"another alpha is under *{what_if.QUESTIONS['robust']}*"
    )
    what_if.chart(sweep_charts.curve(study, own, lines, "alpha", values), "over-alpha")
    named = {f"alpha {a.scenario.alpha:g}, {name}": a for name, line in lines.items() for a in line}
    what_if.opener(space, named, own)


def _by_gamma(space: Workspace, own: Scenario) -> dict[str, Scenario]:
    gammas = what_if.gammas(space, own)
    return {f"gamma {assumptions.gamma(gamma)}": replace(own, gamma=gamma) for gamma in gammas}


def _solved(
    grid: dict[str, list[Scenario]], found: dict[Scenario, Answer]
) -> dict[str, list[Answer]]:
    return {label: [found[s] for s in line if s in found] for label, line in grid.items()}


def _marked(lines: dict[str, list[Answer]]) -> dict[str, list[Answer]]:
    return {label + " (yours)" * (not k): line for k, (label, line) in enumerate(lines.items())}


def _usual_target(own: Answer | None, last: Answer | None, whole: float) -> float | None:
    """A round number beyond the planner's own plan, that the line reaches if it can."""
    if own is None or last is None or min(worth(own), worth(last)) < 0:
        return None
    now, top = (100 * worth(answer) / whole for answer in (own, last))
    rounds = (step * (math.floor(now / step) + 1.0) for step in (5, 1))
    return next((part for part in rounds if part <= top), math.floor(10 * top) / 10)

"""Which sites are safe, and the order to build them in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from planner.analysis import curves, sweeps
from planner.analysis.robustness import Robustness, robustness
from planner.analysis.rollout import roll_out
from planner.answer import Answer
from planner.goals.verbs import evaluate, plan_from
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study
from planner.ui import chrome, map_panel, what_if
from planner.ui.sweep_status import live_points
from planner.ui.workspace import Workspace
from planner.views import choice_maps, findings, grids, maps, sweep_charts

_ALPHAS = 5


def robust(space: Workspace, own: Scenario) -> None:
    study, boxes = space.study, st.columns(2, gap="large")
    with boxes[0]:
        alphas = curves.alpha_values(*what_if.alpha_range(space, own), _ALPHAS, own.alpha)
    with boxes[1]:
        gammas = sorted(what_if.gammas(space, own))
    wanted = sorted(
        sweeps.grid(own, scaled=True, alpha=alphas, gamma=gammas), key=lambda each: each.alpha
    )
    known = live_points(space, wanted)
    answers = [known[each] for each in wanted if each in known]
    if len(answers) < 2:
        st.info("This needs plans for two settings or more.")
        return
    found = _remembered(study, answers)
    safest = found.safest(own)
    st.markdown(findings.robust_sites(found))
    map_panel.show(map_panel.places_of(study), maps.layer(choice_maps.robust(found)), "robust-map")
    st.subheader("What each plan loses if another setting is the true one", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(findings.safest(found, own), width="stretch")
        if st.button("Open the safest", help="On the Plan page, under your own settings."):
            plan = evaluate(study, own, answers[safest].open_sites)
            plan = plan_from(study, answers[safest]) if answers[safest].scenario == own else plan
            st.session_state["note"] = plan.open_sites, findings.why_safest(found, safest)
            what_if.open_plan(space, plan)
    what_if.chart(sweep_charts.losses(found, safest), "losses")
    whole = "its saving" if own.goal == "cost" else "it"
    st.caption(f"A loss is how far a plan falls short of the best of these, as a share of {whole}.")
    named = {findings.setting(answer.scenario): answer for answer in answers}
    what_if.opener(space, named, answers[safest].scenario, hollow=False)
    st.subheader("How often each site is open", anchor=False)
    part = st.column_config.ProgressColumn(min_value=0, max_value=len(answers), format="%d")
    st.dataframe(_site_table(found, safest), hide_index=True, column_config={"Plans": part})


def order(plan: Plan) -> None:
    if not (steps := roll_out(plan)):
        st.info("This plan opens and closes nothing.")
        return
    st.markdown(
        "Each step is the one that gains most at that time, which is a good order and not a "
        f"proven one. {findings.early_gain(steps) or ''}"
    )
    paint = choice_maps.numbered(plan, steps)
    map_panel.show(map_panel.places_of(plan.study), maps.layer(paint), "order-map")
    st.altair_chart(sweep_charts.roll_out(plan, steps), width="stretch")
    chrome.grid(grids.order(plan, steps), "order")
    st.caption("Figures are rounded, so the total can differ a little from the Plan page's.")


def _remembered(study: Study, answers: Sequence[Answer]) -> Robustness:
    """Most reruns bring a tighter bound, and the same networks."""
    asked = (study, [(answer.scenario, answer.open_sites) for answer in answers])
    if st.session_state.get("robustness", [None])[0] != asked:
        st.session_state["robustness"] = asked, robustness(study, answers)
    found: Robustness = st.session_state["robustness"][1]
    return replace(found, answers=tuple(answers))


def _site_table(found: Robustness, safest: int) -> pd.DataFrame:
    study, symbols = found.study, np.array(choice_maps.robust_symbols(found))
    table = pd.DataFrame(
        {
            "Site": study.site_labels,
            "Decision": [choice_maps.ROBUST[symbol] for symbol in symbols],
            "Plans": (found.open_share * len(found.answers)).round().astype(int),
            "In the safest plan": study.among(found.answers[safest].open_sites),
        }
    )
    listed = table[~np.isin(symbols, ["unused", "competitor", "kept"])]
    return listed.sort_values("Plans", ascending=False, kind="stable")

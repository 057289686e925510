"""The parts of the Plan page that only the cost goal has."""

from functools import partial

import streamlit as st

from planner.plan import Plan
from planner.ui import chrome
from planner.ui.workspace import Workspace
from planner.views import cost_grids, costs


def advice(space: Workspace, plan: Plan) -> None:
    with st.container(key="cost-advice", gap="xsmall"):
        if reason := costs.why_nothing_opens(plan):
            chrome.notice("question", "nothing", "Open nothing", [reason])
        if cautions := costs.cautions(plan):
            chrome.notice("warning", "cautions", "Before you rely on this", cautions)
        if hints := list(filter(None, [costs.assumed_rate(plan), costs.losing_sites(plan)])):
            st.caption(" ".join(hints))
        if costs.at_its_limit(plan):
            every = int(plan.study.has_status("candidate").sum())
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(
                    "The plan opens as many sites as P allows. More might pay.", width="content"
                )
                st.button("Allow any number", type="tertiary", on_click=partial(space.ask, p=every))


def savings(plan: Plan) -> None:
    if (grid := cost_grids.savings(plan)).rows:
        st.subheader(cost_grids.SAVINGS, anchor=False)
        chrome.grid(grid, "savings")
        notes = " ".join(costs.sources(plan.study, plan.scenario)), costs.sample(plan)
        chrome.small_print("sample", list(filter(None, notes)))
        if entropy := costs.entropy(plan):
            st.expander("For specialists: the sample").caption(entropy)

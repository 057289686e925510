"""The Plan page's before and after: who gains, who loses, and how far they travel."""

import streamlit as st

from planner.errors import counted
from planner.plan import Plan
from planner.views import charts, tables, wording


def before_and_after(plan: Plan) -> None:
    service = plan.scenario.goal == "service"
    st.subheader("Before and after", anchor=False)
    if service:
        st.markdown(f"**Demand by {'travel time' if plan.study.unit == 'min' else 'distance'}**")
        st.altair_chart(charts.bands(plan), width="stretch")
    about = "The zone's service level." if service else "The share of its demand that is captured."
    columns = {
        "Demand": st.column_config.NumberColumn(format="localized"),
        "Today": st.column_config.NumberColumn(format="%.1f%%", help=about),
        "Plan": st.column_config.NumberColumn(format="%.1f%%", help=about),
    }
    verbs = (("zone gains", "zones gain"), ("zone loses", "zones lose"))
    for box, verb, table in zip(st.columns(2), verbs, tables.zone_changes(plan), strict=True):
        if table.empty:
            box.markdown(f"**No {verb[0]}**")
            continue
        part = wording.percent(table["Demand"].sum() / plan.study.demand.sum())
        box.markdown(f"**{counted(len(table), *verb)}**, with {part} of all demand")
        shown = table.assign(Today=100 * table["Today"], Plan=100 * table["Plan"])
        box.dataframe(
            shown, hide_index=True, column_config=columns, height=min(36 * len(table) + 38, 250)
        )

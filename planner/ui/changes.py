"""Before and after: who gains, who loses, and how far they travel."""

from collections.abc import Iterable

import pandas as pd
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
    zone_tables(plan, tables.zone_changes(plan), ("Today", "Plan"))


def zone_tables(plan: Plan, changes: Iterable[pd.DataFrame], names: tuple[str, str]) -> None:
    """The zones that gain and those that lose. `names` are for before and after."""
    service = plan.scenario.goal == "service"
    about = "The zone's service level." if service else "The share of its demand that is captured."
    columns = {
        "Zone": st.column_config.TextColumn(width=190),
        "Demand": st.column_config.NumberColumn(format="localized"),
        "Today": st.column_config.NumberColumn(names[0], format="%.1f%%", help=about),
        "Plan": st.column_config.NumberColumn(names[1], format="%.1f%%", help=about),
    }
    verbs = (("zone gains", "zones gain"), ("zone loses", "zones lose"))
    for box, verb, table in zip(st.columns(2), verbs, changes, strict=True):
        if table.empty:
            box.markdown(f"**No {verb[0]}**")
            continue
        part = wording.percent(table["Demand"].sum() / plan.study.demand.sum())
        box.markdown(f"**{counted(len(table), *verb)}**, with {part} of all demand")
        shown = table.assign(Today=100 * table["Today"], Plan=100 * table["Plan"])
        box.dataframe(
            shown, hide_index=True, column_config=columns, height=min(36 * len(table) + 38, 250)
        )

"""Where parcels are driven to: by locker, and by district."""

from functools import partial

import pandas as pd
import streamlit as st

from planner.analysis import impact
from planner.analysis.cover_price import SECONDS
from planner.plan import Plan
from planner.ui import aside, chrome
from planner.ui.state import choose
from planner.views import charts, city, wording

_LABELS = city.DISTRICT_COLUMNS | {"other": "Driven in, without"}
_HELP = {
    "driven_today": "To the district's doors and to its lockers.",
    "driven": "The same, under the plan.",
    "to_doors_today": "The part that is delivered at home, stop by stop.",
    "to_doors": "The same, under the plan.",
    "other": "Under the best plan with no new lockers in that district.",
}


def lockers(plan: Plan) -> None:
    if plan.scenario.goal == "capture" and len(plan.open_sites) > 1 and plan.figures.captured:
        st.subheader("How well the lockers are used", anchor=False)
        st.markdown(city.use_of_lockers(plan))
        st.altair_chart(charts.volumes(plan), width="stretch")


def districts(plan: Plan) -> None:
    if (table := city.districts(plan)) is None:
        aside.drop("district")
        return
    st.subheader(city.DISTRICTS, anchor=False)
    if other := _without_a_district(plan, table):
        table["other"] = impact.by_district(other)["driven"]  # type: ignore[index]
    digits = 0 if table["driven"].max() >= 100 else 2
    shown = (table.round(digits) + 0).rename(index={"": city.NO_DISTRICT})
    columns = {
        name: st.column_config.NumberColumn(label, format="localized", help=_HELP.get(name))
        for name, label in _LABELS.items()
    }
    st.dataframe(shown.reset_index(names="District"), hide_index=True, column_config=columns)


def _without_a_district(plan: Plan, table: pd.DataFrame) -> Plan | None:
    study, scenario = plan.study, plan.scenario
    names = {None: "(choose a district)"} | {name: name for name in table.index if name}
    district = st.session_state.get("spared")
    district = district if district in names else None
    store = partial(st.session_state.__setitem__, "spared")
    choose("Compare with no new lockers in", names, district, store, "spared", width=340)
    if district is None or not table.loc[district, "new_sites"]:
        aside.drop("district")
        if district is not None:
            st.caption("This plan has no new locker there as it is.")
        return None

    work = partial(impact.solve_without, study, scenario, district, SECONDS)
    found = aside.answer("district", (study, scenario, district), work, "Solving that plan…")
    if found and found.result:
        said = city.without_district(plan, found.result, district)
        st.text(f"{said} That plan: {wording.proof(found.result).lower()}.")
    elif found:
        chrome.notice("warning", "district", "There is no such plan", found.faults)
    return found.result if found else None

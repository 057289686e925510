"""The parts of the Pricing page that show a plan."""

from functools import partial

import streamlit as st

from planner.analysis import pricing as analysis
from planner.pricing import exports
from planner.pricing.plan import PricingPlan
from planner.project.project import Project
from planner.report.brief import Brief
from planner.ui import aside, chrome, compare_panels, keeping, map_panel
from planner.ui.state import bound, remembered
from planner.ui.workspace import Workspace
from planner.views import maps, pricing, pricing_pictures, wording

_FILES = (
    ("Map (GeoJSON)", "depots", ".geojson", "application/geo+json"),
    ("Offers (CSV)", "offers", ".csv", "text/csv"),
    ("Depots (CSV)", "depots", ".csv", "text/csv"),
    ("Customers (CSV)", "customers", ".csv", "text/csv"),
)


def result(plan: PricingPlan) -> None:
    with st.container():
        if reason := pricing.why_no_offer(plan):
            chrome.notice("question", "nothing", pricing.decision(plan), [reason])
        if doubts := pricing.doubts(plan):
            chrome.notice("warning", "doubts", "Before you rely on this", doubts)
        for column, (label, figure, note) in zip(st.columns(4), pricing.cards(plan), strict=True):
            shown = note if plan.figures.offered else None
            column.metric(label, figure, shown, "off", delta_arrow="off", border=True)
    layer = maps.layer(pricing_pictures.paint(plan))
    map_panel.show(map_panel.places_of(plan.study._places), layer, "pricing-map")
    notes = [wording.for_page(line, "under Adjust") for line in plan.study.warnings]
    chrome.small_print("pricing", [pricing.basis(plan), *notes])


def tables(plan: PricingPlan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(pricing.decision(plan), anchor=False, width="content")
        for label, table, suffix, mime in _FILES:
            write, icon = partial(exports.FORMATS[table][suffix], plan), ":material/download:"
            name = f"pricing-{table}{suffix}"
            st.download_button(label, write, name, mime, on_click="ignore", icon=icon)
    chrome.grid(pricing.offers(plan), "offers")
    with st.container():
        if plan.opened:
            chrome.grid(pricing.depots(plan), "depots")
            st.subheader("How the profit may turn out", anchor=False)
            st.markdown(pricing.summary(plan))
            st.altair_chart(pricing_pictures.spread(plan), width="stretch")


def what_if(plan: PricingPlan) -> None:
    """These solves wait for the main one."""
    question = (plan.study, plan.scenario, plan._choice)
    for column, (name, label) in zip(st.columns(2), pricing.AXES.items(), strict=True):
        with column:
            st.subheader(f"Profit against {label.lower()}", anchor=False)
            if plan.ending is None:
                aside.drop(name)
                st.caption("Once the plan is found.")
            elif found := aside.answer(
                name, question, partial(analysis.curve, plan, name), "Solving…"
            ):
                if found.result:
                    st.altair_chart(pricing_pictures.curve(name, found.result), width="stretch")
                chrome.small_print(name, found.faults)
    st.caption("Both are for cautious plans. Hollow points are not proven.")
    label = "Score on fresh draws" + ", to see what caution costs" * (not plan.scenario.reallocates)
    wanted = st.toggle(label, **remembered("fresh"))
    with st.container():
        if not (wanted and plan.ending):
            aside.drop("fresh")
        elif scored := aside.answer("fresh", question, partial(analysis.caution, plan), "Scoring…"):
            for line in pricing.caution(plan, scored.result) if scored.result else scored.faults:
                st.text(line)


def reports(space: Workspace, plan: PricingPlan) -> None:
    compare_panels.downloads(space, Brief.of(Project({}, pricing=plan)))
    store = partial(setattr, space, "pricing_reported")
    label = "Add this plan to the reports of the Compare page"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(label, **bound("pricing-reported", space.pricing_reported, store))
        keeping.project_file(space)
    if plan.study.demo:
        st.caption(pricing.DEMO_NOTE)

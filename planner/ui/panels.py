"""The parts of the Plan page that show a plan."""

from functools import partial
from typing import Literal

import streamlit as st

from planner.errors import counted
from planner.io import exports
from planner.io.draft import Draft
from planner.plan import Plan
from planner.ui import chrome, controls
from planner.ui.workspace import OWN, Workspace
from planner.views import city, costs, doubts, tables, wording
from planner.views.headline import Comparison, headline, labelled, service_headline, welfare

_TITLES = {
    "capture": "Where should new lockers go?",
    "service": "What should open and close?",
    "cost": "Which sites pay for themselves?",
}
_REVERSED = (
    "How the {} would change if this one decision were reversed: a new site not opened, an "
    "existing one closed, or a closed one kept. The other sites stay as they are."
)
_COLUMN_HELP = {
    "Serves": "The demand that uses this site under the plan.",
    "If reversed (points)": _REVERSED.format("service level, in percentage points,"),
    "Captured": "The demand that uses this site under the plan.",
    "Today": "The demand that uses this site in today's network.",
    "Taken from existing": "What your existing sites lose to this new one.",
    "Net gain": "Captured, less what is taken from existing sites.",
    "Demand": "The parcels a week whose customers choose this site.",
    "Served": "The parcels a week that go through it.",
    "Use (%)": "Of the capacity of all its modules.",
    "Sent home": costs.SENT_HOME,
    "Fixed cost": "Of all its modules, for a week.",
    "Net saving": "What it saves on delivery in a week, less its fixed cost.",
    "Parcels today": "The parcels a week that go through it in today's network.",
    "Extra cost if reversed": _REVERSED.format("cost a week"),
}
_COST_CARDS = (
    (False, "The sites' fixed costs, and the delivery of all parcels."),
    (True, "Against delivering every parcel at home, with no site at all."),
    (True, "A week."),
    (False, costs.SENT_HOME),
)


def title(space: Workspace, draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(_TITLES[space.settings.goal], anchor=False)
        if space.study.demo and draft.files and space.own_study is None:
            st.badge("Still the demo: your data is incomplete", color="orange")
        elif space.city != OWN:
            controls.demo_caption(space)
        elif draft.study is None:
            st.badge("Your earlier data: see the Data page", color="orange")
        elif draft.unsettled:
            st.badge("See the notes on your data, below", icon=":material/warning:", color="orange")
        controls.city_switch(space)


def _cards(plan: Plan, unit: str) -> tuple[tuple[str, Comparison, bool, str | None], ...]:
    """Each one's label, figure, whether more is better, and explanation."""
    mean = wording.mean_label(plan.study.unit)
    if plan.scenario.goal == "cost":
        figures = zip(labelled(plan).items(), _COST_CARDS, strict=True)
        return tuple((*figure, *card) for figure, card in figures)
    if plan.scenario.goal == "service":
        own, bands = service_headline(plan), wording.bands(plan.scenario, plan.study.unit)
        return (
            (
                "Service level",
                own.level,
                True,
                wording.level_meaning(plan.scenario, plan.study.unit),
            ),
            (f"Trips {bands[0].lower()}", own.near, True, f"As a share of all {unit}."),
            (f"{mean} to locker", own.distance, False, "Over those who reach one."),
            (
                f"Trips {bands[-1].lower()}",
                own.far,
                False,
                "With those who reach no locker at all.",
            ),
        )
    shown = headline(plan)
    cards = (
        (f"Captured {unit}", shown.captured, True, "The demand that chooses one of your lockers."),
        (f"Share of all {unit}", shown.share, True, None),
        (f"{mean} to locker", shown.distance, False, "Over those who use a locker."),
        ("Left unserved", shown.unserved, False, wording.unserved(plan.figures)),
    )
    if plan.scenario.objective == "welfare":
        return (("Customers' welfare", welfare(plan), True, wording.WELFARE), *cards[:3])
    return cards


def figures(plan: Plan) -> None:
    cards = _cards(plan, wording.demand_noun(plan.study))
    for column, (label, figure, more_is_better, about) in zip(st.columns(4), cards, strict=True):
        colour: Literal["normal", "inverse"] = "normal" if more_is_better else "inverse"
        today = "nobody uses one today" if figure.today == "none" else f"today {figure.today}"
        column.metric(
            label,
            figure.now,
            figure.change or ("same as today" if figure.now == figure.today else today),
            colour if figure.change else "off",
            delta_description=today if figure.change else None,
            delta_arrow="off",
            help=about,
            border=True,
        )


def notes(plan: Plan, space: Workspace, draft: Draft) -> None:
    with st.container(key="doubts", gap="xsmall"):
        if lines := doubts.of_sites(plan):
            chrome.notice("warning", "doubts", "Check these sites", lines)
        if reason := doubts.why_close(plan):
            st.caption(reason)
    if plan.figures.to_competitors and plan.scenario.goal != "cost":
        st.caption(wording.competitors(plan.figures))
    left_out = plan.study.has_status("competitor").any() or plan.study._commutes
    if plan.scenario.goal == "service" and left_out:
        st.caption(wording.SERVICE_IGNORES)
    if plan.scenario.goal == "cost" and plan.study._commutes:
        st.caption(wording.COST_IGNORES)
    about = city.commuters(plan), city.trimmed_flows(plan.study, plan.scenario)
    chrome.small_print("commuters", list(filter(None, about)))
    if plan.study.demo:
        return
    st.caption(f"Distances: {plan.study.measured}.")
    if draft.study is None and space.city == OWN:
        advice = ["The latest changes make no study yet. The Data page says why."]
        chrome.notice("warning", "earlier", "This plan uses your earlier data", advice)
    elif plan.study.warnings:
        with st.expander(f"{counted(len(plan.study.warnings), 'note')} on your data"):
            for line in plan.study.warnings:
                st.text(wording.for_page(line, "on the Data page"))


def demo_note(space: Workspace) -> None:
    if space.study.demo:
        st.caption(f"{wording.DEMO_NOTE} Load your own files on the Data page.")


def site_table(plan: Plan) -> None:
    table = tables.site_table(plan)
    if table.empty:
        st.info("No site is open.")
        return
    reversal = dict.fromkeys(
        ("If reversed", "If reversed (welfare)"),
        _REVERSED.format(wording.objective_name(plan.scenario)),
    )
    columns = {
        label: st.column_config.NumberColumn(
            format="%.3f" if "points" in label else "localized", help=about
        )
        for label, about in (_COLUMN_HELP | reversal).items()
    }
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="")


def downloads(plan: Plan) -> None:
    files = (
        (
            "Selected sites (GeoJSON)",
            "selected-sites.geojson",
            "application/geo+json",
            exports.sites_geojson,
        ),
        ("Site table (CSV)", "plan-sites.csv", "text/csv", exports.sites_csv),
        ("Zone table (CSV)", "plan-zones.csv", "text/csv", exports.zones_csv),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Sites", anchor=False, width="content")
        for label, name, mime, write in files:
            st.download_button(
                label,
                partial(write, plan),
                name,
                mime,
                on_click="ignore",
                icon=":material/download:",
            )

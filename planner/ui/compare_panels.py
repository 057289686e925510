"""The Compare page: which plans, their figures and differences, and the files for the meeting."""

from dataclasses import replace
from functools import partial

import streamlit as st

from planner.analysis import comparison
from planner.errors import InputError
from planner.goals.verbs import evaluate
from planner.plan import Plan
from planner.report import formats, pdf
from planner.report.brief import USUAL_TITLE, Brief
from planner.ui import changes, chrome, map_panel
from planner.ui.keeper import as_project
from planner.ui.settings import ids_with
from planner.ui.state import bound, choose, some_of
from planner.ui.workspace import Workspace
from planner.views import choice_maps, grids, maps, tables

_TODAY = "Today"
_FILES = {
    ".pdf": ("PDF report", "application/pdf", "A summary on one page, and then the detail."),
    ".html": ("Web page", "text/html", "One file with the map. It needs no internet."),
    ".xlsx": ("Excel workbook", "application/octet-stream", "Sites, zones, figures and settings."),
    ".gpkg": ("GeoPackage", "application/geopackage+sqlite3", "Sites, zones and flows, for QGIS."),
}


def chosen(space: Workspace) -> Brief | None:
    """Ask which plans to compare. By default all, with the current one if it is not saved."""
    folio, plans = space.portfolio, space.comparable
    if not plans:
        return None
    names = [name for name in folio.presented if name in plans] or list(plans)
    if len(plans) > 1:
        _choices(space, list(plans), names)
    return Brief.of(replace(as_project(space), presented=names))


def _choices(space: Workspace, options: list[str], names: list[str]) -> None:
    folio, boxes = space.portfolio, st.columns([4, 2, 3])
    store = partial(setattr, folio, "presented")
    key = f"compared-{hash(tuple(options))}"
    with boxes[0]:
        some_of("Compare", options, placeholder="All", **bound(key, names, store))
    with boxes[1]:
        choose(
            "Proposed plan",
            {name: name for name in names},
            names[0],
            lambda first: store([first, *(name for name in names if name != first)]),
            "proposed",
            help="It comes first here, and the reports are about it.",
        )
    with boxes[2]:
        choose(
            "Score under the assumptions of",
            {None: "Each its own"} | {name: name for name in options},
            folio.scored_under,
            partial(setattr, folio, "scored_under"),
            "scored-under",
            help="The sites of each plan, with one plan's data, goal, alpha, gamma and home "
            "delivery. That makes plans comparable that were made under different ones.",
        )


def figures(brief: Brief) -> None:
    if brief.basis:
        chrome.small_print("basis", [brief.basis])
    chrome.grid(brief.figures, "figures")


def differences(brief: Brief) -> None:
    if (settings := grids.settings(brief.plans, differing=True)).rows:
        st.subheader("Settings that differ", anchor=False)
        chrome.grid(settings, "settings")
    st.subheader("Sites in common and apart", anchor=False)
    plan, options = brief.scored[brief.name], [*list(brief.plans)[1:], _TODAY]
    name = st.session_state.get("against")
    name = name if name in options else options[0]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(f"{brief.name} against")
        store = partial(st.session_state.__setitem__, "against")
        shown = {option: option for option in options}
        choose("Against", shown, name, store, "against", label_visibility="collapsed", width=280)
    try:
        other = _other(brief, plan, name)
    except InputError as error:
        chrome.notice("warning", "pair", "These two cannot be drawn on one map", error.faults)
    else:
        paint = choice_maps.pair(plan, other, (brief.name, name))
        map_panel.show(map_panel.places_of(plan.study), maps.layer(paint), "pair-map")
        if name in brief.scored and other is not brief.scored[name]:
            chrome.small_print("pair", [f"Both are scored under the assumptions of {brief.name}."])
        changes.zone_tables(plan, tables.zone_changes(plan, other), (name, brief.name))
    if (apart := grids.sites_apart(brief.plans)).rows:
        st.subheader("Sites that differ", anchor=False)
        chrome.grid(apart, "apart")


def _other(brief: Brief, plan: Plan, name: str) -> Plan:
    if name in brief.scored:
        return comparison.scored_under(brief.scored[name], plan)
    return evaluate(plan.study, plan.scenario, ids_with(plan.study, "existing"))


def downloads(space: Workspace, brief: Brief) -> None:
    folio, usual = space.portfolio, USUAL_TITLE if brief.plans else brief.title

    def write(suffix: str) -> bytes:
        """The title may have been typed since the page was drawn."""
        return formats.FORMATS[suffix](replace(brief, title=folio.title or usual))

    st.subheader("For the meeting", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = bound("title", folio.title, lambda text: setattr(folio, "title", text.strip()))
        st.text_input("Title", placeholder=usual, max_chars=120, **title)
        for suffix, (label, mime, about) in _FILES.items():
            st.download_button(
                label,
                partial(write, suffix),
                chrome.file_name(folio.title, suffix),
                mime,
                help=about if brief.plans else None,
                on_click="ignore",
                type="primary" if suffix == ".pdf" else "secondary",
                icon=":material/download:",
            )
    if brief.plans and brief.pricing:
        st.caption("They also have the plan of the Pricing page.")
    if advice := pdf.missing_fonts(brief):
        chrome.notice("warning", "fonts", "The PDF lacks a font", advice)

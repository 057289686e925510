"""The coverage rule: its widgets, its price, and the zones at fault."""

from functools import partial

import streamlit as st

from planner.analysis.cover_price import SECONDS, cover_price
from planner.choice import segments
from planner.errors import counted, listing
from planner.goals.rules import coverage
from planner.plan import Plan
from planner.scenario import Scenario
from planner.ui import aside, chrome
from planner.ui.state import bound, number_box, some_of
from planner.ui.workspace import Workspace
from planner.views import city


def rule(space: Workspace, scenario: Scenario) -> None:
    study = space.study
    number_box(
        f"A locker near every zone ({study.unit_name})",
        0.0,
        optional=True,
        step=1.0 if study.unit == "min" else 0.05,
        format="%g",
        placeholder="No such rule",
        help="Each zone with demand must have one of your lockers within this distance.",
        **bound("cover_km", scenario.cover_km, lambda km: space.ask(cover_km=km or None)),
    )
    if scenario.cover_km is None:
        return
    if names := segments.names_in(study, scenario.segment_column):
        wanted = {name.casefold() for name in scenario.cover_segments}
        chosen = [name for name in names if name.casefold() in wanted]
        some_of(
            "Only zones of these segments",
            names,
            placeholder="All zones",
            **bound(f"covered-{hash(tuple(names))}", chosen, lambda c: space.ask(cover_segments=c)),
        )
    if scenario.exempt:
        chrome.small_print("exempt", [f"Exempt: {listing(scenario.exempt, 8)}"])
        st.button("End the exemptions", on_click=partial(space.ask, exempt=()))


def at_fault(space: Workspace, plan: Plan, of_conflict: tuple[str, ...]) -> tuple[str, ...]:
    """The zones that a network chosen by hand leaves out, or else those of the solver's conflict,
    with the offer to exempt them."""
    study, scenario, zones = plan.study, plan.scenario, of_conflict
    if space.settings.by_hand:
        missed = coverage.uncovered(study, scenario, study.among(plan.open_sites))
        zones = tuple(study.zone_ids[zone] for zone in missed.nonzero()[0])
    if zones:
        with st.container(horizontal=True, vertical_alignment="center", key="at-fault"):
            st.button(
                f"Exempt {counted(len(zones), 'zone')}",
                on_click=partial(space.ask, exempt=(*scenario.exempt, *zones)),
            )
            st.caption("The map rings the zones at fault in red.")
    return zones


def price(plan: Plan) -> None:
    """`plan` is the solver's."""
    study, scenario = plan.study, plan.scenario
    if scenario.cover_km is None or plan.solver is None:
        aside.drop("coverage")
        return
    work = partial(cover_price, study, scenario, SECONDS)
    waiting = "Working out what the coverage rule costs…"
    if found := aside.answer("coverage", (study, scenario), work, waiting):
        lines = city.cover_lines(plan, found.result) if found.result else found.faults
        chrome.small_print("coverage", [" ".join(lines)])

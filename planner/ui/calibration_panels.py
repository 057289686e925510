"""The parts of the Calibrate page that show a fit."""

from functools import partial

import streamlit as st

from planner.calibration.result import Calibration
from planner.ui import chrome, controls, side_cards
from planner.ui.calibration import Calibrator, Outcome
from planner.ui.state import choose
from planner.ui.workspace import Workspace
from planner.views import calibration, calibration_charts

CARDS = {
    "pickups": ("Pickups", "The customer's zone or position, the locker used, and a count."),
    "home": ("Home deliveries", "Optional: a count by zone or position, for the same period."),
}


def title(space: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("How do your customers choose?", anchor=False)
        side_cards.templates(CARDS)
        controls.city_switch(space)


def result(own: Calibrator) -> None:
    with st.container(gap="xsmall"), st.spinner("Fitting the records", show_time=True):
        outcome = own.outcome()
    fit, mine = outcome.fit, outcome.study is own.space.study
    with st.container(gap="xsmall"):
        _standing(own, outcome)
    with st.container(horizontal=True, vertical_alignment="center"):
        if fit:
            st.markdown(f"**{calibration.basis(fit)}**", width="stretch")
        if mine and (fit or outcome.faults):
            _segments(own)
        if mine and fit:
            _apply(own, fit)
    if fit is None:
        return
    now = own.space.scenario if mine else None
    chrome.grid(calibration.estimates(fit, outcome.study.unit, now, outcome.simulated), "fit")
    with st.container(gap="xsmall"):
        if mine and "cover_segments" in own.changes(fit):
            st.warning("With other segments, applying this makes your coverage rule hold for all.")
        if fit.notes:
            chrome.notice("question", "fit", "What to know about this fit", fit.notes)
    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Does it predict each locker's volume?", anchor=False)
        st.altair_chart(calibration_charts.volumes(outcome.study, fit), width="stretch")
        st.caption(
            f"Each dot is a locker, and the line a perfect match. {calibration.accuracy(fit)}"
        )
    with right:
        st.subheader("How fast does distance put them off?", anchor=False)
        differs = now is not None and not own.is_applied(fit)
        chart = calibration_charts.decay(outcome.study, fit, now if differs else None)
        st.altair_chart(chart, width="stretch")
        st.caption(
            "How attractive a locker is, beside one at the door. A dot lies above the fitted curve "
            "where more customers went that far than the fit expects."
            + " The dashed line is your scenario's."
            * differs
        )


def _standing(own: Calibrator, outcome: Outcome) -> None:
    if outcome.faults:
        chrome.notice("warning", "no-fit", "These records give no fit", outcome.faults)
    elif outcome.fit is None and outcome.study.demo:
        st.info(
            "The records are checked against the demo. For your own zones, choose Your data, "
            "or load them on the Data page."
        )
    elif outcome.fit is None:
        st.info("Settle what is marked above, or remove that file to see an example.")
    elif outcome.simulated:
        where = "" if outcome.study is own.space.study else " on the demo, and not on your data"
        st.info(f"**An example{where}.** {calibration.SIMULATED} Load your pickups to fit them.")


def _segments(own: Calibrator) -> None:
    if not own.columns:
        return
    st.caption("Segments by", width="content")
    choose(
        "Segments by",
        {"": "(none)"} | {title: title for title in own.columns},
        own.column,
        partial(setattr, own, "chosen"),
        "calibration-segments",
        label_visibility="collapsed",
        width=200,
    )


def _apply(own: Calibrator, fit: Calibration) -> None:
    if not own.is_applied(fit):
        about = "Sets how customers choose on every page. Your counts and rules stay."
        st.button(
            "Apply to the scenario", type="primary", help=about, on_click=own.apply, args=[fit]
        )
        return
    st.badge("Applied", icon=":material/check:", color="green")
    if own.before:
        st.button("Undo", icon=":material/undo:", on_click=own.undo)
    if st.button("See the plan", type="primary", icon=":material/arrow_forward:"):
        st.switch_page("pages/plan.py")

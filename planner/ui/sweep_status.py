"""The live sweep: one for each tab, with its progress and its Stop button."""

from collections.abc import Sequence

import streamlit as st

from planner.answer import Answer
from planner.errors import counted
from planner.scenario import Scenario
from planner.ui import chrome
from planner.ui.sweep_job import SweepJob
from planner.ui.workspace import Workspace

_POLL_SECONDS = 1.0


class _Slot:
    job: SweepJob | None = None

    def clear(self) -> None:
        if self.job is not None:
            self.job.stop()
        self.job = None


@st.cache_resource(scope="session", on_release=_Slot.clear, show_spinner=False)
def _slot() -> _Slot:
    """Streamlit releases it when the tab is closed, which stops the sweep."""
    return _Slot()


def leave() -> None:
    """The points so far are kept, and the rest is solved when the page is opened again."""
    _slot().clear()


def live_points(
    space: Workspace, wanted: Sequence[Scenario], further: Sequence[Scenario] = ()
) -> dict[Scenario, Answer]:
    """Show the progress, and return all that is known. The page reruns as points come in.

    `further` are points that the answers have raised. They go first, but do not undo a Stop.
    """
    slot, study, seconds = _slot(), space.study, space.what_if.seconds
    job, found = slot.job, space.found(study)
    asked, before = (study, tuple(wanted), seconds), st.session_state.get("sweep-asked")
    st.session_state["sweep-asked"] = asked
    if job is None or job.found is not found or asked != before or _lacks(job, further):
        slot.clear()
        job = slot.job = SweepJob(study, list(dict.fromkeys([*further, *wanted])), seconds, found)
        job.wait(0.2)
    running, news = job.running, job.news
    with st.container(key="status", vertical_alignment="center"):
        st.fragment(_status, run_every=_POLL_SECONDS if running else None)(job, news, running)
        if job.failure:
            chrome.notice("error", "sweep", "The solver could not finish", [job.failure])
        elif refusals := job.refusals.copy():
            first = min(refusals, key=lambda each: each.most_new)
            heading = f"{counted(len(refusals), 'point has', 'points have')} no plan"
            lines = f"With P {first.p}: {refusals[first]}".splitlines()
            chrome.notice("warning", "sweep", heading, lines)
    return found.copy()


def _lacks(job: SweepJob, further: Sequence[Scenario]) -> bool:
    return not job.stopped and not set(further) <= set(job.wanted)


def _status(job: SweepJob, news: int, was_running: bool) -> None:
    if job.running != was_running or (job.news != news and st.session_state.get("polled") == news):
        st.rerun()
    st.session_state["polled"] = news  # so the page itself is drawn in full before the next rerun
    answers = [answer for each in job.wanted if (answer := job.found.get(each))]
    total, proven = len(job.wanted), sum(answer.proven for answer in answers)
    said = f"{len(answers):,} of {counted(total, 'point')} solved, {proven:,} proven best"
    with st.container(horizontal=True, vertical_alignment="center"):
        if was_running:
            first = "" if answers else " (the very first start takes up to a minute)"
            st.progress((len(answers) + total - job.left) / (2 * total), said + first)
            st.button("Stop", icon=":material/stop_circle:", on_click=job.stop)
            return
        st.badge(said, color="green" if proven == total else "blue")
        if job.stopped or job.failure:
            st.caption("Stopped.", width="content")
            if st.button("Go on"):
                _slot().clear()
                st.rerun()
        elif proven < len(answers):
            st.caption("More time for each point, under Advanced, proves more.", width="content")

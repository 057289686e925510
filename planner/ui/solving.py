"""The live plan: one background solve for each tab, its status line and its Stop button."""

from collections import deque
from dataclasses import replace

import streamlit as st

from planner.goals.verbs import evaluate
from planner.plan import OPTIMAL_GAP, Plan
from planner.ui import chrome
from planner.ui.job import Job, Request
from planner.views import wording

_POLL_SECONDS = 0.5
_PLANS_KEPT = 8


class _Slot:
    """Holds a tab's job, and its latest plans for when a slider comes back."""

    def __init__(self) -> None:
        self.job: Job | None = None
        self._plans: deque[Plan] = deque(maxlen=_PLANS_KEPT)

    def start(self, request: Request) -> Job:
        self.clear()
        asked = (request.study, request.scenario, request.solver)
        plans = (plan for plan in self._plans if (plan.study, plan.scenario, plan.solver) == asked)
        self.job = Job(request, next(plans, None))
        return self.job

    def clear(self) -> None:
        if self.job is not None:
            self.job.stop()
            if self.job.plan is not None:
                self._plans.appendleft(self.job.plan)
        self.job = None


@st.cache_resource(scope="session", on_release=_Slot.clear, show_spinner=False)
def _slot() -> _Slot:
    """Streamlit releases it when the tab is closed, which stops the solve."""
    return _Slot()


def live_plan(request: Request) -> Plan:
    """Show the status, and return the best plan so far: today's network if there is none yet.

    A changed request cancels the older solve. The page reruns whenever the plan changes.
    """
    slot = _slot()
    job = slot.job
    if job is None or job.request != request:
        job = slot.start(request)
        job.wait(for_end=0.25, for_first_plan=1.0)
    running, plan = job.running, job.plan
    with st.container(key="status", vertical_alignment="center"):
        st.fragment(_status, run_every=_POLL_SECONDS if running else None)(job, plan, running)
        if job.failure:
            chrome.notice("error", "solver", "The solver could not finish", [job.failure])
    if plan is not None:
        return plan
    study = request.study
    existing = study.sites["id"][study.has_status("existing")]
    return evaluate(study, replace(request.scenario, p=0), existing)


def _status(job: Job, shown: Plan | None, was_running: bool) -> None:
    plan = job.plan
    moved_on = plan is not None and (shown is None or plan.opened != shown.opened)
    if moved_on or job.running != was_running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        if plan is None and was_running:
            st.badge("Preparing the solver", icon=":material/hourglass_top:")
            st.caption(
                "Up to a minute on the first start. Meanwhile, this is today's network.",
                width="content",
            )
        elif plan is not None:
            proven = plan.status == "optimal"
            st.badge(
                wording.proof(plan),
                icon=":material/verified:" if proven else ":material/timelapse:",
                color="green" if proven else "blue",
                help=f"A plan is proven best when no other can capture over {OPTIMAL_GAP:.2%} more."
                " Until then, the figure is the most that further search could add.",
            )
            more = ". You can raise it under Advanced." if plan.ending == "time_limit" else ""
            st.caption(wording.ending(job.up_to_date(plan)).capitalize() + more, width="content")
        if was_running:
            st.button("Stop", icon=":material/stop_circle:", on_click=job.stop, disabled=not plan)
        elif (plan is None or plan.ending == "stopped") and st.button("Solve again"):
            _slot().clear()
            st.rerun()

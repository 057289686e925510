"""The live plan: one background solve for each tab, its status line and its Stop button."""

from collections import deque
from collections.abc import Callable

import streamlit as st

from planner.errors import ConflictError
from planner.goals.solvers import SOLVERS
from planner.goals.verbs import evaluate
from planner.plan import OPTIMAL_GAP, Plan
from planner.ui import chrome
from planner.ui.job import Job, Request
from planner.ui.settings import ids_with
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


def live_plan(request: Request, beside: Callable[[Plan], None]) -> Plan:
    """Show the status, and return the best plan so far: today's network if there is none yet.

    A changed request cancels the older solve. The page reruns whenever the plan changes.
    `beside` draws what shares the status line.
    """
    slot = _slot()
    job = slot.job
    if job is None or job.request != request:
        job = slot.start(request)
        job.wait(for_end=0.25, for_first_plan=1.0)
    running, plan = job.running, job.plan
    shown = plan or evaluate(request.study, request.scenario, ids_with(request.study, "existing"))
    with st.container(key="status", vertical_alignment="center"):
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container():
                st.fragment(_status, run_every=_POLL_SECONDS if running else None)(
                    job, plan, running
                )
            beside(shown)
        if isinstance(job.refusal, ConflictError):
            heading, *lines = job.refusal.faults
            chrome.notice("error", "solver", heading, lines)
        elif job.refusal:
            chrome.notice("error", "solver", "The solver cannot take this", job.refusal.faults)
        elif job.failure:
            chrome.notice("error", "solver", "The solver could not finish", [job.failure])
    return shown


def _status(job: Job, shown: Plan | None, was_running: bool) -> None:
    plan = job.plan
    if _network(plan) != _network(shown) or job.running != was_running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        if plan is None:
            _no_plan_yet(job.request, was_running)
        else:
            proven = plan.status == "optimal"
            st.badge(
                wording.proof(plan),
                icon=":material/verified:" if proven else ":material/timelapse:",
                color="green" if proven else "blue",
                help=f"A plan is proven best when no other can be over {OPTIMAL_GAP:.2%} better."
                " Until then, the figure is the most that further search could add.",
            )
            more = ". You can raise it under Advanced." if plan.ending == "time_limit" else ""
            st.caption(wording.ending(job.up_to_date(plan)).capitalize() + more, width="content")
        broke_off = job.failure or (plan and plan.ending == "stopped")
        if was_running:
            st.button("Stop", icon=":material/stop_circle:", on_click=job.stop)
        elif broke_off and st.button("Solve again"):
            _slot().clear()
            st.rerun()


def _no_plan_yet(request: Request, running: bool) -> None:
    label, note = "No plan", "This is today's network."
    if running and SOLVERS[request.scenario.goal][request.solver].compiled:
        label, note = "Preparing the solver", f"Up to a minute on the first start. {note}"
    elif running:
        label, note = "Looking for a first plan", f"This solver can take long. {note}"
    st.badge(label, icon=":material/hourglass_top:" if running else None, color="gray")
    st.caption(note, width="content")


def _network(plan: Plan | None) -> tuple[str, ...] | None:
    return None if plan is None else plan.opened + plan.kept

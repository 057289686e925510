"""The live plan: one background solve for each tab, its status line and its Stop button."""

from collections import deque
from dataclasses import replace
from typing import Any

import streamlit as st

from planner.errors import ConflictError
from planner.goals.solvers import SOLVERS
from planner.goals.verbs import evaluate
from planner.plan import OPTIMAL_GAP, Plan
from planner.pricing.plan import PricingPlan
from planner.ui import by_hand, chrome, scenario_list
from planner.ui.job import Job, PricingRequest, Request
from planner.ui.settings import ids_with
from planner.ui.workspace import Workspace
from planner.views import wording

_POLL_SECONDS = 0.5
_PLANS_KEPT = 8


class _Slot:
    """Holds a tab's job, and its latest plans for when a slider comes back."""

    def __init__(self) -> None:
        self.job: Job[Any] | None = None
        self._plans: deque[Any] = deque(maxlen=_PLANS_KEPT)

    def start(self, request: Request | PricingRequest, held: Any) -> Job[Any]:
        """`held` is a reopened plan. Only if its solve was still running does that go on."""
        self.clear()
        if held and (held.study, held.scenario) == (request.study, request.scenario):
            self.job = Job(request, held, as_it_is=held.ending is not None)
            return self.job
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


def leave(space: Workspace) -> None:
    """Give way to a sweep. A solve that is cut short goes on when its plan is next shown."""
    slot = _slot()
    if slot.job is not None and slot.job.running:
        slot.clear()
    space.forget_outdated()


def zones_at_fault() -> tuple[str, ...]:
    """Of the present conflict with the coverage rule, if there is one."""
    refusal = job.refusal if (job := _slot().job) else None
    return refusal.zones if isinstance(refusal, ConflictError) else ()


def live_plan(
    space: Workspace, request: Request, *, by_hand_switch: bool = False, label: str = ""
) -> tuple[Plan, Plan]:
    """Show the status. Returns the solver's best plan so far, which is today's network if there
    is none yet, and the plan to show, which differs if the planner is choosing by hand.

    A changed request cancels the older solve. The page reruns whenever the plan changes.
    """
    slot = _slot()
    job, held, space.held = slot.job, space.held, None
    if job is None or job.request != request or held:
        job = slot.start(request, held)
        job.wait(for_end=0.25, for_first_plan=2.5)  # to show today meanwhile takes as long
    running, plan, study = job.running, job.plan, request.study
    today = replace(request.scenario, budget=None)  # a budget would take modules away
    best = plan or evaluate(study, today, ids_with(study, "existing"))
    space.take(plan)
    with st.container(key="status", vertical_alignment="center"):
        with st.container(horizontal=True, vertical_alignment="center"):
            if label := "The solver's:" if by_hand_switch and space.settings.by_hand else label:
                st.markdown(label, width="content")
            with st.container():
                if space.settings.by_hand and not by_hand_switch:
                    st.badge("Chosen by hand", color="gray")
                else:
                    poll = _POLL_SECONDS if running else None
                    st.fragment(_status, run_every=poll)(job, plan, running, space.settings.by_hand)
            if by_hand_switch:
                by_hand.switch(space, best)
            scenario_list.save_button(space)
        if isinstance(job.refusal, ConflictError) and space.settings.by_hand:
            st.caption("No plan with as many new and closed sites as yours keeps the rules.")
        elif isinstance(job.refusal, ConflictError):
            heading, *lines = job.refusal.faults
            chrome.notice("error", "solver", heading, lines)
        else:
            _faults(job)
    return best, space.shown or best


def live_pricing(space: Workspace, request: PricingRequest) -> PricingPlan | None:
    """The same for the Pricing page. Its solve takes the place of the other pages'."""
    slot, held = _slot(), space.priced
    if (job := slot.job) is None or job.request != request:
        again = job.request if job else st.session_state.pop("solve-again", None)
        job = slot.start(request, None if isinstance(again, PricingRequest) else held)
        job.wait(for_end=0.5, for_first_plan=2.5)
    running, plan = job.running, job.plan
    space.priced = plan or held
    with st.container(key="status", vertical_alignment="center"):
        st.fragment(_status, run_every=_POLL_SECONDS if running else None)(
            job, plan, running, False
        )
        _faults(job)
    return plan


def _faults(job: Job[Any]) -> None:
    if job.refusal:
        chrome.notice("error", "solver", "The solver cannot take this", job.refusal.faults)
    elif job.failure:
        chrome.notice("error", "solver", "The solver could not finish", [job.failure])


def _status(job: Job[Any], shown: Any, was_running: bool, own_network: bool) -> None:
    plan = job.plan
    if _network(plan) != _network(shown) or job.running != was_running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        if plan is None and isinstance(job.request, Request):
            _no_plan_yet(job.request, was_running, own_network)
        elif plan is not None:
            proven = wording.proven(plan)
            st.badge(
                wording.proof(plan),
                icon=":material/verified:" if proven else ":material/timelapse:",
                color="green" if proven else "blue",
                help=f"A plan is proven best when no other can be over {OPTIMAL_GAP:.2%} better."
                " Until then, the figure is the most that further search could add.",
            )
            more = ". You can raise it under Advanced."
            more = more if plan.ending == "time_limit" and not job.reopened_unproven else ""
            st.caption(wording.ending(job.up_to_date(plan)).capitalize() + more, width="content")
        broke_off = job.failure or (plan and plan.ending == "stopped") or job.reopened_unproven
        if was_running:
            st.button("Stop", icon=":material/stop_circle:", on_click=job.stop)
        elif broke_off and st.button("Solve again"):
            _slot().clear()
            st.session_state["solve-again"] = job.request
            st.rerun()


def _no_plan_yet(request: Request, running: bool, own_network: bool) -> None:
    label, note = "No plan", "This is your network." if own_network else "This is today's network."
    if running and SOLVERS[request.scenario.goal][request.solver].compiled:
        label, note = "Preparing the solver", f"Up to a minute on the first start. {note}"
    elif running:
        label, note = "Looking for a first plan", f"This solver can take long. {note}"
    st.badge(label, icon=":material/hourglass_top:" if running else None, color="gray")
    st.caption(note, width="content")


def _network(plan: Plan | PricingPlan | None) -> object:
    return None if plan is None else plan._choice

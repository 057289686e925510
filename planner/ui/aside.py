"""Short solves beside the main one, for what a rule costs. Each panel has at most one running."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import streamlit as st

from planner.errors import InputError
from planner.ui.background import Background

T = TypeVar("T")

_POLL_SECONDS = 0.5
_DELAY_SECONDS = 0.5  # the main plan comes first, and a slider may move on


class Aside(Background, Generic[T]):
    """When it is no longer `running`, it has a `result` or else `faults`."""

    def __init__(self, question: object, work: Callable[[threading.Event], T]) -> None:
        self.question, self._find = question, work
        self.result: T | None = None
        self._refusal: tuple[str, ...] = ()
        super().__init__("aside")

    @property
    def faults(self) -> tuple[str, ...]:
        return (self.failure,) if self.failure else self._refusal

    def _work(self) -> None:
        if self._stop.wait(_DELAY_SECONDS):
            return
        try:
            self.result = self._find(self._stop)
        except InputError as error:
            self._refusal = error.faults


def _stop_all(jobs: dict[str, Aside[object]]) -> None:
    while jobs:
        jobs.popitem()[1].stop()


@st.cache_resource(scope="session", on_release=_stop_all, show_spinner=False)
def _jobs() -> dict[str, Aside[object]]:
    return {}


def leave() -> None:
    for panel in [panel for panel, job in _jobs().items() if job.running]:
        drop(panel)


def drop(panel: str) -> None:
    if job := _jobs().pop(panel, None):
        job.stop()


def answer(
    panel: str, question: object, work: Callable[[threading.Event], T], meanwhile: str
) -> Aside[T] | None:
    """None while it runs. Then `meanwhile` is shown, and the page reruns when it ends."""
    jobs = _jobs()
    if panel not in jobs or jobs[panel].question != question:
        drop(panel)
        jobs[panel] = Aside(question, work)
    job = jobs[panel]
    if not job.running:
        return job  # type: ignore[return-value]

    def watch() -> None:
        if not job.running:
            st.rerun()
        st.caption(meanwhile)

    st.fragment(watch, run_every=_POLL_SECONDS)()
    return None

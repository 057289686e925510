"""Short solves beside the main one, for what a rule costs. Each panel has at most one running."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import streamlit as st

from planner.errors import InputError, NoPlanError
from planner.ui.job import stop_at_exit

T = TypeVar("T")

_POLL_SECONDS = 0.5
_DELAY_SECONDS = 0.5  # the main plan comes first, and a slider may move on


class Aside(Generic[T]):
    """When it is no longer `running`, it has a `result` or else `faults`."""

    def __init__(self, question: object, work: Callable[[threading.Event], T]) -> None:
        self.question = question
        self.result: T | None = None
        self.faults: tuple[str, ...] = ()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[work], name="aside", daemon=True)
        self._thread.start()
        stop_at_exit(self)

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stop.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _run(self, work: Callable[[threading.Event], T]) -> None:
        if self._stop.wait(_DELAY_SECONDS):
            return
        try:
            self.result = work(self._stop)
        except InputError as error:
            self.faults = error.faults
        except NoPlanError as error:
            self.faults = (str(error),)
        except Exception as error:
            logging.getLogger(__name__).exception("The solver failed")
            self.faults = (f"The solver failed: {error}.",)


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

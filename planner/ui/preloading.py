"""Loads the pages' code on a thread, while the server starts and the browser loads its own."""

import gc
import importlib
import threading
import time

# Not the map, as streamlit_folium registers itself only within a page's run.
_FIRST_PAGE = (
    "planner.ui.keeping",
    "planner.ui.solving",
    "planner.ui.controls",
    "planner.views.maps",
)
_FIRST_PAGE_SECONDS = 10

_importing = threading.Lock()


def start() -> None:
    _importing.acquire()
    threading.Thread(target=_load, name="preloading", daemon=True).start()


def wait() -> None:
    """Call it before a page imports anything: two threads must not import the same packages."""
    with _importing:
        pass


def _load() -> None:
    """What the first page needs comes first, and the rest once that has had time to be drawn."""
    try:
        gc.disable()  # it would go through all that is imported, again and again
        for name in _FIRST_PAGE:
            importlib.import_module(name)
        from planner.goals.solvers import SOLVERS, warm_up
        from planner.io.demo import load_demo

        load_demo()
    finally:
        gc.freeze()
        gc.enable()
        _importing.release()
    first, *others = SOLVERS
    warm_up(first, "auto")
    time.sleep(_FIRST_PAGE_SECONDS)
    for goal in others:
        warm_up(goal, "auto")

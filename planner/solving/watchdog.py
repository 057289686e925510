"""Ends a SCIP solve from outside, for the stretches in which SCIP calls nothing back.

On a large model, presolving or a single LP can take minutes.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import pyscipopt.scip

_POLL_SECONDS = 0.1


@contextmanager
def watching(model: Any, must_end: Callable[[], bool]) -> Iterator[None]:
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if must_end():
                model.setParam("limits/time", 0)  # unlike an interrupt, allowed in every stage
                if model.getStageName() == "SOLVING":
                    _interrupt_lp(model)

    thread = threading.Thread(target=watch, name="watchdog", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _interrupt_lp(model: Any) -> None:
    """PySCIPOpt does not wrap this function. Where it cannot be found, the LP runs to its end."""
    if (interrupt := _scip_function("SCIPinterruptLP")) is not None:
        address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
            ("PyCapsule_GetPointer", ctypes.pythonapi)
        )
        interrupt(ctypes.c_void_p(address(model.to_ptr(False), b"scip")), 1)


@cache
def _scip_function(name: str) -> Any:
    return getattr(ctypes.CDLL(pyscipopt.scip.__file__), name, None)

"""Work on a thread of its own, beside the page."""

import atexit
import logging
import threading
import weakref
from abc import ABC, abstractmethod

from planner.errors import NoPlanError

_started: "weakref.WeakSet[Background]" = weakref.WeakSet()


class Background(ABC):
    """Starts at once, so a subclass calls `__init__` last.

    Attributes:
        failure: Why the work broke off, if it did.
    """

    _ADVICE = ""

    def __init__(self, name: str) -> None:
        self.failure: str | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()
        _started.add(self)

    @abstractmethod
    def _work(self) -> None: ...

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stop.set()

    def wait(self, for_end: float) -> None:
        self._thread.join(for_end)

    def _run(self) -> None:
        try:
            self._work()
        except NoPlanError as error:
            self.failure = str(error)
        except MemoryError:
            self.failure = (
                "This computer ran out of memory. Try fewer zones or sites, or a lower gamma."
            )
        except Exception as error:
            logging.getLogger(__name__).exception("The solver failed")
            self.failure = f"The solver failed: {error}.{self._ADVICE}"


@atexit.register
def _stop_all() -> None:
    """SCIP must not call back into an interpreter that is shutting down."""
    for job in list(_started):
        job.stop()
        job.wait(30)

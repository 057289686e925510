"""Runs a SCIP model under a `Control`, without freezing other threads."""

import signal
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any

import pyscipopt

from planner.arrays import Ints
from planner.plan import Ending
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.watchdog import watching

RESULT: Any = pyscipopt.SCIP_RESULT

_EVENT: Any = pyscipopt.SCIP_EVENTTYPE
_HEARTBEAT = _EVENT.LPSOLVED | _EVENT.NODESOLVED | _EVENT.BESTSOLFOUND
_NO_LIMIT = 1e20


class Runner:
    """Owns a silent model. Use it in a `with` block, which frees SCIP's memory."""

    def __init__(self, control: Control) -> None:
        self.model: Any = pyscipopt.Model()
        self.model.hideOutput()
        self.model.setParam("misc/catchctrlc", False)  # or a background solve swallows Ctrl-C
        self._control = control
        self._on_beat: Callable[[], None] = lambda: None
        self._callbacks: list[Callable[..., Any]] = []
        self._error: BaseException | None = None
        self.model.attachEventHandlerCallback(self._guarded(self._beat), [_HEARTBEAT])

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *_: object) -> None:
        self.model.free()
        # Plugins are in reference cycles, and must not keep the solver's arrays alive.
        del self._callbacks, self._on_beat, self._control

    def add_lazy_rows(
        self,
        *,
        start: Callable[[], None],
        separate: Callable[[], bool],
        enforce: Callable[[], bool],
        check: Callable[[Any], bool],
        free: Sequence[Any],
        bounded: Sequence[Any],
    ) -> None:
        """Register a family of rows that is too large to write down.

        Args:
            start: Adds the rows of the first LP.
            separate: Adds rows that a fractional LP point violates, and says if it did.
            enforce: The same at a whole-numbered point, where it must miss none.
            check: Says whether a solution keeps all the rows.
            free: Variables that the rows may hold with either sign.
            bounded: Variables that the rows bound from above only.
        """

        def cut_round(*_: Any) -> bool:
            self._beat()  # SCIP raises no event between the rounds of one node
            return separate()

        def lock(_: Any, kind: Any, positive: int, negative: int) -> None:
            for variable in free:
                self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)
            for variable in bounded:
                self.model.addVarLocksType(variable, kind, negative, positive)

        handler = _plugin(
            pyscipopt.Conshdlr,
            consinitlp=self._guarded(lambda *_: start()),
            conssepalp=self._guarded(cut_round, RESULT.SEPARATED, RESULT.DIDNOTFIND),
            consenfolp=self._guarded(lambda *_: enforce(), RESULT.SEPARATED, RESULT.FEASIBLE),
            # If an LP fails, branch: insisting on it would end the solve with an error.
            consenfops=lambda *_: {"result": RESULT.INFEASIBLE},
            conscheck=self._guarded(
                lambda _, solution, *__: check(solution), RESULT.FEASIBLE, RESULT.INFEASIBLE
            ),
            conslock=lock,
        )
        self.model.includeConshdlr(
            handler, "lazy", "", sepapriority=1, enfopriority=-1, chckpriority=-1, sepafreq=1
        )
        self.model.addPyCons(self.model.createCons(handler, "lazy", propagate=False))

    def run(self, on_beat: Callable[[], None] = lambda: None) -> Ending:
        """Solve. `on_beat` is called for each round of cuts, each node and each new solution."""
        self._on_beat = on_beat
        self.model.setParam("limits/time", min(self._control.remaining, _NO_LIMIT))
        with self._catching_interrupts(), watching(self.model, self._must_end):
            self.model.optimizeNogil()
        if self._error is not None:
            # Its frames hold SCIP objects, which a debugger would read after they are freed.
            traceback.clear_frames(self._error.__traceback__)
            raise self._error
        if self.model.getStatus() in ("timelimit", "userinterrupt"):
            return self._control.ending or "time_limit"
        return "finished"

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """Ctrl-C would be raised on entry to a callback, before `_guarded` could catch it."""
        earlier = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(earlier):
            yield
            return

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                earlier(number, frame)
            except BaseException as error:
                self._error = self._error or error

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)

    def _beat(self, *_: Any) -> None:
        self._on_beat()
        if self._must_end():
            self._interrupt()

    def _must_end(self) -> bool:
        return bool(self._control.ending or self._error)

    def _guarded(
        self, callback: Callable[..., Any], if_true: Any = None, otherwise: Any = None
    ) -> Callable[..., dict[str, Any]]:
        """Wrap a callback to give SCIP's result codes.

        SCIP would turn an exception into "unspecified error". Here it ends the solve, and
        `run` raises it.
        """

        place = len(self._callbacks)
        self._callbacks.append(callback)

        def wrapper(*arguments: Any) -> dict[str, Any]:
            try:
                return {"result": if_true if self._callbacks[place](*arguments) else otherwise}
            except BaseException as error:
                self._error = self._error or error
                self._interrupt()
                return {"result": otherwise}

        return wrapper

    def _interrupt(self) -> None:
        # Only from SCIP's own thread, where the request cannot be lost, and only in the one
        # stage that always takes it. The next beat repeats a request that came too early.
        if self.model.getStageName() == "SOLVING":
            self.model.interruptSolve()


def _plugin(kind: type, **callbacks: Callable[..., Any]) -> Any:
    """A SCIP plugin of this kind, with functions for its methods."""
    return type(kind.__name__, (kind,), {name: staticmethod(f) for name, f in callbacks.items()})()


def add_row(model: Any, constant: float, terms: Iterable[tuple[Any, float]]) -> None:
    """constant + terms >= 0, from within a callback."""
    row = model.createEmptyRowUnspec("", lhs=-constant, rhs=None, local=False)
    model.cacheRowExtensions(row)
    for variable, coefficient in terms:
        model.addVarToRow(row, variable, coefficient)
    model.flushRowExtensions(row)
    model.addCut(row, forcecut=True)
    model.releaseRow(row)


def add_choices(model: Any, choices: Choices, control: Control) -> list[Any]:
    """Give the model a binary variable for each site, under the rules."""
    x = [model.addVar(vtype="B") for _ in choices.sites]
    for limit in choices.limits(control):
        add_count(model, x, *limit)
    return x


def add_count(
    model: Any, x: list[Any], sites: Sequence[int] | Ints, least: int, most: int | None
) -> None:
    total, top = (
        pyscipopt.quicksum(x[site] for site in sites),
        None if most is None else float(most),
    )
    model.addCons(pyscipopt.ExprCons(total, lhs=float(least) or None, rhs=top))

"""One file, from its bytes to a checked table, with all that was noticed on the way."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from planner.errors import InputError
from planner.io.columns import columns_of
from planner.io.formats.detect import read_raw
from planner.io.raw import LayerError, RawTable, Upload
from planner.io.source import DECIMALS, Source

Result = TypeVar("Result")


class Memo:
    """Keeps the results of slow steps from one assembly of a study to the next, and no longer."""

    def __init__(self) -> None:
        self._earlier: dict[Hashable, Any] = {}
        self._now: dict[Hashable, Any] = {}

    def recall(self, key: Hashable, work: Callable[[], Result]) -> Result:
        if key not in self._now:
            self._now[key] = self._earlier[key] if key in self._earlier else work()
        result: Result = self._now[key]
        return result

    def forget_unused(self) -> None:
        self._earlier, self._now = self._now, {}


@dataclass(frozen=True, eq=False)
class Reading(Generic[Result]):
    """
    Attributes:
        cells: The table as the file and the planner's corrections have it.
        raw: The same after the checks, with their faults, warnings and questions.
        layers: What the file offers to choose from.
        result: None if a fault stands in the way.
    """

    role: str
    source: Source
    cells: RawTable | None = None
    raw: RawTable | None = None
    result: Result | None = None
    refusal: tuple[str, ...] = ()
    layers: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.raw.name if self.raw else self.source.name(self.role)

    @property
    def titles(self) -> dict[str, str]:
        """For each column that is used, its header."""
        if self.raw is None:
            return {}
        idle = ("lon", "lat") if self.raw.own_shapes else ()
        order = [*(column.name for column in columns_of(self.role)), *self.raw.titles]
        used = [name for name in order if name in self.raw.titles and name not in idle]
        return {name: self.raw.titles[name] for name in used}

    @property
    def faults(self) -> list[str]:
        return list(dict.fromkeys([*(self.raw.faults if self.raw else ()), *self.refusal]))

    @property
    def warnings(self) -> list[str]:
        return self.raw.warnings if self.raw else []


def read(
    memo: Memo, role: str, source: Source, check: Callable[..., Result], *settings: object
) -> Reading[Result]:
    """Never raises. `check` gets the raw table, the source and the settings."""

    def parse() -> RawTable | InputError:
        try:
            return read_raw(source, role)
        except InputError as error:
            return error.with_traceback(None)

    content = source.data if isinstance(source.data, Upload) else source
    parsed = memo.recall((role, content, source.layer, source.encoding), parse)
    if isinstance(parsed, InputError):
        layers = parsed.layers if isinstance(parsed, LayerError) else ()
        return Reading(role, source, refusal=parsed.faults, layers=layers)

    def checked() -> Reading[Result]:
        cells = parsed.copy()
        cells.decimal = DECIMALS.get(source.decimal or "")
        if source._corrections:
            source._corrections.apply(cells)
        raw, result = cells.copy(), None
        refusal: tuple[str, ...] = ()
        try:
            if source.layer and not raw.layers:
                raw.warn(f"it has no layers or sheets, so '{source.layer}' is not looked for.")
            if not len(raw.cells):
                raise InputError(f"{raw.name}: every row is removed. Keep at least one.")
            result = check(raw, source, *settings)
        except InputError as error:
            refusal = error.faults
        return Reading(role, source, cells, raw, result, refusal, parsed.layers)

    return memo.recall((role, source, repr(settings)), checked)

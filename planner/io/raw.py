"""A table as its file has it, before any column is understood."""

import re
from collections.abc import Container, Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import pandas as pd

from planner.errors import InputError, counted, listing

# A setting, or a column, that would settle a fault. The Data page offers a widget for each.
Ask = Literal[
    "crs", "swap", "decimal", "unit", "status", "zero",
    "id", "demand", "km", "position", "home", "work", "zone_id", "site_id", "count",
    "capacity", "fixed_cost", "shipper", "price", "depot_id", "customer_id", "unit_cost",
]  # fmt: skip

SETTLED = re.compile(r" \(on the Data page, or with (--[^()]*)\)")  # what `settle` writes


@dataclass(frozen=True, eq=False)
class Upload:
    """A file's name and content. `parts` are the other files of a shapefile."""

    name: str
    data: bytes = field(repr=False)
    parts: tuple["Upload", ...] = ()


class LayerError(InputError):
    """A file has several layers or sheets, and it is not clear which one to read."""

    def __init__(self, fault: str, layers: tuple[str, ...] = ()) -> None:
        super().__init__(fault)
        self.layers = layers


@dataclass
class RawTable:
    """Cells in the file's own words, and what has been noticed about them so far.

    Attributes:
        cells: Indexed by the number of the line or feature. Its headers are made distinct.
        row_noun: What that number counts.
        geometry: A shapely geometry or None for each row, if the file has any.
        crs: The coordinate system that the file names.
        comma_region: The file's form suggests a country with decimal commas.
        decimal: The decimal mark, if the planner has named it.
        layers: What else the file offers to read, this table included.
        spelled: For each header, how the file has it.
        titles: For each known column that was found, its header.
        ids: Once they are read, faults name rows by these.
        flagged: The rows that faults name.
        withdrawn: The rows that the planner has removed. They keep their numbers.
        own_shapes: The rows are placed by `geometry`, whatever columns there are.
        stray: A typical x and y, if they are not degrees and no system is known.
    """

    name: str
    cells: pd.DataFrame
    row_noun: str
    geometry: Any = None
    crs: Any = None
    comma_region: bool = False
    decimal: str | None = None
    layers: tuple[str, ...] = ()
    spelled: dict[str, str] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    ids: pd.Series | None = None
    id_noun: str = "id"
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    asks: list[Ask] = field(default_factory=list)
    flagged: set[int] = field(default_factory=set)
    withdrawn: frozenset[int] = frozenset()
    own_shapes: bool = False
    stray: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for header in (str(header) or "unnamed" for header in self.cells.columns):
            self.spelled[free_name(header, self.spelled, "_2")] = header
        self.cells.columns = pd.Index(list(self.spelled), dtype="str")

    def copy(self) -> Self:
        """A copy to work on, so that a file is parsed once however its settings change."""
        twin = copy(self)
        twin.faults, twin.warnings = self.faults.copy(), self.warnings.copy()
        twin.asks, twin.flagged = self.asks.copy(), self.flagged.copy()
        twin.titles = self.titles.copy()
        return twin

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    def fault(self, text: str, ask: Ask | None = None) -> None:
        self.faults.append(f"{self.name}: {text}")
        if ask:
            self.asks.append(ask)

    def fault_in(self, rows: Any, what: str, advice: str, ask: Ask | None = None) -> None:
        """Note that the rows of this mask, if any, have `what`."""
        if rows.any():
            self.fault(f"{self.describe(rows, what)}. {advice}", ask)
            self.flagged.update(self.cells.index[rows])

    def describe(self, rows: Any, what: str) -> str:
        """`3 rows have no latitude (ids B07, B09, C11)`."""
        noun, labels = self.row_noun, list(self.cells.index[rows])
        if self.ids is not None and self.ids[rows].notna().all():
            noun, labels = self.id_noun, list(self.ids[rows])
        named = f"{noun}{'s' if len(labels) > 1 else ''} {listing(labels)}"
        return f"{counted(len(labels), 'row has', 'rows have')} {what} ({named})"

    def keep(self, rows: Any) -> None:
        """Leave out the rows that are not in this mask."""
        self.cells = self.cells[rows]
        self.geometry = None if self.geometry is None else self.geometry[rows]

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)


def free_name(name: str, taken: Container[object], suffix: str) -> str:
    while name in taken:
        name += suffix
    return name


def settle(flag: str) -> str:
    """Where a setting is made. Messages serve the page and the command line alike."""
    return f"(on the Data page, or with {flag})"


def choose_layer(name: str, noun: str, layers: Iterable[str], wanted: str | None, role: str) -> str:
    """The layer that is asked for, the only one, or the one that is called like the role."""
    layers = tuple(layers)
    if not layers:
        raise InputError(f"{name} is empty: it has no {noun} with data.")
    if wanted in layers or (wanted is None and len(layers) == 1):
        return wanted or layers[0]
    alike = [layer for layer in layers if layer.casefold() == (wanted or role).casefold()]
    if len(alike) == 1:
        return alike[0]
    lacks = f"no {noun} called '{listing([wanted])}'. It has " if wanted else ""
    raise LayerError(
        f"{name} has {lacks}{counted(len(layers), noun)}: {listing(layers, most=12)}. "
        f"Choose one {settle('--layer NAME')}.",
        layers,
    )

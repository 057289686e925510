"""A table as its file has it, before any column is understood."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from planner.errors import InputError, counted, listing


@dataclass(frozen=True)
class Upload:
    """A file's name and content."""

    name: str
    data: bytes = field(repr=False)


@dataclass
class RawTable:
    """Cells in the file's own words, and what has been noticed about them so far.

    Attributes:
        cells: Indexed by the number of the line or feature.
        row_noun: What that number counts.
        geometry: A shapely geometry or None for each row, if the file has any.
        crs: The coordinate system that the file names.
        comma_region: The file's form suggests a country with decimal commas.
        ids: Once they are read, faults name rows by these.
    """

    name: str
    cells: pd.DataFrame
    row_noun: str
    geometry: Any = None
    crs: Any = None
    comma_region: bool = False
    ids: pd.Series | None = None
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    def fault(self, text: str) -> None:
        self.faults.append(f"{self.name}: {text}")

    def fault_in(self, rows: Any, what: str, advice: str) -> None:
        """Note that the rows of this mask, if any, have `what`."""
        if rows.any():
            self.fault(f"{self.describe(rows, what)}. {advice}")

    def describe(self, rows: Any, what: str) -> str:
        """`3 rows have no latitude (ids B07, B09, C11)`."""
        noun, labels = self.row_noun, list(self.cells.index[rows])
        if self.ids is not None and self.ids[rows].notna().all():
            noun, labels = "id", list(self.ids[rows])
        named = f"{noun}{'s' if len(labels) > 1 else ''} {listing(labels)}"
        return f"{counted(len(labels), 'row has', 'rows have')} {what} ({named})"

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

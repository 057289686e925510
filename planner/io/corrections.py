"""Changes that a planner makes to a table on the page. The file itself stays as it is."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from planner.errors import counted, listing
from planner.io.cells import as_numbers, as_text
from planner.io.raw import RawTable

POINT_HEADERS = ("(x of the point)", "(y of the point)")

Row = Mapping[str, str | None]


@dataclass(frozen=True)
class Corrections:
    """Rows are named by their number in the file. A number that it lacks is a new row."""

    cells: Mapping[tuple[int, str], str | None] = field(default_factory=dict)
    removed: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.cells or self.removed)

    def extended(
        self, raw: RawTable, edited: Mapping[int, Row], added: Iterable[Row], removed: Iterable[int]
    ) -> "Corrections":
        """With further changes to `raw`, to which these are applied already."""
        first = max([0, *raw.cells.index[-1:], *self.removed]) + 1
        rows = {**edited, **dict(enumerate(filter(None, added), first))}
        cells = {
            (row, header): text for row, texts in rows.items() for header, text in texts.items()
        }
        return Corrections({**self.cells, **cells}, self.removed.union(removed))

    def apply(self, raw: RawTable) -> None:
        before = raw.cells.index
        changed = {row for row, _ in self.cells} - self.removed
        added = sorted(row for row in changed if row not in before)
        rows = pd.Index([*before[~before.isin(self.removed)], *added], dtype="int64")
        cells = raw.cells.reindex(rows)
        if raw.geometry is not None:
            raw.geometry = np.append(raw.geometry, [None])[before.get_indexer(rows)]
        points = point_columns(raw.geometry, rows)
        for (row, header), text in self.cells.items():
            table = points if header in POINT_HEADERS else cells
            if row in changed and header in table:
                if not isinstance(table[header].dtype, pd.StringDtype):
                    table[header] = table[header].astype(object)
                table.loc[row, header] = text
        raw.cells, raw.withdrawn = cells, self.removed
        moved = rows.isin([row for row, header in self.cells if header in points])
        if raw.geometry is not None and moved.any():
            xy = pd.DataFrame(as_numbers(raw, {header: points[header] for header in POINT_HEADERS}))
            raw.geometry[moved] = shapely.points(xy[moved].to_numpy())
            raw.geometry[moved & xy.isna().any(axis=1).to_numpy()] = None
        done = (
            ("corrected", sorted(changed.difference(added))),
            ("added", added),
            ("removed", sorted(row for row in self.removed if row in before)),
        )
        for verb, numbers in done:
            if numbers:
                rows_text = f"{counted(len(numbers), 'row')} ({raw.row_noun} {listing(numbers)})"
                raw.warn(f"you {verb} {rows_text} on the Data page.")


def point_columns(geometry: Any, rows: pd.Index) -> pd.DataFrame:
    """A layer of points has no coordinate columns, so it is corrected through these two."""
    if geometry is None or (shapely.get_type_id(geometry) > 0).any():
        return pd.DataFrame(index=rows)
    points = np.where(shapely.is_empty(geometry), None, geometry)
    xy = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
    return pd.DataFrame(xy, index=rows, columns=list(POINT_HEADERS))


def rows_to_show(raw: RawTable, flagged: Collection[int], wanted: str) -> np.ndarray:
    """The places of the rows that hold the `wanted` text, those that are flagged first."""
    found = np.full(len(raw.cells), not wanted.strip())
    for _, cells in raw.cells.items() if wanted.strip() else ():
        found |= as_text(cells).str.contains(wanted.strip(), case=False, regex=False).to_numpy(bool)
    order = np.argsort(~raw.cells.index.isin(flagged), kind="stable")
    return np.asarray(order[found[order]])


def as_editable(raw: RawTable, rows: np.ndarray) -> pd.DataFrame:
    """The rows at these places, as text."""
    points = point_columns(raw.geometry, raw.cells.index)
    both = pd.concat([raw.cells.iloc[rows], points.iloc[rows]], axis=1)
    return pd.DataFrame({header: as_text(cells) for header, cells in both.items()})

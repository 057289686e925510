"""Columns that sort zones or sites into groups, such as districts and segments."""

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.io.column import plain

_NO_LABELS = ("geometry", "lon", "lat", "demand", "outside_km", "appeal", "status")


def titles_of(table: GeoDataFrame) -> list[str]:
    return [title for title in table if isinstance(title, str) and title not in _NO_LABELS]


def labels_of(table: GeoDataFrame, column: str) -> np.ndarray | None:
    """The cells as text, which is empty where there is none. None if there is no such column."""
    alike = [title for title in titles_of(table) if plain(title) == plain(column)]
    if not alike:
        return None
    cells = table[column if column in alike else alike[0]].tolist()
    return np.array([_label(cell) for cell in cells], object)


def _label(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():  # a code in a column that has gaps
        return str(int(cell))
    return "" if pd.isna([cell]).all() else str(cell).strip()

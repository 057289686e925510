"""The columns of costs and capacities.

Only the cost goal needs them, so a fault in them stops no file from loading. They stay under the
file's own headers, and `numbers_in` raises the fault when they are used.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.arrays import Floats
from planner.io import headers
from planner.io.cells import as_numbers, as_written
from planner.io.column import Column, plain
from planner.io.geography import labels
from planner.io.raw import RawTable, free_name

LARGEST = 1e12


def adopt(raw: RawTable, columns: Sequence[Column], chosen: headers.Choices) -> None:
    """Give chosen columns their standard names too, and numbers if only this file can tell them."""
    for name in (column.name for column in columns):
        alike = [title for title in headers.unused(raw) if plain(title) == plain(name)]
        if name in chosen:
            spare = {title: free_name(f"{title}_input", raw.cells, "_2") for title in alike}
            raw.cells = raw.cells.rename(columns=spare)
        elif alike:
            raw.titles[name] = alike[0]
        if (title := raw.titles.get(name)) is None:
            continue
        trial, cells = raw.copy(), raw.cells[title]
        trial.faults, trial.warnings = [], []
        values = _checked(
            trial, title, cells, "count" if name in ("capacity", "min_volume") else ""
        )
        raw.warnings += [f"{fault} Only the cost goal needs it." for fault in trial.faults]
        raw.warnings += trial.warnings
        later = _alone(pd.DataFrame({title: as_written(cells)}), "row")
        same = values.equals(_checked(later, title, later.cells[title])) and not later.faults
        own = title if plain(title) == plain(name) else name
        raw.cells = raw.cells.assign(**{own: cells if trial.faults or same else values})


def numbers_in(table: GeoDataFrame, name: str, noun: str) -> Floats:
    """By row; NaN where there is none. Raises `InputError` for cells that cannot be used."""
    found = np.full(len(table), np.nan)
    for title in (title for title in table if plain(str(title)) == plain(name)):
        cells = pd.DataFrame(table[[title]])
        raw = _alone(cells, noun)
        raw.ids = labels(table)
        values = _checked(raw, str(title), cells[title])
        raw.raise_faults()
        found = np.where(np.isnan(found), values, found)
    return found


def _alone(cells: pd.DataFrame, noun: str) -> RawTable:
    return RawTable(f"The {noun}s", cells, noun, comma_region=True, id_noun=noun)


def _checked(raw: RawTable, title: str, cells: pd.Series, kind: str = "") -> pd.Series:
    values = as_numbers(raw, {title: cells}, counts=title if kind == "count" else None)[title]
    raw.fault_in(values < 0, f"a negative {title}", "Use 0 or more.")
    raw.fault_in(values > LARGEST, f"an infinite or impossibly large {title}", "Correct it.")
    return values

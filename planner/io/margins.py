"""Rows that are no zones or sites: totals, and footnotes under the table."""

import numpy as np
import pandas as pd
import shapely

from planner.errors import listing
from planner.io import vocabulary
from planner.io.cells import Readings, as_text
from planner.io.raw import RawTable

_SURE_TOTALS = ("total", "totals", "grand total", "sum")
_MOST_FOOTNOTES = 10
_ROUNDING = 0.002  # published counts are rounded one by one


def trim(raw: RawTable) -> None:
    drop_footnotes(raw)
    for place in (-1, 0):
        if len(raw.cells) > 1 and _is_total(raw, place):
            raw.warn(f"left out the totals row ({raw.row_noun} {raw.cells.index[place]}).")
            raw.keep(raw.cells.index != raw.cells.index[place])


def _filled(raw: RawTable, place: int) -> pd.Series:
    return as_text(raw.cells.iloc[place].astype(object)).dropna()


def drop_footnotes(raw: RawTable) -> None:
    if raw.geometry is not None or len(raw.cells.columns) < 2:
        return
    count, numbers = 0, raw.cells.index
    for back in range(1, min(_MOST_FOOTNOTES + 1, len(raw.cells))):
        cells = _filled(raw, -back)
        text = vocabulary.folded(cells.iloc[0]) if len(cells) == 1 else ""
        if " " not in text or not any(map(str.isalpha, text)):
            break
        set_apart = numbers[-back] - numbers[-back - 1] > 1 and not raw.withdrawn
        if vocabulary.FOOTNOTE.match(text) or (set_apart and text.count(" ") > 2):
            count = back
    if count:
        notes = raw.cells.index[-count:]
        raw.warn(f"left out the notes under the table ({raw.row_noun} {listing(notes)}).")
        raw.keep(~raw.cells.index.isin(notes))


def _is_total(raw: RawTable, place: int) -> bool:
    """A label alone does not make one: Total runs petrol stations, and Suma is a place."""
    cells = _filled(raw, place)
    has_demand = "demand" in raw.titles
    sure = len(cells) and cells.iloc[0].casefold().rstrip(":") in _SURE_TOTALS
    if sure and place == -1 and has_demand and raw.geometry is None:
        return True
    labelled = any(map(vocabulary.TOTAL.found_in, cells.iloc[:3]))
    placed = _placed(raw)
    if sure and len(raw.cells) > 2 and "lat" in raw.titles and _adds_up(raw, place, "lat"):
        return True  # a spreadsheet sums the coordinates too
    if placed[place]:
        return labelled and has_demand and len(raw.cells) > 2 and _adds_up(raw, place)
    unnamed = not any(raw.titles.get(name) in cells for name in ("id", "name", "key"))
    if has_demand:
        named_elsewhere = not {"id", "name", "key"}.isdisjoint(raw.titles)
        telling = labelled or (unnamed and (named_elsewhere or placed.any()))
        return bool(telling and _adds_up(raw, place))
    return bool(placed.any() and len(cells) and vocabulary.TOTAL.is_all_of(cells.iloc[0]))


def _placed(raw: RawTable) -> np.ndarray:
    """Which rows have a position or, in a table of distances, a site."""
    if raw.geometry is not None:
        return np.asarray(shapely.is_geometry(raw.geometry))
    title = raw.titles.get("lat") or raw.titles.get("geometry") or raw.titles.get("site_id")
    if title is None:
        return np.zeros(len(raw.cells), bool)
    return as_text(raw.cells[title]).notna().to_numpy()


def _adds_up(raw: RawTable, place: int, column: str = "demand") -> bool:
    readings = Readings(raw.cells[raw.titles[column]])
    for mark in ".,":
        values = readings.by(mark)
        total = values.iloc[place]
        if total and abs(values.sum() - 2 * total) <= _ROUNDING * abs(total):
            return True
    return False

"""Excel workbooks. They are streamed, as a small file can claim a sheet of billions of cells."""

import io
import re
import warnings
from bisect import bisect
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import column_index_from_string

from planner.errors import InputError
from planner.io import limits
from planner.io.formats import header_row
from planner.io.raw import RawTable, choose_layer

_LAST_ROW = 1_048_576
_MOST_IDLE_CELLS = 30_000_000
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')


def read(name: str, data: bytes, role: str, sheet: str | None) -> RawTable:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, never of values
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = {
                page.title: page
                for page in book.worksheets
                if (page.sheet_state == "visible" or page.title == sheet)
                and next(_rows(name, page), None)
            }
            rows: dict[int, list[Any]] = {}
            chosen = sheets[choose_layer(name, "sheet", sheets, sheet, role)]
            for number, row in _rows(name, chosen):
                rows[number] = row
                limits.check_rows(name, role, len(rows) - header_row.ROWS_SEARCHED, len(row))
            _fill_merged(chosen, rows)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{name} is a damaged Excel workbook. Save it again.") from error
    table = _table(name, rows, role)
    table.layers = tuple(sheets)
    return table


def _rows(name: str, sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    """The rows that hold something, with their numbers."""
    sheet.reset_dimensions()  # other programs often write wrong ones
    idle = 0
    for number, row in enumerate(islice(sheet.iter_rows(), _LAST_ROW), 1):
        values = [None if cell is EMPTY_CELL else _value(cell) for cell in row]
        while values and values[-1] is None:
            values.pop()
        if (idle := idle + len(row) - len(values)) > _MOST_IDLE_CELLS:
            raise InputError(
                f"{name} has formatting in more than {_MOST_IDLE_CELLS:,} empty cells. Copy its "
                "table to a new workbook."
            )
        if values:
            yield number, values


def _fill_merged(sheet: Any, rows: dict[int, list[Any]]) -> None:
    """Text that is merged down a column is meant for each of its rows. A number is not."""
    with sheet._get_source() as file:  # openpyxl reads merged cells only if it does not stream
        merged = set(_MERGED_DOWN.findall(file.read()))
    numbers = list(rows)
    for letters, top, bottom in merged:
        column, first = column_index_from_string(letters.decode()) - 1, rows.get(int(top), [])
        if column < len(first) and isinstance(first[column], str):
            for number in numbers[bisect(numbers, int(top)) : bisect(numbers, int(bottom))]:
                rows[number] += [None] * (column + 1 - len(rows[number]))
                if rows[number][column] is not None:  # only in a damaged file
                    break
                rows[number][column] = first[column]


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, datetime | date | time | timedelta):
        return str(value).removesuffix(" 00:00:00")
    # A postcode is often the number 1001 in the format 00000.
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _table(name: str, rows: dict[int, list[Any]], role: str) -> RawTable:
    early = {
        number: ["" if value is None else str(value) for value in row]
        for number, row in islice(rows.items(), header_row.ROWS_SEARCHED)
    }
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in early.values())
    top = header_row.best({number: row[margin:] for number, row in early.items()}, role)[1]
    below = {number: row for number, row in rows.items() if number > top}
    width = max(map(len, rows.values()))
    limits.check_rows(name, role, len(below), width)
    header = early[top] + [""] * (width - len(early[top]))
    padded = [row + [None] * (width - len(row)) for row in below.values()]
    cells = pd.DataFrame(padded, index=list(below), columns=header, dtype=object)
    used = [bool(title) or cells.iloc[:, k].notna().any() for k, title in enumerate(header)]
    table = header_row.with_second_row(RawTable(name, cells.loc[:, used], "row"))
    above = [" ".join(row) for number, row in early.items() if number < top]
    header_row.note_titles(table, above, top)
    return table

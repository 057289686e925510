"""CSV and its relatives, with any of the usual separators and with title rows."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

import pandas as pd

from planner.errors import InputError, counted, listing
from planner.io.columns import Column, plain
from planner.io.raw import RawTable

_SEPARATORS = ",;\t|"
_LINES_SEARCHED = 30

csv.field_size_limit(2**31 - 1)  # a polygon in WKT is longer than the default allows


def read(name: str, text: str, columns: Sequence[Column]) -> RawTable:
    """Every cell as text. The header is the early line that names the most `columns`."""
    lines = io.StringIO(text, newline=None).readlines()
    separator, top = _find_header(lines, {s for column in columns for s in column.spellings})
    reader = csv.reader(lines[top:], delimiter=separator, skipinitialspace=True)
    header = [cell.strip() for cell in next(reader)]
    rows, numbers, overlong, unclosed = [], [], [], []
    number = top + reader.line_num + 1
    for row in reader:
        if any(row) and not "".join(row).isspace():
            if any(cell.strip() for cell in row[len(header) :]):
                overlong.append(number)
            if top + reader.line_num > number and _swallows_rows(row, separator, len(header)):
                unclosed.append(number)
            rows.append(row[: len(header)] + [""] * (len(header) - len(row)))
            numbers.append(number)
        number = top + reader.line_num + 1
    if unclosed:
        raise InputError(
            f"{name}: a quotation mark on line {unclosed[0]} is not closed, so the lines after "
            "it would be lost. Close it or remove it."
        )
    if overlong:
        raise InputError(
            f"{name}: {counted(len(overlong), 'row has', 'rows have')} more cells than the header "
            f"(line {listing(overlong)}). Put quotation marks around values that contain "
            f"{separator!r}."
        )
    cells = pd.DataFrame(rows, index=numbers, columns=header, dtype="str")
    used = [bool(title) or cells.iloc[:, k].any() for k, title in enumerate(header)]
    table = RawTable(name, cells.loc[:, used], "line", comma_region=separator == ";")
    titles = [line for line in lines[:top] if re.search(r"\w", line) and line[:4] != "sep="]
    if titles:
        table.warn(f"skipped {counted(len(titles), 'line')} above the header on line {top + 1}.")
    return table


def _find_header(lines: list[str], known: set[str]) -> tuple[str, int]:
    def merit(option: tuple[str, int]) -> tuple[int, bool, int, int]:
        separator, top = option
        cells = next(csv.reader([lines[top]], delimiter=separator, skipinitialspace=True))
        return len(known & {plain(cell) for cell in cells}), len(cells) > 1, -top, len(cells)

    tops = islice((top for top, line in enumerate(lines) if line.strip()), _LINES_SEARCHED)
    return max(((separator, top) for top in tops for separator in _SEPARATORS), key=merit)


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like whole rows of the table."""
    for place, cell in enumerate(row):
        first, *later = cell.split("\n")
        cut_short = len(row) < width or first.count(separator) == width - 1 - place
        if cut_short and any(line.count(separator) == width - 1 > 0 for line in later):
            return True
    return False

"""CSV and its relatives, with any of the usual separators and with title rows."""

import csv
import io
import re
from itertools import islice

import pandas as pd

from planner.errors import InputError, counted, listing
from planner.io import limits
from planner.io.formats import header_row
from planner.io.raw import RawTable

_SEPARATORS = ",;\t|"
_FILLED_LINE = re.compile(r"^[^\w\n]*\w", re.MULTILINE)

csv.field_size_limit(2**31 - 1)  # a polygon in WKT is longer than the default allows


def read(name: str, text: str, role: str) -> RawTable:
    """Every cell as text."""
    _refuse_early(name, text, role)
    lines = io.StringIO(text, newline=None).readlines()
    separator, top = _find_header(lines, role)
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
            limits.check_rows(name, role, len(rows), len(header))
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
    table = header_row.with_second_row(table)
    header_row.note_titles(table, lines[:top], top + 1)
    return table


def _refuse_early(name: str, text: str, role: str) -> None:
    """Count lines before any is split. Quoted cells may span lines; those files count later."""
    most = limits.ROWS[role] + header_row.ROWS_SEARCHED
    if text.count("\n") > most and '"' not in text:
        filled = sum(1 for _ in islice(_FILLED_LINE.finditer(text), most + 1))
        limits.check_rows(name, role, filled - header_row.ROWS_SEARCHED)


def _find_header(lines: list[str], role: str) -> tuple[str, int]:
    filled = (top for top, line in enumerate(lines) if line.strip())
    tops = list(islice(filled, header_row.ROWS_SEARCHED))

    def split(line: str, separator: str) -> list[str]:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))

    found = {
        separator: header_row.best({top: split(lines[top], separator) for top in tops}, role)
        for separator in _SEPARATORS
    }
    separator = max(found, key=found.__getitem__)
    return separator, found[separator][1]


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like whole rows of the table."""
    for place, cell in enumerate(row):
        first, *later = cell.split("\n")
        cut_short = len(row) < width or first.count(separator) == width - 1 - place
        if cut_short and any(line.count(separator) == width - 1 > 0 for line in later):
            return True
    return False

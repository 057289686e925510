"""Cells as text and as numbers, however the planner's spreadsheet wrote them."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.errors import listing
from planner.io.raw import RawTable, settle

NUMBER_LIKE = "[-+−]?[.,]?[0-9][0-9., \u00a0\u202f\u2009'’]*(?:[eE][-+]?[0-9]+)?"
DECIMAL_ADVICE = f"Say which is the decimal mark {settle('--decimal point|comma')}."
DASHES = ("-", "–", "\u2014")

_EMPTY = (*DASHES, "null", "none", "na", "n/a", "#n/a", "nan", "\\n", "<null>")
_MONTH = r"[01]?\d\.(?:19|20)\d\d"
_SAMPLE = 300
_SPACES = "[\u00a0\u202f\u2009'’]"  # all used to group thousands


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text, missing where empty. The number 12.0 becomes `12`."""
    if not isinstance(cells.dtype, pd.StringDtype):
        cells = cells.astype(object).map(_spelled, na_action="ignore")
    text = cells.astype("str").str.strip().str.normalize("NFC")
    return text.mask(text == "")


def _spelled(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def sample(cells: pd.Series) -> pd.Series:
    """Some of a column's filled cells, as text, from all over it."""
    text = as_text(cells.iloc[:: len(cells) // _SAMPLE + 1]).dropna()
    return text[~text.str.lower().isin(_EMPTY)]


def holds_numbers(cells: pd.Series) -> bool:
    """Whether most of what is filled in looks like numbers."""
    text = sample(cells)
    return bool(len(text)) and bool(text.str.fullmatch(NUMBER_LIKE).mean() >= 0.5)


def as_numbers(
    table: RawTable, columns: Mapping[str, pd.Series], counts: str | None = None
) -> dict[str, pd.Series]:
    """Read columns of one table. A cell that cannot be read is a fault, and comes back as 0.

    `1,234` is read by the decimal mark of the column's other cells, by the planner's setting,
    or else by that of the other columns. Where nothing settles it, it is a fault. `1.234` is
    then a decimal, except between semicolons. In the column `counts`, of people or parcels, other
    columns never make it one.
    """
    readings = {title: Readings(cells) for title, cells in columns.items()}
    marks_in_file = set().union(*(reading.marks for reading in readings.values()))
    numbers = {}
    for title, reading in readings.items():
        text, unsure = reading.text, reading.unsure
        marks = reading.marks or marks_in_file
        if table.decimal and len(reading.marks) != 1:
            marks = {table.decimal}
        plain = not (table.comma_region or title == counts or reading.has_unsure_commas())
        if not marks and unsure.any():
            marks = _marks_in_other_columns(table)
            marks = {"."} if plain and marks != {","} else marks
        if title == counts and marks == {"."} and not (table.decimal or reading.marks):
            marks = set() if text[unsure].str.contains(".", regex=False).any() else marks
        values = reading.by("," if marks == {","} else ".")
        if len(marks) != 1:
            table.fault_in(
                unsure,
                f"a {title} such as {listing(text[unsure][:1])}, in which the mark could stand "
                "for decimals or for thousands",
                DECIMAL_ADVICE,
                ask="decimal",
            )
        elif unsure.any() and not (table.decimal or reading.marks or (plain and marks == {"."})):
            table.warn(
                f"read {title} {text[unsure].iloc[0]} as {values[unsure].iloc[0]:.12g}, and the "
                "others alike, going by the decimal mark of the other columns."
            )
        unreadable = text.notna() & values.isna()
        table.fault_in(
            unreadable,
            f"text such as '{listing(text[unreadable][:1])}' for {title}",
            "Use plain numbers.",
        )
        numbers[title] = values.mask(unreadable, 0.0)
    return numbers


def _marks_in_other_columns(table: RawTable) -> set[str]:
    typed = (sample(cells) for _, cells in table.cells.items() if cells.dtype == "str")
    numbers = (c for c in typed if holds_numbers(c) and not c.str.fullmatch(_MONTH).all())
    return set().union(*(Readings(cells).marks for cells in numbers))


class Readings:
    """A column read with a decimal point, and with a decimal comma. NaN where it cannot be."""

    def __init__(self, cells: pd.Series) -> None:
        if isinstance(cells.dtype, pd.StringDtype):
            typed = pd.Series(np.nan, index=cells.index)
        else:
            typed = cells.astype(object).map(_if_number).astype(float)
        text = as_text(cells.astype(object).mask(typed.notna()) if typed.notna().any() else cells)
        self.text = text = text.mask(text.str.lower().isin(_EMPTY))
        text = text.str.replace(_SPACES, " ", regex=True).str.replace("−", "-")
        self.dot = _parse(text, ".", ",").fillna(typed)
        self.comma = _parse(text, ",", ".").fillna(typed)
        self.unsure = self.dot.notna() & self.comma.notna() & (self.dot != self.comma)
        self.marks = {
            mark
            for mark, own, other in ((".", self.dot, self.comma), (",", self.comma, self.dot))
            if (own.notna() & other.isna()).any()
        }

    def by(self, mark: str) -> pd.Series:
        return self.comma.fillna(self.dot) if mark == "," else self.dot.fillna(self.comma)

    def has_unsure_commas(self) -> bool:
        return bool(self.text[self.unsure].str.contains(",").any())


def _if_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        return np.nan
    return float(str(value))  # through text, so that a huge integer is infinite and no error


def _parse(text: pd.Series, decimal: str, group: str) -> pd.Series:
    point, separator = re.escape(decimal), f"[{group} ]"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+)"
    number = f"[+-]?(?:(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity)"
    text = text.str.lower()
    valid = text.where(text.str.fullmatch(number))
    return valid.str.replace(separator, "", regex=True).str.replace(decimal, ".").astype(float)


def as_written(cells: pd.Series) -> pd.Series:
    """An unknown column: numbers if every cell would be written back the same, or else text."""
    if not isinstance(cells.dtype, pd.StringDtype):
        return cells
    text = cells.mask(cells == "")
    if text.notna().any():
        if text.dropna().str.fullmatch("0|-?[1-9][0-9]{0,14}").all():
            return text.astype("Int64")
        if text.dropna().str.fullmatch(r"-?(?:0|[1-9][0-9]{0,8})(?:\.[0-9]{0,5}[1-9])?").all():
            return text.astype(float)
    return text

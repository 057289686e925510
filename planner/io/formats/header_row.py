"""Which of a table's first rows is its header. Titles and notes often come before it."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from planner.errors import counted
from planner.io.cells import NUMBER_LIKE, as_text, holds_numbers, sample
from planner.io.column import plain
from planner.io.columns import columns_of
from planner.io.raw import RawTable
from planner.io.vocabulary import words

ROWS_SEARCHED = 30
_YEAR = r"(?:19|20)\d\d"
_MOST_WORDS = 5
_MOST_COLUMNS = 2_000
_MOST_WIDE_TITLES = 2

Merit = tuple[int, bool, bool, int, bool, int, int]


def best(rows: dict[int, Sequence[str]], role: str) -> tuple[Merit, int]:
    """Of rows by their place, the likeliest header's merit and its place.

    That is one with standard column names, or else the first that is as wide as the table.
    Other known words count only near the top, as a row of data may hold East, North and Street.
    """
    widths = Counter(_width(row) for row in rows.values())
    usual = max(widths, key=lambda width: (widths[width] * (width > 1), width))
    if widths[usual] == 1 and widths[1] > 1:  # one column, under a title with a comma in it
        usual = 1
    # The first cell always counts, as an index column has no header.
    wide = [p for p, row in rows.items() if sum(bool(c.strip()) for c in row[1:]) + 1 >= usual > 1]

    def merit(place: int) -> Merit:
        row, is_wide = rows[place], place in wide
        standard, known = _known_columns(row, role)
        above = sum(other < place for other in wide)
        near_top = above <= _MOST_WIDE_TITLES and _width(row) > 1
        likely = ((known > 1 or standard > 0) and near_top) or (known > 0 and is_wide and not above)
        hints = 0 if wide else standard + (known > 0)
        return standard * (standard > 1), likely, is_wide, hints, len(row) > 1, -place, len(row)

    return max((merit(place), place) for place in rows)


def with_second_row(raw: RawTable) -> RawTable:
    """The table without a first row that belongs to its header."""
    if len(raw.cells) < 2 or not 2 <= len(raw.cells.columns) <= _MOST_COLUMNS:
        return raw
    above = ["" if title == "unnamed" else title for title in raw.spelled.values()]
    below, number = (
        as_text(raw.cells.iloc[0].astype(object)).fillna("").tolist(),
        raw.cells.index[0],
    )
    spans = any(not title and cell for title, cell in zip(above[1:], below[1:], strict=True))
    values = [c for c in below if re.fullmatch(NUMBER_LIKE, c) and not re.fullmatch(_YEAR, c)]
    if spans and below[0] in ("", above[0]) and not values:  # Population, over 2011 and 2021
        tiers = zip(pd.Series(above).replace("", None).ffill().fillna(""), below, strict=True)
        titles = [" ".join(dict.fromkeys(tier)).strip() for tier in tiers]
        cells = raw.cells.iloc[1:].set_axis(titles, axis=1)
        raw = RawTable(raw.name, cells, raw.row_noun, comma_region=raw.comma_region)
        raw.warn(f"read {raw.row_noun} {number} as the second half of the header.")
    elif _labels_numbers(below, raw.cells.iloc[1:]):
        raw.keep(raw.cells.index != number)
        raw.warn(f"skipped {raw.row_noun} {number}, which has labels for the columns.")
    return raw


def _labels_numbers(row: list[str], rest: pd.DataFrame) -> bool:
    """Whether a row has a word of its own over each column of numbers, as in census tables."""
    if any(re.match(NUMBER_LIKE, cell) for cell in row):
        return False
    labels = [cell for cell, (_, c) in zip(row, rest.items(), strict=True) if holds_numbers(c)]
    distinct = len(set(sample(pd.Series(labels, dtype="str")))) == len(labels)
    return distinct and (len(labels) > 1 or any("!!" in label for label in labels))


def note_titles(raw: RawTable, above: Sequence[str], header_number: int) -> None:
    if titles := [line for line in above if re.search(r"\w", line) and line[:4] != "sep="]:
        skipped = counted(len(titles), raw.row_noun)
        raw.warn(f"skipped {skipped} above the header on {raw.row_noun} {header_number}.")


def _width(row: Sequence[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0)


def _known_columns(row: Sequence[str], role: str) -> tuple[int, int]:
    """How many columns the row names by a standard name, and how many by any known word.

    A row with numbers is most likely data, whose words must not pass for headers.
    """
    cells = [cell.strip() for cell in row[:200]]
    exact = {plain(cell) for cell in cells}
    short = [cell for cell in cells if len(words(cell)) <= _MOST_WORDS]
    if any(re.fullmatch(NUMBER_LIKE, cell) for cell in cells):
        short, exact = [], exact - {"x", "y"}
    columns = columns_of(role)
    standard = {column for column in columns if not exact.isdisjoint(column.spellings)}
    worded = {c for c in columns if any(t.found_in(cell) for t in c.terms for cell in short)}
    return len(standard), len(standard | worded)

"""What describes an input column, and the columns that all places have."""

import re
from dataclasses import dataclass
from typing import Literal

from planner.io import vocabulary
from planner.io.vocabulary import Terms


@dataclass(frozen=True)
class Column:
    """A column that is understood.

    Attributes:
        aliases: Other headers that mean this column for certain.
        terms: Words in headers that may mean it, the surest first.
        required: The file must have the column.
        filled: If the column is there, no cell may be empty.
        default: What an empty cell or a missing column stands for.
        examples: The template's cells.
    """

    name: str
    kind: Literal["text", "number"]
    meaning: str
    examples: tuple[str, ...]
    unit: str = ""
    aliases: tuple[str, ...] = ()
    terms: tuple[Terms, ...] = ()
    required: bool = False
    filled: bool = False
    default: str = ""
    signed: bool = False
    choices: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        """The headers that mean this column, in order of preference."""
        return tuple(plain(name) for name in (self.name, *self.aliases))


def plain(header: str) -> str:
    """A header without its case, spaces and underscores."""
    return re.sub(r"[\s_\-\u200b\ufeff]", "", header).casefold()


def identity(noun: str, ids: tuple[str, ...]) -> list[Column]:
    names = tuple(f"Hypothetical {noun} {number}" for number in "123")
    return [
        Column(
            "id",
            "text",
            f"Unique for each {noun}. Leading zeros stay.",
            ids,
            aliases=(f"{noun}_id",),
            terms=vocabulary.ID,
            filled=True,
            default="the row's number",
        ),
        Column(
            "name",
            "text",
            "Shown on the map and in tables.",
            names,
            terms=(vocabulary.NAME, vocabulary.AREA if noun == "zone" else vocabulary.ADDRESS),
        ),
    ]


def position(lons: tuple[str, ...], lats: tuple[str, ...]) -> list[Column]:
    return [
        Column(
            name,
            "number",
            f"{aliases[0].capitalize()}. Not needed beside a geometry, or with a distance table.",
            examples,
            unit="degrees",
            aliases=aliases,
            terms=terms,
            signed=True,
        )
        for name, aliases, terms, examples in (
            (
                "lon",
                ("longitude", "lng", "long", "x"),
                (vocabulary.LONGITUDE, vocabulary.EASTING),
                lons,
            ),
            ("lat", ("latitude", "y"), (vocabulary.LATITUDE, vocabulary.NORTHING), lats),
        )
    ]

"""A file, and how to read it where the guess is wrong or there is none."""

import codecs
import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path

import pandas as pd

from planner.errors import InputError, listing
from planner.io.corrections import Corrections
from planner.io.raw import Upload
from planner.study import STATUSES

DECIMALS = {"point": ".", "comma": ","}
UNITS = {"km": "kilometres", "m": "metres", "mi": "miles", "min": "minutes", "s": "seconds"}
OMIT = "omit"

Data = str | os.PathLike[str] | pd.DataFrame | Upload


@dataclass(frozen=True, eq=False)
class Source:
    """A path or a data frame, with settings for reading it. `load_study` takes it for either.

    Attributes:
        layer: The layer, the sheet, or the file in a zip.
        columns: For a column's standard name, the file's header; None for no column.
        status: For sites: the status of all of them, or a status (or `omit`) for each word
            in their status column.
        crs: The coordinate system, in place of any that the file names.
        swap: Longitude and latitude, or x and y, are the wrong way round.
        encoding: A name such as `windows-1250`.
        decimal: `point` or `comma`.
        unit: For a distance table: `km`, `m`, `mi`, `min` or `s`.
    """

    data: Data
    _: KW_ONLY
    layer: str | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    status: str | Mapping[str, str] | None = None
    crs: str | None = None
    swap: bool = False
    encoding: str | None = None
    decimal: str | None = None
    unit: str | None = None
    _corrections: Corrections | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.data, str | os.PathLike | pd.DataFrame | Upload):
            raise InputError(f"Give a path or a data frame, not a {type(self.data).__name__}.")
        settings = [("decimal", self.decimal, [*DECIMALS]), ("unit", self.unit, [*UNITS])]
        if isinstance(self.status, Mapping):
            settings += [("status", word, [*STATUSES, OMIT]) for word in self.status.values()]
        else:
            settings.append(("status", self.status, [*STATUSES]))
        faults = [
            f"The {name} must be one of: {listing(choices)}. It is {value!r}."
            for name, value, choices in settings
            if value is not None and value not in choices
        ]
        if self.encoding is not None and not _is_encoding(self.encoding):
            faults.append(f"{self.encoding!r} is no known encoding. Try one like windows-1250.")
        if faults:
            raise InputError(*faults)

    def name(self, role: str) -> str:
        """What messages call it."""
        if isinstance(self.data, pd.DataFrame):
            return f"The {role} table"
        return self.data.name if isinstance(self.data, Upload) else Path(self.data).name


def _is_encoding(name: str) -> bool:
    try:
        return codecs.lookup(name).name not in ("undefined", "idna") and "a".encode(name) != b""
    except (LookupError, ValueError):
        return False

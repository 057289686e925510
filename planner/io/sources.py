"""From a path, an upload or a data frame to a raw table, whatever the format."""

import codecs
import os
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from geopandas import GeoDataFrame

from planner.errors import InputError, counted
from planner.io import delimited, geojson
from planner.io.columns import Column
from planner.io.raw import RawTable, Upload

Source = str | os.PathLike[str] | pd.DataFrame | Upload

_MARKS = (  # UTF-32 first: its little-endian mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_raw(source: Source, role: str, columns: Sequence[Column]) -> RawTable:
    """Read by content, not by the file's ending. `role` names a table that has no file name."""
    if isinstance(source, pd.DataFrame):
        table = _from_frame(source, f"The {role} table")
    else:
        upload = source if isinstance(source, Upload) else _read_file(Path(source))
        text, warning = _decode(upload)
        if not text.strip():
            raise InputError(f"{upload.name} is empty. It needs a header and at least one row.")
        if text.lstrip().startswith(("{", "[")) or '"FeatureCollection"' in text[:1000]:
            table = geojson.read(upload.name, text)
        elif text.lstrip().startswith("<"):
            raise _unsupported(upload.name)
        else:
            table = delimited.read(upload.name, text, columns)
        if warning:
            table.warn(warning)
    if not len(table.cells):
        raise InputError(f"{table.name} is empty: it has no rows. Add at least one.")
    return table


def _read_file(path: Path) -> Upload:
    try:
        return Upload(path.name, path.read_bytes())
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def _decode(upload: Upload) -> tuple[str, str | None]:
    """The text, and a warning if its encoding is a guess."""
    data, warning = upload.data, None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(data) >= 4 and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(encoding, errors="replace")
        damaged = text.count("\ufffd")
        if encoding != "utf-8" or len(re.findall("[^\0-\x7f\ufffd]", text)) > damaged:
            warning = f"{counted(damaged, 'character')} could not be read, and became \ufffd."
        else:
            text = data.decode("cp1252", errors="replace")
            warning = (
                "the file is not UTF-8, so it was read as Western European (Windows-1252). "
                "If names look wrong, save it as UTF-8."
            )
    if "\0" in text:
        raise _unsupported(upload.name)
    return text.lstrip("\ufeff").removesuffix("\x1a"), warning


def _unsupported(name: str) -> InputError:
    return InputError(f"{name} is neither CSV nor GeoJSON. Save it in one of those formats.")


def _from_frame(frame: pd.DataFrame, name: str) -> RawTable:
    geometry = crs = None
    if isinstance(frame, GeoDataFrame) and frame.active_geometry_name in frame:
        geometry, crs = frame.geometry.to_numpy(), frame.crs
        frame = frame.drop(columns=frame.geometry.name)
    named = [level for level in frame.index.names if level is not None and level not in frame]
    cells = pd.DataFrame(frame.reset_index(named) if named else frame).rename(columns=str)
    return RawTable(name, cells.set_axis(range(1, len(cells) + 1)), "row", geometry, crs)

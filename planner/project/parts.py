"""The files of a project beside its manifest. Each is named after its content."""

import hashlib
import io
import weakref
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame
from msgspec import json

from planner.arrays import Floats
from planner.distance.straight import straight_km
from planner.io import limits
from planner.io.exports import json_text
from planner.io.formats import parquet
from planner.io.geography import points_of
from planner.project.manifest import DamageError, StoredStudy, Table
from planner.study import STATUSES, Study

# By name: the content in pieces, so that a large table of distances is never copied.
Parts = dict[str, Sequence[bytes | memoryview]]
# From a part's name and the most bytes that it may have: its content.
Reader = Callable[[str, int], bytes]

_HEADER_BYTES = 4096


class _Packed(NamedTuple):
    """`content` is equal for equal data, which the bytes of a Parquet file need not be."""

    stored: StoredStudy
    parts: Parts
    content: tuple[object, ...]


_known: "weakref.WeakKeyDictionary[Study, _Packed]" = weakref.WeakKeyDictionary()


def add(parts: Parts, suffix: str, *pieces: bytes | memoryview) -> str:
    name = f"data/{_digest(*pieces)}{suffix}"
    parts[name] = pieces
    return name


def checked(read: Reader, name: str, most: int = limits.FILE_BYTES) -> bytes:
    if _digest(data := read(name, most)) != PurePosixPath(name).stem:
        raise DamageError(f"{name} is not as it was saved")
    return data


def store(study: Study) -> tuple[StoredStudy, Parts]:
    return _packed(study).stored, _packed(study).parts


def same_data(study: Study, other: Study) -> bool:
    return study.km.shape == other.km.shape and _packed(study).content == _packed(other).content


def _packed(study: Study) -> _Packed:
    if study not in _known:
        parts: Parts = {}
        (zones, of_zones), (sites, of_sites) = (
            _store_table(table, parts) for table in (study.zones, study.sites)
        )
        km = None if study.detour else add(parts, ".npy", *_as_npy(study.km))
        about = (study.unit, study.measured, list(study.warnings), study.demo)
        content = (of_zones, of_sites, km, study.detour, study.unit, study.demo)
        _known[study] = _Packed(StoredStudy(zones, sites, km, study.detour, *about), parts, content)
    return _known[study]


def restore(stored: StoredStudy, read: Reader) -> Study:
    zones = _restore_table(stored.zones, read, "zones", ("demand",))
    sites = _restore_table(stored.sites, read, "sites", ("status",))
    demand = zones["demand"].to_numpy(float)
    if not (np.isfinite(demand).all() and demand.min() >= 0 and demand.any()):
        raise DamageError("the zones' demand is not usable")
    if not sites["status"].isin(STATUSES).all():
        raise DamageError("a site has no known status")
    limits.check_pairs(len(zones), len(sites))
    if stored.distances is not None:
        km = _from_npy(read, stored.distances, (len(zones), len(sites)))
    elif stored.detour is not None:
        km = straight_km(points_of(zones), points_of(sites))
        km *= stored.detour
    else:
        raise DamageError("it has no distances")
    if not km.min() >= 0:
        raise DamageError("a distance is negative or missing")
    detour = None if stored.distances else stored.detour
    about = (stored.unit, stored.measured, detour, stored.demo)
    return Study(zones, sites, km, tuple(stored.warnings), *about)


def _digest(*pieces: bytes | memoryview) -> str:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()[:32]


def _store_table(table: GeoDataFrame, parts: Parts) -> tuple[Table, str]:
    """Also returns a digest of its cells."""
    table, mixed = table.reset_index(drop=True), []
    table.columns = pd.Index(table.columns, dtype="str")
    table.attrs = {}
    for title, kind in table.dtypes.items():
        if kind.name in ("object", "category"):
            texts = [json_text(cell) for cell in table[title]]
            cells = [json.decode(text) for text in texts]
            if not all(cell is None or isinstance(cell, str) for cell in cells):
                cells = texts
                mixed.append(str(title))
            table[title] = pd.Series(cells, dtype="str")
    table.to_parquet(file := io.BytesIO(), index=False)
    rows = pd.util.hash_pandas_object(pd.DataFrame(table.to_wkb(hex=True)).astype("str"))
    content = _digest(repr(list(table)).encode(), rows.to_numpy().tobytes())
    return Table(add(parts, ".parquet", file.getvalue()), mixed), content


def _restore_table(stored: Table, read: Reader, role: str, needed: tuple[str, ...]) -> GeoDataFrame:
    table = parquet.read(stored.file, checked(read, stored.file), role)
    titles = {"id", "lon", "lat", "geometry", *needed, *stored.json_columns}
    if not isinstance(table, GeoDataFrame) or table.empty or titles - set(table):
        raise DamageError(f"the {role} lack a column")
    if table["id"].dtype != "str" or table["id"].hasnans or not table["id"].is_unique:
        raise DamageError(f"the ids of the {role} are not distinct text")
    for title in stored.json_columns:
        table[title] = pd.Series([json.decode(cell) for cell in table[title]], dtype=object)
    return table


def _as_npy(km: Floats) -> tuple[bytes, memoryview]:
    km, header = np.ascontiguousarray(km, "<f8"), io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(km))
    return header.getvalue(), km.data.cast("B")


def _from_npy(read: Reader, name: str, shape: tuple[int, int]) -> Floats:
    data = checked(read, name, 8 * shape[0] * shape[1] + _HEADER_BYTES)
    np.lib.format.read_magic(file := io.BytesIO(data))
    if np.lib.format.read_array_header_1_0(file) != (shape, False, np.dtype("<f8")):
        raise DamageError("the distances do not fit the zones and sites")
    return np.frombuffer(data, "<f8", offset=file.tell()).reshape(shape)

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
from planner.distance.straight import straight_lines
from planner.io import limits
from planner.io.exports import json_text
from planner.io.formats import parquet
from planner.io.geography import points_of
from planner.project.manifest import DamageError, StoredCommutes, StoredStudy, Table
from planner.study import STATUSES, Commutes, Measure, Study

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
    return study.pairs == other.pairs and _packed(study).content == _packed(other).content


def _packed(study: Study) -> _Packed:
    if study not in _known:
        parts: Parts = {}
        (zones, of_zones), (sites, of_sites) = (
            _store_table(table, parts) for table in (study.zones, study.sites)
        )
        km = None if study.detour else add(parts, ".npy", *_as_npy(study.km))
        commutes = _store_commutes(study._commutes, parts) if study._commutes else None
        about = (study.unit, study.measured, list(study.warnings), study.demo, commutes)
        content = (of_zones, of_sites, km, study.detour, study.unit, study.demo, commutes)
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
    detour = None if stored.distances else stored.detour
    limits.check_pairs(len(zones), len(sites), straight=detour is not None)
    km: Floats | Measure
    if stored.distances is not None:
        km = _from_npy(read, stored.distances, (len(zones), len(sites)))
        usable = km.min() >= 0
    elif detour is not None:
        ends = points_of(zones), points_of(sites)
        km, usable = straight_lines(*ends, detour), np.isfinite(np.vstack(ends)).all()
    else:
        raise DamageError("it has no distances")
    if not usable:
        raise DamageError("a distance is negative or missing")
    commutes = _restore_commutes(stored.commutes, read, len(zones)) if stored.commutes else None
    about = (stored.unit, stored.measured, detour, stored.demo, commutes)
    return Study(zones, sites, km, tuple(stored.warnings), *about)


def _store_commutes(commutes: Commutes, parts: Parts) -> StoredCommutes:
    rows = np.column_stack([commutes.home, commutes.work, commutes.demand])
    return StoredCommutes(add(parts, ".npy", *_as_npy(rows)), len(rows), commutes.from_transit)


def _restore_commutes(stored: StoredCommutes, read: Reader, zones: int) -> Commutes:
    limits.check_rows("The table of commuters", "commuters", stored.pairs)
    rows = _from_npy(read, stored.file, (stored.pairs, 3))
    ends, demand = rows[:, :2].T, rows[:, 2].copy()
    if not (
        np.isin(ends, np.arange(zones)).all() and np.isfinite(demand.sum()) and demand.min() > 0
    ):
        raise DamageError("the commuters do not fit the zones")
    home, work = ends.astype(np.int64)
    return Commutes(home, work, demand, stored.from_transit)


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
        raise DamageError(f"{name} does not fit the zones and sites")
    return np.frombuffer(data, "<f8", offset=file.tell()).reshape(shape)

"""Parquet and GeoParquet."""

import io
import json
from typing import Any

import geopandas
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyproj
import shapely

from planner.errors import InputError
from planner.io import limits
from planner.io.crs import names_a_file

MAGIC = b"PAR1"


def read(name: str, data: bytes, role: str) -> pd.DataFrame:
    try:
        about = pyarrow.parquet.read_metadata(io.BytesIO(data))
        groups = [about.row_group(k) for k in range(about.num_row_groups)]
        limits.check_rows(name, role, sum(g.num_rows for g in groups), about.num_columns)
        limits.check_unpacked(name, sum(group.total_byte_size for group in groups))
        _check_expanded(name, data, groups)
        geo = (about.metadata or {}).get(b"geo")
        if geo is None:
            return pd.read_parquet(io.BytesIO(data))
        if names_a_file(json.dumps(json.loads(geo))):
            raise InputError(
                f"{name} has a coordinate system that refers to another file. Export it in WGS 84."
            )
        return geopandas.read_parquet(io.BytesIO(data))  # type: ignore[arg-type]
    except InputError:
        raise
    except (
        pyarrow.ArrowException,
        pyproj.exceptions.CRSError,
        shapely.errors.ShapelyError,
        OSError,
        ValueError,
        LookupError,
        TypeError,
    ) as error:
        raise InputError(f"{name} is a damaged Parquet file. Export it again.") from error


def _check_expanded(name: str, data: bytes, groups: list[Any]) -> None:
    """A value is stored once however often it occurs, so the size shows only in reading it."""
    chunks = [group.column(k) for group in groups for k in range(group.num_columns)]
    limits.check_unpacked(name, 8 * sum(chunk.num_values for chunk in chunks))
    largest = max((chunk.total_uncompressed_size for chunk in chunks), default=0)
    rows, size = min(limits.UNPACKED_BYTES // (8 * largest + 1) + 1, 65_536), 0
    for batch in pyarrow.parquet.ParquetFile(io.BytesIO(data)).iter_batches(rows):
        size += batch.nbytes
        limits.check_bytes(name, size, limits.UNPACKED_BYTES, "unpacks to at least")

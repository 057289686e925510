"""Parquet and GeoParquet."""

import io
import json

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

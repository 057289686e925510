"""From a path, an upload or a data frame to a raw table, by content and not by the file's name."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
from geopandas import GeoDataFrame

from planner.errors import InputError
from planner.io import limits, vocabulary
from planner.io.formats import (
    bundles,
    delimited,
    gdal,
    geojson,
    graphml,
    kml,
    markup,
    parquet,
    text,
    workbook,
)
from planner.io.raw import RawTable, Upload, choose_layer
from planner.io.source import Source

FORMATS = "CSV, Excel (.xlsx), GeoJSON, JSON, shapefile, GeoPackage, KML, KMZ and Parquet"

_ZIP = b"PK"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password. Save it as .xlsx",
    b"%PDF": "a PDF. Copy its table into a spreadsheet",
    b"\x1f\x8b": "packed with gzip. Unpack it",
    b"7z\xbc\xaf": "packed with 7-Zip. Unpack it",
    b"Rar!": "packed with RAR. Unpack it",
}
_JSON = re.compile(r'\s*(\{|\[\s*[\[{\]"\d])')  # not a header such as [id]


def read_raw(source: Source, role: str) -> RawTable:
    data = source.data
    if isinstance(data, pd.DataFrame):
        table = _from_frame(data, source.name(role), role)
    elif isinstance(data, Upload):
        size = sum(len(part.data) for part in (data, *data.parts))
        limits.check_bytes(data.name, size, limits.UPLOAD_BYTES)
        table = _from_bytes(data, role, source)
    else:
        upload, layers = bundles.from_disk(Path(data), role, source.layer)
        table = _from_bytes(upload, role, source)
        table.layers = layers or table.layers
    if not len(table.cells) or (table.cells.empty and table.geometry is None):
        raise InputError(f"{table.name} is empty: it has no rows. Add at least one.")
    return table


def _from_bytes(upload: Upload, role: str, source: Source, packed: bool = False) -> RawTable:
    name, data = upload.name, upload.data
    if data.startswith(gdal.SHAPEFILE) and bundles.suffix(name) != ".shx":
        return gdal.read_shapefile(upload, role, source.encoding)
    if bundles.suffix(name) in bundles.SHAPEFILE_PARTS[1:]:
        raise InputError(f"{name} is one part of a shapefile. Load it together with its .shp.")
    if data.startswith(gdal.GEOPACKAGE):
        return gdal.read_geopackage(upload, role, source.layer)
    if gdal.OSM_PBF.match(data):
        return gdal.read_osm(upload, role)
    if data.startswith(parquet.MAGIC) and b"\0" in data[:10_000]:
        return _from_frame(parquet.read(name, data, role), name, role)
    if data.startswith((_ZIP + b"\x03\x04", _ZIP + b"\x05\x06")):
        return _from_zip(upload, role, source, packed)
    for magic, what in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"{name} is {what}, and load that.")
    return _from_text(upload, role, source)


def _from_zip(upload: Upload, role: str, source: Source, packed: bool) -> RawTable:
    archive = bundles.Archive(upload)
    if "xl/workbook.xml" in archive.names:
        return workbook.read(upload.name, upload.data, role, source.layer)
    members = archive.tables()
    if packed or not members:
        raise _unsupported(upload.name)
    if "doc.kml" in members:  # a KMZ
        members = {"doc.kml": members["doc.kml"]}
    if len(members) == 1:
        (chosen,) = members
        name = upload.name
    else:
        wanted, _, inner = (source.layer or "").partition(":")
        chosen = choose_layer(upload.name, "file", members, wanted or None, role)
        name, source = f"{upload.name} ({chosen})", replace(source, layer=inner or None)
    table = _from_bytes(replace(archive.unpack(members[chosen]), name=name), role, source, True)
    table.layers = table.layers if len(members) == 1 else tuple(members)
    return table


def _from_text(upload: Upload, role: str, source: Source) -> RawTable:
    name = upload.name
    if b"\0\0\0\0" in upload.data[:10_000]:  # in no encoding is that text
        raise _unsupported(name)
    encoding = source.encoding or markup.declared_encoding(upload.data)
    content, warning = text.decode(name, upload.data, encoding)
    if "\0" in content:
        raise _unsupported(name)
    if not content or content.isspace():
        raise InputError(f"{name} is empty. It needs a header and at least one row.")
    if _JSON.match(content) or '"FeatureCollection"' in content[:1000]:
        table = geojson.read(name, content, role)
    elif not re.match(r"\s*<", content):
        table = delimited.read(name, content, role)
    elif (tag := markup.root_tag(content)) == "kml":
        table = kml.read(name, content, role, source.layer)
    elif tag == "graphml":
        table = graphml.read(name, content, role)
    elif tag == "osm":
        table = gdal.read_osm(upload, role, content)
    else:
        raise _unsupported(name)
    if warning:
        table.warn(warning)
    return table


def _unsupported(name: str) -> InputError:
    return InputError(f"{name} is in none of the formats that can be read: {FORMATS}.")


def _from_frame(frame: pd.DataFrame, name: str, role: str) -> RawTable:
    limits.check_rows(name, role, len(frame))
    geometry = crs = None
    if isinstance(frame, GeoDataFrame) and frame.active_geometry_name in frame:
        geometry, crs = frame.geometry.to_numpy(), frame.crs
        frame = frame.drop(columns=frame.geometry.name)
    named = [level for level in frame.index.names if level is not None and level not in frame]
    if role == "distances" and not named and _has_ids_as_index(frame):
        frame = frame.reset_index()
    cells = pd.DataFrame(frame.reset_index(named) if named else frame)
    return RawTable(name, cells.set_axis(range(1, len(cells) + 1)), "row", geometry, crs)


def _has_ids_as_index(matrix: pd.DataFrame) -> bool:
    """A table that was filtered has an index of numbers too, and its ids in columns."""
    is_number = pd.api.types.is_numeric_dtype
    if "km" in matrix or not is_number(matrix.index):
        return "km" not in matrix
    named = any(vocabulary.ORIGIN.found_in(str(t)) or t == "id" for t in matrix.columns)
    counted = matrix.index.equals(pd.RangeIndex(len(matrix)))
    return not (named or counted) and all(map(is_number, matrix.dtypes))

"""Shapefiles, GeoPackages and OpenStreetMap extracts, through GDAL.

GDAL picks a driver by a file's first bytes, and some of its drivers open the paths and addresses
that a file names. So it sees only copies, alone in a folder of ours, whose first bytes we have
checked or written; a NUL among them ends the search of the drivers that look for text.
"""

import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from planner.errors import InputError, listing
from planner.io import limits
from planner.io.crs import names_a_file
from planner.io.formats import bundles, text
from planner.io.raw import RawTable, Upload, choose_layer

SHAPEFILE = b"\0\0\x27\x0a"
GEOPACKAGE = b"SQLite format 3\0"
OSM_PBF = re.compile(rb"\0\0..\n\tOSMHeader", re.DOTALL)
OSM_NOUN = "way"
PADDING = " " * 2048  # GDAL looks at the first 1,024 bytes

_DRIVERS = ("ESRI Shapefile", "GPKG", "LIBKML", "OSM")
_NO_CODE_PAGE = (0, 0x57)  # in a .dbf's header: none, and "whatever Windows uses here"
_SPATIAL_INDEX = re.compile(
    r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\s*\([\w\s,]+\)', re.IGNORECASE
)


@contextmanager
def staged(name: str, kind: str, files: Mapping[str, bytes]) -> Iterator[Path]:
    """The path of the first of these files, which are given by their endings."""
    with TemporaryDirectory(prefix="locker-planner-", ignore_cleanup_errors=True) as folder:
        paths = [Path(folder, f"layer{ending}") for ending in files]
        for path, data in zip(paths, files.values(), strict=True):
            path.write_bytes(data)
        try:
            with warnings.catch_warnings(action="ignore"):  # the tables' own checks say more
                yield paths[0]
        except InputError:
            raise
        except (DataSourceError, DataLayerError, sqlite3.Error, ValueError, IndexError) as error:
            raise InputError(f"{name} is a damaged {kind}. Export it again.") from error


def read_layer(name: str, path: Path, role: str, layer: str | None, **options: Any) -> RawTable:
    opening = {key: value for key, value in options.items() if key not in ("columns", "where")}
    info = pyogrio.read_info(path, layer, **opening)
    if info["driver"] not in _DRIVERS:
        raise InputError(f"{name} is in the format {info['driver']}, which is not read.")
    limits.check_rows(name, role, info["features"], len(info["fields"]))
    meta, fids, shapes, fields = pyogrio.raw.read(
        path,
        layer,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
        max_features=limits.ROWS[role] + 1 if info["features"] < 0 else None,
        **options,
    )
    limits.check_rows(name, role, len(fids))
    if info["features"] > len(fids) and info["driver"] == "GPKG" and not options:
        raise ValueError("the layer ends early")
    columns = dict(zip(meta["fields"], fields, strict=True))
    if info["fid_column"] not in ("", "fid", *columns):
        columns = {info["fid_column"]: fids} | columns
    cells = pd.DataFrame(columns, index=range(1, len(fids) + 1))
    geometry = None if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    return RawTable(name, cells, "feature", geometry, meta["crs"])


def read_shapefile(upload: Upload, role: str, encoding: str | None) -> RawTable:
    name = upload.name
    parts = {bundles.suffix(part.name): part.data for part in upload.parts}
    if missing := [ending for ending in (".shx", ".dbf") if ending not in parts]:
        raise InputError(
            f"{name} is one part of a shapefile. It needs its {' and '.join(missing)} beside it, "
            "and its .prj if it has one. Load them together, or as a zip."
        )
    files = {".shp": upload.data, ".shx": parts[".shx"], ".dbf": parts[".dbf"]}
    with staged(name, "shapefile", files) as path:
        _check_lengths(files)
        declared = parts.get(".cpg", b"").strip() or files[".dbf"][29] not in _NO_CODE_PAGE
        if declared and not encoding:
            if ".cpg" in parts:
                path.with_suffix(".cpg").write_bytes(parts[".cpg"])
            try:
                table = read_layer(name, path, role, None)
            except UnicodeDecodeError:
                declared = False
        if encoding or not declared:
            table = read_layer(name, path, role, None, encoding="ISO-8859-1")
            table = _decoded(table, encoding)
    # GDAL never sees the .prj, as one can name a file.
    table.crs = text.decode(name, parts.get(".prj", b""))[0].strip() or None
    if table.crs is None:
        table.warn("there is no .prj file to name the coordinate system.")
    return table


def _check_lengths(files: Mapping[str, bytes]) -> None:
    """GDAL reads a shapefile that is cut short, or has another's table, without a word."""
    shp, shx, dbf = files.values()
    rows, head, row = (int.from_bytes(dbf[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    short = len(shp) < 2 * int.from_bytes(shp[24:28]) or len(dbf) < head + rows * row
    if short or (len(shx) - 100) // 8 != rows:
        raise ValueError("the parts do not fit together")


def _decoded(table: RawTable, encoding: str | None) -> RawTable:
    """The table, which was read byte for byte, in its real encoding."""
    cells = table.cells
    texts = [title for title in cells if pd.api.types.is_string_dtype(cells[title].dtype)]
    found = {*cells.columns, *(value for title in texts for value in cells[title].dropna())}
    foreign = sorted(value for value in found if isinstance(value, str) and not value.isascii())
    joined, warning = text.decode(table.name, "\n\x1f".join(foreign).encode("latin-1"), encoding)
    real = dict(zip(foreign, joined.split("\n\x1f"), strict=False))
    for title in texts:
        cells[title] = cells[title].map(lambda value: real.get(value, value))
    table = RawTable(table.name, cells.rename(columns=real), "feature", table.geometry)
    if warning:
        table.warn(warning)
    return table


def read_geopackage(upload: Upload, role: str, layer: str | None) -> RawTable:
    with staged(upload.name, "GeoPackage", {".gpkg": upload.data}) as path:
        layers = _stored_layers(upload.name, path)
        chosen = choose_layer(upload.name, "layer", layers, layer, role)
        table = read_layer(upload.name, path, role, chosen)
    table.layers = layers
    if table.crs and "Undefined" in table.crs[:40]:  # what the standard writes for no system
        table.crs = None
    return table


def _stored_layers(name: str, path: Path) -> tuple[str, ...]:
    """A view or a virtual table is a program, which could read other files or never end."""
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        schema = database.execute("SELECT type, name, sql FROM sqlite_master").fetchall()
        tables = {title.lower() for kind, title, _ in schema if kind == "table"}
        programs = [
            title
            for kind, title, sql in schema
            if (kind == "view" and re.match("gpkg|rtree", title, re.IGNORECASE))
            or (kind == "table" and not _is_plain_table(sql))
        ]
        if programs:
            raise InputError(
                f"{name} has tables that draw on other sources ({listing(programs)}). "
                "Export the layer to a new GeoPackage."
            )
        if not {"gpkg_contents", "gpkg_spatial_ref_sys"} <= tables:
            raise InputError(f"{name} is a database, but no GeoPackage. Export it as one.")
        systems = database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall()
        if any(names_a_file(str(cell)) for system in systems for cell in system):
            raise InputError(
                f"{name} has a coordinate system that refers to another file. Export it in WGS 84."
            )
        listed = database.execute(
            "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        )
        layers = [str(title) for (title,) in listed]
    return tuple(title for title in layers if title.lower() in tables - {"layer_styles"})


def _is_plain_table(sql: str | None) -> bool:
    return bool(re.match(r"CREATE TABLE\b", sql or "") or _SPATIAL_INDEX.fullmatch(sql or ""))


def read_osm(upload: Upload, role: str, xml: str | None = None) -> RawTable:
    """The ways that have a `highway` tag, with their other tags in one column.

    A square is an area, and is walked along its edge.
    """
    if role != "streets":
        raise InputError(
            f"{upload.name} is an OpenStreetMap extract. It can serve as streets only."
        )
    files = {".osm.pbf": upload.data}
    if xml is not None:
        body = re.split(r"<osm\b[^>]*>", xml, maxsplit=1)[-1]
        files = {".osm": f'<osm version="0.6">{PADDING}{body}'.encode()}
    # The quick index needs rising, positive ids, which editors do not write.
    read = partial(read_layer, USE_CUSTOM_INDEXING=xml is None)
    with staged(upload.name, "OpenStreetMap extract", files) as path:
        columns, where = ["highway", "other_tags"], "highway IS NOT NULL"
        ways = read(upload.name, path, role, "lines", columns=columns, where=where)
        where = """other_tags LIKE '%"highway"=>%'"""
        squares = read(upload.name, path, role, "multipolygons", columns=columns[1:], where=where)
    tags = squares.cells["other_tags"].astype("str")
    squares.cells["highway"] = tags.str.extract('"highway"=>"([^"]*)"')[0]
    cells = pd.concat([ways.cells, squares.cells], ignore_index=True)
    shapes = np.append(ways.geometry, shapely.boundary(squares.geometry))
    return RawTable(upload.name, cells, OSM_NOUN, shapes, ways.crs)

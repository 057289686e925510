"""A file reaches nothing beyond itself, and one that is too large is refused."""

import json
import socket
import sqlite3
import tomllib
import tracemalloc
from contextlib import closing

import geopandas
import openpyxl
import pyarrow.parquet
import pytest
import shapely

from planner import InputError
from planner.io import limits
from tests.files import checked, collection, sites, source, zipped, zones
from tests.shared_data import PROJECT

GRIDDED = (
    'GEOGCS["x",DATUM["d",SPHEROID["Bessel 1841",6377397.155,299.1528128],'
    'EXTENSION["PROJ4_GRIDS","FILE"]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
)
POINT = geopandas.GeoDataFrame({"id": ["A"]}, geometry=[shapely.Point(1, 1)], crs=4326)


@pytest.fixture(params=["path", "address"])
def elsewhere(request, write, monkeypatch):
    """A file of ours, or a port of ours that nothing may call."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as trap:
        path = write("private.geojson", collection("POINT (1 1)", name="private"))
        yield path if request.param == "path" else f"http://127.0.0.1:{trap.getsockname()[1]}/a"
        trap.setblocking(False)
        with pytest.raises(BlockingIOError):
            trap.accept()


def pointers(target):
    vrt = (
        f"<OGRVRTDataSource><OGRVRTLayer name='private'><SrcDataSource>{target}</SrcDataSource>"
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    link = {"type": "link", "properties": {"href": str(target), "type": "proj4"}}
    return [
        vrt,
        str(target),
        f"/vsicurl/{target}",
        json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector read {target}"}),
        json.dumps(json.loads(collection("POINT (1 1)")) | {"crs": link}),
        collection("POINT (1 1)", crs=f"+proj=longlat +ellps=WGS84 +nadgrids={target}"),
        collection("POINT (1 1)", crs=GRIDDED.replace("FILE", str(target))),
        f"<kml><NetworkLink><Link><href>{target}</href></Link></NetworkLink></kml>",
        f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{target}">]><kml><Placemark>&e;</Placemark></kml>',
        zipped({"a.shp": vrt, "a.shx": "", "a.dbf": "", "a.vrt": vrt}),
    ]


@pytest.mark.parametrize("ending", ["vrt", "shp", "gpkg", "kml", "geojson", "osm.pbf"])
def test_a_file_that_points_elsewhere_is_refused_under_any_name(elsewhere, ending):
    for content in pointers(elsewhere):
        with pytest.raises(InputError):
            checked(sites=(source(f"a.{ending}", content),))
        with pytest.raises(InputError):
            checked(streets=source(f"a.{ending}", content))


def test_links_in_a_kml_file_with_places_are_not_followed(elsewhere):
    table = sites(
        f"<kml><Document><NetworkLink><Link><href>{elsewhere}</href></Link></NetworkLink>"
        f"<Placemark><name>Own</name><styleUrl>{elsewhere}#a</styleUrl>"
        "<Point><coordinates>1,1</coordinates></Point></Placemark></Document></kml>"
    )
    assert table.frame["name"].tolist() == ["Own"]


def test_a_geopackage_with_a_virtual_table_is_refused(tmp_path, elsewhere):
    POINT.to_file(path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{elsewhere}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [sql])
    with pytest.raises(InputError, match=r"draw on other sources \(v\)"):
        sites(path)


def test_names_in_a_zip_never_become_paths(tmp_path):
    POINT.to_file(tmp_path / "a.shp")
    parts = {f"{tmp_path}/out/{path.name}": path.read_bytes() for path in tmp_path.glob("a.*")}
    (tmp_path / "out").mkdir()
    assert sites(zipped(parts)).frame["id"].tolist() == ["A"]
    assert list((tmp_path / "out").iterdir()) == []


def test_a_zip_that_unpacks_hugely_is_refused_before_it_is_unpacked():
    bomb = zipped({"a.csv": bytes(120 * 2**20)})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="unpacks to 120 MB"):
            zones(bomb)
        assert tracemalloc.get_traced_memory()[1] < 10 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("UPLOAD_BYTES", "id\nA\nB\nC\nD\nE\n", "over the limit"),
        ("UNPACKED_BYTES", zipped({"a.csv": "id\nA\nB\nC\nD\nE\n"}), "unpacks to"),
        ("CELLS", "a,b,c,d\n1,2,3,4\n1,2,3,4\n1,2,3,4\n", "more than 10 cells"),
    ],
)
def test_each_limit_on_size_refuses(monkeypatch, limit, content, message):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match=message):
        sites(content)


@pytest.mark.parametrize("ending", ["csv", "geojson", "shp", "gpkg", "kml", "parquet", "xlsx"])
def test_too_many_rows_are_refused_in_each_format(tmp_path, monkeypatch, ending):
    layer = geopandas.GeoDataFrame({"n": range(50)}, geometry=[shapely.Point(1, 1)] * 50, crs=4326)
    writers = {"parquet": layer.to_parquet, "xlsx": layer.to_wkt().to_excel, "csv": layer.to_csv}
    writers["kml"] = lambda path: layer.to_file(path, driver="KML")
    writers.get(ending, layer.to_file)(path := tmp_path / f"a.{ending}")
    monkeypatch.setitem(limits.ROWS, "sites", 49)
    with pytest.raises(InputError, match="more than 49 rows"):
        sites(path)


@pytest.mark.parametrize("ending", ["shp", "gpkg", "parquet"])
def test_a_coordinate_system_that_names_a_file_is_refused(tmp_path, ending):
    layer, path = POINT.set_crs(GRIDDED, allow_override=True), tmp_path / f"a.{ending}"
    layer.to_parquet(path) if ending == "parquet" else layer.to_file(path)
    (tmp_path / "a.prj").write_text(GRIDDED)
    with pytest.raises(InputError, match=r"refers to another file|not a known coordinate system"):
        sites(path)


def test_parquet_counts_as_large_as_its_repeated_values(tmp_path, monkeypatch):
    table = pyarrow.table({"name": ["x" * 1000] * 5000})
    pyarrow.parquet.write_table(table, path := tmp_path / "a.parquet")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to at least 1 MB"):
        sites(path)


def test_a_sheet_of_endless_formatting_is_refused(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD2"].number_format = "id", "0.0"
    book.save(path := tmp_path / "a.xlsx")
    monkeypatch.setattr("planner.io.formats.workbook._MOST_IDLE_CELLS", 10_000)
    with pytest.raises(InputError, match="formatting in more than 10,000 empty cells"):
        sites(path)


def test_a_grid_that_is_too_fine_is_refused():
    country = source("z.json", collection(shapely.box(0, 40, 10, 50).wkt))
    with pytest.raises(InputError, match="Make it wider"):
        checked(zones=country, candidates="grid", grid_km=0.01)


def test_the_server_has_the_same_limit_on_uploads():
    config = tomllib.loads((PROJECT / ".streamlit/config.toml").read_text())
    assert config["server"]["maxUploadSize"] * 2**20 == limits.UPLOAD_BYTES

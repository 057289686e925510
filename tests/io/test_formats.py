"""Each format gives the same two zones."""

import json

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

from planner import InputError
from planner.io.formats import bundles
from tests.files import collection, said, sites, upload, zipped, zones

LAYER = geopandas.GeoDataFrame(
    {"id": ["01001", "1001"], "name": ["Żabka Łódź", "Śródka"], "demand": [1200.5, 0]},
    geometry=[shapely.box(16.9, 52.4, 16.92, 52.42), shapely.box(16.92, 52.4, 16.94, 52.42)],
    crs=4326,
)
ROWS = pd.DataFrame(LAYER.drop(columns="geometry")).assign(lon=[16.91, 16.93], lat=52.41)


def assert_is_the_layer(table):
    found = table.frame[list(ROWS)].round(5)
    assert found.to_dict("list") == ROWS.to_dict("list")


def shapefile(folder, layer=LAYER, **options):
    layer.to_file(folder / "zones.shp", **options)
    return {path.name: path.read_bytes() for path in folder.glob("zones.*")}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def kml(*marks):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
    )


def placemark(name, inner=""):
    point = "<Point><coordinates>16.9,52.4,12</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{inner}{point}</Placemark>"


@pytest.mark.parametrize("crs", [4326, 2180, 3857])
@pytest.mark.parametrize("ending", ["geojson", "json", "shp", "gpkg", "parquet"])
def test_a_layer_reads_the_same_in_any_format_and_system(tmp_path, ending, crs):
    path, layer = tmp_path / f"z.{ending}", LAYER.to_crs(crs)
    layer.to_parquet(path) if ending == "parquet" else layer.to_file(path)
    assert_is_the_layer(zones(path))


@pytest.mark.parametrize("packed", [False, True])
def test_kml_and_kmz(tmp_path, packed):
    LAYER.to_file(tmp_path / "z.kml", driver="KML")
    data = (tmp_path / "z.kml").read_bytes()
    assert_is_the_layer(zones(zipped({"doc.kml": data, "a.png": b"x"}) if packed else data))


@pytest.mark.parametrize(
    "content",
    [
        ROWS.to_json(orient="records"),
        json.dumps({"count": 2, "items": ROWS.to_dict("records")}),
        json.dumps(
            [
                {**row, "lon": None, "where": {"lat": row["lat"], "lng": row["lon"]}}
                for row in ROWS.to_dict("records")
            ]
        )
        .replace('"lon": null, ', "")
        .replace('"lat": 52.41, "where"', '"where"'),
        ROWS.to_csv(sep="\t", index=False),
        ROWS.to_csv(),
        ROWS.to_parquet(),
        LAYER.to_wkt().to_csv(index=False),
        LAYER.to_wkt().rename(columns={"geometry": "the_geom"}).to_csv(index=False),
        LAYER.to_wkt()
        .to_csv(index=False)
        .replace("POLYGON ((", "MultiSurface (((")
        .replace("))", ")))"),
        LAYER.to_crs(2180).to_wkt().to_csv(index=False).replace("POLYGON", "SRID=2180;POLYGON"),
        json.dumps([f["properties"] | {"at": f["geometry"]} for f in LAYER.iterfeatures()]),
        ROWS.to_csv(index=False) + "1) provisional\n\nCounted at the end of May\n",
        ROWS.to_csv(index=False).replace("\n", "\nCode,Area,Residents,East,North\n", 1),
        zipped({"export/zones.csv": ROWS.to_csv(index=False), "readme.txt": "Hypothetical"}),
    ],
)
def test_plain_tables(content):
    assert_is_the_layer(zones(content))


@pytest.mark.parametrize(
    "member",
    [
        {"type": "EPSG", "properties": {"code": "2180"}},
        {"type": "name", "properties": {"name": "EPSG:2180"}},
        {"type": "OGC", "properties": {"urn": "urn:ogc:def:crs:EPSG::2180"}},
    ],
)
def test_each_form_of_a_crs_member(member):
    assert_is_the_layer(
        zones(json.dumps(json.loads(LAYER.to_crs(2180).to_json()) | {"crs": member}))
    )


def test_geojson_may_mix_points_and_polygons():
    frame = zones(collection("POINT Z (5 5 1)", "POLYGON ((0 0, 3 0, 0 3, 0 0))")).frame
    assert frame["lon"].tolist() == [5, 1]


def test_a_shapefile_is_read_from_a_zip_a_folder_or_any_of_its_parts(tmp_path):
    parts = shapefile(tmp_path)
    members = {f"GIS/2020/{name.upper()}": data for name, data in parts.items()}
    for content in (
        zipped(members | {"__MACOSX/GIS/._ZONES.SHP": b"x"}),
        tmp_path,
        tmp_path / "zones.dbf",
    ):
        assert_is_the_layer(zones(content))


def test_loose_parts_may_come_one_after_another(tmp_path):
    files = [upload(name, data) for name, data in shapefile(tmp_path).items()]
    first = bundles.grouped([file for file in files if file.name == "zones.shp"])
    with pytest.raises(InputError, match=r"\.shx.*\.dbf"):
        zones(first[0])
    later = [file for file in files if file.name != "zones.shp"]
    (whole,) = bundles.grouped([*later, upload("zones.shp.xml", "<a/>")], first)
    assert_is_the_layer(zones(whole))


def test_a_shapefile_without_its_prj_asks_for_the_system(tmp_path):
    parts = shapefile(tmp_path, LAYER.to_crs(2180))
    del parts["zones.prj"]
    with pytest.raises(InputError, match="give the coordinate system"):
        zones(zipped(parts))
    assert_is_the_layer(zones(zipped(parts), crs="EPSG:2180"))


def test_a_shapefile_that_does_not_name_its_code_page(tmp_path):
    parts = shapefile(tmp_path, encoding="cp1250")
    del parts["zones.cpg"]
    parts["zones.dbf"] = parts["zones.dbf"][:29] + b"\0" + parts["zones.dbf"][30:]
    assert "not UTF-8" in said(zones(zipped(parts)))
    assert_is_the_layer(zones(zipped(parts), encoding="windows-1250"))


@pytest.mark.parametrize("part", ["zones.shp", "zones.shx", "zones.dbf"])
def test_a_shapefile_that_is_cut_short_is_refused(tmp_path, part):
    parts = shapefile(tmp_path)
    with pytest.raises(InputError, match="damaged shapefile"):
        zones(zipped(parts | {part: parts[part][:-9]}))


def test_a_geopackage_of_several_layers_asks_which(tmp_path):
    path = tmp_path / "city.gpkg"
    LAYER.iloc[:1].to_file(path, layer="old")
    LAYER.to_file(path, layer="new")
    with pytest.raises(InputError, match=r"2 layers: old, new\. Choose one"):
        zones(path)
    with pytest.raises(InputError, match="no layer called 'newer'"):
        zones(path, layer="newer")
    assert_is_the_layer(zones(path, layer="new"))


def test_a_workbook_asks_for_the_sheet_and_skips_titles_and_totals(tmp_path):
    table = [list(ROWS), *ROWS.to_numpy().tolist(), ["Total", None, 1200.5]]
    rows = [["Hypothetical zones"], [], *([None, *row] for row in table)]
    path = workbook(tmp_path / "z.xlsx", About=[["Notes"], ["None"]], Empty=[], Table=rows)
    with pytest.raises(InputError, match="2 sheets: About, Table"):
        zones(path)
    assert_is_the_layer(zones(path, layer="Table"))


def test_a_sheet_that_is_called_like_its_role_is_taken(tmp_path):
    path = workbook(tmp_path / "z.xlsx", Zones=[["id", "demand"], ["Z", 1]], Sites=[["id"], ["S"]])
    assert (zones(path).frame["id"][0], sites(path).frame["id"][0]) == ("Z", "S")


def merged(path, rows, *ranges):
    book = openpyxl.load_workbook(workbook(path, A=rows))
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def test_a_merged_status_holds_for_each_of_its_rows(tmp_path):
    path = merged(tmp_path / "s.xlsx", [["id", "status"], ["A", "existing"], ["B"], ["C"]], "B2:B3")
    assert sites(path).frame["status"].tolist() == ["existing", "existing", "candidate"]


def test_a_header_of_two_rows_is_read_as_one(tmp_path):
    rows = [["Ward", "Population"], [None, 2011, 2021], ["Ash", 10, 11], ["Elm", 20, 22]]
    path = merged(tmp_path / "z.xlsx", rows, "A1:A2", "B1:C1")
    with pytest.raises(InputError, match="could be the demand: Population 2011, Population 2021"):
        zones(path)
    assert zones(path, columns={"demand": "Population 2021"}).frame["demand"].tolist() == [11, 22]


def test_excel_ids_keep_the_zeros_that_the_sheet_shows(tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path / "s.xlsx", A=[["id"], [1001], [7.0]]))
    book.active["A2"].number_format = "00000"
    book.save(path)
    assert sites(path).frame["id"].tolist() == ["01001", "7"]


def test_addresses_without_coordinates_are_refused_as_such(tmp_path):
    rows = [["Name", "Address"], *([f"Shop {k}", "1 Main Road"] for k in "ABCD")]
    rows[3] = ["East Mall", "North Street"]  # words that headers have too
    with pytest.raises(InputError, match="has 4 addresses and no coordinates"):
        sites(workbook(tmp_path / "s.xlsx", A=rows))


@pytest.mark.parametrize(
    "inner",
    [
        '<ExtendedData><SchemaData><SimpleData name="NAME">Market</SimpleData></SchemaData>'
        "</ExtendedData>",
        '<ExtendedData><Data name="Name"><value>Market</value></Data></ExtendedData>',
        "<description><![CDATA[<tr><th>NAME</th><td>Market</td></tr>]]></description>",
    ],
)
def test_a_placeholder_in_kml_gives_way_to_the_real_name(inner):
    site = sites(kml(placemark("kml_1", inner))).frame.iloc[0]
    assert (site["name"], site["lon"], site["lat"]) == ("Market", 16.9, 52.4)


def test_kml_folders_are_read_together_or_alone():
    text = kml(*(f"<Folder><name>{f}</name>{placemark(f * 2)}</Folder>" for f in "AB"))
    assert sites(text).frame["folder"].tolist() == ["A", "B"]
    assert sites(text, layer="B").frame["name"].tolist() == ["BB"]


@pytest.mark.parametrize("ending", ["gpkg", "parquet", "xlsx", "kml"])
def test_half_a_file_is_refused_by_name(tmp_path, ending):
    path = tmp_path / f"z.{ending}"
    writers = {"parquet": LAYER.to_parquet, "xlsx": ROWS.to_excel}
    writers["kml"] = lambda path: LAYER.to_file(path, driver="KML")
    writers.get(ending, LAYER.to_file)(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=rf"z\.{ending} is (a damaged|not valid)"):
        zones(path)

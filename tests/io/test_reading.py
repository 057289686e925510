import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from planner import InputError, load_demo, load_study
from planner.io.columns import TABLES, template
from planner.resources import ROOT
from tests.files import collection, sites, zones

CLEAN = "id,name,lon,lat,demand\n01,Café,13.405,52.52,1200.5\n1,NA,13.41,52.525,0\n"
HEAD = "id,lon,lat,demand\n"


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN, None),
        (CLEAN.encode("utf-8-sig"), None),
        (CLEAN.encode("utf-16"), None),
        (CLEAN.encode("utf-16-le"), None),
        (CLEAN.encode("cp1252"), "not UTF-8"),
        (CLEAN.replace("\n", "\r\n"), None),
        (CLEAN.replace("\n", "\r"), None),
        (CLEAN.replace(",", "\t"), None),
        (CLEAN.replace(",", " , "), None),
        (CLEAN.replace("\n", ",,\n,,,\n\n"), None),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ","), None),
        (CLEAN.replace("1200.5", '"1,200.5"'), None),
        (CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"), None),
        (CLEAN.replace("1200", "1\u202f200"), None),
        (CLEAN.replace("id,name,lon,lat,demand", "Zone ID, NAME,Longitude,Latitude ,Demand"), None),
        ("Zones, as of May\n\n" + CLEAN, "skipped 1 line above the header"),
        (CLEAN + "Total,,,,1200.5\n", "left out the totals row"),
        (CLEAN + "TOTAL:,,26.8,80,1200.5\n", "left out the totals row"),
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(content, warning):
    table = zones(content)
    assert table.frame.drop(columns="geometry").to_dict("list") == {
        "id": ["01", "1"],
        "name": ["Café", "NA"],
        "lon": [13.405, 13.41],
        "lat": [52.52, 52.525],
        "demand": [1200.5, 0],
    }
    assert [warning in text for text in table.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n", "is empty"),
        (HEAD, "is empty: it has no rows"),
        ("id,lon,lat,n\nA,0,0,1\n", "no demand column. The columns are: id, lon, lat, n"),
        (HEAD + "A,0,0,-5\nB,0,0,1\n", r"1 row has a negative demand \(id A\)"),
        (HEAD + "A,0,0,\nB,0,0,NULL\nC,0,0,1\n", r"2 rows have no demand \(ids A, B\)"),
        (HEAD + "A,0,0,many\n", r"text such as 'many' for demand \(id A\)"),
        (HEAD + "A,0,0,inf\n", "infinite or impossibly large demand"),
        (HEAD + "A,0,0,-1\nB,0,,1\n", r"negative demand.*\n.*no lat \(id B\)"),
        (HEAD + "A,0,0,0\n", "demand is 0 in every zone"),
        (HEAD + "A,0,0,1\nA ,0,0,1\n", r"1 id is repeated \(A\)"),
        (HEAD + "A,0,0,1\n,0,0,1\n", r"1 row has no id \(line 3\)"),
        (HEAD + "A,0,0,1,200\n", r"more cells than the header \(line 2\)"),
        (HEAD + 'A,0,0,"1,200"\n', "could stand for decimals or for thousands"),
        ("id;lon;lat;demand\nA;0;0;1.200\n", "could stand for decimals or for thousands"),
        (HEAD + '"A,0,0,1\nB,0,0,1\n', "quotation mark on line 2 is not closed"),
        ('demand,name\n1,"Mall\n2,Station\n', "quotation mark on line 2 is not closed"),
        (HEAD + "A,1.3,103.8,1\n", "are longitude and latitude swapped"),
        (HEAD + "A,28001,38744,1\n", "give the coordinate system"),
        ("id,demand,Demand\nA,1,2\n", "2 columns are called demand"),
        ("id,demand,outside_km\nA,1,-1\n", "negative outside_km"),
        ("id,demand,geometry\nA,1,here\n", "geometry that is not WKT"),
        (b"PK\x03\x04\x14\x00\x06\x00", "damaged zip file"),
        ("<html></html>", "none of the formats"),
        ('{"type": "FeatureCollection", "features": [', "not valid JSON at line 1"),
        ("// zones\n" + collection("POINT (0 0)"), "not valid JSON at line 1"),
        ("[1, 2]", "neither GeoJSON nor a list of records"),
        (collection(), "is empty"),
        (collection("LINESTRING (0 0, 1 1)"), r"a line as geometry \(id F0\)"),
        (collection("POINT (0 0)").replace("[0.0, 0.0]", '["a"]'), "geometry that cannot be read"),
        (collection("POINT (0 0)", crs="Mars"), "'Mars' is not a known coordinate system"),
        (collection("POINT (0 0)", demand=True), "text such as 'True' for demand"),
        (collection("POINT (0 0)", name="\ud800"), "damaged text"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(content, message):
    with pytest.raises(InputError, match=message) as refusal:
        zones(content)
    assert str(refusal.value).startswith("zones.csv")


def test_the_faults_of_all_files_come_together(write):
    with pytest.raises(InputError) as refusal:
        load_study(
            write("z.csv", HEAD + "A,0,0,-1\nA,0,0,\n"),
            write("s.csv", "id,lon,lat,status\nS,0,0,open\n"),
            "nowhere.csv",
        )
    causes = ["repeated", "negative", "no demand", "unknown status such as 'open'", "no such file"]
    assert all(cause in fault for cause, fault in zip(causes, refusal.value.faults, strict=True))


def test_other_columns_settle_a_thousands_mark_and_say_so():
    table = zones("id;lon;lat;demand\nA;13,4;52,5;1.200\nB;13,5;52,5;950\n")
    assert table.frame["demand"].tolist() == [1200, 950]
    assert "read demand 1.200 as 1200" in table.warnings[0]


def test_one_stray_byte_does_not_spoil_the_rest_of_a_utf8_file():
    table = zones("id,name,demand\nA,Łódź,1\nB,".encode() + b"Caf\xe9,1\n")
    assert table.frame["name"].tolist() == ["Łódź", "Caf\ufffd"]
    assert "1 character could not be read" in table.warnings[0]


@pytest.mark.parametrize("text", ["id,Locker status\nA,live\n", "id,type\nA,Existing\nB,new\n"])
def test_a_status_under_another_header_gets_a_warning(text):
    warning = sites(text).warnings[0]
    assert "every site counts as a candidate" in warning


def test_a_site_may_be_called_total():
    assert len(sites("id,lon,lat\nA,1,40\nB,2,41\nTotal,3,81\n").frame) == 2
    assert len(sites("id,lon,lat\nA,1,40\nB,2,41\nTotal,3,42\n").frame) == 3
    assert len(sites(b"id\nShell\nTotal\n").frame) == 2


def test_a_name_may_hold_a_line_break_and_separators():
    frame = zones('id,name,demand\nA,"Mall,\nlevel 2",1\n').frame
    assert frame["name"].tolist() == ["Mall,\nlevel 2"]


def test_status_is_read_in_any_case_and_defaults_to_candidate():
    table = sites(b"name,status\na, Existing \nb,\nc,COMPETITOR\n")
    assert table.frame["status"].tolist() == ["existing", "candidate", "competitor"]
    assert table.frame["id"].tolist() == ["1", "2", "3"]
    assert "no id column" in table.warnings[0]


def test_a_polygon_counts_from_its_centroid_or_an_inner_point():
    horseshoe = "POLYGON ((0 0, 3 0, 3 3, 2 3, 2 1, 1 1, 1 3, 0 3, 0 0))"
    frame = zones(collection("POLYGON Z ((0 0 5, 3 0 5, 0 3 5, 0 0 5))", horseshoe)).frame
    assert (frame["id"][0], frame["lon"][0], frame["lat"][0]) == ("F0", 1, 1)
    assert shapely.contains_xy(shapely.from_wkt(horseshoe), frame["lon"][1], frame["lat"][1])


@pytest.mark.parametrize(
    "shape",
    [
        "POLYGON ((179 0, -177 0, -177 2, 179 2, 179 0))",
        "MULTIPOLYGON (((179 0, 180 0, 180 2, 179 2, 179 0)), "
        "((-180 0, -177 0, -177 2, -180 2, -180 0)))",
    ],
)
def test_a_polygon_across_the_180th_meridian_has_its_centre_there(shape):
    table = zones(collection(shape))
    assert (table.frame["lon"][0], table.frame["lat"][0]) == pytest.approx((-179, 1))
    assert table.warnings == ()


def test_a_crossed_outline_is_repaired_with_a_note():
    table = zones(collection("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))"))
    assert table.frame.is_valid.all()
    assert "flawed outline (id F0)" in table.warnings[0]


def test_projected_coordinates_are_turned_into_degrees():
    """The false origin of Singapore's grid is at 103°50' E, 1°22' N."""
    named = zones(collection("POINT (28001.642 38744.572)", crs="urn:ogc:def:crs:EPSG::3414"))
    given = zones("id,x,y,demand\nA,28001.6420,38744.572,1\n", crs="EPSG:3414")
    in_degrees = zones(HEAD + "A,103.8333333,1.3666667,1\n", crs="EPSG:3414")
    for table in (named, given, in_degrees):
        place = table.frame["lon"][0], table.frame["lat"][0]
        assert place == pytest.approx((103 + 50 / 60, 1 + 22 / 60), abs=1e-6)
    assert given.frame["lon_input"][0] == 28001.642


def test_data_frames_are_read_and_left_alone():
    squares = geopandas.GeoDataFrame(
        {"demand": [3, 4]},
        geometry=[shapely.box(0, 0, 2000, 2000), shapely.box(2000, 0, 4000, 2000)],
        crs="EPSG:3857",
        index=pd.Index([7, 8], name="id"),
    )
    places = pd.DataFrame({"id": [1.0], "lon": [0.0], "lat": [0.009], 5: ["x"]})
    before = squares.copy(), places.copy()
    study = load_study(squares, places)
    assert (study.zones["id"].tolist(), study.site_ids) == (["7", "8"], ("1",))
    assert study.km[:, 0] == pytest.approx([1, 3], abs=0.001)
    assert squares.equals(before[0])
    assert places.equals(before[1])


def test_a_missing_position_is_a_fault_without_a_distance_table(write, town):
    places = write("s.csv", "id,lon,lat\nA,0,0\nB07,0,\nB09,0,\n")
    with pytest.raises(InputError, match=r"s.csv: 2 rows have no lat \(ids B07, B09\)"):
        load_study(town["zones"], places)
    with pytest.raises(InputError, match=r"s\.csv has no lon and lat column"):
        load_study(town["zones"], write("s.csv", "id\nA\n"))


def test_swapped_coordinates_that_stay_in_range_get_a_warning(write):
    study = load_study(
        write("z.csv", HEAD + "Z,17,52,1\n"), write("s.csv", "id,lon,lat\nS,52,17\n")
    )
    assert "(S), and would be among them with longitude and latitude swapped" in study.warnings[0]


def test_too_many_pairs_are_refused(town, monkeypatch):
    monkeypatch.setattr("planner.io.limits.STRAIGHT_PAIRS", 11)
    with pytest.raises(InputError, match="3 zones by 4 sites is more than the 11 pairs"):
        load_study(**town)


@pytest.fixture
def with_distances(write):
    def load(rows):
        return load_study(
            write("z.csv", "id,demand\n01,1\n02,1\n"),
            write("s.csv", "id\nA\nB\n"),
            write("d.csv", "zone_id,site_id,km\n" + rows),
        )

    return load


def test_a_missing_or_empty_distance_is_unreachable_and_never_zero(with_distances):
    study = with_distances("02,B,0\n01,A,1.5\n01,B,\n01,A,1.5\n01,C,2\n")
    assert study.km.tolist() == [[1.5, np.inf], [np.inf, 0]]
    assert "site_id not among the sites (C)" in study.warnings[0]
    assert "1 row has no km (line 4)" in study.warnings[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,A,1\n2,B,1\n", r"zone_id not among the zones \(1, 2\), and no rows for 2 zones"),
        ("01,A,-1\n", r"negative km \(line 2\)"),
        ("01,A,1\n01,A,2\n", r"different distances .* \(01 to A\)"),
        (",A,1\n", "no zone_id"),
    ],
)
def test_a_bad_distance_table_is_refused(with_distances, rows, message):
    with pytest.raises(InputError, match=message):
        with_distances(rows)


def test_a_table_in_metres_gets_a_warning(with_distances):
    (warning,) = with_distances("01,A,250\n02,B,450\n02,A,3000\n").warnings
    assert "350 km from its nearest site. If the values are metres" in warning


def test_the_templates_make_a_study(write):
    files = {table: write(f"{table}.csv", template(table)) for table in TABLES}
    assert load_study(**files).demand.tolist() == [1200, 800, 950]
    study = load_study(**files | {"demand": None})
    assert (study.km.shape, study.warnings) == ((3, 3), ())


@pytest.mark.parametrize(
    ("city", "tracts", "residents", "stations"),
    [("brooklyn", 804, 2_736_074, 170), ("new-york", 2325, 8_804_190, 499)],
)
def test_the_demo_has_the_published_totals(city, tracts, residents, stations):
    study = load_demo(city)
    assert (study.km.shape, study.demand.sum(), study.warnings) == (
        (tracts, stations),
        residents,
        (),
    )
    existing = study.sites[study.has_status("existing")]
    assert len(existing) >= 5
    assert existing["name"].str.contains("hypothetical").all()


def test_the_demo_is_small():
    assert (
        sum((ROOT / "data" / name).stat().st_size for name in ("zones.geojson", "sites.csv")) < 2e6
    )


def test_singapore_has_its_published_totals(public_data):
    study = load_study(public_data / "singapore/zones.geojson", public_data / "singapore/sites.csv")
    assert (study.km.shape, study.demand.sum()) == ((332, 476), 3_987_010)
    assert study.has_status("existing").sum() == 160

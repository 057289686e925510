import geopandas
import pytest

from planner import InputError
from tests.files import said, sites, zones


def test_several_plausible_demand_columns_are_a_question():
    text = "id,lon,lat,Population,Households,Pop density\nA,0,0,90,40,3\n"
    with pytest.raises(InputError, match="2 columns could be the demand: Population, Households"):
        zones(text)
    frame = zones(text, columns={"demand": "households"}).frame
    assert (frame["demand"][0], frame["Population"][0]) == (40, 90)


def test_a_guess_is_told_and_the_column_keeps_its_own_header_too():
    table = zones("id,lon,lat,Einwohner\nA,0,0,90\n")
    assert "the column Einwohner is taken as the demand" in said(table)
    assert (table.frame["demand"][0], table.frame["Einwohner"][0]) == (90, 90)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"demand": "People"}, "no column 'People' for demand. The columns are: id, demand"),
        ({"size": "demand"}, "'size' is not one of the columns to choose"),
    ],
)
def test_a_choice_that_does_not_fit_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        zones("id,demand\nA,1\n", columns=columns)


def test_repeated_ids_can_give_way_to_numbers():
    frame = sites("id,lon,lat\nA,0,0\nA,1,1\n", columns={"id": None}).frame
    assert (frame["id"].tolist(), frame["id_input"].tolist()) == (["1", "2"], ["A", "A"])


def test_a_file_of_standard_names_keeps_its_numbered_rows():
    table = sites("code,lon,lat\nX7,0,0\n")
    assert table.frame["id"].tolist() == ["1"]
    assert "To use code" in said(table)


def test_degrees_win_over_metres_beside_them():
    frame = sites("id,X,Y,LAT,LONG\nA,30353.6,30798.1,1.29,103.85\n").frame
    assert (frame["lon"][0], frame["lat"][0]) == (103.85, 1.29)


def test_two_pairs_of_coordinates_are_a_question():
    text = "id,lon_old,lat_old,lon_new,lat_new\nA,1,2,3,4\n"
    with pytest.raises(InputError, match="several columns that could be the position"):
        sites(text)
    assert sites(text, columns={"lon": "lon_new", "lat": "lat_new"}).frame["lat"][0] == 4


@pytest.mark.parametrize(
    "column", ['GPS\nA,"52.4, 16.9"', 'lon_lat\nA,"16.9, 52.4"', 'coordinates\nA,"[16.9, 52.4]"']
)
def test_latitude_and_longitude_in_one_column(column):
    frame = sites(f"id,{column}\n").frame
    assert (frame["lon"][0], frame["lat"][0]) == (16.9, 52.4)


@pytest.mark.parametrize(("mark", "demand"), [("point", 1234), ("comma", 1.234)])
def test_the_decimal_mark_can_be_named(mark, demand):
    assert zones('id,demand\nA,"1,234"\n', decimal=mark).frame["demand"][0] == demand


def test_a_dash_is_no_demand_but_an_empty_cell_is_unknown():
    text = "id,demand\nA,5\nB,-\nC,NULL\n"
    with pytest.raises(InputError, match=r"1 row has no demand \(id C\)"):
        zones(text)
    table = zones(text, zero_missing=True)
    assert table.frame["demand"].tolist() == [5, 0, 0]
    assert "a dash for demand (id B)" in said(table)
    assert "no demand (id C). That counts as 0" in said(table)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1250", "Łódź Śródmieście"),
        ("cp1251", "Центральный район города"),
        ("cp1252", "São João"),
        ("gbk", "北京市朝阳区"),
        ("cp1252", "Café\u00a0–\u00a0Jäähalli"),
        ("cp1253", "Κέντρο της Αθήνας και Πειραιάς"),
    ],
)
def test_windows_code_pages(page, name):
    assert sites(f"id,name\nA,{name}\n".encode(page)).frame["name"][0] == name


def test_words_of_a_status_column_can_be_given_a_meaning():
    text = "id,status\nA,live\nB,Konkurrent\nC,gone\nD,\n"
    with pytest.raises(InputError, match=r"unknown status such as 'live' \(ids A, C\)"):
        sites(text)
    table = sites(text, status={"Live": "existing", "gone": "omit"})
    assert table.frame["status"].tolist() == ["existing", "competitor", "candidate"]
    assert "that you omit (id C)" in said(table)


def test_an_existing_building_is_no_existing_locker():
    table = sites("id,STATUS\nA,Existing\nB,Under Construction\n")
    assert set(table.frame["status"]) == {"candidate"}
    assert "every site counts as a candidate" in said(table)


@pytest.mark.parametrize("column", ["lease_status\nA,current", "existing\nA,yes"])
def test_a_column_that_only_may_be_the_status_is_pointed_out_and_not_used(column):
    table = sites(f"id,{column}\n")
    assert table.frame["status"].tolist() == ["candidate"]
    assert "every site counts as a candidate" in said(table)


def test_sizes_and_counts_are_no_position():
    with pytest.raises(InputError, match="give the coordinate system"):
        sites("id;X;Y;Länge;Breite\nA;391390;5817860;2,5;0,6\n")
    assert zones("id,demand,pop_east,pop_north\nA,9,4,5\n").frame["lon"].isna().all()


@pytest.mark.parametrize(
    ("text", "columns", "demand"),
    [
        ("Stadtteil\tDemand\tFläche\nA\t1.234\t1,5\nB\t987\t2,25\n", {}, [1234, 987]),
        ("Population by ward\n\n,2020,2021\nAsh,10,11\nElm,20,22\n", {"demand": "2021"}, [11, 22]),
        ("GEO_ID,P1\nGeography, !!Total:\n14US1,10\n14US2,20\n", {"demand": "P1"}, [10, 20]),
    ],
)
def test_census_tables(text, columns, demand):
    assert zones(text, columns=columns).frame["demand"].tolist() == demand


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ort;Einwohner;Stand\nA;1.234;12.2023\n", "decimals or for thousands"),
        ("Einwohner,lon,lat\n1.234,13.4012,52.5012\n", "decimals or for thousands"),
        ("id,demand,lon,lat\nA,none yet,unknown,unknown\nB,1,2,3\n", "text such as 'unknown'"),
        ('demand,wkt\n1,"CIRCULARSTRING (0 0, 1 1, 2 0)"\n', "a curved geometry"),
        ("[{}]", "is empty"),
    ],
)
def test_what_cannot_be_known_is_not_guessed(text, message):
    with pytest.raises(InputError, match=message):
        zones(text)


@pytest.mark.parametrize(
    "text", ["Sites, March 2024\nid\nS1\n# 2\n", "Exported,2024\nid,owner\nS1,a\n# 2,\n"]
)
def test_a_title_with_a_comma_is_no_header(text):
    assert sites(text).frame["id"].tolist() == ["S1", "# 2"]


def test_a_coordinate_system_may_be_anything_that_pyproj_takes():
    frame = zones("x,y,demand\n500000,0,1\n", crs={"proj": "utm", "zone": 33}).frame
    assert frame["lon"][0] == pytest.approx(15)
    unshifted = "+proj=longlat +ellps=GRS80 +nadgrids=@null"
    layer = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy([15], [1]), crs=unshifted)
    assert sites(layer).frame["lon"][0] == pytest.approx(15)


def test_a_row_with_an_empty_first_cell_is_no_second_header():
    assert zones("name,,demand\n,x,5\nElm,y,6\n").frame["demand"].tolist() == [5, 6]

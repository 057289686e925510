"""Public files as their authors saved them, against the values that are published with them."""

import pytest

from planner import InputError, Source, load_study
from planner.io.draft import assemble
from planner.io.inputs import Inputs
from tests.files import checked, said, sites, zones


@pytest.fixture
def raw(public_data):
    return public_data / "raw"


@pytest.mark.parametrize(("folder", "count", "flawed"), [("MPSZ-2019", 332, 6), ("MP14", 323, 9)])
def test_subzones_are_repaired_and_lack_only_demand(raw, folder, count, flawed):
    draft = assemble(Inputs(zones=Source(raw / "singapore" / folder)))
    frame = draft.zones.frame
    assert (len(frame), frame.is_valid.all()) == (count, True)
    assert frame.total_bounds == pytest.approx([103.606, 1.159, 104.088, 1.471], abs=0.001)
    assert f"{flawed} rows have a flawed outline" in said(draft)
    assert ["no demand column" in fault for fault in draft.faults] == [True]


def test_singapore_joins_in_full(raw):
    draft = checked(
        zones=Source(raw / "singapore/MPSZ-2019"),
        demand=Source(raw / "singapore/pop2021/population2021.json"),
    )
    assert draft.zones.frame["demand"].sum() == 3_987_010
    assert "332 of 332" in said(draft)
    assert "58 rows have a dash" in said(draft)


@pytest.mark.parametrize(
    ("path", "count", "demand", "lon"),
    [
        ("singapore/hdb_property_information.csv", 9966, 1_061_235, 103.8),
        ("helsinki/helsinki_population_grid_2020.gpkg", 92, 71_724, 24.9),
    ],
)
def test_zones(raw, path, count, demand, lon):
    frame = zones(raw / path).frame
    assert (len(frame), frame["demand"].sum()) == (count, demand)
    assert frame["lon"].median() == pytest.approx(lon, abs=0.1)


def test_postcodes_keep_their_zeros(raw):
    codes = zones(raw / "singapore/hdb_property_information.csv").frame["postal_code"]
    assert codes.str.startswith("0").any()


@pytest.mark.parametrize(
    ("path", "count", "distinct"),
    [
        ("singapore/popstations/data.json", 161, 160),
        ("singapore/mall_coordinates_updated.csv", 184, 182),
        ("singapore/hawker-centres-kml.kml", 120, None),
        ("singapore/BusStopLocation.zip", 4882, None),
        ("poznan/lockers_data.csv", 1278, None),
        ("poznan/zabkaShops.json", 406, None),
        ("poznan/biedronkaShops.json", 66, None),
        ("poznan/inposts.json", 468, None),
    ],
)
def test_sites(raw, path, count, distinct):
    draft = checked(sites=(Source(raw / path),))
    frame = draft.sites.frame
    assert (len(frame), set(frame["status"])) == (count, {"candidate"})
    centre = (103.8, 1.35) if "singapore" in path else (16.9, 52.4)
    assert (frame["lon"].median(), frame["lat"].median()) == pytest.approx(centre, abs=0.2)
    assert distinct in (None, count - draft.repeats)


def test_hawker_centres_have_their_real_names(raw):
    names = sites(raw / "singapore/hawker-centres-kml.kml").frame["name"]
    assert names.notna().sum() == 119  # one is still being built, and has none
    assert not names.str.startswith("kml_").any()


def test_addresses_alone_are_refused(raw):
    with pytest.raises(InputError, match="467 addresses and no coordinates"):
        sites(raw / "singapore/7-11_convenience_stores.xlsx")


def test_poznan_needs_three_pairs_and_has_403_lockers_inside(raw):
    files = {
        "zones": raw / "poznan/estates.geojson",
        "demand": raw / "poznan/residents.csv",
        "sites": Source(raw / "poznan/lockers_data.csv", status="existing"),
    }
    with pytest.raises(InputError, match="3 rows have no zone"):
        load_study(**files)
    study = load_study(**files, pairs="suggested", drop_beyond_km=0)
    assert (study.km.shape, study.demand.sum()) == ((42, 403), 494_463)


def test_singapores_roads_reach_every_site(public_data, raw):
    files = public_data / "singapore/zones.geojson", public_data / "singapore/sites.csv"
    ratio = load_study(*files, streets=raw / "singapore/roads").km / load_study(*files).km
    assert 0.999 < ratio.min() <= ratio.max() < float("inf")
    assert 1.1 < ratio.mean() < 1.5

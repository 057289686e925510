"""Sites against the zones: several files, repeats, strays and made candidates."""

import numpy as np
import pytest
import shapely

from planner import InputError
from tests.files import checked, collection, said, source

CITY = collection(shapely.box(16.9, 52.4, 16.95, 52.43).wkt)
HEAD = "id,lon,lat\n"
NEAR = HEAD + "A,16.91,52.41\nB,16.92,52.42\nC,16.93,52.41\n"


def study(*files, zones=CITY, **settings):
    files = [source("s.csv", file) if isinstance(file, str) else file for file in files]
    return checked(zones=source("z.json", zones), sites=tuple(files), **settings).study


def test_site_files_combine_each_with_its_status_and_ids_stay_apart():
    sites = study(
        source("ours.csv", HEAD + "1,16.91,52.41\n", status="existing"),
        source("rival.csv", HEAD + "1,16.92,52.41\n", status="competitor"),
        source("shops.csv", "lon,lat\n16.93,52.41\n"),
    ).sites
    assert sites[["id", "status", "kind"]].to_numpy().tolist() == [
        ["1", "existing", "ours"],
        ["rival-1", "competitor", "rival"],
        ["shops-1", "candidate", "shops"],
    ]


def test_repeats_are_noted_and_dropped_only_when_asked():
    text = (
        "id,name,lon,lat,status\nA,Mall,16.91,52.41,\nB,Other,16.91,52.41,\n"
        "C,MALL,16.9101,52.41,\nD,Next door,16.9102,52.41,\nE,Mall,16.91,52.41,existing\n"
    )
    assert "2 sites repeat another, in the same place (A and B, A and C)" in said(study(text))
    assert len(study(text).site_ids) == 5
    assert study(text, drop_repeats=True).site_ids == ("A", "D", "E")


def test_far_sites_are_noted_and_dropped_only_when_asked():
    text = NEAR + "Edge,16.96,52.41\nFar,17.2,52.41\n"
    assert "1 site is more than 5 km outside the zones (Far)" in said(study(text))
    assert study(text, drop_beyond_km=5).site_ids == ("A", "B", "C", "Edge")
    assert study(text, drop_beyond_km=0).site_ids == ("A", "B", "C")
    with pytest.raises(InputError, match="that is all of them"):
        study(HEAD + "Far,17.2,52.41\n", drop_beyond_km=5)


def test_a_point_at_zero_is_noticed():
    assert "1 site is at 0, 0, in the Atlantic (Lost)" in said(study(NEAR + "Lost,0,0\n"))


def test_swapped_coordinates_are_noticed_for_a_row_or_a_file():
    assert "(D), and would be among them" in said(study(NEAR + "D,52.41,16.94\n"))
    turned = NEAR.replace("lon,lat", "lat,lon")
    assert "--swap" in said(study(turned))
    assert study(source("s.csv", turned, swap=True)).km.tolist() == study(NEAR).km.tolist()


def test_systems_that_fit_the_other_files_are_suggested():
    with pytest.raises(InputError, match=r"where the other files are: EPSG:2180"):
        study("id,x,y\nA,358500,506900\n")


def test_it_all_works_across_the_180th_meridian():
    island = collection(
        "POLYGON ((179.99 -17, -179.99 -17, -179.99 -16.98, 179.99 -16.98, 179.99 -17))"
    )
    found = study(HEAD + "W,179.995,-16.99\nE,-179.995,-16.99\n", zones=island, drop_beyond_km=0)
    assert (found.km[0], found.warnings) == (pytest.approx([0.5325] * 2, abs=1e-3), ())
    grid = study(zones=island, candidates="grid", grid_km=1)
    assert (len(grid.site_ids), grid.km.max()) == (9, pytest.approx(2**0.5, abs=1e-3))


def test_candidates_are_made_at_the_centres_of_zones_with_demand():
    found = study(
        NEAR, zones=HEAD[:-1] + ",demand\nZ,16.9,52.4,5\nY,16.95,52.4,0\n", candidates="centres"
    )
    assert (found.site_ids[3:], found.km[0, 3]) == (("centre-Z",), 0)
    assert "1 hypothetical candidate" in said(found)


def test_a_grid_has_its_width_and_stays_in_the_zones():
    sites = study(zones=CITY, candidates="grid", grid_km=0.5).sites
    assert sites.within(shapely.box(16.9, 52.4, 16.95, 52.43)).all()
    assert len(sites) == 49  # the zone is 3.4 by 3.3 km, with a node at its centre
    metres = shapely.get_coordinates(sites.to_crs(2177).geometry)
    assert np.linalg.norm(metres[1] - metres[0]) == pytest.approx(500, abs=1)


def test_a_detour_factor_multiplies_straight_lines():
    assert study(NEAR, detour=1.3).km == pytest.approx(1.3 * study(NEAR).km)
    with pytest.raises(InputError, match="detour factor must be from 1 to 5"):
        study(NEAR, detour=0.3)


def test_zones_that_are_too_coarse_for_the_sites_get_a_note():
    assert "a typical zone is 3.4 km across and holds several sites" in said(study(NEAR))
    assert said(study(HEAD + "A,16.91,52.41\n")) == ""

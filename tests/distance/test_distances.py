import numpy as np
import pyproj
import pytest
import shapely

from planner.distance.longitudes import bounds
from planner.distance.straight import straight_km


@pytest.mark.parametrize("spread", [0.001, 0.2, 1.5, 4, 60])
@pytest.mark.parametrize("centre", [(0, 0), (-74, 40.7), (180, -17), (15, 78), (0, 90), (151, -34)])
def test_straight_lines_are_geodesics_to_ten_centimetres(centre, spread):
    places = centre + np.random.default_rng(0).uniform(-spread, spread, (40, 2))
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    places[:, 1] = places[:, 1].clip(-90, 90)
    earth = pyproj.Geod(ellps="WGS84")
    true = [[earth.inv(*a, *b)[2] / 1000 for b in places[:15]] for a in places]
    assert straight_km(places, places[:15]) == pytest.approx(np.array(true), abs=1e-4)


def test_known_lengths():
    km = straight_km(np.array([[0.0, 0.0]]), np.array([[1.0, 0], [0, 90], [180, 0]]))
    assert km[0] == pytest.approx([111.319, 10001.966, 20003.931], abs=1e-3)


@pytest.mark.parametrize(
    ("lons", "west", "east"), [([-1, 2], -1, 2), ([179, -178, 178], 178, -178)]
)
def test_bounds_take_the_short_way_round(lons, west, east):
    assert bounds(shapely.points(lons, 5)) == (west, 5, east, 5)

import json

import numpy as np
import pandas as pd
import pytest

from planner import InputError, Scenario, Source, load_study, solve
from planner.io import exports
from planner.views import summary
from planner.views.headline import headline
from tests.files import said, source

ZONES = source("z.csv", "id,name,lon,lat,demand\n01,West,0,0,10\n02,East,0.02,0,20\n")
SITES = source("s.csv", "id,name,lon,lat\nA,Shop,0.005,0\nB,Mall,0.015,0\n")
KM = [[0.7, 2], [np.inf, 0.75]]


def study(text, name="d.csv", **settings):
    return load_study(ZONES, SITES, source(name, text, **settings))


@pytest.mark.parametrize(
    "text",
    [
        "zone_id,site_id,km\n01,A,0.7\n01,B,2\n02,B,0.75\n",
        "origin,destination,distance_m\n01,A,700\n01,B,2000\n02,A,\n02,B,750\n",
        "InputID,TargetID,Distance\nA,01,700\nB,01,2000\nB,02,750\n",
        "von;nach;Entfernung (km)\n01;A;0,7\n01;B;2\n02;B;0,75\n",
        "from,to,km\nWest,Shop,0.7\nWest,Mall,2\nEast,Mall,0.75\n",
        "km,A,B\n01,0.7,2\n02,,0.75\n",
        ",B,A\n02,750,NULL\n01,2000,700\n",
        "distance_m,destination,origin\n700,A,01\n2000,B,01\n750,B,02\n",
        "zone_id,site_id,km\n01,A,0.7\n01,B,2\n02,B,0.75\nTotal,,3.45\n",
        "km,a,b,Remarks\n01,0.7,2,checked\n02,,0.75,\n",
        "site,01,02\nA,0.7,-\nB,2,0.75\n",
        "zone_id,name,A,B\n01,West,0.7,2\n02,East,inf,0.75\n",
    ],
)
def test_long_and_wide_tables_in_km_or_metres_give_one_matrix(text):
    found = study(text)
    assert (found.km.tolist(), found.unit) == (KM, "km")


def test_a_data_frame_may_have_the_zones_as_its_index():
    frame = pd.DataFrame(KM, index=["01", "02"], columns=["A", "B"])
    assert load_study(ZONES, SITES, Source(frame, unit="km")).km.tolist() == KM


def test_a_unit_that_is_not_clear_is_a_question():
    text = ",A,B\n01,7,21\n02,20,8\n"
    with pytest.raises(InputError, match="does not say its unit"):
        study(text)
    assert study(text, unit="min").km.tolist() == [[7, 21], [20, 8]]
    assert study(text, "walk_minutes.csv").unit == "min"


def test_with_minutes_every_label_says_minutes():
    found = study("zone_id,site_id,duration_s\n01,A,240\n02,A,240\n01,B,900\n")
    plan = solve(found, Scenario(p=1, alpha=0.3, outside_km=6))
    assert headline(plan).distance.now == "4.0\u00a0min"
    assert plan.flows["minutes"].tolist() == [4, 4]
    figures = json.loads(json.dumps(summary.as_json(plan)))["figures"]
    assert (figures["mean_km"], figures["mean_minutes"]) == (None, pytest.approx(4))
    assert b"mean_minutes" in exports.zones_csv(plan)
    assert "km" not in summary.as_text(plan)


def test_a_zero_between_distant_places_gets_a_warning():
    assert "gives 0 for 1 pair that cannot be at one place (02 to A)" in said(
        study("km,A,B\n01,0.7,2\n02,0,0.75\n")
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("km,A,B\n01,1,far\n02,1,1\n", r"text such as 'far' for distance \(id 01 to B\)"),
        ("km,A,B\n01,1,1\n02,-1,1\n", r"negative distance \(id 02 to A\)"),
        ("km,A,A\n01,1,1\n02,1,1\n", "came again"),
        ("zone,site,metres,minutes\n01,A,700,9\n", "2 columns could be the distance"),
    ],
)
def test_a_bad_table_is_refused_with_the_pair(text, message):
    with pytest.raises(InputError, match=message):
        study(text)


@pytest.mark.parametrize(
    ("name", "header", "values", "unit"),
    [
        ("od_15min.csv", "zone_id,site_id,distance", "01,A,700\n02,B,750", "km"),
        ("walk_km.csv", "zone_id,site_id,travel_time", "01,A,7\n02,B,8", None),
        ("od_max30min.csv", "zone_id,site_id,duration", "01,A,420\n02,B,450", None),
        ("d.csv", "Zone(s),A,B", "01,0.7,2\n02,2,0.75", "km"),
    ],
)
def test_a_stray_word_is_not_taken_for_the_unit(name, header, values, unit):
    if unit is None:
        with pytest.raises(InputError, match="does not say its unit"):
            study(f"{header}\n{values}\n", name)
    else:
        found = study(f"{header}\n{values}\n", name)
        assert (found.unit, found.km[0, 0]) == (unit, 0.7)


def test_seconds_that_are_called_minutes_get_a_warning():
    assert "minutes for a km. Check the unit" in said(study("minutes,A,B\n01,420,1300\n"))


def test_a_dot_among_whole_metres_is_a_question():
    with pytest.raises(InputError, match="decimals or for thousands"):
        study("m\tA\tB\n01\t700\t2.000\n02\t2.000\t750\n")


def test_a_header_that_the_zones_have_too_says_which_ids_are_meant():
    zones = source("z.csv", "id,TAZ,demand\n1,2,5\n2,1,5\n")
    found = load_study(zones, SITES, source("d.csv", "TAZ,site_id,km\n1,A,0.1\n2,A,0.2\n"))
    assert found.km[:, 0].tolist() == [0.2, 0.1]


@pytest.mark.parametrize(
    "table",
    [
        "km,Tesco,Mile End\n1,2,1\n2,1,3\n",
        "zone,Tesco,Mile End\n1,2,1\n2,1,3\n",
        pd.DataFrame({"Tesco": [2, 1], "Mile End": [1, 3]}, index=[1, 2]),
    ],
)
def test_a_wide_table_of_small_numbers_stays_wide(table):
    places = source("z.csv", "id,demand\n1,5\n2,5\n"), source("s.csv", "id\nTesco\nMile End\n")
    assert load_study(*places, source("d.csv", table, unit="km")).km.tolist() == [[2, 1], [1, 3]]


def test_with_a_table_a_guessed_position_changes_nothing_else():
    sites = source("s.csv", "code,gps_lon,gps_lat\nX,0,0\nY,unknown,0\nZ,0,0\n")
    found = load_study(ZONES, sites, source("d.csv", "zone_id,site_id,km\n01,2,1\n"))
    assert (found.site_ids, found.km[0, 1]) == (("1", "2", "3"), 1)

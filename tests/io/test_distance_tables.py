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

import base64
import json

import pandas as pd
import pytest

from planner import Scenario, evaluate, load_study
from planner.views import backdrop, maps
from tests.cases import study_of


def unpack(data):
    return json.loads(base64.b64decode(data))


def painted(layer, view="Plan"):
    (script,) = layer._children.values()
    paint = unpack(script.data)
    return paint | paint["views"][view]


def test_a_plan_is_painted_by_share_decision_and_volume(town):
    paint = painted(maps.plan_layer(evaluate(load_study(**town), Scenario(p=1), ["A", "C"])))
    assert paint["symbols"] == ["kept", "unused", "opened", "competitor"]
    assert [paint["shadeLabels"][shade] for shade in paint["shades"]] == [
        "80–100%",
        "0–20%",
        "80–100%",
    ]
    assert paint["sizes"] == pytest.approx([0.52, 0, 1, 0], abs=0.01)
    assert sorted(flow[:2] for flow in paint["flows"]) == [[0, 0], [1, 0], [1, 2], [2, 2]]


def test_a_network_with_no_open_site_can_be_painted(town):
    paint = painted(maps.plan_layer(evaluate(load_study(**town), Scenario(p=0), [])))
    assert (paint["flows"], paint["shades"], set(paint["sizes"])) == ([], [0, 0, 0], {0})


def test_places_across_the_180th_meridian_are_drawn_together():
    study = load_study(
        pd.DataFrame({"lon": [179.9], "lat": [-17], "demand": [1]}),
        pd.DataFrame({"lon": [-179.9], "lat": [-17]}),
    )
    places = unpack(backdrop.places(study.zones, study.sites))
    assert [places[role][0]["at"] for role in ("zones", "sites")] == [[-17, 179.9], [-17, 180.1]]


def test_without_positions_there_is_no_map():
    study = study_of([[1]])
    assert backdrop.places(study.zones, study.sites) is None

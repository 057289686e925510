import dataclasses
import json
import math

import numpy as np
import pytest

import planner
from planner import InputError, Scenario
from tests.cases import study_of


def test_the_public_names_stay():
    promised = """
        Calibration ConflictError Costs Figures Fresh InputError Kind NoPlanError Plan
        PricingFigures PricingPlan PricingScenario PricingStudy Project Scenario Segment Source
        Study calibrate evaluate load_demo load_pricing load_pricing_demo load_project load_study
        preset price save_project save_report save_sites save_zones score_on_fresh_draws solve sweep
    """
    assert set(promised.split()) == set(planner.__all__)
    assert all(callable(getattr(planner, name)) for name in planner.__all__)


@pytest.mark.parametrize("gamma", [0, 0.1, math.inf])
def test_a_scenario_survives_standard_json(gamma):
    scenario = Scenario(p=np.int64(3), gamma=gamma, exactly=False, outside_weight=7.06)
    text = scenario.to_json()
    json.loads(text, parse_constant=pytest.fail)
    assert {scenario, Scenario.from_json(text)} == {scenario}


def test_a_stored_scenario_keeps_its_rules():
    stored = (
        '{"goal": "service", "close": 2, "close_exactly": true, "pin": ["7", "B"], "ban": ["C"], '
        '"keep": ["D"], "service_steps": [[0.4, 1.0], [2.0, 0.25]], "spacing_km": 0.3, '
        '"district_min": [["*", 1]], "district_max": [["*", 4], ["Jeżyce", 0]], '
        '"district_column": "Osiedle"}'
    )
    scenario = Scenario(
        goal="service", gamma=math.inf, exactly=False, close=2, close_exactly=True, pin=["B", 7],
        ban="C", keep={"D"}, service_steps={2: 0.25, 0.4: 1}, spacing_km=0.3, district_min=1,
        district_max={"Jeżyce": 0, "*": 4}, district_column="Osiedle",
    )  # fmt: skip
    assert {Scenario.from_json(stored), Scenario.from_json(scenario.to_json())} == {scenario}


def test_a_stored_scenario_keeps_its_meaning():
    """Users keep such text. It must load in every later version."""
    stored = (
        '{"goal": "capture", "p": 5, "exactly": false, "alpha": 2.0, "gamma": "inf", '
        '"power": 0.5, "outside_km": 1.5, "outside_weight": null, "appeal_weight": 3.0}'
    )
    assert Scenario.from_json(stored) == Scenario(
        p=5, exactly=False, alpha=2, gamma=math.inf, power=0.5, outside_km=1.5, appeal_weight=3
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        ("[]", "must be a JSON object"),
        ('{"beta": 1}', "does not know: beta"),
        ('{"gamma": -1}', "gamma cannot be negative"),
        ('{"alpha": NaN}', "alpha must be a number"),
        ('{"alpha": Infinity}', "alpha cannot be infinite"),
        ('{"alpha": 1e300}', "alpha can be at most"),
        ('{"alpha": "4"}', "alpha must be a number"),
        ('{"p": 2.5}', "P must be a whole number"),
        ('{"p": true}', "P must be a number"),
        ('{"p": 1%s}' % ("0" * 400), "P cannot be infinite"),
        ('{"power": 0}', "power must be above 0"),
        ('{"exactly": "no"}', "exactly must be True or False"),
        ('{"goal": "profit"}', "goal must be one of"),
        ('{"close": 0.5}', "Q .* must be a whole number"),
        ('{"pin": [1.5]}', "pin must be a list of site ids"),
        ('{"district_max": "3"}', "district_max must be a number, or a dict"),
        ('{"p": -1, "outside_km": -1}', "P cannot be negative.*\noutside_km cannot be negative"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_json(text)


def test_a_study_cannot_be_changed_through_what_it_hands_out():
    study = study_of([[1.0]], [5])
    zones = study.zones
    zones.loc[0, "demand"] = 9
    assert study.zones["demand"].tolist() == [5]
    for array in (study.km, study.demand):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        study.km = None


@pytest.mark.parametrize(
    ("bound", "status"), [(None, "feasible"), (50.0051, "feasible"), (50.0049, "optimal")]
)
def test_optimal_takes_a_bound_within_a_hundredth_of_a_percent(bound, status):
    plan = planner.evaluate(study_of([[0.5]], [100]), Scenario(p=1), ["S0"])
    assert dataclasses.replace(plan, bound=bound).status == status

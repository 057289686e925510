import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from statsmodels.discrete.conditional_models import ConditionalLogit

from planner import InputError, Scenario, calibrate, evaluate, load_demo
from planner.calibration import fitting, simulation
from tests.calibration.towns import LOGIT, OFFICES, THRESHOLD, against, draw, repeated, town


def estimates(fit):
    return fit.estimates.set_index("parameter")


def said(fit):
    return " ".join(fit.notes)


def test_the_first_stage_agrees_with_statsmodels():
    """That has no power to fit, so its likelihood is maximised over the power from outside."""
    study = town(lockers=6)
    pickups, _ = draw(study, LOGIT, 600)
    km = study.km[pd.Index(study.zone_ids).get_indexer(pickups["zone_id"])]
    chosen = (pickups["site_id"].to_numpy()[:, None] == np.array(study.site_ids)).ravel() * 1
    appeal, groups = np.tile(study.appeal, len(km)), np.repeat(np.arange(len(km)), 6)

    def other(*columns):
        model = ConditionalLogit(chosen, np.column_stack([*columns, appeal]), groups=groups)
        return model.fit(method="newton", disp=False)

    far = km.ravel()
    best = minimize_scalar(
        lambda e: -other(-(far**e)).llf, bounds=(0.2, 1.5), options={"xatol": 3e-4}
    ).x
    alpha, weight = other(-(far**best)).params
    ours = estimates(calibrate(study, pickups)).loc[["alpha", "power", "appeal_weight"]]
    assert ours["value"].tolist() == pytest.approx([alpha, best, weight], rel=2e-3)
    # With the slope in the power as a further column, its errors are those of all three.
    errors = other(-(far**best), -alpha * far**best * np.log(far)).bse
    assert ours["std_error"].tolist() == pytest.approx(errors, rel=5e-3)


@pytest.mark.parametrize(("truth", "runs", "parameters"), [(LOGIT, 60, 4), (THRESHOLD, 25, 5)])
def test_intervals_hold_the_known_values_at_about_the_stated_rate(truth, runs, parameters):
    table = repeated(truth, runs, 3000)
    assert len(table) >= 0.95 * runs * parameters
    assert 0.89 <= table["covers"].mean() <= 0.995
    assert 0.75 < table["z"].std() < 1.3
    assert table.groupby("parameter")["z"].mean().abs().max() < 0.6


def test_each_segment_gets_its_own_values_and_the_scenario_predicts_the_records():
    study = town(segments=("homes", "homes", "offices"))
    truth = replace(LOGIT, segments={"offices": OFFICES})
    pickups, home = draw(study, truth, 60_000)
    fit = calibrate(study, pickups, home, Scenario(p=0, spacing_km=1))
    table = against(truth, fit)
    assert table.groupby("segment").size().to_dict() == {"homes": 4, "offices": 4}
    assert table["z"].abs().max() < 3
    assert (fit.scenario.p, fit.scenario.spacing_km, fit.scenario.gamma) == (0, 1, math.inf)
    assert "cannot tell gamma" in said(fit)
    share = evaluate(study, fit.scenario, study.site_ids).figures.share
    assert share == pytest.approx(len(pickups) / 60_000, rel=0.02)
    observed, predicted = fit.volumes["observed"], fit.volumes["predicted"]
    assert observed.sum() == pytest.approx(len(pickups) / 5, rel=0.05)
    assert ((observed - predicted).abs() < 4 * np.sqrt(predicted)).all()


def test_one_stray_record_does_not_hide_the_threshold():
    study = town()
    pickups, home = draw(study, THRESHOLD, 6000)
    stray = pd.DataFrame({"zone_id": ["Z0"], "site_id": [f"S{study.km[0].argmax()}"]})
    clean, other = (
        estimates(calibrate(study, own, home)) for own in (pickups, pd.concat([pickups, stray]))
    )
    assert other.loc["gamma", "low"] < 2 < other.loc["gamma", "high"] < 4
    assert ((other["value"] - clean["value"]).abs() < clean["std_error"]).all()


def test_positions_and_a_sample_of_the_far_lockers_give_the_same_fit(monkeypatch):
    study = town(lockers=40)
    records = [rows.drop(columns="zone_id") for rows in draw(study, LOGIT, 3000, positions=True)]
    whole = against(LOGIT, calibrate(study, *records))
    monkeypatch.setattr(fitting, "_MOST_PAIRS", 50_000)
    sampled = against(LOGIT, calibrate(study, *records))
    assert whole["z"].abs().max() < 3
    assert 0 < (whole["z"] - sampled["z"]).abs().max() < 1


def test_the_demos_records_give_back_the_values_that_they_were_drawn_from():
    fit = calibrate(load_demo(), **simulation.demo_records(load_demo()))
    for name, row in estimates(fit).drop("appeal_weight").iterrows():
        assert row["low"] < getattr(simulation.TRUTH, name) < row["high"]


def test_what_the_records_cannot_tell_keeps_its_value_and_is_named():
    given, study = Scenario(alpha=7, power=0.5, appeal_weight=3), town(appeal=False)
    pickups, home = draw(study, LOGIT, 3000)
    fit = calibrate(study, pickups, scenario=given)
    assert (fit.scenario.appeal_weight, fit.scenario.outside_km) == (3, 0.5)
    assert "same appeal" in said(fit)
    assert "no home delivery counts" in said(fit)
    assert "cannot tell the pull" in said(calibrate(study, pickups, home[:5]))

    nearest = [f"S{j}" for j in study.km.argmin(axis=1)]
    loyal = pd.DataFrame({"zone_id": study.zone_ids, "site_id": nearest, "count": 9})
    fit = calibrate(study, loyal, scenario=given)
    assert "cannot tell alpha, as nearly everyone used their nearest" in said(fit)
    assert (fit.scenario.alpha, estimates(fit).loc["alpha", "fitted"]) == (7, False)

    alone = town(lockers=1)
    fit = calibrate(alone, *draw(alone, LOGIT, 3000), given)
    assert "No customer had more than one locker" in said(fit)
    assert (fit.scenario.alpha, fit.scenario.power) == (7, 0.5)


def test_too_few_records_are_refused_and_a_small_segment_is_left_out():
    study = town(segments=("homes",) * 149 + ("farms",))
    pickups, _ = draw(study, LOGIT, 2000)
    with pytest.raises(InputError, match="29 pickups that can be used, which is too few"):
        calibrate(study, pickups[:29])
    assert "too few pickups for a fit, under 30 (farms)" in said(calibrate(study, pickups))


@pytest.mark.parametrize("positions", [False, True])
def test_home_deliveries_for_a_part_of_the_town_are_not_taken_for_none_elsewhere(positions):
    study = town()
    pickups, home = draw(study, LOGIT, 10_000, positions=positions)
    assert "no row of home" not in said(calibrate(study, pickups, home))
    regulars = (pd.concat([rows] * 4) for rows in draw(study, LOGIT, 1000, positions=positions))
    assert "no row of home" not in said(calibrate(study, *regulars))
    fit = calibrate(study, pickups, home[home["zone_id"].isin(study.zone_ids[:75])])
    assert "75 zones have pickups but no row of home deliveries" in said(fit)
    assert against(LOGIT, fit)["z"].abs().max() < 3


def test_a_segment_without_home_deliveries_keeps_the_pull_that_it_had():
    study = town(segments=("homes", "homes", "offices"))
    pickups, home = draw(study, LOGIT, 5000)
    home = home[~home["zone_id"].isin(study.zone_ids[2::3])]
    fit = calibrate(study, pickups, home, Scenario(outside_km=2))
    assert fit.scenario.outside_km < 1
    assert [own.outside_km for own in fit.scenario.segments] == [2]

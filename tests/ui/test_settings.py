import math
from dataclasses import replace

from planner import load_study
from planner.choice.segments import preset_values
from planner.ui.settings import Settings
from tests.cases import study_of


def test_gamma_stays_with_its_goal_and_alpha_is_shared(town):
    settings, place = Settings(), ("own", load_study(**town))
    settings.change(*place, alpha=2, gamma=3)
    settings.goal = "service"
    assert (settings.scenario(*place).alpha, settings.scenario(*place).gamma) == (2, math.inf)
    settings.goal = "capture"
    assert settings.scenario(*place).gamma == 3


def test_a_click_moves_a_site_between_rules_and_makes_room_for_it(town):
    settings, place = Settings(), ("own", load_study(**town))
    settings.change(*place, p=0)
    for site, action in (("B", "ban"), ("B", "pin"), ("A", "keep"), ("A", "ban")):
        settings.click(*place, site, action)
    now = settings.scenario(*place)
    assert (now.pin, now.ban, now.keep, now.p, now.close) == (("B",), ("A",), (), 1, 1)
    settings.goal = "service"
    settings.change(*place, close=0)
    assert settings.scenario(*place).close == 1
    settings.goal = "capture"
    for site in "AB":
        settings.click(*place, site, "free")
    now = settings.scenario(*place)
    assert (now.pin, now.ban, now.p, now.close) == ((), (), 0, 0)


def test_the_number_to_close_stays_with_its_city(town):
    settings, study = Settings(), load_study(**town)
    settings.change("own", study, close=1)
    assert [settings.scenario(city, study).close for city in ("own", "other")] == [1, 0]


def test_rules_that_other_data_lack_are_set_aside_and_come_back(town):
    settings, study = Settings(), load_study(**town)
    rules = {
        "pin": "B",
        "spacing_km": 1,
        "district_column": "postcode",
        "district_max": {"00100": 1},
    }
    settings.change("own", study, **rules)
    before = settings.scenario("own", study)
    other = settings.scenario("own", study_of([[1]]))
    assert (other.pin, other.spacing_km, other.district_max, other.p) == ((), 0, (), 1)
    assert settings.scenario("own", study) == before
    assert (before.pin, before.district_max) == (("B",), (("00100", 1),))


def test_a_bad_step_is_refused_and_changes_nothing(town):
    settings, place = Settings(), ("own", load_study(**town))
    before = settings.scenario(*place)
    settings.change(*place, service_steps={1: 0.5, 2: 1})
    assert "cannot rise" in settings.refusal[0]
    assert settings.scenario(*place) == before


def test_by_hand_the_solver_gets_the_same_numbers_to_open_and_close(town):
    settings, place = Settings(), ("own", load_study(**town))
    settings.by_hand = True
    settings.click(*place, "C", "open")
    settings.click(*place, "A", "close")
    assert settings.picked(*place) == {"C"}
    assert (settings.scenario(*place).p, settings.scenario(*place).close) == (1, 1)
    settings.by_hand = False
    assert (settings.scenario(*place).p, settings.scenario(*place).close) == (2, 0)


def test_a_fit_stays_with_its_city_and_its_unit(city, write):
    settings, study = Settings(), load_study(**city)
    settings.change("own", study, alpha=2, gamma=3, segments={"offices": {"alpha": 1}}, cover_km=1)
    fitted = settings.scenario("own", study)
    settings.change("other", study, **preset_values(study, "singapore", "segment"))
    settings.change("third", study, alpha=9, gamma=0)
    assert settings.scenario("own", study) == fitted
    minutes = write("t.csv", "zone_id,site_id,minutes\n01,A,1\n02,B,2\n03,C,3\n")
    timed = settings.scenario("own", load_study(**city, distances=minutes))
    assert (timed.alpha, timed.segments, timed.cover_km) == (0.3, (), None)
    settings.clear_rules("own")
    assert settings.scenario("own", study) == replace(fitted, cover_km=None)


def test_segments_and_zones_that_other_data_lack_are_named(city):
    settings, study = Settings(), load_study(**city)
    named = {"segments": {"offices": {"alpha": 1}}, "cover_segments": ["homes"], "exempt": ["01"]}
    settings.change("own", study, cover_km=1, **named)
    assert settings.misfits("own", study) == []
    other = study_of([[1]])
    lost = [line.split(": ")[1] for line in settings.misfits("own", other)]
    assert lost == ["offices.", "homes.", "01."]
    settings.forget_misfits("own", other)
    assert settings.misfits("own", other) == []

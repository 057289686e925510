import math
from dataclasses import replace

import pytest

from planner import Scenario, evaluate, load_demo, solve
from planner.views import grids, wording
from planner.views.headline import Comparison, cards, headline
from planner.views.tables import site_table
from tests.cases import random_case, study_of


@pytest.mark.parametrize(
    ("value", "text"),
    [(708_843, "709,000"), (99.96, "100"), (12.34, "12.3"), (0.4366, "0.437"), (1e-9, "0")],
)
def test_amounts_have_three_digits(value, text):
    assert wording.amount(value) == text


@pytest.mark.parametrize(
    ("bound", "text"),
    [
        (None, "Best plan found, not proven"),
        (50.004, "Proven best"),
        (50.0055, "Within 0.02% of the best possible"),
        (50.555, "Within 1.2% of the best possible"),
    ],
)
def test_the_gap_is_rounded_up(bound, text):
    plan = evaluate(study_of([[0.5]], [100]), Scenario(p=1), ["S0"])
    assert wording.proof(replace(plan, bound=bound)) == text


def test_parameters_are_explained_in_the_planners_terms():
    assert (
        wording.alpha_meaning(Scenario()) == "A locker 250\xa0m further away is 37% as attractive."
    )
    assert "more than 170\xa0m beyond their nearest" in wording.gamma_meaning(Scenario())
    assert "only their nearest" in wording.gamma_meaning(Scenario(gamma=0))
    assert "every open locker" in wording.gamma_meaning(Scenario(gamma=math.inf))
    assert "every open locker" in wording.gamma_meaning(Scenario(alpha=0))


@pytest.fixture
def two_sites():
    """Today a half of 1,000,444 is captured, and with the second site two thirds."""
    study = study_of([[0.5, 0.5]], [1_000_444], ["existing", "candidate"])
    return evaluate(study, Scenario(p=1), ["S0", "S1"])


def test_the_headline_of_a_plan_that_can_be_checked_by_hand(two_sites):
    shown = headline(two_sites)
    assert shown.captured == Comparison("667,000", "500,000", "+167,000")
    assert shown.share == Comparison("66.7%", "50.0%", "+16.7 points")
    assert shown.distance == Comparison("500\xa0m", "500\xa0m", None)
    assert shown.unserved == Comparison("333,000", "500,000", "-167,000")


@pytest.mark.parametrize("p", [1, 20, 162])
def test_todays_figures_hold_still_as_the_plan_changes(p):
    shown = headline(solve(load_demo(), Scenario(p=p), solver="quick", time_limit=0.01))
    assert (shown.captured.today, shown.unserved.today) == ("141,000", "2,595,000")


def test_next_to_nothing_is_shown_as_zero():
    plan = evaluate(study_of([[30]], [3_987_010]), Scenario(p=1), ["S0"])
    assert (headline(plan).captured.now, headline(plan).unserved.now) == ("0", "3,987,010")


def test_the_site_table_puts_new_sites_first_with_their_net_gain(two_sites):
    new, old = site_table(two_sites).to_dict("records")
    assert (new["Id"], new["Captured"], new["Net gain"]) == ("S1", 333_481, 166_741)
    assert (old["Decision"], old["Today"]) == ("Existing", 500_222)


@pytest.mark.parametrize("seed", range(60))
def test_what_the_headline_shows_adds_up(seed):
    study, scenario = random_case(seed)
    plan = evaluate(study, scenario, study.sites["id"][~study.has_status("competitor")])

    def number(text):
        return float(text.split()[0].replace(",", "").rstrip("%"))

    for figure in vars(headline(plan)).values():
        if "none" not in (figure.now, figure.today):
            change = number(figure.change or "0")
            assert number(figure.today) + change == pytest.approx(number(figure.now))
    assert number(headline(plan).captured.now) == pytest.approx(
        plan.objective, abs=study.demand.sum() / 200
    )


def test_a_welfare_plan_is_compared_in_every_figure_of_a_demand_plan():
    study = study_of([[0.5, 1], [1, 0.2]], [300, 100])
    demand, welfare = (
        evaluate(study, Scenario(p=1, gamma=math.inf, objective=objective), ["S0"])
        for objective in (Scenario().objective, "welfare")
    )
    rows = {row[0]: row[2:] for row in grids.figures({"A": demand, "B": welfare}).rows}
    assert rows["Left unserved"][0] == rows["Left unserved"][1]
    assert rows["Left unserved"][1].startswith(headline(welfare).unserved.now)
    assert len(cards(welfare)) == len(cards(demand)) == 4

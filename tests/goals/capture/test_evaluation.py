import math

import numpy as np
import pytest

from planner import InputError, Scenario, evaluate
from tests.cases import Definition, random_case, study_of


@pytest.mark.parametrize(
    ("gamma", "sites", "share"),
    [
        (0.5, ["S0", "S1"], 0.5),
        (0.5, ["S0", "S1", "S2"], 0.437),
        (math.inf, ["S0", "S1", "S2"], 0.640),
    ],
)
def test_the_check_value_in_which_a_third_site_lowers_the_share(gamma, sites, share):
    study = study_of([[0, 0, 0]], appeal=np.log([2, 2, 3.1]))
    plan = evaluate(study, Scenario(p=len(sites), gamma=gamma, outside_weight=4), sites)
    assert plan.objective == pytest.approx(share, abs=5e-4)


@pytest.mark.parametrize("seed", range(210))
def test_every_figure_equals_a_plain_loop_over_the_definition(seed):
    study, scenario = random_case(seed)
    draw = np.random.default_rng(seed).random(len(study.site_ids))
    sites = np.flatnonzero((draw < 0.6) & ~study.has_status("competitor")).tolist()
    plan = evaluate(study, scenario, [study.site_ids[j] for j in sites])

    model = Definition(study, scenario)
    everyone = model.flows(sites)
    flows = {pair: flow for pair, flow in everyone.items() if pair[1] in sites}
    captured, total = sum(flows.values()), study.demand.sum()

    def close(value):
        return pytest.approx(value, rel=1e-9, abs=1e-290)

    assert plan.objective == close(captured)
    assert plan.today.captured == close(
        model.captured(np.flatnonzero(study.has_status("existing")))
    )
    assert plan.figures.unserved == pytest.approx(total - captured, abs=1e-12 * total)
    assert plan.figures.to_competitors == close(
        sum(f for pair, f in everyone.items() if pair not in flows)
    )
    if captured > 1e-280:
        travel = sum(flow * study.km[pair] for pair, flow in flows.items())
        assert plan.figures.mean_km == close(travel / captured)
    for axis, table in enumerate((plan.zones, plan.sites)):
        sums = [sum(f for pair, f in flows.items() if pair[axis] == k) for k in range(len(table))]
        assert table["captured_demand"].tolist() == close(sums)
    for zone, site, flow, km in plan.flows.itertuples(index=False):
        pair = int(zone[1:]), int(site[1:])
        assert (flow, km) == (close(flows[pair]), study.km[pair])


def test_a_site_exactly_at_the_threshold_is_considered():
    study = study_of([[0, math.log(2), math.log(2) + 1e-6]])
    plan = evaluate(study, Scenario(p=3, alpha=1, gamma=1, outside_km=0), study.site_ids)
    assert plan.sites["captured_demand"].tolist() == pytest.approx([0.4, 0.2, 0])


def test_steep_decay_over_a_wide_region_does_not_underflow():
    plan = evaluate(study_of([[100, 100]]), Scenario(p=2, alpha=10, outside_km=100), ["S0", "S1"])
    assert plan.objective == pytest.approx(2 / 3)


def test_what_a_new_site_takes_from_an_existing_one():
    """Today 120 splits 60 : 60 with home. With two more like it, each of the four gets 30."""
    study = study_of([[1, 1, 1]], [120], ["existing", "candidate", "candidate"])
    sites = evaluate(study, Scenario(p=2, outside_km=1), study.site_ids).sites
    assert sites["captured_today"].tolist() == pytest.approx([60, 0, 0])
    assert sites["captured_demand"].tolist() == pytest.approx([30, 30, 30])
    assert sites["taken_from_existing"].tolist() == pytest.approx([0, 15, 15])


@pytest.mark.parametrize("seed", range(42))
def test_the_new_sites_net_gains_add_up_to_the_gain_on_today(seed):
    study, scenario = random_case(seed)
    plan = evaluate(study, scenario, study.sites["id"][~study.has_status("competitor")])
    net = plan.sites["net_gain"].sum()
    assert net == pytest.approx(plan.objective - plan.today.captured, abs=1e-9 * study.demand.sum())


def test_a_zone_that_reaches_no_open_site_is_unserved():
    study = study_of([[1, np.inf], [np.inf, 1]], [10, 30])
    figures = evaluate(study, Scenario(p=1, alpha=0, outside_weight=0), ["S0"]).figures
    assert (figures.captured, figures.unserved, figures.unreachable) == (10, 30, 30)


def test_a_network_that_breaks_rules_is_scored_and_called_infeasible():
    study = study_of([[1, 1, 1]], [100], ["existing", "candidate", "candidate"])
    plan = evaluate(study, Scenario(p=2, outside_km=1), ["S1"])
    assert (plan.status, plan.objective) == ("infeasible", 50)
    assert (plan.opened, plan.kept, plan.closed) == (("S1",), (), ("S0",))
    assert "opens 1 new site, and the scenario asks for exactly 2" in plan.violations[0]
    assert "closes 1 existing site (S0)" in plan.violations[1]


def test_a_network_that_keeps_the_rules_is_feasible_and_never_optimal():
    plan = evaluate(study_of([[1]]), Scenario(p=1), ["S0"])
    assert (plan.status, plan.bound, plan.gap) == ("feasible", None, None)


def test_unknown_and_competitors_ids_are_refused_together():
    study = study_of([[1, 1]], status=["candidate", "competitor"])
    with pytest.raises(InputError, match=r"(?s)not among the sites: S9.*cannot be opened: S1"):
        evaluate(study, Scenario(), ["S9", "S1"])

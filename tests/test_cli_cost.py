import json

import openpyxl
import pandas as pd
import pytest

from planner import InputError, Scenario, Source, load_project, load_study, solve
from planner.analysis.comparison import scored_under
from planner.analysis.rollout import roll_out
from planner.goals.cost.terms import terms_of
from planner.views import costs, maps, summary
from planner.views.headline import labelled

COST = Scenario(goal="cost")


@pytest.fixture
def flags(write):
    """Three zones so far apart that half of each chooses its own site, and nobody another."""
    zones = "id;lon;lat;demand;Delivery cost\na;0;0;100;2,5\nb;0,1;0;200;3\nc;0,2;0;400;4\n"
    sites = (
        "id,lon,lat,status,kind,capacity,fixed_cost,max_modules\n"
        "A,0,0,existing,box,60,20,\nB,0.1,0,candidate,box,60,70,\n=C,0.2,0,candidate,mall,80,30,3\n"
    )
    files = ["--zones", write("z.csv", zones), "--sites", write("s.csv", sites)]
    return [*files, "--goal", "cost", "--outside-km", 0]


def test_solve(run, flags, tmp_path):
    code, out, errors = run("solve", *flags, "--json", "--gamma", 1, "--out", tmp_path / "out.csv")
    found = json.loads(out)
    # A saves 50 * 0.75 - 20, and C 200 * 1.2 - 3 * 30. B would save 60 * 0.9, at 70.
    assert (code, found["status"], found["opened"]) == (0, "optimal", ["=C"])
    assert found["objective"] == pytest.approx(2450 - 17.5 - 150)
    assert found["bound"] <= found["sample_cost"] != found["objective"]
    assert found["gap"] == pytest.approx(1 - found["bound"] / found["sample_cost"])
    assert found["today"]["costs"]["saving"] == pytest.approx(17.5)
    assert found.keys() == summary.no_plan_json(0).keys()
    assert "--gamma is ignored" in errors
    table = pd.read_csv(tmp_path / "out.csv")
    assert table["modules"].tolist() == [1, 0, 3]
    assert table["parcels_served"].tolist() == pytest.approx([50, 0, 200])


def test_a_budget_takes_a_module_away(run, flags):
    _, out, _ = run("solve", *flags, "--budget", 80)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert "=C 2 200 160 full 40 60.0 132.0" in lines
    assert "Fixed costs 0.0 20.0 80.0 −80.0 −60.0" in lines
    assert "In all 2,450.0 2,432.5 2,300.5 149.5 132.0" in lines
    code, out, _ = run("solve", *flags, "--budget", 19, "--json")
    assert (code, json.loads(out)["status"]) == (3, "infeasible")


def test_kinds_and_evaluate(run, flags):
    kinds = ["--no-cost-columns", "--kind", "fixed_cost=7", "--kind", "mall:modular,fixed-cost=1"]
    _, out, _ = run("evaluate", *flags, *kinds, "--open", "A,=C", "--json")
    assert json.loads(out)["figures"]["costs"]["fixed"] == 7 + 2
    assert "give a preset" in run("solve", *flags, "--kind", "mall:tent")[2]
    assert "--budget counts only with" in run("solve", *flags[:4], "-p", 1, "--budget", 5)[2]


def test_sweep(run, flags):
    _, out, _ = run("sweep", *flags, "--alpha", "4,5", "--gamma", "0,1")
    assert [line.split()[:5] for line in out.splitlines()] == [
        ["P", "alpha", "gamma", "Cost", "Saving"],
        ["any", "4", "inf", "2,282.5", "167.5"],
        ["any", "5", "inf", "2,282.5", "167.5"],
    ]


def test_projects_and_reports(run, flags, tmp_path):
    project = tmp_path / "p.lockers"
    run("solve", *flags, "--project", project, "--name", "Tight", "--budget", 80)
    run("solve", *flags[:4], "-p", 2, "--project", project, "--name", "Most")
    for suffix in ("pdf", "html", "xlsx", "gpkg"):
        out = tmp_path / f"r.{suffix}"
        assert run("report", project, "--scored-under", "Tight", "--out", out)[0] == 0
    page = (tmp_path / "r.html").read_text()
    assert "The cost a week falls from 2,432.5 to 2,300.5." in page
    assert "proven best for a sample" in page
    rows = {
        row[0]: row[1:] for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["Figures"].values
    }
    assert rows["Gain on today"][1:] == pytest.approx([132, 150 - 16])

    tight, most = load_project(project).plans.values()
    assert labelled(scored_under(most, tight))["Cost a week"].now == "2,298.5"
    assert [step.total for step in roll_out(tight)] == pytest.approx([132])
    assert maps.plan_paint(tight)["marks"] == ["", "", "full"]


def test_cost_columns_under_other_headers_and_from_a_demand_table(write):
    zones = write("z.csv", "id,lon,lat\na,0,0\nb,0.1,0\n")
    demand = write("d.csv", "id,demand,delivery_cost\nb,5,3\na,6,2\n")
    sites = write("s.csv", "id;lon;lat;Doors;Rent;capacity\nA;0;0;40;1.234,5;large\n")
    named = Source(sites, columns={"capacity": "Doors", "fixed_cost": "Rent"})
    terms = terms_of(load_study(zones, named, demand=demand), COST)
    assert terms.home_cost[terms.tier].tolist() == [2, 3]
    assert (terms.capacity[0], terms.fixed_cost[0]) == (40, 1234.5)

    study = load_study(zones, sites, demand=demand)
    assert "Only the cost goal needs it" in " ".join(study.warnings)
    with pytest.raises(InputError, match=r"capacity.*A"):
        solve(study, COST)


def test_cost_columns_stay_as_they_are_written(write):
    zones, sites = "lon,lat,demand\n0,0,5\n", "lon,lat,capacity\n0,0,010\n"
    study = load_study(write("z.csv", zones), write("s.csv", sites))
    assert (study.sites["capacity"][0], terms_of(study, COST).capacity[0]) == ("010", 10)


def test_residents_taken_for_parcels_are_noticed(write):
    study = load_study(write("z.csv", "lon,lat,demand\n0,0,90000\n"), candidates="centres")
    assert "set the parcel rate" in costs.cautions(solve(study, COST))[0]
    assert not costs.cautions(solve(study, Scenario(goal="cost", parcel_rate=0.01)))

from dataclasses import replace

from planner import Scenario, load_demo, solve
from planner.ui.job import Job, Request


def test_stop_makes_the_plan_so_far_final_at_once():
    job = Job(Request(load_demo(), Scenario(alpha=0.5), "auto", 600))
    job.wait(for_end=0, for_first_plan=600)
    assert job.running
    job.stop()
    kept = job.plan
    assert (job.running, kept.ending, len(kept.opened)) == (False, "stopped", 20)
    job.wait(for_end=600)
    assert job.plan is kept


def test_solving_again_never_shows_a_worse_plan_or_bound():
    study, scenario = load_demo(), Scenario()
    earlier = solve(study, scenario, solver="quick")
    earlier = replace(earlier, bound=1.01 * earlier.objective)
    assert solve(study, scenario, time_limit=1e-9).objective < earlier.objective
    job = Job(Request(study, scenario, "auto", 1e-9), earlier)
    job.wait(for_end=600)
    assert (job.plan.opened, job.plan.bound) == (earlier.opened, earlier.bound)
    assert job.plan.ending == "time_limit"


def test_a_failure_is_a_message():
    job = Job(Request(load_demo(), Scenario(p=999), "auto", 600))
    job.wait(for_end=600)
    assert (job.running, job.plan) == (False, None)
    assert "P is 999" in str(job.refusal)

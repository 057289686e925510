from planner import Scenario, load_demo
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


def test_a_failure_is_a_message():
    job = Job(Request(load_demo(), Scenario(p=999), "auto", 600))
    job.wait(for_end=600)
    assert (job.running, job.plan) == (False, None)
    assert "P is 999" in job.failure

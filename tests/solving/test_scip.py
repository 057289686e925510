import os
import signal

import pytest

from planner.solving.control import Control
from planner.solving.scip import Runner


def run_with(enforce):
    with Runner(Control(60)) as runner:
        x = runner.model.addVar(vtype="B", obj=-1)
        runner.add_lazy_rows(
            start=lambda: None,
            separate=lambda: False,
            enforce=enforce,
            check=lambda solution: runner.model.getSolVal(solution, x) < 0.5,
            free=[x],
            bounded=[],
        )
        runner.run()


def test_an_error_inside_scip_comes_out_as_itself():
    with pytest.raises(ZeroDivisionError) as caught:
        run_with(lambda: 1 / 0)
    callbacks = [entry for entry in caught.traceback if entry.name == "wrapper"]
    assert [dict(entry.locals) for entry in callbacks] == [{}]  # or they point into freed memory


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_inside_scip_is_a_keyboard_interrupt():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without
    with pytest.raises(KeyboardInterrupt):
        run_with(lambda: os.kill(os.getpid(), signal.SIGINT))

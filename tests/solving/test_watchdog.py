import math
import threading

import numpy as np
import pyscipopt

from planner.solving.control import Control
from planner.solving.scip import Runner


def test_stop_reaches_into_an_lp_in_which_scip_calls_nothing_back():
    random, stop, size = np.random.default_rng(0), threading.Event(), 6000
    with Runner(Control(math.inf, stop)) as runner:
        model = runner.model
        x = [model.addVar(obj=-1) for _ in range(size)]
        for _ in range(size):  # it fills in as it is factorised, and takes minutes
            terms = zip(random.integers(size, size=20), random.uniform(1, 2, 20), strict=True)
            model.addCons(pyscipopt.quicksum(factor * x[j] for j, factor in terms) <= 1)
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.attachEventHandlerCallback(
            lambda *_: threading.Timer(1, stop.set).start(),
            [pyscipopt.SCIP_EVENTTYPE.NODEFOCUSED],
            name="start",
        )
        assert runner.run() == "stopped"
        assert model.getDualbound() < -1000  # the finished LP would give about -200

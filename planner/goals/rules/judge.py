"""Questions about the rules alone, put to SCIP."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyscipopt

from planner.arrays import Bools, Ints
from planner.errors import NoPlanError
from planner.goals.rules import spacing
from planner.goals.rules.counts import Count
from planner.goals.rules.coverage import Cover
from planner.scenario import Scenario
from planner.solving.clashes import cliques, neighbours
from planner.solving.control import Control
from planner.solving.record import selection_in
from planner.solving.scip import Runner, add_count
from planner.study import Study

Rule = Count | Cover | None  # None is the spacing
Verdict = tuple[Bools | None, float]  # a network, or None if there can be none; and a bound


class Judge:
    """Each question raises `NoPlanError` if its time ends before it has an answer."""

    def __init__(self, study: Study, scenario: Scenario) -> None:
        self.study, self.scenario = study, scenario

    def ask(
        self,
        rules: Sequence[Rule],
        control: Control,
        most: Count | None = None,
        sign: int = 1,
        enough: int | None = None,
    ) -> Verdict:
        """A network under these rules, and a bound on `sign` times the open sites of `most`.

        It ends as soon as it is clear whether that product can reach `enough`.
        """
        counts = [rule for rule in rules if isinstance(rule, Count)]
        if any(not max(c.least, 0) <= min(c.most, len(c.sites)) for c in counts):
            return None, -math.inf
        with Runner(control) as runner:
            model, x = runner.model, self._sites(runner.model, rules, control)
            if most is not None:
                model.setObjective(sign * pyscipopt.quicksum(x[j] for j in most.sites), "maximize")
            if enough is not None:
                model.setParams({"limits/primal": enough - 0.25, "limits/dual": enough - 0.5})
            return self._verdict(runner, x, control, -math.inf if enough is None else enough - 0.4)

    def widest(self, rules: Sequence[Rule], cover: Cover, control: Control) -> Bools | None:
        """A network under these other rules that covers as many zones as can be."""
        with Runner(control) as runner:
            model, x = runner.model, self._sites(runner.model, rules, control)
            near = cover.near
            for row in np.split(near.indices, near.indptr[1:])[:-1]:
                model.addCons(model.addVar(ub=1, obj=1) <= pyscipopt.quicksum(x[j] for j in row))
            model.setMaximize()
            return self._verdict(runner, x, control, -math.inf)[0]

    @cached_property
    def _close_pairs(self) -> tuple[Ints, Ints]:
        new = np.flatnonzero(self.study.has_status("candidate"))
        pairs = spacing.close_pairs(self.study, new, self.scenario.spacing_km)
        return neighbours(new[pairs], len(self.study.site_ids))

    def _sites(self, model: Any, rules: Sequence[Rule], control: Control) -> list[Any]:
        rival = self.study.has_status("competitor")
        x = [model.addVar(vtype="B", ub=int(not barred)) for barred in rival]
        for rule in rules:
            if isinstance(rule, Count):
                add_count(model, x, rule.sites, rule.least, rule.most)
            elif rule is None:
                for crowd in cliques(*self._close_pairs):
                    control.check()
                    add_count(model, x, crowd, 0, 1)
            else:
                for sites in rule.needs(np.zeros_like(rival), ~rival):
                    add_count(model, x, sites, 1, None)
        return x

    def _verdict(self, runner: Runner, x: list[Any], control: Control, needed: float) -> Verdict:
        model = runner.model
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
        model.setParam("misc/usesymmetry", 0)
        runner.run()
        if model.getStatus() == "infeasible" or model.getDualbound() < needed:
            return None, -math.inf
        if not model.getNSols():
            raise undecided(control)
        return selection_in(model, x), model.getDualbound()


def undecided(control: Control) -> NoPlanError:
    return NoPlanError(
        "The solver ended before it found any plan that keeps all the rules. They may leave "
        "none: change P, loosen the spacing or the coverage, or give it more time.",
        control.seconds,
    )

"""Finds a network that keeps the rules, or else the few rules that cannot hold together."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyscipopt

from planner.arrays import Bools, Ints
from planner.errors import ConflictError, NoPlanError
from planner.goals.rules import explanation, spacing
from planner.goals.rules.counts import Count
from planner.goals.rules.explanation import Rule
from planner.scenario import Scenario
from planner.solving.choices import add_count, cliques, neighbours
from planner.solving.control import Control
from planner.solving.record import selection_in
from planner.solving.scip import Runner
from planner.study import Study

# An explanation that would take longer names a rule too many, or gives no number.
_SECONDS_A_QUESTION, _SECONDS_TO_EXPLAIN = 2.0, 6.0
_TO_CHANGE = ("p", "close", "district_min", "district_max")  # in the order of preference


def any_network(study: Study, scenario: Scenario, counts: list[Count], control: Control) -> Bools:
    """Raises `ConflictError` if there is none, and `NoPlanError` if the solve ends first."""
    most = {count.name: count for count in counts if count.kind == "district_max"}
    for low in (count for count in counts if count.kind == "district_min"):
        if low.name in most and low.least > most[low.name].most:
            advice = "A district's minimum cannot be above its maximum. Change one of them."
            raise ConflictError(*explanation.lines(study, scenario, [low, most[low.name]], advice))
    judge = _Judge(study, scenario)
    rules: list[Rule] = [*counts, *([None] if scenario.spacing_km else [])]
    # Dropped first are the broad rules, so that the cause is as particular as can be.
    rules.sort(key=lambda rule: -math.inf if rule is None else -len(rule.sites))
    network, _ = judge.ask(rules, control)
    if network is not None:
        return network
    raise ConflictError(*judge.explain(rules, control.part(_SECONDS_TO_EXPLAIN)))


class _Judge:
    def __init__(self, study: Study, scenario: Scenario) -> None:
        self._study, self._scenario = study, scenario

    @cached_property
    def _close_pairs(self) -> tuple[Ints, Ints]:
        new = np.flatnonzero(self._study.has_status("candidate"))
        pairs = spacing.close_pairs(self._study, new, self._scenario.spacing_km)
        return neighbours(new[pairs], len(self._study.site_ids))

    def ask(
        self, rules: Sequence[Rule], control: Control, most: Count | None = None, sign: int = 1
    ) -> tuple[Bools | None, float]:
        """A network under these rules, and a bound on `sign` times the open sites of `most`."""
        counts = [rule for rule in rules if rule is not None]
        if any(not max(c.least, 0) <= min(c.most, len(c.sites)) for c in counts):
            return None, -math.inf
        with Runner(control) as runner:
            model = runner.model
            rival = self._study.has_status("competitor")
            x = [model.addVar(vtype="B", ub=int(not barred)) for barred in rival]
            for count in counts:
                add_count(model, x, count.sites, count.least, count.most)
            for crowd in cliques(*self._close_pairs) if None in rules else ():
                control.check()
                add_count(model, x, crowd, 0, 1)
            if most is not None:
                model.setObjective(sign * pyscipopt.quicksum(x[j] for j in most.sites), "maximize")
            model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
            model.setParam("misc/usesymmetry", 0)
            runner.run()
            if model.getStatus() == "infeasible":
                return None, -math.inf
            if not model.getNSols():
                raise NoPlanError(
                    "The solver ended before it found any plan that keeps all the rules. They "
                    "may leave none: lower P or the spacing, or give it more time.",
                    control.seconds,
                )
            return selection_in(model, x), model.getDualbound()

    def explain(self, rules: list[Rule], control: Control) -> list[str]:
        """Name one conflict, with the number that a rule in it needs to fit all other rules."""
        core, advice, count = self._narrow(rules, control), None, len(rules)
        with suppress(NoPlanError):
            while (rule := _first_to_change(core)) is not None:
                others = [other for other in rules if other is not rule]
                if self.ask(others, control.part(_SECONDS_A_QUESTION))[0] is None:
                    rules, core = others, self._narrow(others, control)  # a deeper conflict
                    continue
                if (nearest := self._nearest_failing(rule, others, control)) is not None:
                    core = [rule, *self._narrow(others, control, given=[nearest])]
                    advice = explanation.number_needed(nearest, alone=len(core) == 1)
                    advice += " More may need to change after that." * (len(rules) < count)
                break
        return explanation.lines(self._study, self._scenario, core, advice)

    def _nearest_failing(self, rule: Count, others: list[Rule], control: Control) -> Count | None:
        """The rule at its loosest that the others are still proven not to allow."""
        for sign, limit in ((1, rule.least), (-1, rule.most)):
            if limit > 0 if sign > 0 else limit < len(rule.sites):
                _, bound = self.ask(others, control.part(_SECONDS_A_QUESTION), rule, sign)
                if math.isfinite(bound) and (reach := math.floor(bound + 1e-6)) < sign * limit:
                    least, most = (reach + 1, len(rule.sites) + 1) if sign > 0 else (0, -reach - 1)
                    return replace(rule, least=least, most=most)
        return None

    def _narrow(
        self, rules: list[Rule], control: Control, given: Sequence[Rule] = ()
    ) -> list[Rule]:
        """Drop rules, many at a time and then fewer, as long as the rest still conflict."""
        size = 2 * len(rules)
        while size > 1:
            size, first = (size + 1) // 2, 0
            while first < len(rules) and not control.ending:
                rest = rules[:first] + rules[first + size :]
                try:
                    network, _ = self.ask([*given, *rest], control.part(_SECONDS_A_QUESTION))
                    needed = network is not None
                except NoPlanError:
                    needed = True
                rules, first = (rules, first + size) if needed else (rest, first)
        return rules


def _first_to_change(rules: list[Rule]) -> Count | None:
    return next((r for kind in _TO_CHANGE for r in rules if r and r.kind == kind), None)

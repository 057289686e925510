"""The four methods. Each gives the best deal that it has found, and a bound on all."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyscipopt

from planner.errors import NoPlanError
from planner.plan import OPTIMAL_GAP, Ending
from planner.pricing.benders import Cuts
from planner.pricing.evaluation import Deal, evaluate
from planner.pricing.greedy import Greedy
from planner.pricing.model import Model
from planner.pricing.scenario import PricingScenario, chances, hurdles, lead
from planner.pricing.study import PricingStudy
from planner.solving import memory
from planner.solving.control import Control
from planner.solving.scip import Runner, add_row

_GAP = OPTIMAL_GAP / 100
_ROUNDING = 1e-5  # in the model's unit
_GREEDY_SECONDS = 10.0
_SETTINGS = {
    "branching/pscost/priority": 1_000_000,
    "lp/presolving": False,
    # The rows that tie a customer to an open depot join the LP only as they are broken.
    "constraints/linear/sepafreq": 1,
    "constraints/linear/maxsepacuts": 1000,
    "constraints/linear/maxsepacutsroot": 5000,
    "separating/maxcutsroot": 5000,
    # SCIP cannot see the cuts that are still to come, so it must not reason without them.
    "misc/usesymmetry": 0,
    "presolving/maxrestarts": 0,
}


class Search:
    """It starts from making no offer, unless there `must_offer`.

    Attributes:
        best, profit: The best plan so far, or None.
        bound: No deal has more profit.
    """

    def __init__(
        self,
        study: PricingStudy,
        scenario: PricingScenario,
        control: Control,
        report: Callable[["Search"], None] = lambda _: None,
        must_offer: bool = False,
    ) -> None:
        self._study, self._scenario, self._control = study, scenario, control
        self._report, self._must_offer = report, must_offer
        nothing = np.zeros(len(study.capacity), bool), np.full(len(study.groups), -1)
        self.best = None if must_offer else evaluate(Deal(study, scenario, *nothing))
        self.profit, self.bound = -np.inf if must_offer else 0.0, np.inf

    def run(self) -> Ending:
        study, scenario, (group, offer) = self._study, self._scenario, self._study.options
        self._report(self)
        if scenario.method == "h-a":
            accepted, chance = np.zeros((0, len(group)), bool), chances(study, scenario)[offer]
        else:
            memory.reserve_bytes(20 * scenario.draws * len(group), advice="Use fewer draws.")
            accepted = lead(study, scenario)[offer] > hurdles(study, scenario)[:, group]
            chance = accepted.mean(axis=0)
        with suppress(NoPlanError), Runner(self._control) as runner:  # the time may end at any step
            model = Model(runner.model, study, scenario, chance)
            for deal in Greedy(study, scenario, chance).deals(self._control.part(_GREEDY_SECONDS)):
                if (deal.offer >= 0).any():
                    self._try(deal, model.unit)
            if not (self._must_offer or study.of_offers("min_volume").any()):
                for option in np.flatnonzero(chance == 0):
                    runner.model.chgVarUb(model.chosen[option], 0)
            if self._must_offer:
                runner.model.addCons(pyscipopt.quicksum(model.chosen) >= 1)
            if not scenario.reallocates:
                model.add_allocation(np.ones(len(chance)), self._control)
                return self._branch(runner, model, None)
            model.add_allocation(chance, self._control)
            cuts = Cuts(model, accepted, scenario.method == "ba-r", self._control)
            return self._branch(runner, model, cuts)
        return self._control.ending or "time_limit"

    def _try(self, deal: Deal, unit: float) -> bool:
        plan = evaluate(deal, self._control.check)
        if better := not plan.violations and plan.objective > self.profit + _ROUNDING * unit:
            is_open = deal.is_open.copy()
            is_open[deal.is_open] = (plan._peak > 0) | plan._share.any(axis=0)
            if (is_open != deal.is_open).any():  # an idle depot is free, or the search is young
                plan = evaluate(replace(deal, is_open=is_open))
            self.best, self.profit = plan, plan.objective
            self._report(self)
        return better

    def _branch(self, runner: Runner, model: Model, cuts: Cuts | None) -> Ending:
        """SCIP gets no plans, only the profit to beat. Each deal that it reaches is evaluated and
        cut off, so its tolerances cannot make one look better than it is."""
        scip = runner.model

        def enforce() -> bool:
            deal = model.deal()
            profit, rows = cuts.at(deal) if cuts else (np.inf, [])
            if profit > self.profit and self._try(deal, model.unit):
                raise_limit()
            for row in (*rows, model.other_than(deal)):
                add_row(scip, *row)
            return True

        def raise_limit() -> None:
            scip.setObjlimit((self.profit + _GAP * abs(self.profit)) / model.unit + _ROUNDING)

        def watch() -> None:
            if abs(bound := scip.getDualbound()) < scip.infinity():
                self.bound = min(self.bound, max(bound * model.unit, self.profit))
            self._report(self)

        for switch in (scip.setPresolve, scip.setHeuristics, scip.setSeparating):
            switch(pyscipopt.SCIP_PARAMSETTING.OFF)
        scip.setParams(_SETTINGS)
        runner.add_lazy_rows(
            start=lambda: None,
            separate=lambda: False,
            enforce=enforce,
            check=lambda _: False,
            free=[*model.is_open, *model.chosen, model.delivery],
            bounded=[],
        )
        if self.best is not None:
            raise_limit()
        if (ending := runner.run(watch)) == "finished":
            self.bound = self.profit + _GAP * abs(self.profit) if self.best else -np.inf
        return ending

"""The threshold Luce paper's solvers: three forms of dominance rows, each solved in two ways.

    maximise    sum_i d_i (1 - beta_i)
    subject to  beta_i (1 + sum_j pull_ij y_ij) >= 1,   y_ij <= x_j,   the rules on x

y_ij says that zone i considers site j. With D the sites that j dominates in zone i, the forms add

    d:  y_ik <= 1 - x_j for each k in D
    a:  sum of y_ik over D <= |D| (1 - x_j)
    s:  as a, with |D| at most the number of open sites; and one y on the longest chain

The paper has y_ij for x_j in these rows, which lets a plan hide an open site from a zone.

Source: Lin, Wang and Lee (2020), Parcel locker location problem under threshold Luce model.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import quicksum

from planner.arrays import Bools, Floats, Ints
from planner.choice import luce
from planner.goals.dense import Tables
from planner.scenario import Scenario
from planner.solving import memory
from planner.solving.choices import Choices
from planner.solving.control import Control, Outcome
from planner.solving.record import Record
from planner.solving.scip import Runner, add_choices
from planner.study import Study

_STRONGEST = 1e6  # pulls are capped here, where the share is 1 to six digits
_NEGLECTED = 1e-7  # of a zone's cap: all that the sites left out could add
_MARGIN = 3e-6  # of all caps: room for those two, and for the LP's tolerances
_LINEAR = 1e-5  # below this cap a share equals its pull, as far as SCIP can tell


@dataclass(frozen=True, eq=False)
class _Zone:
    """Its sites, best first. The one of rank r dominates those from `end[r]` on."""

    sites: Ints
    pull: Floats
    end: Ints
    cap: float
    demand: float

    def considered_pull(self, is_open: Bools) -> float:
        here = is_open[self.sites]
        return float((self.pull * here)[: self.end[here.argmax()]].sum())


def conic(
    form: str, study: Study, scenario: Scenario, choices: Choices, control: Control
) -> Outcome:
    with Runner(control) as runner:
        mip = _Mip(form, study, scenario, choices, runner, control)
        for zone, y, part in mip.built:
            control.check()
            if zone.cap < _LINEAR:
                mip.add_tangent(zone, y, part, 0.0)
                continue
            z = runner.model.addVar(lb=1, ub=1 + zone.pull.sum())
            runner.model.addCons(z == 1 + _dot(zone.pull, y))
            runner.model.addCons(z**-1 + zone.cap * part <= 1)  # the cone, solved for beta
        runner.model.setParam("nlp/disable", True)  # Ipopt would not heed the time limit or Stop
        return mip.record.prove(runner, choices, mip.x, mip.true_bound)


def outer(
    form: str, study: Study, scenario: Scenario, choices: Choices, control: Control
) -> Outcome:
    """Solve a linear model again and again, each time with the tangents at its last plan."""
    with Runner(control) as runner:
        mip = _Mip(form, study, scenario, choices, runner, control)
        tried: set[tuple[int, float]] = set()

        def add_tangents(selection: Bools) -> bool:
            before, is_open = len(tried), mip.tables.columns(selection)
            for number, (zone, y, part) in enumerate(mip.built):
                touch = zone.considered_pull(is_open)
                if (number, touch) not in tried and not control.ending:
                    tried.add((number, touch))
                    mip.add_tangent(zone, y, part, touch)
            return len(tried) > before

        add_tangents(choices.start)
        return mip.record.prove(runner, choices, mip.x, mip.true_bound, add_tangents)


class _Mip:
    """All but the link between y and beta. A zone's `part` is 1 - beta, as a part of its cap."""

    def __init__(
        self,
        form: str,
        study: Study,
        scenario: Scenario,
        choices: Choices,
        runner: Runner,
        control: Control,
    ) -> None:
        self.tables = tables = Tables(study, scenario, choices)
        self.record = Record(tables.value, control)
        self._form, self._model, self._control = form, runner.model, control
        self._most = choices.most_open + tables.fixed
        zones = self._zones(len(choices), luce.threshold(scenario.gamma))
        self._reserve(zones)
        self._unit = sum(zone.demand * zone.cap for zone in zones) / 1000
        self.x = add_choices(self._model, choices, control)
        self._open = self.x + [1] * tables.fixed
        self.built = [self._build(zone) for zone in zones]

    def true_bound(self, bound: float) -> float:
        return (bound + 1000 * _MARGIN) * self._unit

    def add_tangent(self, zone: _Zone, y: list[Any], part: Any, touch: float) -> None:
        """A slope that alone lifts the bound above the cap is cut down to that."""
        constant = (touch / (1 + touch)) ** 2 / zone.cap
        slopes = np.minimum(zone.pull / (1 + touch) ** 2 / zone.cap, 1.0)
        self._model.addCons(part <= constant + slopes[slopes < 2e-9].sum() + _dot(slopes, y))

    def _zones(self, free: int, reach: float) -> list[_Zone]:
        tables, zones = self.tables, []
        for utility, outside, demand in zip(
            tables.utility, tables.outside, tables.weight, strict=True
        ):
            self._control.check()
            least = utility[free:].max(initial=-np.inf) - reach
            sites = np.flatnonzero(np.isfinite(utility) & (utility >= least))
            sites = sites[np.argsort(-utility[sites], kind="stable")]
            pull = np.exp(np.minimum(utility[sites] - outside, np.log(_STRONGEST)))
            cap = float(pull[: self._most].sum() / (1 + pull[: self._most].sum()))
            if cap > 1e-250:
                kept = pull >= _NEGLECTED * cap / len(pull)
                ranked = -utility[sites[kept]]
                end = np.searchsorted(ranked, ranked + reach, side="right")
                zones.append(_Zone(sites[kept], pull[kept], end, cap, demand))
        return zones

    def _reserve(self, zones: list[_Zone]) -> None:
        pairs = sum(len(zone.sites) for zone in zones)
        dominated = sum(int((len(zone.sites) - zone.end).sum()) for zone in zones)
        if self._form == "d":
            memory.reserve(pairs, pairs + dominated, 3 * pairs + 2 * dominated)
        else:
            memory.reserve(pairs, 2 * pairs, 4 * pairs + dominated)

    def _build(self, zone: _Zone) -> tuple[_Zone, list[Any], Any]:
        model = self._model
        y = [model.addVar(vtype="B") for _ in zone.sites]
        for own, site, end in zip(y, zone.sites, zone.end, strict=True):
            self._control.check()
            x, beaten = self._open[site], y[end:]
            model.addCons(own <= x)
            if self._form == "d":
                for other in beaten:
                    model.addCons(other + x <= 1)
            elif beaten:
                most = min(len(beaten), self._most) if self._form == "s" else len(beaten)
                model.addCons(quicksum(beaten) + most * x <= most)
        if self._form == "s":
            chain = [0]
            while zone.end[chain[-1]] < len(y):
                chain.append(zone.end[chain[-1]])
            model.addCons(quicksum(y[rank] for rank in chain) <= 1)
        return zone, y, model.addVar(ub=1, obj=zone.demand * zone.cap / self._unit)


def _dot(numbers: Floats, variables: list[Any]) -> Any:
    return quicksum(n * variable for n, variable in zip(numbers.tolist(), variables, strict=True))

"""A network of sites and what it achieves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame

from planner.arrays import Bools, Floats
from planner.figures import Allocation, Figures, Flows, objective_of
from planner.scenario import Scenario
from planner.study import Study

OPTIMAL_GAP = 1e-4
GAP_IN_THE_SAVING = 1e-3  # the cost goal's solvers go on until they have this too

Status = Literal["optimal", "feasible", "infeasible"]
Ending = Literal["finished", "time_limit", "stopped"]


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The result of `solve` or `evaluate`.

    Attributes:
        violations: The scenario's rules that the plan breaks, one sentence each.
        bound: No plan can do better than this. None if nothing is proven.
        sample_cost: Under the cost goal: the cost for the sampled customers, which is what a
            solver sees. `bound`, `gap` and `status` refer to it.
        seconds: Solving time, without start-up, compilation or reading files.
        solver: The solver's name. None for a plan from `evaluate`.
        ending: Why the solver ended. None while it runs, and for a plan from `evaluate`.
    """

    study: Study
    scenario: Scenario
    _after: Allocation
    _today: Allocation
    _taken: Floats
    _find_reasons: Callable[[], Floats]
    _find_flows: Callable[[float], Flows]
    violations: tuple[str, ...] = ()
    bound: float | None = None
    seconds: float = 0.0
    solver: str | None = None
    ending: Ending | None = None
    sample_cost: float | None = None

    def __repr__(self) -> str:
        return f"<Plan: {self.status}, opens {len(self.opened)}, objective {self.objective:,.6g}>"

    @property
    def figures(self) -> Figures:
        return self._after.figures

    @property
    def today(self) -> Figures:
        """The figures of the existing sites alone, under the same scenario."""
        return self._today.figures

    @property
    def objective(self) -> float:
        return objective_of(self.figures)

    @property
    def saving(self) -> float | None:
        """Under the cost goal: against home delivery alone."""
        return self.figures.costs.saving if self.figures.costs else None

    @property
    def gap(self) -> float | None:
        """How much better a plan could be at most, relative to this one."""
        return gap_of(self)

    @property
    def status(self) -> Status:
        """`optimal` only with a bound within 0.01%; `infeasible` if a rule is broken."""
        return status_of(self.gap, self.violations)

    @property
    def _choice(self) -> object:
        """It is equal for plans that open and close the same."""
        return self.open_sites

    @property
    def opened(self) -> tuple[str, ...]:
        return self._ids("opened")

    @property
    def kept(self) -> tuple[str, ...]:
        return self._ids("kept")

    @property
    def closed(self) -> tuple[str, ...]:
        return self._ids("closed")

    @property
    def open_sites(self) -> tuple[str, ...]:
        """Those that are opened or kept, as `evaluate` takes them."""
        return tuple(self.study.site_ids[j] for j in self._after.open_sites)

    @property
    def sites(self) -> GeoDataFrame:
        """Every site with its input columns, its decision and its volume."""
        decisions = self._decisions()
        return with_results(
            self.study.sites,
            decision=decisions,
            captured_demand=self._after.site_volume,
            captured_today=self._today.site_volume,
            taken_from_existing=self._taken,
            net_gain=np.where(decisions == "opened", self._after.site_volume - self._taken, 0.0),
            if_reversed=self._reasons,
            **self._after.ledger.columns() if self._after.ledger else {},
        )

    @property
    def zones(self) -> GeoDataFrame:
        """Every zone with its input columns and what is captured there."""
        levels = {"service_level": self._after.zone_level, "service_today": self._today.zone_level}
        if ledger := self._after.ledger:
            parcels = ledger.zone_parcels
            levels = {"parcels": parcels, "parcels_served": parcels * self._after.zone_share}
        return with_results(
            self.study.zones,
            captured_demand=self._after.zone_share * self.study.demand,
            captured_share=self._after.zone_share,
            captured_today=self._today.zone_share * self.study.demand,
            **{f"mean_{self.study.unit_name}": self._after.zone_km},
            **{name: values for name, values in levels.items() if values is not None},
        )

    @property
    def flows(self) -> pd.DataFrame:
        """The demand that goes from each zone to each open site, where there is any."""
        return flow_table(self.study, self._find_flows(0.0))

    @cached_property
    def _reasons(self) -> Floats:
        return self._find_reasons()

    def _decisions(self) -> np.ndarray:
        is_open: Bools = np.zeros(len(self.study.site_ids), dtype=bool)
        is_open[self._after.open_sites] = True
        existing = self.study.has_status("existing")
        return np.select(
            [is_open & existing, is_open, existing, self.study.has_status("competitor")],
            ["kept", "opened", "closed", "competitor"],
            default="unused",
        )

    def _ids(self, decision: str) -> tuple[str, ...]:
        return self.study.ids_of(self._decisions() == decision)


def flow_table(study: Study, flows: Flows) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "zone_id": study.zones["id"].array[flows.zone],
            "site_id": study.sites["id"].array[flows.site],
            "demand": flows.demand,
            study.unit_name: flows.km,
        }
    )


class Scored(Protocol):
    """A plan, or what is kept of one."""

    @property
    def objective(self) -> float: ...

    @property
    def bound(self) -> float | None: ...

    @property
    def sample_cost(self) -> float | None: ...

    @property
    def saving(self) -> float | None: ...


def worth(plan: Scored) -> float:
    """What the plan achieves, so that more is better: the objective, or else the saving."""
    return plan.objective if plan.saving is None else plan.saving


def gain_on_today(plan: Plan) -> float:
    """So that more is better."""
    return (plan.objective - objective_of(plan.today)) * (1 if plan.saving is None else -1)


def solved_for(plan: Scored) -> float:
    """The figure that its bound refers to."""
    return plan.objective if plan.sample_cost is None else plan.sample_cost


def merit(plan: Scored) -> float:
    """The same, so that more is better. It ranks the plans for one scenario."""
    return plan.objective if plan.sample_cost is None else -plan.sample_cost


def tightest(plan: Scored, *bounds: float | None) -> float | None:
    """A bound that the plan beats by more than rounding is wrong, and proves nothing."""
    sign, own = (1 if plan.sample_cost is None else -1), merit(plan)
    least = own - abs(own) * OPTIMAL_GAP / 10 - 1e-200
    credible = [sign * bound for bound in bounds if bound is not None and sign * bound >= least]
    return sign * float(max(min(credible), own)) if credible else None


def gap_of(plan: Scored) -> float | None:
    if plan.bound == (own := solved_for(plan)):
        return 0.0
    return None if plan.bound is None or own == 0 else (plan.bound - own) / merit(plan)


def status_of(gap: float | None, violations: tuple[str, ...]) -> Status:
    if violations:
        return "infeasible"
    return "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"


def with_results(table: GeoDataFrame, **results: Any) -> GeoDataFrame:
    """Append result columns. An input column of the same name stays, as `<name>_input`."""
    for name, values in results.items():
        spare = name
        while spare in table:
            spare += "_input"
        table.columns = pd.Index([spare if column == name else column for column in table.columns])
        table[name] = values
    return table

"""The logit on a whole city, where shares are small and the objective is nearly linear.

With x between 0 and 1 the objective is concave, so the best plan under any of its tangents gives a
bound. Frank-Wolfe steps find the tangent with the lowest. Plans come from rounding, and from local
search on a sketch that has each zone's nearest sites exact and all else as at that tangent.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyscipopt
from scipy import optimize

from planner.arrays import Bools, Floats
from planner.errors import NoPlanError
from planner.goals.capture import shortfall
from planner.goals.capture.logit import Logit
from planner.goals.capture.rows import Rows
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.master import GAP
from planner.solving.record import Record, selection_in
from planner.solving.scip import Runner, add_choices
from planner.solving.search import Search
from planner.solving.warm_lp import WarmLP

_ROUNDING = 1e-6  # room for the tolerances of the LP solver
_SCALE = 1e5  # of the objective in that solver
_TINY = 1e-290
_STEPS = (4, 40, 200)  # after each of these numbers comes a search for plans
_SETTLED = 0.05  # of the gap: once the bound can fall by no more, steps are of no use
_INNER_STEPS = 5
_NEAR, _FEWEST_ENTRIES = 24, 300_000
_SEARCH_WORK, _PATIENCE = 60_000_000, 500
_SECONDS_TO_ROUND = 8.0


def solve(logit: Logit, choices: Choices, control: Control, proving: bool) -> Record:
    """Its record has a plan, unless the time ends while the rules are written."""
    record = Record(lambda selection: logit.value(logit.totals(selection)), control)
    ascent, sketch = _Ascent(logit, choices, control), None
    for steps in _STEPS if proving else _STEPS[:2]:
        while ascent.steps < steps and not control.ending:
            if not ascent.step():
                break
            if proving:
                record.limit(ascent.bound)
            if ascent.room <= _SETTLED * min(record.gap, 0.02) or record.gap <= GAP:
                break
        rounded = ascent.rounded()
        if choices.allows(rounded):
            record.offer(rounded)
        if record.gap > GAP and (record.best is None or not control.ending):
            sketch = sketch or _Sketch(logit, choices)
            starts = [rounded, *choices.hints, *([] if record.best is None else [record.best])]
            record.offer(sketch.search(ascent.x, starts, control, steps > _STEPS[0]))
        if proving and steps == _STEPS[1] and ascent.tangent:
            shortfall.tighten(logit, ascent.tangent, choices, record, control, branching=False)
        if record.gap <= GAP or control.ending:
            return record
    if choices.tangled and sketch is not None:
        with suppress(NoPlanError):
            _round_by_mip(ascent, sketch, record, control, proving)
    if proving and ascent.tangent:
        shortfall.tighten(logit, ascent.tangent, choices, record, control, branching=True)
    return record


class _Ascent:
    """Pairwise Frank-Wolfe: x is a mixture of the LP's corners, and weight moves between them.

    Attributes:
        bound: The lowest so far, which belongs to `tangent`.
        room: How much lower any tangent's can be, relative to it.
    """

    def __init__(self, logit: Logit, choices: Choices, control: Control) -> None:
        self._logit, self._control, self.choices = logit, control, choices
        self._lp = WarmLP(np.zeros(len(choices)))
        self._lp.add_sums(choices.inequalities(control))
        self._corners = [choices.start.astype(float)]
        self._totals, self._weights = logit.totals(choices.start)[None], np.ones(1)
        self.steps, self.bound, self.room = 0, np.inf, np.inf
        self.tangent: shortfall.Tangent | None = None

    @property
    def x(self) -> Floats:
        return np.asarray(self._weights @ np.array(self._corners))

    def rounded(self) -> Bools:
        x, rounded = self.x, np.zeros(len(self.choices), bool)
        slopes = self.tangent.slopes if self.tangent else x
        rounded[np.lexsort((-slopes, -x.round(6)))[: round(x.sum())]] = True
        return rounded

    def step(self) -> bool:
        logit, totals = self._logit, self._weights @ self._totals
        value, rise = logit.value(totals), logit.rise(totals)
        slopes, constant = rise @ logit.pull, value - float(rise @ (totals - logit.base))
        unit = max(slopes.max() * self.choices.most_open / _SCALE, _TINY)
        self._lp.maximise(slopes / unit)
        if (solved := self._lp.solve(self._control.remaining)) is None:
            return False
        if (bound := (constant + solved[0] * unit) * (1 + _ROUNDING)) < self.bound:
            corner, costs = solved[1].round(), self._lp.reduced_costs() * unit
            self.bound = bound
            self.tangent = shortfall.Tangent(bound, constant, slopes, self.x, corner, costs)
        self.steps, self.room = self.steps + 1, self.bound / value - 1 if value else np.inf
        self._corners.append(solved[1])
        self._totals = np.vstack([self._totals, logit.totals(solved[1])])
        self._weights = np.append(self._weights, 0.0)
        for _ in range(_INNER_STEPS):
            self._shift()
        used = self._weights > 0
        self._corners = [corner for corner, kept in zip(self._corners, used, strict=True) if kept]
        self._totals, self._weights = self._totals[used], self._weights[used]
        return True

    def _shift(self) -> None:
        """From the worst corner in the mixture to the best, as far as that gains."""
        rise, totals = self._logit.rise, self._weights @ self._totals
        worth = self._totals @ rise(totals)
        best, worst = worth.argmax(), np.where(self._weights > 0, worth, np.inf).argmin()
        way, shift = self._totals[best] - self._totals[worst], self._weights[worst]

        def gain(part: float) -> float:
            return float(rise(totals + part * way) @ way)

        if gain(0.0) <= 0:
            return
        if gain(shift) < 0:
            shift = optimize.brentq(gain, 0, shift, rtol=1e-2)
        self._weights[best] += shift
        self._weights[worst] -= shift


class _Sketch:
    """Rows for the local search: short ones by zone, and one for each site with its other gains."""

    def __init__(self, logit: Logit, choices: Choices) -> None:
        self._logit, self._choices, (zones, free) = logit, choices, logit.pull.shape
        near = min(max(_NEAR, _FEWEST_ENTRIES // zones), free)
        parts = np.array_split(logit.pull, 1 + zones // 200)
        self._site = np.vstack([np.argpartition(-p, near - 1, axis=1)[:, :near] for p in parts])
        self._pull = np.take_along_axis(logit.pull, self._site, axis=1)

    def search(self, x: Floats, starts: list[Bools], control: Control, thorough: bool) -> Bools:
        search = Search(
            self._rows(x), replace(self._choices, hints=tuple(starts)), control.part(np.inf)
        )
        if thorough:
            search.explore(search.work + _SEARCH_WORK, _PATIENCE)
        return search.best

    def _rows(self, x: Floats) -> Rows:
        """Their slopes at x are the true ones."""
        logit, (zones, near), free = self._logit, self._site.shape, len(x)
        totals, own = logit.totals(x), np.arange(free)[:, None]
        far = (totals - (self._pull * x[self._site]).sum(axis=1)).clip(min=0)
        sketched = (logit.zone_demand * logit.slope(totals))[:, None] * self._pull
        rest = logit.rise(totals) @ logit.pull
        rest -= np.bincount(self._site.ravel(), sketched.ravel(), free)
        rest /= np.log(2) if logit.welfare else 0.5  # the share at a pull of 1

        def entries(anchor: float, by_zone: np.ndarray, by_site: np.ndarray) -> np.ndarray:
            padded = (
                np.pad(p, ((0, 0), (1, 0)), constant_values=anchor) for p in (by_zone, by_site)
            )
            return np.concatenate([part.ravel() for part in padded])

        lengths = np.repeat([near + 1, 2], [zones, free])
        start, unused = np.append(0, lengths.cumsum()), np.zeros(0)
        return Rows(
            start=start,
            anchor=start[:-1].copy(),
            site=entries(free, self._site, own),
            end=np.repeat(start[1:], lengths),
            pull=entries(0, self._pull, np.ones(own.shape)),
            base=np.repeat(np.append(far, np.zeros(free)), lengths),
            tail=unused,
            cap=unused,
            weight=np.append(logit.zone_demand, rest) / (logit.value(totals) or 1.0),
            welfare=logit.welfare,
        )


def _round_by_mip(
    ascent: _Ascent, sketch: _Sketch, record: Record, control: Control, proving: bool
) -> None:
    """Under coverage or spacing, the best whole plan under the tangent is a tighter bound too."""
    if (tangent := ascent.tangent) is None:
        return
    unit = max(tangent.bound / _SCALE, _TINY)
    with Runner(control.part(_SECONDS_TO_ROUND)) as runner:
        model = runner.model
        x = add_choices(model, ascent.choices, control)
        terms = zip((tangent.slopes / unit).tolist(), x, strict=True)
        model.setObjective(pyscipopt.quicksum(slope * own for slope, own in terms), "maximize")
        model.setParams({"limits/absgap": _SETTLED * GAP * _SCALE, "misc/usesymmetry": 0})
        runner.run()
        if proving and model.getDualbound() < model.infinity():
            record.limit((tangent.constant + model.getDualbound() * unit) * (1 + _ROUNDING))
        if model.getNSols():
            record.offer(plan := selection_in(model, x))
            record.offer(sketch.search(ascent.x, [plan], control, True))

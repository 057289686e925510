"""Good networks at once, with no proof. The same problem gives the same networks."""

import numpy as np

from planner.arrays import Bools
from planner.goals.cost import annealing
from planner.goals.cost.best import Best
from planner.goals.cost.problem import Rows
from planner.solving import moves

_HOT, _COLD, _STAGES = 0.06, 0.004, 12  # in what a site typically saves
_WORK_BETWEEN_POLLS = 20_000_000
_REPAIRS = 8


class Search:
    def __init__(self, rows: Rows, best: Best) -> None:
        self._rows, self._best, self._choices = rows, best, best.problem.choices
        self._state = moves.new_state(rows, self._choices.rules)
        self._walk = annealing.new_walk(rows, best.problem.budget, unit_of(rows))
        for selection in (self._choices.start, *filter(self._choices.allows, self._choices.hints)):
            best.offer(selection)

    def cool(self, steps: int, work: int, hot: bool = True) -> None:
        """From the best network. `steps` are for each site, and `work` is in entries visited."""
        best, walk, free = self._best, self._walk, len(self._choices)
        self._load(self._choices.start if best.selection is None else best.selection)
        heats = [*np.geomspace(_HOT, _COLD, _STAGES * hot), 0.0]
        for heat in heats:
            self._anneal(heat, steps * len(walk.size) // len(heats), work // len(heats))
        for _ in range(_REPAIRS):
            selection = walk.best[:free] > 0
            if walk.totals[annealing.BEST] == -np.inf or best.offer(selection):
                return
            # A site that keeps its minimum only in the sample must have more there from now on.
            self._load(selection)
            self._anneal(0.0, 0, 1)
            cells = np.append(0, walk.wanted.cumsum())[self._rows.cell_start]
            short = best.problem.shortfall(selection)
            walk.minimum[short > 0] = (np.diff(cells) / (1 - short).clip(1e-9))[short > 0] * 1.001
            walk.totals[annealing.BEST] = -np.inf
            self._anneal(_COLD, 20 * len(walk.size), work // 4)

    def _load(self, selection: Bools) -> None:
        walk = self._walk
        walk.size[:] = self._rows.fewest
        walk.size[: len(selection)] *= selection
        walk.totals[annealing.BEST] = -np.inf

    def _anneal(self, heat: float, steps: int, work: int) -> None:
        parts = work // _WORK_BETWEEN_POLLS + 1
        for _ in range(parts if len(self._walk.size) else 0):
            limits = (0, 0) if self._best.control.ending else (steps // parts, work // parts)
            annealing.anneal(
                self._rows, self._choices.rules, self._state, self._walk, float(heat), *limits
            )


def unit_of(rows: Rows) -> float:
    """About what one site saves or costs."""
    volume, saved = (
        np.bincount(rows.site, rows.weight[rows.owner] * each, len(rows.capacity))
        for each in (1.0, rows.saving[rows.cell].clip(min=0))
    )
    served = saved * np.minimum(rows.capacity * rows.most / np.where(volume, volume, np.inf), 1.0)
    return float(served.mean() or rows.fixed_cost.mean() or 1.0) if len(served) else 1.0

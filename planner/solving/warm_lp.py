"""An LP that is changed and solved again and again, each time from its last basis.

It runs on HiGHS, because PySCIPOpt's bare LP holds the GIL and so cannot use a second core.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Any

import highspy
import numpy as np

from planner.arrays import Floats, Ints

Row = tuple[float, Sequence[int], Sequence[float]]  # its least value, columns and coefficients

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "small_matrix_value": 1e-12,
}


class WarmLP:
    """Maximises `worth` . x, with every x from 0 to 1."""

    def __init__(self, worth: Floats) -> None:
        solver: Any = highspy.Highs
        self._lp, count = solver(), len(worth)
        for name, value in _OPTIONS.items():
            self._lp.setOptionValue(name, value)
        self._lp.addVars(count, np.zeros(count), np.ones(count))
        self.maximise(worth)
        self._least = np.zeros(0)

    def maximise(self, worth: Floats) -> None:
        self._lp.changeColsCost(len(worth), np.arange(len(worth), dtype=np.int32), -worth)

    def add_sums(self, sums: Iterable[tuple[int, Any, int]]) -> None:
        """Each is a constant, columns and their coefficient, and must not add up below 0."""
        self.add_rows(
            [(-float(start), own, [float(slope)] * len(own)) for start, own, slope in sums]
        )

    @property
    def rows(self) -> int:
        return len(self._least)

    def add_rows(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        least, columns, values = zip(*rows, strict=True)
        *starts, size = accumulate(map(len, columns), initial=0)
        self._lp.addRows(
            len(rows),
            np.array(least),
            np.full(len(rows), np.inf),
            size,
            np.array(starts, np.int32),
            np.fromiter(chain(*columns), np.int32, size),
            np.fromiter(chain(*values), float, size),
        )
        self._least = np.append(self._least, least)

    def drop_rows(self, rows: Ints) -> None:
        self._lp.deleteRows(len(rows), rows.astype(np.int32))
        self._least = np.delete(self._least, rows)

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """The optimum and its point; None if there is none, or no time to find it."""
        self._lp.setOptionValue("time_limit", self._lp.getRunTime() + seconds)
        self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return -self._lp.getObjectiveValue(), np.array(self._lp.getSolution().col_value).clip(0, 1)

    def reduced_costs(self) -> Floats:
        """By column: the least that the optimum loses if it goes to its other bound."""
        return np.abs(np.array(self._lp.getSolution().col_dual, np.float64)).astype(float)

    def slack(self) -> Floats:
        """By row: how far the last solution is above its least value."""
        return np.asarray(np.array(self._lp.getSolution().row_value) - self._least)

"""Linear bounds on each zone's service level."""

from planner.arrays import Bools, Floats, Ints
from planner.goals.service.closure import Basis, closure_cut, new_basis
from planner.goals.service.items import Items, gather, new_items
from planner.goals.service.problem import Problem, Rows, window_sums
from planner.goals.service.subsets import Tree, new_tree
from planner.solving.control import Control
from planner.solving.cuts import Dense, Separator
from planner.solving.kernel import kernel
from planner.solving.moves import next_open
from planner.solving.tree.pool import Cuts


class LevelCuts(Separator):
    def __init__(self, problem: Problem, control: Control) -> None:
        super().__init__(problem.rows, problem.choices.most_open, control)
        self._logit = problem.logit
        self._scratch = new_items(problem.rows), new_basis(), new_tree()

    def at_point(
        self, x: Floats, eta: Floats, state: Ints, tolerance: float, inward: float
    ) -> Cuts:
        """The deepest cuts found. They hold for the plans that agree with `state`."""
        rows, dense = self._rows, self._dense
        enough = (eta - tolerance) * rows.cap
        for zones in self._batches():
            settings = (self._logit, tolerance, inward)
            _point_cuts(rows, zones, x, state, enough, settings, self._scratch, dense)
        return self._violated(x, eta, tolerance / 2)

    def _cut_plan(self, is_open: Bools, values: Floats) -> None:
        _plan_cuts(self._rows, is_open, self._dense, values)


@kernel
def _point_cuts(
    rows: Rows,
    zones: tuple[int, int],
    x: Floats,
    state: Ints,
    enough: Floats,
    settings: tuple[bool, float, float],
    scratch: tuple[Items, Basis, Tree],
    dense: Dense,
) -> None:
    """The closure cuts of a range of zones. A pool's price is split among its sites by pull."""
    logit, tolerance, inward = settings
    items, basis, tree = scratch
    for zone in range(zones[0], zones[1]):
        gather(rows, zone, x, state, logit, items)
        margin = tolerance * rows.cap[zone]
        dense.constant[zone] = closure_cut(items, enough[zone], margin, inward, basis, tree)
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            k = items.of_entry[entry - rows.start[zone]]
            dense.slope[entry] = (
                basis.slope[k] * (rows.pull[entry] / items.pull[k]) if k >= 0 else 0.0
            )


@kernel
def _plan_cuts(rows: Rows, is_open: Bools, dense: Dense, levels: Floats) -> None:
    """Every zone's level under a plan, and a cut that is exact there.

    A new leader may bring the zone's cap. Under the same one, the level rises only if a better
    site opens or a worse one closes, and by no more than with the leader alone beside it.
    """
    for zone in range(len(levels)):
        leader = next_open(rows, is_open, rows.start[zone])
        worth, total = window_sums(rows, is_open, leader)
        now = levels[zone] = dense.constant[zone] = worth / total
        room = max(rows.cap[zone] - now, 0.0)
        for entry in range(rows.start[zone], rows.start[zone + 1]):
            site, gain = rows.site[entry], 0.0
            step = -1 if is_open[site] else 1
            if entry <= leader:
                gain = room
            elif entry < rows.end[leader]:
                gain = step * (rows.level[entry] - now) * (rows.pull[entry] / rows.pull[leader])
            gain = min(max(gain, 0.0), room) if site < len(is_open) - 1 else 0.0
            dense.slope[entry] = step * gain
            dense.constant[zone] += gain if is_open[site] else 0.0

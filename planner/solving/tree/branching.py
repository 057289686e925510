"""Which site to branch on: by trials at first, and later by what earlier branches have cost."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.solving.control import Control
from planner.solving.tree.relaxation import Relaxation

_RELIABLE = 30  # observations of each branch
_MOST_TRIED, _PATIENCE = 20, 6  # sites in all, and in a row that are no better
_PIVOTS = 50


class Branching:
    def __init__(self, sites: int, control: Control) -> None:
        self._control = control
        self._loss, self._seen = np.zeros((2, 2, sites))  # by the branch's value, and by site

    def observe(self, site: int, value: int, distance: float, loss: float) -> None:
        if distance >= 1e-6:
            self._loss[value, site] += max(loss, 0.0) / distance
            self._seen[value, site] += 1

    def choose(self, lp: Relaxation, among: Ints, bound: float, room: float) -> tuple[int, Floats]:
        """The site, and the bounds of its two branches. One that loses `room` ends the search."""
        distance = np.array([lp.x[among], 1 - lp.x[among]])
        usual = self._loss.sum(axis=1, keepdims=True) / self._seen.sum(axis=1)[:, None].clip(1)
        seen = self._seen[:, among]
        rates = np.where(seen, self._loss[:, among] / seen.clip(1), usual if usual.all() else room)
        scores = (rates * distance / room).clip(1e-6, 1).prod(axis=0)
        best, highest, idle = (int(among[0]), np.full(2, bound)), -1.0, 0
        for k in np.argsort(-scores, kind="stable")[:_MOST_TRIED]:
            site, bounds, score = int(among[k]), np.full(2, bound), scores[k]
            if seen[:, k].min() < _RELIABLE and not self._control.ending:
                bounds = np.fmin([lp.probe(site, value, room, _PIVOTS) for value in (0, 1)], bound)
                losses = (bound - bounds).clip(1e-6 * room, room)
                for value in (0, 1):
                    self.observe(site, value, distance[value, k], losses[value])
                if losses.max() == room:
                    return site, bounds
                score = (losses / room).prod()
            if score > highest:
                best, highest, idle = (site, bounds), score, 0
            elif (idle := idle + 1) == _PATIENCE:
                break
        return best

"""The capture goal's branch-and-cut, with the cuts of `cuts.py`."""

import numpy as np

from planner.arrays import Floats
from planner.goals.capture.cuts import ShareCuts
from planner.solving.master import Master

_DAMPED_ROUNDS = 3
_DAMPING = 0.7  # how far those rounds move the LP's point towards the best plan
_WIDE_GAP = 0.002  # narrower ones are closed sooner by branching than by Gomory cuts
_THOROUGH_ROUND = 10  # a root that is still open by now gets the dearer cuts too
# Gomory cuts tie neighbouring zones together, which the zones' own cuts cannot.
_THOROUGH_SETTINGS = {f"separating/{name}/freq": 0 for name in ("gomory", "gomorymi", "strongcg")}


class ShareMaster(Master[ShareCuts]):
    _SEARCH_DELAY = 2_000

    def _new_separator(self) -> ShareCuts:
        return ShareCuts(self._problem.rows, self._problem.choices.most_open, self._control)

    def _start(self) -> None:
        """Cuts at the search's plan, so that the first LP already lies near the optimum."""
        x = np.append(self._search.best, 1.0)
        self._add(self._separator.at_point(x, np.full(len(self._eta), 2.0), 1e-4, thorough=False))

    def _separate(self) -> bool:
        """Add cuts, ignoring violations that are small beside the gap."""
        x, eta = self._point()
        gap, cuts_at = self._model.getGap(), self._separator.at_point
        if self._model.getDepth() > 0:
            cuts = cuts_at(x, eta, min(max(0.3 * gap, 2e-5), 1e-3), thorough=False)
            return self._add(self._weightiest(cuts))
        tolerance, rounds = min(max(0.02 * gap, 1e-4), 1e-2), self._model.getNSepaRounds()
        if rounds < _DAMPED_ROUNDS:
            # The first LP points swing widely. A cut nearer the best plan cuts them off too.
            plan = np.append(self._search.best, True)
            near_x = x + _DAMPING * (plan - x)
            near_eta = eta + _DAMPING * (self._separator.plan_levels(plan) - eta)
            if self._add(cuts_at(near_x, near_eta, tolerance, thorough=False)):
                return True
        if rounds == _THOROUGH_ROUND and gap > _WIDE_GAP:
            self._model.setParams(_THOROUGH_SETTINGS)
        return self._add(cuts_at(x, eta, tolerance, thorough=rounds >= _THOROUGH_ROUND))

    def _strengthen(self, x: Floats, eta: Floats) -> None:
        self._add(self._separator.at_point(x, eta, 1e-5, thorough=False))

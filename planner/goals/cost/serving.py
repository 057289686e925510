"""Given who chooses which site: how large each site is, and which parcels it serves."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.goals.cost.terms import Terms

ROUNDING = 1e-9

_MOST_SUMS = 4_000


class Served(NamedTuple):
    """By site; `parcels` by tier and site. `saved` is on delivery, before the fixed cost."""

    modules: Floats
    parcels: Floats
    saved: Floats
    fixed: Floats

    @property
    def saving(self) -> float:
        return float(self.saved.sum() - self.fixed.sum())


class Queues:
    """At each of `sites`, the parcels that choose it, with those first that save most.

    A site serves those that save something, as far as it has room, and more if its minimum
    asks for that. `wanted` is by tier and site.
    """

    def __init__(self, terms: Terms, sites: Ints, wanted: Floats) -> None:
        self._terms, self._sites, self._wanted = terms, sites, wanted
        self._saving, total = terms.saving(sites), wanted.cumsum(axis=0)
        backwards = terms.cost_factor[sites] > 1  # there the cheapest zones lose least
        self._ahead = np.where(backwards, total[-1] - total, total - wanted)
        paying = (wanted * (self._saving >= 0)).sum(axis=0)
        self._most = np.maximum(paying, terms.min_volume[sites])

    def serve(self, modules: Floats) -> Served:
        room = np.minimum(modules * self._terms.capacity[self._sites], self._most)
        parcels = (room - self._ahead).clip(0, self._wanted)
        fixed = modules * self._terms.fixed_cost[self._sites]
        return Served(modules, parcels, (parcels * self._saving).sum(axis=0), fixed)

    def best(self, budget: float | None = None) -> Served:
        """With the modules that save most within the budget; the fewest, if even they exceed it."""
        terms, sites = self._terms, self._sites
        fewest = now = self.serve(terms.min_modules[sites])
        cost, gains = terms.fixed_cost[sites], []
        while (growing := now.modules < terms.max_modules[sites]).any():
            more = self.serve(now.modules + growing)
            gain = more.saved - now.saved - cost * growing
            if not (pays := gain > ROUNDING * np.abs(more.saved)).any():
                break
            gains.append(gain * pays)  # each further module gains less than the one before
            now = more
        if not gains:
            return fewest
        number, site = np.nonzero(gains)
        spare = np.inf if budget is None else budget * (1 + ROUNDING) - fewest.fixed.sum()
        taken = knapsack(cost[site], np.array(gains)[number, site], max(spare, 0.0))
        return self.serve(fewest.modules + np.bincount(site[taken], minlength=len(sites)))


def is_short(volume: Floats, minimum: Floats) -> Bools:
    return np.asarray(volume < minimum * (1 - ROUNDING))


def knapsack(cost: Floats, gain: Floats, spare: float) -> Bools:
    """The items that gain most together, to one part in a million.

    It goes through them by gain for cost, and keeps each sum that no cheaper one beats and that
    could still win. Where sums are too many, as when all items are equally good, it thins them.
    """
    if cost.sum() <= spare:
        return np.ones(len(cost), bool)
    items = np.argsort(cost / gain.clip(1e-100), kind="stable")
    costs, gains = (np.append(0, own[items].cumsum()) for own in (cost, gain))
    spent, gained = np.zeros((2, 1))
    trail: list[tuple[int, Ints]] = []
    best = (-1.0, 0, 0, 0)  # its gain; its sum, by step and place; and the end of the run after it
    for step, item in enumerate(items):
        room = spare - spent + costs[step]
        end = np.searchsorted(costs, room, side="right").clip(min=step + 1) - 1
        sure, hoped = (
            gained - gains[step] + own for own in (gains[end], np.interp(room, costs, gains))
        )
        if sure[place := int(sure.argmax())] > best[0]:
            best = sure[place], step, place, int(end[place])
        count, alive = len(spent), np.flatnonzero(hoped > best[0] * (1 + 1e-6))
        spent, gained = np.append(spent, spent + cost[item]), np.append(gained, gained + gain[item])
        order = np.append(alive, alive + count)
        order = order[np.lexsort((-gained[order], spent[order]))]
        order = order[spent[order] <= spare]
        order = order[np.diff(np.maximum.accumulate(gained[order]), prepend=-1) > 1e-12 * gains[-1]]
        if not len(order := order[:: len(order) // _MOST_SUMS + 1]):
            break
        spent, gained = spent[order], gained[order]
        trail.append((count, order))
    taken, (_, step, place, last) = np.zeros(len(cost), bool), best
    taken[items[step:last]] = True
    for item, (count, origin) in zip(items[:step][::-1], trail[:step][::-1], strict=True):
        taken[item], place = divmod(int(origin[place]), count)
    return taken

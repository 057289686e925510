"""Linear bounds on the saving, in the sites x and their modules m. docs/costs.md derives them.

Each site has a base `price` for its room. A parcel's *reward* is what it saves beyond that price.
The saving is the rankings' rewards, plus each site's *rest*: what it saves, less its rewards.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.goals.cost.problem import Rows
from planner.solving.kernel import helper, kernel


class Levels(NamedTuple):
    """Ranking k's distinct rewards above 0 fall from `level[start[k]]` on. `reward` is by entry."""

    reward: Floats
    start: Ints
    level: Floats
    group: Ints


class Envelopes(NamedTuple):
    """An entry is taken by at most `high` and at least `low` of its ranking, at a point x.

    Attributes:
        rival: By entry: the site above it that sets `high`, or -1 if its own site does.
        most, least, likely: By cell: the parcels under `high`, `low`, and `low` rounded.
    """

    high: Floats
    low: Floats
    rival: Ints
    most: Floats
    least: Floats
    likely: Floats


def levels_of(rows: Rows, price: Floats, group: Ints) -> Levels:
    reward = (rows.saving[rows.cell] - price[rows.site]).clip(min=0)
    order = np.lexsort((-reward, rows.owner))
    level, owner = reward[order], rows.owner[order]
    new = (level > 0) & ((np.diff(level, prepend=-1) != 0) | (np.diff(owner, prepend=-1) != 0))
    return Levels(reward, np.searchsorted(owner[new], np.arange(len(group) + 1)), level[new], group)


def new_envelopes(rows: Rows) -> Envelopes:
    high, low = np.zeros((2, len(rows.site)))
    return Envelopes(high, low, np.zeros_like(rows.site), *np.zeros((3, len(rows.saving))))


@kernel
def reward_cuts(rows: Rows, levels: Levels, x: Floats, cuts: Floats) -> None:
    """Add to each group's row its slopes and, at the end, a constant. They are the tightest at x.

    For each level, a ranking takes a site that has so much reward no more than those sites are
    open; nor more than those above some site are open, plus what that site is closed.
    """
    for ranking in range(len(rows.weight)):
        first, end, cut = rows.start[ranking], rows.start[ranking + 1], cuts[levels.group[ranking]]
        for k in range(levels.start[ranking], levels.start[ranking + 1]):
            level = levels.level[k]
            lower = levels.level[k + 1] if k + 1 < levels.start[ranking + 1] else 0.0
            above, least, last = 0.0, np.inf, end - 1
            for entry in range(first, end):
                own = x[rows.site[entry]]
                above += own if levels.reward[entry] >= level else 0.0
                if above + 1 - own < least - 1e-9:
                    least, last = above + 1 - own, entry
                if above >= least:
                    break
            weight = rows.weight[ranking] * (level - lower)
            if above < least - 1e-9:
                last = end - 1
            else:
                cut[-1] += weight
                cut[rows.site[last]] -= weight
            for entry in range(first, last + 1):
                if levels.reward[entry] >= level:
                    cut[rows.site[entry]] += weight


@kernel
def envelop(rows: Rows, x: Floats, found: Envelopes) -> None:
    for cell in range(len(rows.saving)):
        found.most[cell] = found.least[cell] = found.likely[cell] = 0.0
    for ranking in range(len(rows.weight)):
        above, top, rival, weight = 0.0, -1.0, -1, rows.weight[ranking]
        for entry in range(rows.start[ranking], rows.start[ranking + 1]):
            own, cell = x[rows.site[entry]], rows.cell[entry]
            high, low = min(own, 1 - top), max(own - above, 0.0)
            found.high[entry], found.low[entry] = high, low
            found.rival[entry] = rival if 1 - top <= own and top > 0 else -1
            found.most[cell] += weight * high
            found.least[cell] += weight * low
            found.likely[cell] += weight if low > own / 2 else 0.0
            above += own
            if own > top:
                top, rival = own, rows.site[entry]


@kernel
def rest_cut(
    rows: Rows, found: Envelopes, x: Floats, modules: float, site: int, base: float, cut: Floats
) -> None:
    """Write a bound on the site's rest: slopes for x, then for its modules, and a constant."""
    room, need = modules * rows.capacity[site], x[site] * rows.minimum[site]
    price = price_of(rows, found.most, site, room, need)
    if price >= base:
        price = max(price_of(rows, found.least, site, room, need), base)
    cut[site] += min(price, 0.0) * rows.minimum[site]
    cut[-2] += max(price, 0.0) * rows.capacity[site]
    _add_entries(rows, found, x, site, price, price, base, cut)


@kernel
def rounding_cut(
    rows: Rows, found: Envelopes, x: Floats, fewer: int, site: int, base: float, cut: Floats
) -> None:
    """The same, from the line through what `fewer` modules and one more would save."""
    capacity = rows.capacity[site]
    dear = price_of(rows, found.likely, site, fewer * capacity, 0.0)
    cheap = price_of(rows, found.likely, site, (fewer + 1) * capacity, 0.0)
    slope = ((fewer + 1) * cheap - fewer * dear) * capacity
    for cell in range(rows.cell_start[site], rows.cell_start[site + 1]):
        saving = rows.saving[cell]
        slope += found.likely[cell] * (max(saving - cheap, 0.0) - max(saving - dear, 0.0))
    cut[site] += fewer * (dear * capacity - slope)
    cut[-2] += slope
    _add_entries(rows, found, x, site, dear, cheap, base, cut)


@kernel
def volume_cut(rows: Rows, found: Envelopes, site: int, cut: Floats) -> None:
    """The same for the parcels that choose the site, less its minimum. That is never below 0."""
    cut[site] -= rows.minimum[site]
    for k in range(rows.column_start[site], rows.column_start[site + 1]):
        _add_high(found, rows.column[k], site, rows.weight[rows.column_owner[k]], cut)


@kernel
def price_of(rows: Rows, wanted: Floats, site: int, room: float, need: float) -> float:
    """What the last parcel saves that fits in the room, or that the minimum forces in; else 0."""
    served, price = 0.0, 0.0
    for cell in range(rows.cell_start[site], rows.cell_start[site + 1]):
        if rows.saving[cell] < 0:
            if served >= need:
                break
            price = rows.saving[cell]
        served += wanted[cell]
        if rows.saving[cell] >= 0 and served > room:
            return float(rows.saving[cell])
    return price


@helper
def _add_entries(
    rows: Rows,
    found: Envelopes,
    x: Floats,
    site: int,
    dear: float,
    cheap: float,
    base: float,
    cut: Floats,
) -> None:
    """Rewards at another price, less those at `base`. Likely entries pay the `dear` one."""
    for k in range(rows.column_start[site], rows.column_start[site + 1]):
        entry = rows.column[k]
        saving, ranking = rows.saving[rows.cell[entry]], rows.column_owner[k]
        price = dear if found.low[entry] > x[site] / 2 else cheap
        weight = rows.weight[ranking] * (max(saving - price, 0.0) - max(saving - base, 0.0))
        if weight > 0:
            _add_high(found, entry, site, weight, cut)
        elif weight < 0 and found.low[entry] > 0:
            cut[site] += weight
            for above in range(rows.start[ranking], entry):
                cut[rows.site[above]] -= weight


@helper
def _add_high(found: Envelopes, entry: int, site: int, weight: float, cut: Floats) -> None:
    if found.rival[entry] < 0:
        cut[site] += weight
    else:
        cut[-1] += weight
        cut[found.rival[entry]] -= weight

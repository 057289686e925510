"""A tabu walk: always the best flip that was not made lately, even if it loses.

It crosses the wide, nearly flat stretches that many sites with a small effect each give, and
on which kicks and swaps are slow. A flip may break a rule if the next one can mend it.
"""

from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.solving.choices import Rules
from planner.solving.kernel import helper, kernel
from planner.solving.moves import IMPROVEMENT, YES, Columns, State, flip, new_breaches


class Trail(NamedTuple):
    """What a walk remembers.

    Attributes:
        waits: By site: the flips to come before it may be flipped again.
        best, value: The best selection on the way that keeps the rules, and its value.
        opposite: Scratch space, by kind of site and by whether it is open.
    """

    waits: Ints
    best: Bools
    value: Floats
    opposite: Floats


def new_trail(start: Bools) -> Trail:
    return Trail(np.zeros(len(start), np.int64), start.copy(), np.full(1, -np.inf), np.zeros(4))


@kernel
def walk(
    rows: Any, columns: Columns, rules: Rules, state: State, trail: Trail, waits: Ints, limit: int
) -> None:
    """One flip for each of `waits`, or fewer if the work reaches `limit`."""
    for wait in waits:
        site = _choose(rules, state, trail)
        if site >= 0:
            flip(rows, columns, rules, state, site, state.change, YES)
            trail.waits[site] = wait
        state.work[0] += len(trail.waits)
        if not state.breaches[0] and state.value[0] > trail.value[0] + IMPROVEMENT:
            trail.value[0] = state.value[0]
            for other in range(len(trail.best)):
                trail.best[other] = state.is_open[other]
        if state.work[0] > limit:
            return


@helper
def _choose(rules: Rules, state: State, trail: Trail) -> int:
    """A flip that breaks a rule is judged together with the best opposite one of its kind."""
    opposite, record = trail.opposite, trail.value[0] + IMPROVEMENT - state.value[0]
    for place in range(len(opposite)):
        opposite[place] = -np.inf
    for site in range(len(rules.kind)):
        trail.waits[site] -= 1
        if trail.waits[site] < 0:
            place = 2 * rules.kind[site] + state.is_open[site]
            opposite[place] = max(opposite[place], state.change[site])
    chosen, fewest, most = -1, 2, -np.inf
    for site in range(len(rules.kind)):
        is_open, gain = state.is_open[site], state.change[site]
        more = new_breaches(rules, state, site, -1 if is_open else 1)
        if trail.waits[site] >= 0 and (state.breaches[0] + more or gain <= record):
            continue
        if more > 0 and not state.breaches[0]:
            gain, more = gain + opposite[2 * rules.kind[site] + (not is_open)], 0
        if more < fewest or (more == fewest and gain > most):
            chosen, fewest, most = site, more, gain
    return chosen

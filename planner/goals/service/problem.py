"""The service goal as arrays: for each zone, the sites that matter, best first."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.choice import luce
from planner.choice.customers import Customers
from planner.choice.levels import level_of
from planner.errors import InputError
from planner.scenario import Scenario
from planner.solving import memory
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.kernel import helper
from planner.study import Study

# A site with less than this part of the leader's pull, over the number of sites, is left out
# of its window. That changes no zone's level by more, and `Problem.true_bound` puts it back.
_NEGLECTED = 1e-8
_ROUNDING = 1e-6  # room for rounding in the cuts and their sum
_HIGHEST = 650.0  # pulls lie between exp(-650) and exp(650), so that their sums are finite
_BYTES_AN_ENTRY = 120


class Rows(NamedTuple):
    """Zone i's row is entries `start[i]` up to `start[i + 1]`, by falling utility.

    The first open entry of a row is its *leader*. The zone considers the open entries from the
    leader up to `end[leader]`, and its level is the mean of their levels, weighted by pull.
    The last entry is always open, and has level 0: it leads when no site that matters does.

    Attributes:
        site: The entry's place among the choices; the number after the last if always open.
        pull: Attractiveness. It can be compared only within a window.
        cap: By zone: its highest level.
        weight: By zone: its part of all demand.
    """

    start: Ints
    site: Ints
    end: Ints
    pull: Floats
    level: Floats
    cap: Floats
    weight: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """`slack` is how far the rows' value can be from the true level. With `logit`, windows end
    only where the pull is negligible."""

    rows: Rows
    choices: Choices
    slack: float
    logit: bool

    def true_bound(self, bound: float) -> float:
        return min(bound * (1 + _ROUNDING) + self.slack, 1.0)


def build(study: Study, scenario: Scenario, choices: Choices, control: Control) -> Problem:
    """Rank the sites for each zone that has demand and can be served."""
    sites = choices.usable
    place = np.minimum(np.arange(len(sites)), len(choices))
    far = float(np.log(max(len(sites), 1) / _NEGLECTED))
    reach = min(luce.threshold(scenario.gamma), far)
    weight = study.demand / study.demand.sum()

    # site, end, pull and level, of each row
    parts: list[tuple[np.ndarray, ...]] = [(place[:0], place[:0], weight[:0], weight[:0])]
    start, served = [0], []
    room = memory.free_bytes() / _BYTES_AN_ENTRY
    for block in Customers(study, scenario).blocks(sites):
        if (first := block.groups.start) * len(sites) > 2_000_000:
            control.check()
            if start[-1] > room:
                raise InputError(
                    "The service goal does not fit in this computer's memory at this size. Merge "
                    "zones, lower gamma, or plan one region at a time."
                )
        utilities, levels = block.utility, level_of(block.legs[0].km, scenario.service_steps)
        for zone, (utility, level) in enumerate(zip(utilities, levels, strict=True), first):
            if not weight[zone]:
                continue
            kept = _that_matter(utility, level, len(choices), reach)
            if not len(kept):
                continue
            end, pull = _windows(utility[kept], reach)
            parts.append(
                (
                    np.append(place[kept], len(choices)),
                    np.append(end, len(kept) + 1) + start[-1],
                    np.append(pull, 1.0),
                    np.append(level[kept], 0.0),
                )
            )
            start.append(start[-1] + len(kept) + 1)
            served.append(zone)
    site, end, pull, level = (np.concatenate(column) for column in zip(*parts, strict=True))
    cap = np.array([part[-1].max() for part in parts[1:]], float)
    rows = Rows(np.array(start), site, end, pull, level, cap, weight[served])
    return Problem(rows, choices, _NEGLECTED if served else 0.0, reach == far)


def _that_matter(utility: Floats, level: Floats, free: int, reach: float) -> Ints:
    """Ranked: all sites that a zone could consider together with one that serves it."""
    least = max(utility[free:].max(initial=-np.inf), utility[level > 0].min(initial=np.inf))
    kept = np.flatnonzero(utility >= least - reach)
    if not level[kept].any():
        return kept[:0]
    return kept[np.argsort(-utility[kept], kind="stable")]


def _windows(utility: Floats, reach: float) -> tuple[Ints, Floats]:
    """Each entry's `end` and `pull`. The scale starts again where no window goes across."""
    end = np.searchsorted(-utility, reach - utility, side="right")
    rank = np.arange(len(utility))
    anew = np.append(True, end[:-1] == rank[1:])
    below = utility[np.maximum.accumulate(rank * anew)] - utility
    if below.max() > 2 * _HIGHEST:
        raise InputError(
            "alpha is too high to compute with at these distances. For customers who always "
            "go to their nearest site, set gamma to 0."
        )
    return end, np.exp(min(below.max() / 2, _HIGHEST) - below)


@helper
def window_sums(rows: Rows, is_open: Bools, leader: int) -> tuple[float, float]:
    """Of the open entries under this leader: level times pull, and pull."""
    worth, total = 0.0, 0.0
    for entry in range(leader, rows.end[leader]):
        pull = rows.pull[entry] * is_open[rows.site[entry]]
        worth += pull * rows.level[entry]
        total += pull
    return worth, total

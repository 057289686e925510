"""From a scenario to the rows of `rows.py`, with all that they leave out accounted for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from planner.arrays import Floats, Ints
from planner.choice import luce
from planner.choice.customers import Customers
from planner.errors import InputError
from planner.goals.capture.rows import Rows, pull_between, share
from planner.solving.choices import Choices
from planner.solving.control import Control
from planner.solving.kernel import helper, kernel

# Sites too weak to matter are left out of the rows. Together they add at most this part
# of the optimum to any plan, and `Problem.true_bound` puts it back.
_NEGLECTED = 1e-6
_NEGLECTED_OF_CAPS = 1e-9  # the same, under rules that leave the optimum's size unknown
_ROUNDING = 1e-6  # room for rounding, for the pooled LP's tolerances and for `STRONGEST`
STRONGEST = 1e9  # pulls are capped here, where the share is 1 to nine digits
_STRONGEST_FOR_WELFARE = 1e12  # which has no ceiling, so more is refused
_WEAKEST = 1e-250
_PAIRS_BEFORE_A_POLL = 2_000_000
_USUAL_ENTRIES, _MOST_ENTRIES = 6_000_000, 24_000_000  # a solve takes about 70 bytes for each
_OPEN_A_ROW = 8  # as far as memory allows, a row is long enough to hold so many open sites


@dataclass(frozen=True, eq=False)
class Problem:
    """A value of 1 is `unit` of the objective.

    Attributes:
        beyond: By zone, if its row was cut short: the most pull that the other sites can have.
    """

    rows: Rows
    choices: Choices
    unit: float
    beyond: Floats

    @cached_property
    def generous(self) -> Rows:
        """Rows that undervalue no plan: a window that runs to a row's end gets all beyond it."""
        rows = self.rows
        if not self.beyond.any():
            return rows
        lengths = np.diff(rows.start)
        to_the_end = rows.end == np.repeat(rows.start[1:], lengths)
        rows = rows._replace(base=rows.base + np.repeat(self.beyond, lengths) * to_the_end)
        return with_sums(rows._replace(cap=rows.cap.copy()), self.choices.most_open)

    def true_bound(self, bound: float) -> float:
        """From one on `generous`."""
        slack = 0.0 if self.choices.plain else 2 * _NEGLECTED_OF_CAPS * self.rows.cap.any()
        return float((bound * (1 + _NEGLECTED + _ROUNDING) + slack) * self.unit)


def row_length(demand: Floats, choices: Choices) -> int:
    groups, sites = max(int(np.count_nonzero(demand)), 1), len(choices.usable)
    wanted = _OPEN_A_ROW * sites // max(choices.most_open + sites - len(choices), 1)
    return int(max(min(max(wanted, _USUAL_ENTRIES // groups), _MOST_ENTRIES // groups, sites), 1))


def sample(demand: Floats, choices: Choices) -> Floats | None:
    """If rows would be too short to hold an open site: demand in so few zones that they are not."""
    sites, length = len(choices.usable), row_length(demand, choices)
    if (
        length == sites
        or 2 * length * (choices.most_open + sites - len(choices)) >= _OPEN_A_ROW * sites
    ):
        return None
    step = demand.sum() / max(_MOST_ENTRIES // sites, 1)
    return np.asarray(step * np.diff(np.floor(np.append(0, demand.cumsum()) / step + 0.5)))


def build(
    customers: Customers, choices: Choices, control: Control, demand: Floats | None = None
) -> Problem:
    """Rank the sites for each zone that has demand and can reach one."""
    demand = customers.demand if demand is None else demand
    sites, count, p = choices.usable, len(choices), choices.most_open
    # A random plan opens a zone's best site with probability p / count, so the optimum is at
    # least that part of what all zones would give with their best site alone.
    neglected = _NEGLECTED * p / max(count, 1) if choices.plain else _NEGLECTED_OF_CAPS
    most = max(p + len(sites) - count, 1)
    reach, length = luce.threshold(customers.scenario.gamma), row_length(demand, choices)
    welfare, scratch = customers.scenario.objective == "welfare", np.zeros((3, length + 1))

    parts, tails = [], []
    for block in customers.blocks(sites):
        if block.groups.start * len(sites) > _PAIRS_BEFORE_A_POLL:
            control.check()
        kept = demand[block.groups] > 0
        utility, outside = block.utility[kept], block.outside_total[kept]
        if welfare:
            _require_home_delivery(utility, outside)
        order, beyond = _strongest(utility, outside, length, most, reach)
        ranked = np.take_along_axis(utility, order, axis=1)
        part = _blank_rows(demand[block.groups][kept], length, welfare)
        used = _fill_rows(
            part, order, ranked, outside, beyond, count, p, reach, neglected / most, scratch
        )
        parts.append(_trimmed(part, used))
        tails.append(beyond[:used])

    rows = _joined(parts, welfare)
    unit = float(rows.weight @ rows.cap) or 1.0
    return Problem(rows._replace(weight=rows.weight / unit), choices, unit, np.concatenate(tails))


def _require_home_delivery(utility: Floats, outside: Floats) -> None:
    if (utility.max(axis=1) - outside > np.log(_STRONGEST_FOR_WELFARE)).any():
        raise InputError(
            "Welfare counts from home delivery, which is too weak here: a site would be over a "
            "trillion times as attractive. Shorten the pull of home delivery, or lower alpha."
        )


def _strongest(
    utility: Floats, outside: Floats, length: int, most: int, reach: float
) -> tuple[Ints, Floats]:
    """Each zone's best sites in order, and a bound on the pull of any `most` of the others."""
    if length >= utility.shape[1]:
        return np.argsort(-utility, axis=1), np.zeros(len(utility))
    order = np.argpartition(-utility, length, axis=1)
    rest = np.take_along_axis(
        utility, order[:, length : None if reach == np.inf else length + 1], 1
    )
    with np.errstate(invalid="ignore", over="ignore"):
        pulls = np.nan_to_num(np.exp(rest - outside[:, None]))  # NaN: neither can be reached
        beyond = np.minimum(most * pulls[:, 0], pulls.sum(axis=1) if reach == np.inf else np.inf)
    order = order[:, :length]
    falling = np.argsort(-np.take_along_axis(utility, order, 1), axis=1)
    return np.take_along_axis(order, falling, 1), beyond.clip(max=most * _STRONGEST_FOR_WELFARE)


def _blank_rows(demand: Floats, sites: int, welfare: bool) -> Rows:
    zones, entries = len(demand), len(demand) * (sites + 1)
    return Rows(
        start=np.zeros(zones + 1, np.int64),
        anchor=np.empty(zones, np.int64),
        site=np.empty(entries, np.int64),
        end=np.empty(entries, np.int64),
        pull=np.empty(entries),
        base=np.empty(entries),
        tail=np.empty(entries),
        cap=np.empty(zones),
        weight=demand.copy(),
        welfare=welfare,
    )


def _trimmed(rows: Rows, zones: int) -> dict[str, Any]:
    """Without the start of its first row."""
    arrays = {name: values for name, values in rows._asdict().items() if name != "welfare"}
    lengths, entries = dict.fromkeys(("start", "anchor", "cap", "weight"), zones), rows.start[zones]
    arrays["start"] = rows.start[1:]
    return {name: values[: lengths.get(name, entries)].copy() for name, values in arrays.items()}


def _joined(parts: list[dict[str, Any]], welfare: bool) -> Rows:
    """It empties the parts as it goes, to save memory."""
    offset = 0
    for part in parts:
        for name in ("start", "anchor", "end"):
            part[name] += offset
        offset += len(part["site"])
    arrays = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    return Rows(**arrays | {"start": np.append(0, arrays["start"])}, welfare=welfare)


def with_sums(rows: Rows, p: int) -> Rows:
    """Fills in `tail` and `cap`."""
    _fill_all_sums(rows, p)
    return rows


@kernel
def _fill_all_sums(rows: Rows, p: int) -> None:
    for zone in range(len(rows.cap)):
        _fill_sums(rows, zone, p)


@kernel
def _fill_rows(
    rows: Rows,
    order: Ints,
    utility: Floats,
    outside: Floats,
    beyond: Floats,
    candidates: int,
    p: int,
    reach: float,
    faint: float,
    scratch: Floats,
) -> int:
    """Write the rows, and return how many there are.

    `utility[i, r]` is that of site `order[i, r]`, zone i's r-th best. Sites numbered from
    `candidates` on are fixed open. `rows.weight` and `beyond` come in by zone, and leave by row.
    """
    sites = order.shape[1]
    pull = scratch[0]
    ahead = scratch[1]  # how many candidates are ranked before r
    standing = scratch[2]  # the pull of the fixed sites ranked before r
    zone, strongest = 0, _STRONGEST_FOR_WELFARE if rows.welfare else STRONGEST
    for i in range(len(order)):
        size, anchor = 0, sites
        for r in range(sites):
            if utility[i, r] == -np.inf or (
                anchor < r and utility[i, r] < utility[i, anchor] - reach
            ):
                break
            pull[r] = min(np.exp(utility[i, r] - outside[i]), strongest)
            if pull[r] < max(faint * share(rows.welfare, pull[0]), _WEAKEST):
                break
            fixed = order[i, r] >= candidates
            if fixed:
                anchor = min(anchor, r)
            ahead[r + 1] = ahead[r] + (0 if fixed else 1)
            standing[r + 1] = standing[r] + (pull[r] if fixed else 0.0)
            size += 1
        if size == 0:
            continue
        anchor = min(anchor, size - 1)
        while anchor > 0 and utility[i, size - 1] >= utility[i, anchor - 1] - reach:
            anchor -= 1

        entry = first = rows.start[zone]
        last = first + int(ahead[size]) + 1
        window = 0
        for r in range(size):
            while window < size and utility[i, window] >= utility[i, r] - reach:
                window += 1
            if r == anchor:
                rows.anchor[zone] = entry
                rows.site[entry], rows.pull[entry] = candidates, 0.0
                rows.end[entry], rows.base[entry] = last, standing[size]
                entry += 1
            if order[i, r] < candidates:
                rows.site[entry], rows.pull[entry] = order[i, r], pull[r]
                rows.end[entry] = first + int(ahead[window]) + (1 if window > anchor else 0)
                rows.base[entry] = standing[window]
                entry += 1
        rows.start[zone + 1] = last
        rows.weight[zone], beyond[zone] = rows.weight[i], beyond[i] if size == sites else 0.0
        _fill_sums(rows, zone, p)
        if rows.cap[zone] > 0:
            zone += 1
    return zone


@helper
def _fill_sums(rows: Rows, zone: int, p: int) -> None:
    """Set `tail` and `cap`. Under any leader the best plan opens the next p entries."""
    first, anchor, last = rows.start[zone], rows.anchor[zone], rows.start[zone + 1]
    tail = 0.0
    for entry in range(last - 1, first - 1, -1):
        tail += rows.pull[entry]
        rows.tail[entry] = tail
    most = 0.0
    for leader in range(first if p else anchor, anchor + 1):
        end = min(rows.end[leader], leader + p + (1 if leader + p > anchor else 0))
        most = max(most, rows.base[leader] + pull_between(rows, zone, leader, end))
    rows.cap[zone] = share(rows.welfare, most)

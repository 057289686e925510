"""What each single opening or closing would do to the service level."""

from planner.arrays import Floats
from planner.goals.service.problem import Rows, window_sums
from planner.solving.kernel import implements
from planner.solving.moves import State, next_open, tally


@implements(tally, Rows)
def _tally(rows: Rows, state: State, count: int, sign: float, change: Floats, commit: bool) -> None:
    site, pull, level, end, is_open = rows.site, rows.pull, rows.level, rows.end, state.is_open
    for k in range(count):
        zone = state.zones[k]
        first, weight = rows.start[zone], sign * rows.weight[zone]
        leader = next_open(rows, is_open, first)
        worth, total = window_sums(rows, is_open, leader)
        now = worth / total

        kept_worth, kept, seen = 0.0, 0.0, leader
        for entry in range(first, leader):  # these would take the lead
            if end[entry] == end[leader]:
                kept_worth, kept, seen = worth, total, end[leader]
            while seen < end[entry]:
                if is_open[site[seen]]:
                    kept_worth += pull[seen] * level[seen]
                    kept += pull[seen]
                seen += 1
            after = (kept_worth + pull[entry] * level[entry]) / (kept + pull[entry])
            change[site[entry]] += weight * (after - now)
        for entry in range(leader + 1, end[leader]):  # these would join or leave the window
            step = pull[entry] * (1 - 2 * is_open[site[entry]])
            change[site[entry]] += weight * (level[entry] - now) * step / (total + step)
        heir = leader
        if site[leader] < len(change) - 1:  # the next open entry would take over
            heir = next_open(rows, is_open, leader + 1)
            heir_worth, heir_total = window_sums(rows, is_open, heir)
            change[site[leader]] += weight * (heir_worth / heir_total - now)

        state.work[0] += end[heir] - first + 10
        if commit:
            state.value[0] += weight * now
            state.horizon[zone] = end[heir]
            for entry in range(leader, end[heir]):
                state.unsettled[site[entry]] = True

"""What each single opening or closing would do to the captured demand."""

from planner.arrays import Floats
from planner.goals.capture.rows import Rows, share, window_pull
from planner.solving.kernel import implements
from planner.solving.moves import State, next_open, tally


@implements(tally, Rows)
def _tally(rows: Rows, state: State, count: int, sign: float, change: Floats, commit: bool) -> None:
    site, pull, end, base, is_open = rows.site, rows.pull, rows.end, rows.base, state.is_open
    for k in range(count):
        zone = state.zones[k]
        first = rows.start[zone]
        leader = next_open(rows, is_open, first)
        total = window_pull(rows, is_open, leader)
        weight, now = sign * rows.weight[zone], share(rows.welfare, total)

        survivors, seen = 0.0, leader
        for entry in range(first, leader):  # these would take the lead
            while seen < end[entry]:
                if is_open[site[seen]]:
                    survivors += pull[seen]
                seen += 1
            change[site[entry]] += weight * (
                share(rows.welfare, base[entry] + pull[entry] + survivors) - now
            )
        for entry in range(leader + 1, end[leader]):  # these would join or leave the window
            step = -pull[entry] if is_open[site[entry]] else pull[entry]
            change[site[entry]] += weight * (share(rows.welfare, total + step) - now)
        heir = leader
        if leader != rows.anchor[zone]:  # the next open entry would take over
            heir = next_open(rows, is_open, leader + 1)
            change[site[leader]] += weight * (
                share(rows.welfare, window_pull(rows, is_open, heir)) - now
            )

        state.work[0] += end[heir] - first + 10
        if commit:
            state.value[0] += weight * now
            state.horizon[zone] = end[heir]
            for entry in range(leader, end[heir]):
                state.unsettled[site[entry]] = True

"""Tables of finished text about named plans, for the Compare page and for reports alike."""

from collections.abc import Mapping, Sequence

from planner.analysis.comparison import comparable, identities
from planner.analysis.rollout import Step
from planner.plan import Plan
from planner.views import assumptions, wording
from planner.views.grid import Grid
from planner.views.headline import labelled
from planner.views.tables import DECISIONS, parcel_rate, zone_changes

_NONE = "–"
_MOST_ZONES, _MOST_KEPT = 4, 12
_AFFECTED = 0.05  # of a site's volume


def figures(plans: Mapping[str, Plan], rescored: Sequence[str] = ()) -> Grid:
    """Each plan against today and, in its main figure, against the first plan."""
    (lead_name, lead), own = next(iter(plans.items())), [labelled(p) for p in plans.values()]
    rows = []
    for label in dict.fromkeys(label for shown in own for label in shown):
        found = [shown.get(label) for shown in own]
        todays = {figure.today for figure in found if figure}
        cells = []
        for figure in found:
            base = "today" if len(todays) == 1 or not figure else f"{figure.today} today"
            change = f"\n{_signed(figure.change)} on {base}" if figure and figure.change else ""
            cells.append(figure.now + change if figure else _NONE)
        rows.append([label, todays.pop() if len(todays) == 1 else "varies", *cells])
    if any(comparable(plan, lead) for plan in list(plans.values())[1:]):
        main = next(iter(own[0]))
        gaps = [
            labelled(plan, lead.figures)[main].change or "same" if comparable(plan, lead) else _NONE
            for plan in list(plans.values())[1:]
        ]
        rows.insert(1, [f"Against “{lead_name}”", "", "", *map(_signed, gaps)])
    existing = {f"{plan.study.has_status('existing').sum():,}" for plan in plans.values()}
    counts = [
        f"{len(plan.open_sites):,}\n{len(plan.opened):,} new, {len(plan.closed):,} closed"
        for plan in plans.values()
    ]
    rows.append(["Lockers", existing.pop() if len(existing) == 1 else "varies", *counts])
    proofs = [
        "Made for other assumptions" if name in rescored else wording.standing(plan)
        for name, plan in plans.items()
    ]
    return Grid(["", "Today", *plans], [*rows, ["Proof", "", *proofs]])


def settings(plans: Mapping[str, Plan], *, differing: bool = False) -> Grid:
    own = [assumptions.listed(plan) for plan in plans.values()]
    rows = [[label, *(each[label] for each in own)] for label in own[0]]
    if len({plan.study for plan in plans.values()}) > 1:  # the totals alone may be equal
        studies = list(dict.fromkeys(plan.study for plan in plans.values()))
        rows.append(["Data", *(wording.data_name(p.study, studies) for p in plans.values())])
    rows = [row for row in rows if (len(set(row[1:])) > 1 if differing else any(row[1:]))]
    return Grid(["", *plans], [[cell or _NONE for cell in row] for row in rows], len(plans) + 1)


def sites_apart(plans: Mapping[str, Plan]) -> Grid:
    """The sites that are open in some of the plans only."""
    labels: dict[tuple[str, str], str] = {}
    networks, columns = [], []
    for plan in plans.values():
        keys = dict(zip(plan.study.site_ids, identities(plan.study), strict=True))
        labels = dict(zip(keys.values(), plan.study.site_labels, strict=True)) | labels
        made = {site: d for d in ("opened", "kept", "closed") for site in getattr(plan, d)}
        columns.append({keys[site]: DECISIONS[decision] for site, decision in made.items()})
        networks.append({keys[site] for site in plan.open_sites})
    apart = set.union(*networks) - set.intersection(*networks)
    order = sorted(apart, key=lambda site: ([site not in own for own in networks], labels[site]))
    rows = [[labels[site], *(column.get(site, _NONE) for column in columns)] for site in order]
    return Grid(["Site", *plans], rows, len(plans) + 1)


def order(plan: Plan, steps: Sequence[Step]) -> Grid:
    """The sites that open or close. A step's gains stand beside its last site."""
    goal, sites = plan.scenario.goal, plan.sites
    volumes, old = (
        sites["captured_demand"].to_numpy() * parcel_rate(plan),
        plan.study.has_status("existing"),
    )
    rows = []
    for number, step in enumerate(steps, 1):
        for site in step.sites:
            gains = [
                _signed(f"{100 * gain:+.2f} points")
                if goal == "service"
                else wording.change(gain, goal)
                for gain in (step.gain, step.total)
            ]
            rows.append(
                [
                    str(number),
                    "Close" if old[site] else "Open",
                    plan.study.site_labels[site],
                    "" if old[site] else wording.amount(volumes[site]),
                    *(gains if site == step.sites[-1] else ["", ""]),
                ]
            )
    return Grid(["Step", "Action", "Site", _volume(goal), "Gain of the step", "In all"], rows, 3)


def zones(plan: Plan, other: Plan, names: tuple[str, str]) -> Grid:
    """The few zones that gain most and lose most, with `plan` in place of `other`."""
    rows = [
        [zone, wording.amount(demand), f"{now:.0%}", f"{before:.0%}"]
        for table in zone_changes(plan, other)
        for zone, demand, before, now in table.head(_MOST_ZONES).itertuples(index=False)
    ]
    return Grid(["Zones that gain or lose most", "Demand", *names], rows)


def kept(plan: Plan) -> Grid:
    """The existing sites that stay, and whose volume changes most."""
    sites = plan.sites.assign(_label=plan.study.site_labels)
    change = (sites["captured_demand"] - sites["captured_today"]).abs()
    affected = (sites["decision"] == "kept") & (change > _AFFECTED * sites["captured_today"])
    sites = sites.loc[change[affected].nlargest(_MOST_KEPT).index]
    columns = (
        (sites[name] * parcel_rate(plan)).map(wording.amount)
        for name in ("captured_today", "captured_demand")
    )
    rows = [list(row) for row in zip(sites["_label"], *columns, strict=True)]
    return Grid(["Site", "Today", _volume(plan.scenario.goal)], rows)


def _signed(change: str) -> str:
    return change.replace("-", "−")


def _volume(goal: str) -> str:
    return {"service": "Serves", "cost": "Parcels"}.get(goal, "Captures")

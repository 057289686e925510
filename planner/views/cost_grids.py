"""The tables of a plan under the cost goal, for pages and reports alike."""

import numpy as np

from planner.errors import counted
from planner.plan import Plan
from planner.views import wording
from planner.views.costs import money
from planner.views.grid import Grid

SAVINGS, SITES = "Costs a week", "The sites' sizes and use"

_MOST_KEPT = 12


def savings(plan: Plan) -> Grid:
    """Rounded so that rows and columns add up. It has no rows under other goals."""
    now, today = plan.figures.costs, plan.today.costs
    headers = [
        "",
        "Home delivery only",
        "Today",
        "Plan",
        "Saving on home delivery",
        "Saving on today",
    ]
    if now is None or today is None:
        return Grid(headers, [])
    places = wording.money_places(home := now.total + now.saving)
    fixed, total = np.round([[0, today.fixed, now.fixed], [home, today.total, now.total]], places)
    rows = [
        [label, *(money(plan, value) for value in (*sums, sums[0] - sums[2], sums[1] - sums[2]))]
        for label, sums in (("Fixed costs", fixed), ("Delivery", total - fixed), ("In all", total))
    ]
    return Grid(headers, rows)


def sites(plan: Plan) -> Grid:
    """The new ones, and the existing ones that save least. The exports have all."""
    headers = [
        "Site",
        "Modules",
        "Demand",
        "Served",
        "Use",
        "Sent home",
        "Fixed cost",
        "Net saving",
    ]
    if (ledger := plan._after.ledger) is None:
        return Grid(headers, [])
    rows, net = [], ledger.saved - ledger.fixed
    new, kept = (np.flatnonzero(plan.study.among(ids)) for ids in (plan.opened, plan.kept))
    worst = kept[np.argsort(net[kept], kind="stable")[:_MOST_KEPT]]
    for j in sorted([*new, *worst], key=lambda j: -ledger.served[j]):
        places = 0 if ledger.wanted.max() >= 100 else 2
        wanted, served = round(ledger.wanted[j], places), round(ledger.served[j], places)
        parcels = [f"{value:,.{places}f}" for value in (wanted, served, wanted - served)]
        use = "full" if ledger.full[j] else wording.percent(ledger.served[j] / ledger.capacity[j])
        sums = (money(plan, value[j]) for value in (ledger.fixed, net))
        name, modules = plan.study.site_labels[j], f"{ledger.modules[j]:.0f}"
        rows.append([name, modules, *parcels[:2], use, parcels[2], *sums])
    if others := len(kept) - len(worst):
        more = counted(others, "existing site that saves", "existing sites that save")
        rows.append([f"And {more} more", *[""] * (len(headers) - 1)])
    return Grid(headers, rows)

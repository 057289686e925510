"""The tables of a plan under the cost goal, for pages and reports alike."""

import numpy as np

from planner.plan import Plan
from planner.views import wording
from planner.views.costs import money
from planner.views.grid import Grid

SAVINGS, SITES = "Costs a week", "The sites' sizes and use"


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
    rows = []
    for j in sorted(plan._after.open_sites, key=lambda j: -ledger.served[j]):
        places = 0 if ledger.wanted.max() >= 100 else 2
        wanted, served = round(ledger.wanted[j], places), round(ledger.served[j], places)
        parcels = [f"{value:,.{places}f}" for value in (wanted, served, wanted - served)]
        use = "full" if ledger.full[j] else wording.percent(ledger.served[j] / ledger.capacity[j])
        sums = (money(plan, value[j]) for value in (ledger.fixed, ledger.saved - ledger.fixed))
        name, modules = plan.study.site_labels[j], f"{ledger.modules[j]:.0f}"
        rows.append([name, modules, *parcels[:2], use, parcels[2], *sums])
    return Grid(headers, rows)

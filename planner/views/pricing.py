"""A pricing plan in sentences, tables of text and JSON."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from planner.analysis.pricing import Caution, Point
from planner.errors import counted
from planner.io.exports import rows_for_json
from planner.plan import OPTIMAL_GAP
from planner.pricing.plan import Fresh, PricingPlan
from planner.pricing.scenario import PricingScenario, chances
from planner.pricing.study import PricingStudy
from planner.views import wording
from planner.views.grid import Grid

DEMO_NOTE = (
    "Demo data: the customers are census tracts in Brooklyn, and the depots subway stations. "
    "The shippers, their demand, and all prices and costs are hypothetical."
)
AXES = {"price_sensitivity": "Price sensitivity", "scale": "Uncertainty"}

_SELDOM = 0.2


def money(plan: PricingPlan, value: float) -> str:
    return f"{round(value, _places(plan)) + 0.0:,.{_places(plan)}f}".replace("-", "−")


def _places(plan: PricingPlan) -> int:
    """They follow the size of the business, so they hold still as the plan changes."""
    most = plan.study.demand.sum() * plan.study.of_offers("price").max()
    return max(wording.money_places(float(most)) - 1, 0)


def decision(plan: PricingPlan) -> str:
    if not (offers := int((plan._offer >= 0).sum())):
        return "Make no offer" if plan.status == "optimal" else "No offer that pays has been found"
    return f"Open {counted(len(plan.opened), 'depot')} and make {counted(offers, 'offer')}"


def cards(plan: PricingPlan) -> list[tuple[str, str, str]]:
    """Each has a label, a figure and a note. The sums add up as they are shown."""
    own = plan.figures
    sums = (own.profit, own.revenue, own.fixed_cost)
    profit, revenue, fixed = (round(value, _places(plan)) for value in sums)
    low, high = money(plan, own.profit_low), money(plan, own.profit_high)
    accepted = f"{wording.amount(own.accepted)} of {wording.amount(own.offered)} accepted"
    costs = f"fixed {money(plan, fixed)}, delivery {money(plan, revenue - profit - fixed)}"
    return [
        ("Expected profit", money(plan, profit), f"mostly {low}" + f" to {high}" * (low != high)),
        ("Expected revenue", money(plan, revenue), f"demand: {accepted}"),
        ("Expected costs", money(plan, revenue - profit), costs),
        ("Chance of a loss", wording.percent(own.chance_of_loss), "if too many refuse"),
    ]


def summary(plan: PricingPlan) -> str:
    if not plan.figures.offered:
        return why_no_offer(plan) or "Nothing is earned, and nothing is spent."
    own = plan.figures
    low, high = money(plan, own.profit_low), money(plan, own.profit_high)
    return (
        f"The expected profit is {money(plan, own.profit)}. At least 9 times in 10 the profit is "
        f"{low if low == high else f'from {low} to {high}, depending on who accepts'}. "
        f"The chance of a loss is {wording.percent(own.chance_of_loss)}."
    )


def doubts(plan: PricingPlan) -> list[str]:
    found, best = [], chances(plan.study, plan.scenario).max()
    if plan.figures.offered and best < _SELDOM:
        found.append(
            f"Even the most attractive offer is accepted only {wording.percent(best)} of the time. "
            "Check the price sensitivity: it must suit the size of your prices."
        )
    if plan.figures.chance_of_loss > 0.5:
        found.append("This plan pays on average, but it is more likely to lose money than not.")
    return found


def basis(plan: PricingPlan) -> str:
    """What the figures and the proof are for."""
    scenario = plan.scenario
    sample = f"{counted(scenario.draws, 'draw')} of who accepts"
    if scenario.reallocates:
        return (
            f"Figures and proof are for {sample}. The depots suffice in each of those, but may "
            "not in others."
        )
    chance = "the exact chances" if scenario.method == "h-a" else f"the chances in {sample}"
    return (
        f"Figures and proof are for {chance}, and for cautious plans: the depots suffice even if "
        "every offer is accepted, and each customer's depot is set beforehand."
    )


def certainty(plan: PricingPlan) -> str:
    proven = f"It is proven best: no other plan is more than {OPTIMAL_GAP:.2%} better."
    return f"{proven if plan.status == 'optimal' else wording.proof(plan) + '.'} {basis(plan)}"


def why_no_offer(plan: PricingPlan) -> str | None:
    study, other = plan.study, plan._closest
    if plan.figures.offered or plan.ending != "finished":
        return None
    if (best := chances(study, plan.scenario).max()) < 0.001:
        return (
            f"Shippers would {'almost ' * bool(best)}never accept any of the prices. Offer lower "
            "ones, or check the price sensitivity: it must suit the size of your prices."
        )
    if other is None:
        return "No offers earn enough to pay for their delivery and a depot."
    if not other.figures.offered:
        return (
            "No offer can be made at all: each category has more demand than the depots that "
            "reach it can take, or less than its prices' minimum volumes."
        )
    if not (own := other.figures).accepted:
        return "In these draws no shipper accepts an offer that the depots could serve. Use more."
    return (
        f"The best plan found that makes an offer would lose {money(plan, -own.profit)}: it "
        f"expects {money(plan, own.revenue)} in revenue, against "
        f"{money(plan, own.delivery_cost)} for delivery and {money(plan, own.fixed_cost)} for "
        f"{counted(len(other.opened), 'depot')}."
    )


def response(study: PricingStudy, scenario: PricingScenario) -> str:
    price, chance = study.of_offers("price"), chances(study, scenario)
    low, high = (wording.percent(chance[price == end].mean()) for end in (price.min(), price.max()))
    text = f"{low} accept a price of {price.min():.10g}"
    text += f", and {high} one of {price.max():.10g}." if np.ptp(price) else "."
    return text[0].upper() + text[1:]


def on_fresh_draws(plan: PricingPlan, fresh: Fresh) -> str:
    gain = f"{money(plan, fresh.profit)} (standard error {money(plan, fresh.std_error)})"
    overload = (
        f" In {wording.percent(fresh.chance_of_overload)} of them the depots cannot serve all that "
        "is accepted, and the rest is counted as lost revenue."
    )
    return (
        f"On {fresh.draws:,} fresh draws, with customers given to depots once it is known who "
        f"accepts, it earns {gain}.{overload * bool(fresh.chance_of_overload)}"
    )


def caution(plan: PricingPlan, found: Caution) -> list[str]:
    lines = [f"This plan: {money(plan, plan.objective)}. {on_fresh_draws(plan, found.fresh)}"]
    if found.bold is None or found.bold_fresh is None:
        return lines
    if found.bold._choice == plan._choice:
        return [*lines, "The less cautious method ba-r finds the same depots and offers."]
    depots = int((found.bold._is_open & ~plan._is_open).sum())
    depots = max(depots, int((plan._is_open & ~found.bold._is_open).sum()))
    changed = int((found.bold._offer != plan._offer).sum())
    more = found.bold_fresh.profit - found.fresh.profit
    verdict = f"So caution costs about {money(plan, more)}." if more > 0 else "That is no better."
    return [
        *lines,
        f"The less cautious method ba-r changes {counted(depots, 'depot')} and "
        f"{counted(changed, 'offer')}; choose it under Advanced to see which. "
        f"{on_fresh_draws(plan, found.bold_fresh)} {verdict}",
    ]


def offers(plan: PricingPlan) -> Grid:
    rows = []
    for own in plan.offers.sort_values("shipper", kind="stable").to_dict("records"):
        made = ["No offer", "", "", ""]
        if not math.isnan(own["price"]):
            chance, margin = wording.percent(own["chance"]), money(plan, own["margin"])
            made = [own["service"], f"{own['price']:,.10g}", chance, margin]
        rows.append([own["shipper"], own["category"], made[0], f"{own['demand']:,.10g}", *made[1:]])
    headers = ["Shipper", "Category", "Service", "Demand", "Price", "Accepted", "Expected margin"]
    return Grid(headers, rows, 3)


def depots(plan: PricingPlan) -> Grid:
    table, rows = plan.depots, []
    served = iter((plan._share > 1e-9).sum(axis=0))
    for j in np.flatnonzero(plan._is_open):
        own, use = table.iloc[j], np.nan_to_num(table["peak_use"].iloc[j])
        figures = f"{next(served):,}", wording.amount(own["captured_demand"]), wording.percent(use)
        room, fixed = f"{own['capacity']:,.10g}", money(plan, own["fixed_cost"])
        rows.append([plan.study._places.site_labels[j], fixed, room, *figures])
    return Grid(
        ["Depot", "Fixed cost", "Capacity", "Customers", "Expected demand", "Peak use"], rows
    )


def curve(plan: PricingPlan, name: str, points: Sequence[Point]) -> Grid:
    rows = [
        [
            f"{point.value:g}".replace("-", "−"),
            money(plan, point.best) + " (not proven)" * (not point.proven),
            "–" if point.kept is None else money(plan, point.kept),
        ]
        for point in points
    ]
    return Grid([AXES[name], "Profit of the best plan", "Of this plan"], rows)


def settings(plan: PricingPlan) -> Grid:
    scenario, study = plan.scenario, plan.study
    sample = f", {scenario.draws:,} draws, seed {scenario.seed}" * (scenario.method != "h-a")
    rows = {
        AXES["price_sensitivity"]: f"{scenario.price_sensitivity:g}. {response(study, scenario)}",
        "Pull of the alternative": f"{scenario.opt_out:g}",
        AXES["scale"]: f"{scenario.scale:g}",
        "Unit costs": f"{scenario.cost_per_km:g} a km, in a straight line"
        if study.by_km
        else "From a table",
        "Method": scenario.method + sample,
    }
    return Grid(["Setting", "Value"], [list(row) for row in rows.items()], 2)


def as_json(plan: PricingPlan, fresh: Fresh | None) -> dict[str, Any]:
    return {
        key: getattr(plan, key) for key in ("status", "objective", "bound", "gap", "opened")
    } | {
        "kept": [],
        "closed": [],
        "seconds": plan.seconds,
        "method": plan.scenario.method,
        "figures": asdict(plan.figures),
        "offers": rows_for_json(plan.offers),
        "fresh": asdict(fresh) if fresh else None,
        "why_no_offer": why_no_offer(plan),
    }


def as_text(plan: PricingPlan, fresh: Fresh | None) -> str:
    lines = [f"{wording.proof(plan)} ({wording.ending(plan)})", "", decision(plan), ""]
    if not plan.figures.offered:
        return "\n".join([*lines, summary(plan)])
    lines += [f"{label:<17}{figure:>14}   {note}" for label, figure, note in cards(plan)]
    lines += ["", basis(plan), *([on_fresh_draws(plan, fresh)] if fresh else [])]
    return "\n".join([*lines, "", *offers(plan).text(), "", *depots(plan).text()])

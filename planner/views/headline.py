"""A plan's main figures against today's, rounded so that what is shown adds up."""

import math
from dataclasses import dataclass

from planner.figures import Figures
from planner.plan import Plan
from planner.study import Unit
from planner.views import wording


@dataclass(frozen=True)
class Comparison:
    """`change` is None where the shown values are equal, or one of them does not exist."""

    now: str
    today: str
    change: str | None


@dataclass(frozen=True)
class Headline:
    captured: Comparison
    share: Comparison
    distance: Comparison
    unserved: Comparison


def labelled(plan: Plan, against: Figures | None = None) -> dict[str, Comparison]:
    """The goal's figures, its objective first. By default they are set against today's."""
    mean = wording.mean_label(plan.study.unit)
    if plan.scenario.goal == "service":
        own, bands = service_headline(plan, against), wording.bands(plan.scenario, plan.study.unit)
        near, far = (f"Trips {band.lower()}" for band in (bands[0], bands[-1]))
        return {"Service level": own.level, near: own.near, mean: own.distance, far: own.far}
    if plan.scenario.goal == "cost":
        return cost_headline(plan, against)
    shown = headline(plan, against)
    main = {"Captured demand": shown.captured, "Share of demand": shown.share, mean: shown.distance}
    first = {"Welfare": welfare(plan, against)} if plan.scenario.objective == "welfare" else {}
    return first | main | {"Left unserved": shown.unserved}


def cards(plan: Plan) -> list[tuple[str, str, str]]:
    """The four figures that head a report: each one's label, value and note."""
    return [(label, own.now, f"today {own.today}") for label, own in labelled(plan).items()][:4]


def welfare(plan: Plan, against: Figures | None = None) -> Comparison:
    now, today = plan.objective, (against or plan.today).welfare or 0.0
    return _compare(now, today, _digits(float(plan.study.demand.sum()), max(now, today)))


def headline(plan: Plan, against: Figures | None = None) -> Headline:
    now, today = plan.figures, against or plan.today
    total = float(plan.study.demand.sum())
    digits = _digits(total, max(now.captured, today.captured))
    won, won_today, whole = (
        round(value, digits) for value in (now.captured, today.captured, total)
    )
    return Headline(
        captured=_compare(won, won_today, digits),
        share=compare_parts(now.share, today.share),
        distance=_compare_km(now.mean_km, today.mean_km, plan.study.unit),
        unserved=_compare(whole - won, whole - won_today, digits),
    )


@dataclass(frozen=True)
class ServiceHeadline:
    """`near` and `far` are the shares of demand in the first band, and beyond the last step."""

    level: Comparison
    near: Comparison
    distance: Comparison
    far: Comparison


def service_headline(plan: Plan, against: Figures | None = None) -> ServiceHeadline:
    now, today, total = plan.figures, against or plan.today, float(plan.study.demand.sum())
    bands, bands_today = now.by_band or (), today.by_band or ()
    return ServiceHeadline(
        level=compare_parts(plan.objective, today.service_level or 0.0),
        near=compare_parts(bands[0] / total, bands_today[0] / total),
        distance=_compare_km(now.mean_km, today.mean_km, plan.study.unit),
        far=compare_parts(bands[-1] / total, bands_today[-1] / total),
    )


def cost_headline(plan: Plan, against: Figures | None = None) -> dict[str, Comparison]:
    now, today = plan.figures.costs, (against or plan.today).costs
    assert now is not None
    assert today is not None
    money, parcels = wording.money_places(now.total + now.saving), 0 if now.parcels >= 100 else 2
    home, cost, cost_today = (
        round(v, money) for v in (now.total + now.saving, now.total, today.total)
    )
    return {
        "Cost a week": _compare(cost, cost_today, money),
        "Saving on home delivery": _compare(home - cost, home - cost_today, money),
        "Parcels through sites": _compare(now.served, today.served, parcels),
        "Overflow, sent home": _compare(now.sent_home, today.sent_home, parcels),
    }


def compare_parts(now: float, today: float) -> Comparison:
    return _compare(100 * now, 100 * today, 1, "%", " points")


def _digits(total: float, captured: float) -> int:
    """Round to the total's fourth digit, so that today's figures hold still as the plan changes.

    Where little is captured, show three digits of that instead, down to whole numbers.
    """
    digits = 3 - math.floor(math.log10(total))
    finest = 0 if total >= 100 else digits
    if captured > 0:
        digits = max(digits, 2 - math.floor(math.log10(captured)))
    return min(digits, finest)


def _compare_km(now: float | None, today: float | None, unit: Unit) -> Comparison:
    if unit == "min":
        return _compare(now, today, 1, "\u00a0min")
    if max(now or 0, today or 0) < 0.995:
        metres = [None if km is None else 1000 * km for km in (now, today)]
        return _compare(metres[0], metres[1], -1, "\u00a0m")
    return _compare(now, today, 2, "\u00a0km")


def _compare(
    now: float | None, today: float | None, digits: int, unit: str = "", change_unit: str = ""
) -> Comparison:
    places = max(digits, 0)
    values = [None if value is None else round(value, digits) + 0.0 for value in (now, today)]
    texts = ["none" if value is None else f"{value:,.{places}f}{unit}" for value in values]
    if values[0] is None or values[1] is None or texts[0] == texts[1]:
        return Comparison(texts[0], texts[1], None)
    return Comparison(
        texts[0], texts[1], f"{values[0] - values[1]:+,.{places}f}{change_unit or unit}"
    )

"""A plan as text for a terminal, and as JSON for a program."""

from dataclasses import asdict
from typing import Any

from planner.analysis import impact
from planner.analysis.cover_price import CoverPrice
from planner.analysis.guarantee import most_from_commuters
from planner.choice.sampling import rankings
from planner.errors import ConflictError
from planner.figures import Figures
from planner.goals.rules import coverage
from planner.plan import Plan
from planner.study import Unit
from planner.views import city, cost_grids, costs, wording
from planner.views.headline import labelled
from planner.views.tables import parcel_rate

_KEYS = ("status", "objective", "bound", "gap", "opened", "kept", "closed", "seconds")


def as_json(plan: Plan, price: CoverPrice | None = None) -> dict[str, Any]:
    districts = impact.by_district(plan)
    return {key: getattr(plan, key) for key in _KEYS} | {
        "figures": _figures(plan.figures, plan.study.unit),
        "today": _figures(plan.today, plan.study.unit),
        "violations": plan.violations,
        "coverage": _coverage(plan, price),
        "most_from_commuters": most_from_commuters(plan),
        "districts": None if districts is None else districts.reset_index().to_dict("records"),
        "poorly_used": plan.study.ids_of(impact.poorly_used(plan)),
        "sample_cost": plan.sample_cost,
        "sample": _sample(plan),
        "why_nothing_opens": costs.why_nothing_opens(plan),
    }


def _sample(plan: Plan) -> dict[str, Any] | None:
    if plan.sample_cost is None:
        return None
    drawn = rankings(plan.study, plan.scenario)
    return {
        "draws": drawn.draws,
        "seed": plan.scenario.seed,
        **dict(zip(("entropy", "most_entropy"), drawn.entropy, strict=True)),
        "more_draws_needed": costs.too_few_draws(plan),
    }


def _coverage(plan: Plan, price: CoverPrice | None) -> dict[str, Any] | None:
    study, fewest = plan.study, price.fewest if price else None
    if plan.scenario.cover_km is None:
        return None
    missed = coverage.uncovered(study, plan.scenario, study.among(plan.open_sites))
    return {
        "zones_at_fault": [study.zone_ids[zone] for zone in missed.nonzero()[0]],
        "fewest_sites": fewest.enough if fewest else None,
        "fewest_sites_bound": fewest.needed if fewest else None,
        "cost": price.cost(plan) if price else None,
    }


def _figures(figures: Figures, unit: Unit) -> dict[str, Any]:
    in_minutes = {"mean_km": None, "mean_minutes": figures.mean_km} if unit == "min" else {}
    return asdict(figures) | in_minutes


def no_plan_json(seconds: float) -> dict[str, Any]:
    """The same keys as `as_json`."""
    empty: dict[str, Any] = {
        key: [] for key in ("opened", "kept", "closed", "violations", "poorly_used")
    }
    nothing = dict.fromkeys(
        (*_KEYS, "figures", "today", "coverage", "most_from_commuters", "districts")
    ) | dict.fromkeys(("sample_cost", "sample", "why_nothing_opens"))
    return nothing | empty | {"status": "no_plan", "seconds": seconds}


def conflict_json(error: ConflictError, seconds: float = 0.0) -> dict[str, Any]:
    _, *rules, advice = (line.removeprefix("- ") for line in error.faults)
    found: dict[str, Any] = {"status": "infeasible", "violations": rules, "advice": advice}
    if error.zones:
        unknown = dict.fromkeys(("fewest_sites", "fewest_sites_bound", "cost"))
        found["coverage"] = {"zones_at_fault": error.zones} | unknown
    return no_plan_json(seconds) | found


def as_text(plan: Plan, price: CoverPrice | None = None) -> str:
    lines = [f"{wording.proof(plan)} ({wording.ending(plan)})", ""] if plan.solver else []
    figures = labelled(plan)
    width = max(16, *map(len, figures))
    lines += [f"{label:<{width}} {f.now:>14}   today {f.today}" for label, f in figures.items()]
    if plan.figures.to_competitors and plan.scenario.goal != "cost":
        lines.append(wording.competitors(plan.figures))
    lines += [f"Segment {city.segment(own, plan.study)}" for own in plan.scenario.segments]
    lines += filter(None, [city.commuters(plan), *(city.cover_lines(plan, price) if price else ())])
    counts = f"{len(plan.opened)} opened, {len(plan.kept)} kept, {len(plan.closed)} closed"
    if plan.scenario.goal == "cost":
        return "\n".join([*lines, *_cost_lines(plan, counts)]).replace("\u00a0", " ")
    lines += ["", counts]
    amounts = {"captured_demand": "Captured", "net_gain": "Net gain"}
    if plan.scenario.goal == "service":
        amounts = {"captured_demand": "Serves"}
    measure = " (welfare)" * (plan.scenario.objective == "welfare")
    lines += _site_lines(plan, "opened", "New", amounts, f"Without it{measure}")
    lines += _site_lines(
        plan, "closed", "Closed", {"captured_today": "Today"}, f"If it stayed{measure}"
    )
    return "\n".join(lines).replace("\u00a0", " ")


def _cost_lines(plan: Plan, counts: str) -> list[str]:
    notes = (
        " ".join(costs.sources(plan.study, plan.scenario)),
        costs.sample(plan),
        costs.entropy(plan),
    )
    lines = ["", *cost_grids.savings(plan).text(), "", *filter(None, notes), "", counts]
    lines += filter(None, [costs.why_nothing_opens(plan), costs.losing_sites(plan)])
    lines += cost_grids.sites(plan).text() if plan.open_sites else []
    return lines + _site_lines(
        plan, "closed", "Closed", {"captured_today": "Today"}, "If it stayed"
    )


def _site_lines(
    plan: Plan, decision: str, title: str, amounts: dict[str, str], reversal: str
) -> list[str]:
    sites = plan.sites.sort_values(next(iter(amounts)), ascending=False, kind="stable")
    sites = sites[sites["decision"] == decision]
    if sites.empty:
        return []
    names = sites["name"].fillna("") if "name" in sites else [""] * len(sites)
    volumes = ((sites[column] * parcel_rate(plan)).map(wording.amount) for column in amounts)
    reasons = (wording.change(value, plan.scenario.goal) for value in sites["if_reversed"])
    rows = zip(sites["id"], *volumes, reasons, names, strict=True)
    width, last = max(map(len, (title, *sites["id"]))), max(len(reversal), 14)
    return [
        "  ".join(
            ["", site.ljust(width), *(v.rjust(10) for v in numbers), why.rjust(last), name]
        ).rstrip()
        for site, *numbers, why, name in [(title, *amounts.values(), reversal, ""), *rows]
    ]

"""A plan as text for a terminal, and as JSON for a program."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from planner.plan import Figures, Plan
from planner.study import Unit
from planner.views import wording
from planner.views.headline import Comparison, headline, service_headline

_KEYS = ("status", "objective", "bound", "gap", "opened", "kept", "closed", "seconds")


def as_json(plan: Plan) -> dict[str, Any]:
    return {key: getattr(plan, key) for key in _KEYS} | {
        "figures": _figures(plan.figures, plan.study.unit),
        "today": _figures(plan.today, plan.study.unit),
        "violations": plan.violations,
    }


def _figures(figures: Figures, unit: Unit) -> dict[str, Any]:
    in_minutes = {"mean_km": None, "mean_minutes": figures.mean_km} if unit == "min" else {}
    return asdict(figures) | in_minutes


def no_plan_json(seconds: float) -> dict[str, Any]:
    """The same keys as `as_json`."""
    empty: dict[str, Any] = {key: [] for key in ("opened", "kept", "closed", "violations")}
    nothing = dict.fromkeys((*_KEYS, "figures", "today"))
    return nothing | empty | {"status": "no_plan", "seconds": seconds}


def conflict_json(faults: Sequence[str]) -> dict[str, Any]:
    return no_plan_json(0.0) | {"status": "infeasible", "violations": list(faults)}


def as_text(plan: Plan) -> str:
    lines = [f"{wording.proof(plan)} ({wording.ending(plan)})", ""] if plan.solver else []
    figures = _labelled(plan)
    width = max(16, *map(len, figures))
    lines += [f"{label:<{width}} {f.now:>14}   today {f.today}" for label, f in figures.items()]
    if plan.figures.to_competitors:
        lines.append(wording.competitors(plan.figures))
    lines += ["", f"{len(plan.opened)} opened, {len(plan.kept)} kept, {len(plan.closed)} closed"]
    amounts = {"captured_demand": "Captured", "net_gain": "Net gain"}
    if plan.scenario.goal == "service":
        amounts = {"captured_demand": "Serves"}
    lines += _site_lines(plan, "opened", "New", amounts, "Without it")
    lines += _site_lines(plan, "closed", "Closed", {"captured_today": "Today"}, "If it stayed")
    return "\n".join(lines).replace("\u00a0", " ")


def _labelled(plan: Plan) -> dict[str, Comparison]:
    mean = wording.mean_label(plan.study.unit)
    if plan.scenario.goal == "service":
        own, bands = service_headline(plan), wording.bands(plan.scenario, plan.study.unit)
        return {
            "Service level": own.level,
            bands[0]: own.near,
            bands[-1]: own.far,
            mean: own.distance,
        }
    figures = headline(plan)
    return {
        "Captured demand": figures.captured,
        "Share of demand": figures.share,
        mean: figures.distance,
        "Left unserved": figures.unserved,
    }


def _site_lines(
    plan: Plan, decision: str, title: str, amounts: dict[str, str], reversal: str
) -> list[str]:
    sites = plan.sites.sort_values(next(iter(amounts)), ascending=False, kind="stable")
    sites = sites[sites["decision"] == decision]
    if sites.empty:
        return []
    names = sites["name"].fillna("") if "name" in sites else [""] * len(sites)
    volumes = (sites[column].map(wording.amount) for column in amounts)
    reasons = (wording.change(value, plan.scenario.goal) for value in sites["if_reversed"])
    rows = zip(sites["id"], *volumes, reasons, names, strict=True)
    width = max(map(len, (title, *sites["id"])))
    return [
        f"  {site:<{width}}  {'  '.join(f'{v:>10}' for v in numbers)}  {why:>14}  {name}".rstrip()
        for site, *numbers, why, name in [(title, *amounts.values(), reversal, ""), *rows]
    ]

"""A plan as text for a terminal, and as JSON for a program."""

from dataclasses import asdict
from typing import Any

from planner.plan import Figures, Plan
from planner.study import Unit
from planner.views import wording
from planner.views.headline import headline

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


def as_text(plan: Plan) -> str:
    figures = headline(plan)
    lines = [f"{wording.proof(plan)} ({wording.ending(plan)})", ""] if plan.solver else []
    lines += [
        f"{label:<17}{figure.now:>14}   today {figure.today}"
        for label, figure in (
            ("Captured demand", figures.captured),
            ("Share of demand", figures.share),
            (wording.mean_label(plan.study.unit), figures.distance),
            ("Left unserved", figures.unserved),
        )
    ]
    if plan.figures.to_competitors:
        lines.append(wording.competitors(plan.figures))
    lines += ["", f"{len(plan.opened)} opened, {len(plan.kept)} kept, {len(plan.closed)} closed"]
    sites = plan.sites.sort_values("captured_demand", ascending=False, kind="stable")
    opened = sites[sites["decision"] == "opened"]
    names = opened["name"].fillna("") if "name" in opened else [""] * len(opened)
    volumes = (opened[column].map(wording.amount) for column in ("captured_demand", "net_gain"))
    if rows := list(zip(opened["id"], *volumes, names, strict=True)):
        width = max(map(len, ("New", *plan.opened)))
        for site, captured, net, name in [("New", "Captured", "Net gain", ""), *rows]:
            lines.append(f"  {site:<{width}}  {captured:>10}  {net:>10}  {name}".rstrip())
    return "\n".join(lines).replace("\u00a0", " ")

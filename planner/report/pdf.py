"""The PDF report. assets/report.typ lays it out; all text reaches it as data, never as markup."""

import json
import math
import re
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from planner.analysis import curves
from planner.errors import counted
from planner.plan import worth
from planner.pricing.plan import PricingPlan
from planner.report import fonts, pictures, pricing
from planner.report.brief import Brief
from planner.views import (
    assumptions,
    choice_maps,
    city,
    cost_grids,
    findings,
    grids,
    sweep_charts,
    tables,
    wording,
)
from planner.views import pricing as pricing_views
from planner.views.grid import Grid
from planner.views.headline import cards

_TEMPLATE = Path(__file__).parent / "assets" / "report.typ"
_MOST_COLUMNS = 4  # plans side by side in one table
_UNBROKEN = re.compile(r"[!-~]{20}")  # a long id needs places for a line to break
_MOST_APART = 25
_MAP_WIDTH = 472
_FLAT = 0.001  # a curve that varies by less would only show the solver's noise
_LONGEST_REMARK = 300  # a longer note would push the map off the first page


def render(brief: Brief) -> bytes:
    lacking = fonts.missing(_users_text(brief))
    content = {
        "title": brief.title,
        "date": f"{date.today().day} {date.today():%B %Y}",
        "demo": brief.demo_note if brief.plans else None,
        "name": None,
        "pricing": _pricing(brief.pricing) if brief.pricing else None,
        "lacking": bool(lacking),
    } | (_lockers(brief) if brief.plans else {})
    stand_ins = dict.fromkeys(map(ord, lacking), fonts.STAND_IN)
    return fonts.compile_pdf(_TEMPLATE.read_bytes(), data=json.dumps(_shown(content, stand_ins)))


def _pricing(plan: PricingPlan) -> dict[str, Any]:
    return {
        "name": pricing.TITLE,
        "decision": pricing_views.decision(plan),
        "summary": pricing.summary(plan),
        "remark": None,
        "cards": pricing_views.cards(plan),
        "map": pricing.map_of(plan, _MAP_WIDTH, 430),
        "sections": [own._asdict() | {"grid": asdict(own.grid)} for own in pricing.sections(plan)],
    }


def _lockers(brief: Brief) -> dict[str, Any]:
    plan, many = brief.plan, len(brief.plans) > 1
    notes = {name: brief.notes[name] for name in brief.plans if brief.notes.get(name)}
    own = notes.get(brief.name, "")
    short = 0 < len(own) + 80 * own.count("\n") <= _LONGEST_REMARK
    return {
        "name": brief.name,
        "decision": findings.decision(plan),
        "summary": [
            " ".join(filter(None, [*brief.summary, brief.further])),
            findings.certainty(plan),
            *filter(None, [brief.cautions]),
        ],
        "cards": cards(plan),
        "map": pictures.map_of(
            plan.study, choice_maps.numbered(plan, brief.steps), _MAP_WIDTH, 430
        ),
        "remark": notes.pop(brief.name) if short else None,
        "notes": list(notes.items()),
        "comparison": _comparison(brief) if many else None,
        "curve": _curve(brief),
        "savings": {"title": cost_grids.SAVINGS} | asdict(cost_grids.savings(plan)),
        "sizes": {"title": cost_grids.SITES} | asdict(cost_grids.sites(plan)),
        "order": {"title": brief.steps_title} | asdict(grids.order(plan, brief.steps)),
        "kept": asdict(grids.kept(plan)),
        "effects": brief.effects,
        "districts": {"title": city.DISTRICTS} | asdict(city.district_grid(plan)),
        "assumptions": assumptions.explained(plan),
        "settings": asdict(grids.settings({brief.name: plan})),
        "proofs": [(name, findings.certainty(each)) for name, each in brief.plans.items()],
    }


def missing_fonts(brief: Brief) -> list[str]:
    return fonts.advice(fonts.missing(_users_text(brief)))


def _users_text(brief: Brief) -> list[str]:
    texts = [brief.title, *(pricing.users_text(brief.pricing) if brief.pricing else ())]
    if not brief.plans:
        return texts
    texts += [
        brief.basis or "",
        *(row[0] for row in city.district_grid(brief.plan).rows),
    ]
    texts += [*brief.summary, brief.cautions]
    texts += [row[0] for row in grids.zones(*brief.pair).rows] if brief.pair else []
    for name, plan in brief.plans.items():
        listed = plan.study.among(plan.open_sites + plan.closed).nonzero()[0]
        texts += [name, brief.notes.get(name, ""), *plan.violations]
        texts += [*assumptions.listed(plan).values(), *(plan.study.site_labels[j] for j in listed)]
    return texts


def _shown(content: Any, stand_ins: dict[int, str]) -> Any:
    if isinstance(content, str):
        return _UNBROKEN.sub("\\g<0>\u200b", fonts.printable(content).translate(stand_ins))
    if isinstance(content, dict):
        return {k: v if k == "svg" else _shown(v, stand_ins) for k, v in content.items()}
    if isinstance(content, list | tuple):
        return [_shown(item, stand_ins) for item in content]
    return content


def _comparison(brief: Brief) -> dict[str, Any]:
    apart = grids.sites_apart(brief.plans)
    more = max(len(apart.rows) - _MOST_APART, 0)
    found: dict[str, Any] = {
        "basis": brief.basis,
        "figures": _narrow(brief.figures, 2),
        "settings": _narrow(grids.settings(brief.plans, differing=True), 1),
        "apart": _narrow(Grid(apart.headers, apart.rows[:_MOST_APART], 99), 1),
        "more": f"And {counted(more, 'more site')}." if more else None,
        "map": None,
    }
    if brief.pair is None:
        return found
    plan, other, (name, other_name) = brief.pair
    gain, lose = (len(table) for table in tables.zone_changes(plan, other))
    paint = choice_maps.pair(plan, other, (name, other_name))
    return found | {
        "heading": f"“{name}” against “{other_name}”",
        "zones": "With the first in place of the second, "
        f"{counted(gain, 'zone gains', 'zones gain')} and "
        f"{counted(lose, 'zone loses', 'zones lose')}. {brief.pair_basis or ''}".strip(),
        "changed": asdict(grids.zones(*brief.pair)),
        "map": pictures.map_of(plan.study, paint, _MAP_WIDTH, 270),
    }


def _narrow(grid: Grid, fixed: int) -> list[dict[str, Any]]:
    """As several tables if it is too wide for the page, each with the `fixed` first columns."""
    parts = []
    for first in range(fixed, len(grid.headers) if grid.rows else 0, _MOST_COLUMNS):
        headers, *rows = (
            row[:fixed] + row[first : first + _MOST_COLUMNS] for row in (grid.headers, *grid.rows)
        )
        parts.append(asdict(Grid(headers, rows, grid.numbers_from)))
    return parts


def _curve(brief: Brief) -> dict[str, Any] | None:
    plan, line = brief.plan, brief.curve
    if len(line) < 2:
        return None
    whole = curves.whole(plan.study, plan.scenario)
    if np.ptp([worth(answer) for answer in line]) <= _FLAT * abs(worth(brief.point)):
        most = counted(line[-1].scenario.most_new, "new locker")
        text = f"In the best plans found, up to {most} change the result by under {_FLAT:.1%}."
        return {"text": text, "svg": None, "note": ""}
    unproven = [answer for answer in line if not answer.proven]
    proof = "Every point is proven best."
    if unproven:
        worst = max(unproven, key=lambda answer: math.inf if answer.gap is None else answer.gap)
        within = f", but are {wording.proof(worst).lower()}" if wording.bounded(worst) else ""
        proof = f"Hollow points are not proven best{within}."
    return {
        "text": f"Each point is the best plan found with {'at most ' * (not plan.scenario.exactly)}"
        "that many new lockers, under the same assumptions and rules.",
        "title": sweep_charts.objective_title(plan.study, plan.scenario),
        "svg": pictures.curve(line, whole, brief.point, 480, 190),
        "note": f"The ring marks the proposed plan. {proof}",
    }

"""One HTML file with the interactive map. It fetches nothing, and its policy forbids it to."""

from html import escape
from pathlib import Path
from string import Template

from planner.report.brief import Brief
from planner.views import (
    assumptions,
    backdrop,
    choice_maps,
    city,
    cost_grids,
    findings,
    grids,
    maps,
)
from planner.views.headline import labelled

_TEMPLATE = Path(__file__).parent / "assets" / "page.html"


def render(brief: Brief) -> bytes:
    plan = brief.plan
    places = backdrop.places(plan.study.zones, plan.study.sites)
    paints = {name: maps.plan_paint(p) for name, p in brief.plans.items() if p.study is plan.study}
    paints[brief.name] = choice_maps.numbered(plan, brief.steps)
    paints = {f"Map of {name}": paint for name, paint in paints.items()}
    if (pair := brief.pair) and pair[0].study is plan.study:
        paints[" against ".join(pair[2])] = choice_maps.pair(*pair)
    notes = [(name, brief.notes[name]) for name in brief.plans if brief.notes.get(name)]
    sections = {
        "Notes": _labelled(notes),
        "Figures": _paragraphs(brief.basis) + brief.figures.html(),
        cost_grids.SAVINGS: _table(cost_grids.savings(plan)),
        "Settings that differ": _table(grids.settings(brief.plans, differing=True)),
        "Zones": _paragraphs(brief.pair_basis) + _table(grids.zones(*pair)) if pair else "",
        "Sites that differ": _table(grids.sites_apart(brief.plans)),
        "The sites, in the order to build them": _table(grids.order(plan, brief.steps)),
        cost_grids.SITES: _table(cost_grids.sites(plan)),
        "Existing sites that are affected most": _table(grids.kept(plan)),
        "Further effects": _paragraphs(*brief.effects),
        city.DISTRICTS: _table(city.district_grid(plan)),
        "Assumptions": _paragraphs(" ".join(assumptions.explained(plan)))
        + _table(grids.settings({brief.name: plan})),
        "How far each plan is proven": _labelled(
            [(name, findings.certainty(each)) for name, each in brief.plans.items()]
        ),
    }
    page = Template(_TEMPLATE.read_text("utf-8")).substitute(
        title=escape(brief.title),
        decision=escape(f"{brief.name}: {findings.decision(plan).lower()}"),
        summary=_paragraphs(" ".join([*brief.summary, findings.certainty(plan)]), brief.demo_note),
        cards="".join(
            f"<div><small>{label}</small><b>{shown.now}</b><small>today {shown.today}</small></div>"
            for label, shown in labelled(plan).items()
        ),
        sections="".join(f"<h2>{title}</h2>{body}" for title, body in sections.items() if body),
        styles="".join(
            f'<link rel="stylesheet" href="{backdrop.inline(name)}">'
            for name in (*backdrop.STYLES, "grid.css")
        ),
        scripts="".join(f'<script src="{backdrop.inline(n)}"></script>' for n in backdrop.SCRIPTS),
        places=places or "",
        paints=backdrop.pack([(name, maps.packed(paint)) for name, paint in paints.items()]),
    )
    return page.encode()


def _table(grid: grids.Grid) -> str:
    return grid.html() if grid.rows else ""


def _paragraphs(*texts: str | None) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts if text)


def _labelled(pairs: list[tuple[str, str]]) -> str:
    return "".join(f"<p><b>{escape(name)}.</b> {escape(text)}</p>" for name, text in pairs)

"""One HTML file with the interactive map. It fetches nothing, and its policy forbids it to."""

from base64 import b64encode
from html import escape
from pathlib import Path
from string import Template

from planner.pricing.plan import PricingPlan
from planner.report import pricing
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
    pricing_pictures,
)
from planner.views import pricing as pricing_views
from planner.views.grid import Grid
from planner.views.headline import cards

_TEMPLATE = Path(__file__).parent / "assets" / "page.html"


def render(brief: Brief) -> bytes:
    if brief.plans or brief.pricing is None:
        parts = _lockers(brief)
        parts["sections"] += _as_a_chapter(brief.pricing) if brief.pricing else ""
    else:
        parts = _pricing(brief.pricing)
    page = Template(_TEMPLATE.read_text("utf-8")).substitute(
        parts,
        title=escape(brief.title),
        styles="".join(
            f'<link rel="stylesheet" href="{backdrop.inline(name)}">'
            for name in (*backdrop.STYLES, "grid.css")
        ),
        scripts="".join(f'<script src="{backdrop.inline(n)}"></script>' for n in backdrop.SCRIPTS),
    )
    return page.encode()


def _lockers(brief: Brief) -> dict[str, str]:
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
        brief.steps_title: _table(grids.order(plan, brief.steps)),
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
    return {
        "decision": escape(f"{brief.name}: {findings.decision(plan).lower()}"),
        "summary": _paragraphs(
            " ".join([*brief.summary, findings.certainty(plan)]), brief.cautions, brief.demo_note
        ),
        "cards": _cards(cards(plan)),
        "sections": "".join(f"<h2>{title}</h2>{body}" for title, body in sections.items() if body),
        "places": places or "",
        "paints": backdrop.pack([(name, maps.packed(paint)) for name, paint in paints.items()]),
    }


def _pricing(plan: PricingPlan) -> dict[str, str]:
    places, paint = plan.study._places, maps.packed(pricing_pictures.paint(plan))
    return {
        "decision": pricing_views.decision(plan),
        "summary": _paragraphs(*pricing.summary(plan)),
        "cards": _cards(pricing_views.cards(plan)),
        "sections": "".join(
            f"<h2>{own.title}</h2>{_paragraphs(own.text)}{own.grid.html()}"
            for own in pricing.sections(plan)
        ),
        "places": backdrop.places(places.zones, places.sites) or "",
        "paints": backdrop.pack([(pricing.TITLE, paint)]),
    }


def _as_a_chapter(plan: PricingPlan) -> str:
    """The page has one live map, so this one is a picture."""
    own, picture = _pricing(plan), ""
    if drawn := pricing.map_of(plan, 700, 480):
        source = f"data:image/svg+xml;base64,{b64encode(drawn['svg'].encode()).decode()}"
        about = "Open depots are diamonds, with lines to the customers that they serve."
        picture = f'<img src="{source}" alt="A map"><p>{about}</p>'
    head = f"<h1>{pricing.TITLE}</h1><h2>{own['decision']}</h2>{own['summary']}"
    return f'{head}<div class="cards">{own["cards"]}</div>{picture}{own["sections"]}'


def _cards(figures: list[tuple[str, str, str]]) -> str:
    return "".join(
        f"<div><small>{label}</small><b>{figure}</b><small>{note}</small></div>"
        for label, figure, note in figures
    )


def _table(grid: Grid) -> str:
    return grid.html() if grid.rows else ""


def _paragraphs(*texts: str | None) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts if text)


def _labelled(pairs: list[tuple[str, str]]) -> str:
    return "".join(f"<p><b>{escape(name)}.</b> {escape(text)}</p>" for name, text in pairs)

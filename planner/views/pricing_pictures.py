"""The map and the charts of a pricing plan."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from planner.analysis.pricing import Point
from planner.pricing.plan import PricingPlan
from planner.views import pricing
from planner.views.maps import Paint
from planner.views.wording import amount, percent

_MOST_FLOWS, _BARS = 5_000, 24
_BLUE, _ORANGE, _RED = "#0f559a", "#e69f00", "#d55e00"


def paint(plan: PricingPlan) -> Paint:
    study, customers, depots = plan.study, plan.customers, plan.depots
    chance, volume = customers["chance"].to_numpy(), depots["captured_demand"].to_numpy()
    customer, place = np.nonzero(plan._share > 1e-9)
    demand = plan._share[customer, place] * study.demand[customer]
    drawn, depot = np.argsort(-demand)[:_MOST_FLOWS], np.flatnonzero(plan._is_open)[place]
    sizes = (0.1 + 0.4 * demand / demand.max(initial=1e-9)).round(3)
    view = {
        "shadeTitle": "Customers: chance of acceptance",
        "shadeLabels": [f"{low}–{low + 20}%" for low in range(0, 100, 20)],
        "shades": np.where(
            np.isnan(chance), -1, np.digitize(chance, [0.2, 0.4, 0.6, 0.8])
        ).tolist(),
        "symbols": depots["decision"].tolist(),
        "sizes": np.sqrt(volume / (volume.max() or 1.0)).round(3).tolist(),
        "flows": list(zip(*(own[drawn].tolist() for own in (customer, depot, sizes)), strict=True)),
        "withFlows": True,
        "unshaded": "No offer",
        "zonesName": "Customers",
    }
    zone_notes = [
        f"{own['shipper']}, {own['category']}\nDemand: {amount(own['demand'])}\n"
        + (
            "No offer"
            if np.isnan(own["price"])
            else f"{own['service']} at {own['price']:.10g}, accepted {percent(own['chance'])}"
        )
        for own in customers.to_dict("records")
    ]
    site_notes = [
        (f"Open: expects {amount(served)}" if is_open else "Not chosen")
        + f"\nCapacity {room:,.10g}, fixed cost {pricing.money(plan, fixed)}"
        for is_open, served, room, fixed in zip(
            plan._is_open, volume, study.capacity, study.fixed_cost, strict=True
        )
    ]
    return {
        "views": {"Plan": view},
        "zoneNotes": zone_notes,
        "siteNotes": site_notes,
        "symbolLabels": {"opened": "Open depot", "unused": "Not chosen"},
        "sizeNote": "Sized by volume",
    }


def spread(plan: PricingPlan) -> alt.Chart:
    """One edge is at 0, so that no bar has both losses and gains."""
    profit, weight = plan._spread
    width = float(f"{(np.ptp(profit) or abs(profit[0]) or 1) / _BARS:.1g}")
    steps, own = np.unique(np.floor((profit / width).round(9)), return_inverse=True)
    table = pd.DataFrame({"From": steps * width, "Chance": np.bincount(own, weight), "Floor": 0})
    table = table.assign(To=table["From"] + width, Result=np.where(steps < 0, "Loss", "Profit"))
    colours = alt.Scale(domain=["Loss", "Profit"], range=[_RED, _BLUE])
    chart: alt.Chart = (
        alt.Chart(table, height=280)
        .mark_rect(stroke="white")
        .encode(
            x=alt.X("From:Q", title="Profit", axis=alt.Axis(tickCount=10)),
            x2="To:Q",
            y=alt.Y("Chance:Q", title="Chance", axis=alt.Axis(format="~%", tickCount=4)),
            y2="Floor:Q",
            color=alt.Color("Result:N", scale=colours, legend=alt.Legend(title=None, orient="top")),
            tooltip=["From:Q", "To:Q", alt.Tooltip("Chance:Q", format=".1%")],
        )
    )
    return chart


def curve(name: str, points: Sequence[Point]) -> alt.LayerChart:
    """Points that are not proven are hollow."""
    lines = ("The best plan for that value", "This plan, unchanged")
    rows = [(lines[1], own.value, own.kept, True) for own in points if own.kept is not None]
    rows += [(lines[0], own.value, own.best, own.proven) for own in points]
    colours = alt.Scale(domain=lines, range=[_BLUE, _ORANGE])
    base = alt.Chart(pd.DataFrame(rows, columns=["Line", "Value", "Profit", "Proven"])).encode(
        x=alt.X(
            "Value:Q",
            title=pricing.AXES[name],
            scale=alt.Scale(zero=False, reverse=name != "scale"),
        ),
        y=alt.Y("Profit:Q", title="Expected profit", axis=alt.Axis(tickCount=5)),
        color=alt.Color(
            "Line:N", scale=colours, legend=alt.Legend(title=None, orient="top", labelLimit=220)
        ),
    )
    fill = alt.when("datum.Proven").then(alt.Fill("Line:N", scale=colours, legend=None))
    dots = base.mark_point(opacity=1, size=60).encode(
        fill=fill.otherwise(alt.value("white")),
        tooltip=["Line:N", "Value:Q", alt.Tooltip("Profit:Q", format=",.4r")],
    )
    kept = base.transform_filter(alt.datum.Line == lines[1]).mark_line(strokeDash=[5, 5])
    best = base.transform_filter(alt.datum.Line == lines[0]).mark_line()
    return alt.LayerChart(layer=[best, kept, dots], height=280)

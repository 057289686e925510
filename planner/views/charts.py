"""Charts of a plan."""

import altair as alt
import pandas as pd

from planner.plan import Plan
from planner.views import wording

_COLOURS = {"Today": "#9aa7b3", "Plan": "#0f559a"}


def band_table(plan: Plan) -> pd.DataFrame:
    """Under the service goal: the demand that travels each distance, today and in the plan."""
    labels, total = wording.bands(plan.scenario, plan.study.unit), plan.study.demand.sum()
    levels = [level for _, level in plan.scenario.service_steps] + [0.0]
    rows = [
        (label, level, network, demand, demand / total)
        for network, figures in zip(_COLOURS, (plan.today, plan.figures), strict=True)
        for label, level, demand in zip(labels, levels, figures.by_band or (), strict=True)
    ]
    return pd.DataFrame(rows, columns=["Band", "Level", "Network", "Demand", "Share"])


def bands(plan: Plan) -> alt.LayerChart:
    table, networks = band_table(plan), list(_COLOURS)
    base = alt.Chart(table).encode(
        x=alt.X("Band:N", sort=None, title=None, axis=alt.Axis(labelAngle=0)),
        xOffset=alt.XOffset("Network:N", sort=networks),
        y=alt.Y("Share:Q", title="Share of all demand", axis=alt.Axis(format="%", tickCount=5)),
        tooltip=[
            "Network:N",
            "Band:N",
            alt.Tooltip("Level:Q", format=".0%"),
            alt.Tooltip("Demand:Q", format=",.3r"),
        ],
    )
    colour = alt.Color(
        "Network:N",
        scale=alt.Scale(domain=networks, range=list(_COLOURS.values())),
        legend=alt.Legend(title=None, orient="top"),
    )
    figures = base.mark_text(dy=-7).encode(text=alt.Text("Share:Q", format=".1%"))
    return alt.LayerChart(layer=[base.mark_bar().encode(color=colour), figures], height=280)

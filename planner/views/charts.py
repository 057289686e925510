"""Charts of a plan."""

import altair as alt
import numpy as np
import pandas as pd

from planner.analysis import impact
from planner.plan import Plan
from planner.views import wording

_COLOURS = {"Today": "#9aa7b3", "Plan": "#0f559a"}
_USE = {"Poorly used": "#d55e00", "Others": "#0f559a"}
_BARS = 20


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


def volumes(plan: Plan) -> alt.Chart:
    """How many lockers capture how much. A bar ends just where poor use does."""
    volume, limit = plan._after.site_volume, impact.POOR_USE * impact.median_volume(plan)
    volume, top = volume[plan._after.open_sites], volume.max()
    width = limit / max(round(_BARS * limit / top), 1) if limit * 4 * _BARS > top else top / _BARS
    low, poor = width * np.floor(volume / width), volume < limit
    bars = pd.DataFrame({"From": low, "Use": np.where(poor, *_USE)}).value_counts()
    table = bars.reset_index(name="Lockers").assign(To=lambda rows: rows["From"] + width)
    colours = alt.Scale(domain=list(_USE), range=list(_USE.values()))
    title = f"Captured {wording.demand_noun(plan.study)} a locker"
    chart: alt.Chart = (
        alt.Chart(table, height=260)
        .mark_bar()
        .encode(
            x=alt.X(
                "From:Q", bin="binned", title=title, axis=alt.Axis(format=",.3~r", tickCount=8)
            ),
            x2="To:Q",
            y=alt.Y("Lockers:Q", axis=alt.Axis(tickMinStep=1, format="d", tickCount=5)),
            color=alt.Color("Use:N", scale=colours, legend=alt.Legend(title=None, orient="top")),
            tooltip=[
                *(alt.Tooltip(f"{end}:Q", format=",.3~r") for end in ("From", "To")),
                "Lockers:Q",
            ],
        )
    )
    return chart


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

"""Charts of a calibration."""

import altair as alt
import numpy as np
import pandas as pd

from planner.arrays import Floats
from planner.calibration.estimates import settings_of
from planner.calibration.result import Calibration
from planner.scenario import Scenario
from planner.study import Study
from planner.views.calibration import segment_label

_COLOURS = ("#0f559a", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_SHAPES = ("circle", "square", "triangle-up", "diamond", "cross")  # with the colours, 30 pairs
_GREY = "#7c8894"
_HEIGHT = 340
_POINTS = 80


def volumes(study: Study, fit: Calibration) -> alt.LayerChart:
    """Observed against predicted pickups at each locker, among those that were held out."""
    labels = dict(zip(study.site_ids, study.site_labels, strict=True))
    table = fit.volumes.assign(Locker=fit.volumes["id"].map(labels))
    top = 1.08 * max(float(table[["observed", "predicted"]].to_numpy().max()), 1)
    scale, axis = alt.Scale(domain=[0, top], nice=False), alt.Axis(tickCount=5, grid=True)
    x = alt.X("predicted:Q", title="Predicted pickups", scale=scale, axis=axis)
    y = alt.Y("observed:Q", title="Observed pickups", scale=scale, axis=axis)
    equal = alt.Chart(pd.DataFrame({"predicted": [0, top], "observed": [0, top]}))
    tips = ["Locker:N", *(alt.Tooltip(f"{n}:Q", format=",.0f") for n in ("observed", "predicted"))]
    lockers = alt.Chart(table).mark_circle(size=70, color=_COLOURS[0], opacity=0.8)
    layers = [equal.mark_line(color=_GREY, strokeWidth=1).encode(x, y), lockers.encode(x, y)]
    layers[1] = layers[1].encode(tooltip=tips)
    return alt.LayerChart(layer=layers, height=_HEIGHT)


def decay_points(fit: Calibration) -> pd.DataFrame:
    """For each band of distance, the attractiveness at which the fit would match its pickups."""
    parts = []
    for name, own in fit.decay.groupby("segment", sort=False):
        fitted = _attractiveness(fit.scenario, str(name), own["km"].to_numpy())
        part = fitted * own["observed"] / own["predicted"]
        parts.append(own.assign(Line=segment_label(fit, str(name)), Part=part))
    return pd.concat(parts)


def decay(study: Study, fit: Calibration, now: Scenario | None) -> alt.LayerChart:
    """Attractiveness against distance. The scenario `now` has a dashed line."""
    far = np.linspace(0, 1, _POINTS) ** 2 * 1.1 * max(fit.decay["km"].max(), 0.01)
    names = {segment_label(fit, name): name for name in fit.decay["segment"].unique()}

    def curve(scenario: Scenario, label: str, name: str) -> pd.DataFrame:
        return pd.DataFrame(
            {"Line": label, "km": far, "Part": _attractiveness(scenario, name, far)}
        )

    title = "Travel time (minutes)" if study.unit == "min" else "Distance (km)"
    x = alt.X("km:Q", title=title, axis=alt.Axis(tickCount=6, format="~g"))
    y = alt.Y("Part:Q", title="Attractiveness", axis=alt.Axis(format="~%", tickCount=5))
    legend = alt.Legend(title=None, orient="top", columns=4) if len(names) > 1 else None
    colour = alt.Color("Line:N", legend=legend).scale(domain=list(names), range=list(_COLOURS))
    shape = alt.Shape("Line:N", legend=legend).scale(domain=list(names), range=list(_SHAPES))
    tips = [
        alt.Tooltip("Line:N", title="Segment"),
        alt.Tooltip("km:Q", title=title, format=".2f"),
        *(
            alt.Tooltip(f"{n}:Q", title=f"Pickups {n}", format=",.0f")
            for n in ("observed", "predicted")
        ),
    ]
    curves = pd.concat(curve(fit.scenario, label, name) for label, name in names.items())
    points = alt.Chart(decay_points(fit)).mark_point(size=55, filled=True, opacity=0.9)
    layers = [
        alt.Chart(curves).mark_line().encode(x, y, colour),
        points.encode(x, y, colour, shape, tooltip=tips),
    ]
    if now is not None:
        own = alt.Chart(curve(now, "", "")).mark_line(color=_GREY, strokeDash=[5, 4])
        layers.insert(0, own.encode(x, y))
    return alt.LayerChart(layer=layers, height=_HEIGHT)


def _attractiveness(scenario: Scenario, segment: str, km: Floats) -> Floats:
    own = settings_of(scenario, segment)
    return np.asarray(np.exp(-own["alpha"] * km ** own["power"]))

"""Charts of many plans. A click selects a point, by its `Point` field."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd

from planner.analysis import curves
from planner.analysis.robustness import Robustness
from planner.analysis.rollout import Step
from planner.answer import Answer
from planner.plan import Plan, worth
from planner.scenario import Scenario
from planner.study import Study
from planner.views import findings, wording

Lines = Mapping[str, Sequence[Answer]]

PICK = "pick"

_OWN = "#0f559a"
_OTHERS = ("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#55616e")
_MOST_LABELLED = 18  # settings in a table of losses


def objective_title(study: Study, scenario: Scenario) -> str:
    service = scenario.goal == "service"
    if scenario.goal == "cost":
        return "Saving on the cost of home delivery"
    if scenario.objective == "welfare":
        return "Welfare for each unit of demand"
    return "Service level" if service else f"Share of {wording.demand_noun(study)} captured"


def table(study: Study, lines: Lines) -> pd.DataFrame:
    whole = next((curves.whole(study, line[0].scenario) for line in lines.values() if line), 1.0)
    rows = [
        {
            "Line": label,
            "p": answer.scenario.most_new,
            "alpha": answer.scenario.alpha,
            "Part": worth(answer) / whole,
            "Result": wording.achieved(answer).capitalize(),
            "Proof": wording.proof(answer),
            "Proven": answer.proven,
            "Point": answer.scenario.to_json(),
        }
        for label, line in reversed(list(lines.items()))  # the first is drawn on top
        for answer in line
    ]
    columns = ["Line", "p", "alpha", "Part", "Result", "Proof", "Proven", "Point"]
    return pd.DataFrame(rows, columns=columns)


def curve(
    study: Study, own: Scenario, lines: Lines, axis: str, span: Sequence[float], target: float = 0
) -> alt.LayerChart:
    """The objective against `p` or `alpha`. Points that are not proven are hollow."""
    x, title = _x(axis, span, study), objective_title(study, own)
    ticks, exact = ("~g", ".3r") if own.objective == "welfare" else ("~%", ".1%")
    y = alt.Y(
        "Part:Q", title=title, axis=alt.Axis(format=ticks, tickCount=6, grid=True, labelFlush=False)
    )
    base = alt.Chart(table(study, lines)).encode(x=x, y=y.scale(zero=False), color=_colour(lines))
    pick = alt.selection_point(PICK, fields=["Point"], toggle=False, empty=False)
    fill = alt.Fill("Line:N", scale=_palette(lines), legend=None)
    points = base.mark_point(opacity=1, cursor="pointer").encode(
        fill=alt.when("datum.Proven").then(fill).otherwise(alt.value("white")),
        size=alt.when(pick).then(alt.value(260)).otherwise(alt.value(60)),
        tooltip=[
            alt.Tooltip("Line:N", title="Setting"),
            alt.Tooltip(f"{axis}:Q", title="P" if axis == "p" else axis),
            alt.Tooltip("Part:Q", title=title, format=exact),
            "Result:N",
            "Proof:N",
        ],
    )
    rules: list[dict[str, Any]] = [{"x": alt.datum(getattr(own, axis))}]
    rules = rules if span[0] <= getattr(own, axis) <= span[-1] else []
    rules += [{"y": alt.datum(target)}] if target else []
    guide = alt.Chart(pd.DataFrame({"one": [1]})).mark_rule(color="#8696a5", strokeDash=[4, 3])
    layers = [base.mark_line(), *(guide.encode(**rule) for rule in rules), points.add_params(pick)]
    return alt.LayerChart(layer=layers, height=360)


def gains(study: Study, own: Scenario, lines: Lines, span: Sequence[float]) -> alt.Chart:
    """Between two solved values of P, the gain is spread evenly over the lockers."""
    scale = 100 if own.goal == "service" else 1
    rows = [
        (label, fewer.scenario.most_new, more.scenario.most_new, scale * gain)
        for label, line in reversed(list(lines.items()))
        for fewer, more, gain in curves.gains(line)
    ]
    title = f"{_gain_unit(study, own).capitalize()} a locker"
    chart: alt.Chart = (
        alt.Chart(pd.DataFrame(rows, columns=["Line", "p", "To", "Gain"]), height=300)
        .mark_rule(strokeWidth=3)
        .encode(
            x=_x("p", span, study),
            x2="To:Q",
            y=alt.Y("Gain:Q", title=title, axis=alt.Axis(tickCount=5)),
            color=_colour(lines),
            tooltip=[
                alt.Tooltip("Line:N", title="Setting"),
                alt.Tooltip("p:Q", title="From"),
                "To:Q",
                alt.Tooltip("Gain:Q", title=title, format=",.3r"),
            ],
        )
    )
    return chart


def losses(found: Robustness, safest: int) -> alt.LayerChart:
    names, worst = [findings.setting(a.scenario) for a in found.answers], "Worst"
    rows = [
        (plan, true, loss, findings.loss(loss), a.scenario)
        for plan, a, own in zip(names, found.answers, found.loss, strict=True)
        for true, loss in zip([*names, worst], [*own, own.max()], strict=True)
    ]
    cells = pd.DataFrame(rows, columns=["Plan for", "True", "Loss", "Text", "Point"])
    cells["Point"] = [scenario.to_json() for scenario in cells["Point"]]
    two_lines = alt.Axis(
        orient="top", labelAngle=0, labelFlush=False, labelExpr="split(datum.label, ', ')"
    )
    base = alt.Chart(cells).encode(
        x=alt.X("True:N", sort=None, title="If the true setting is", axis=two_lines),
        y=alt.Y("Plan for:N", sort=None, title="The plan for", axis=alt.Axis(labelFlush=False)),
        tooltip=["Plan for:N", "True:N", alt.Tooltip("Loss:Q", format=".2%")],
    )
    top = max(float(found.loss.max()), 0.01)
    colours = alt.Scale(domain=[0, top], range=["#ffffff", "#f0a050"], interpolate="rgb")
    boxes = base.mark_rect(stroke="#e3e7eb", cursor="pointer").encode(
        color=alt.Color("Loss:Q", scale=colours, legend=None)
    )
    marked: Any = alt.datum["Plan for"] == names[safest]
    texts = base.mark_text(fontSize=11, cursor="pointer").encode(
        text="Text:N", color=alt.when(marked).then(alt.value(_OWN)).otherwise(alt.value("#1c2733"))
    )
    pick = alt.selection_point(PICK, fields=["Point"], toggle=False, empty=False)
    if len(names) > _MOST_LABELLED:
        texts = texts.transform_filter(alt.datum["True"] == worst)
    return alt.LayerChart(layer=[boxes.add_params(pick), texts], height=90 + 24 * len(names))


def roll_out(plan: Plan, steps: Sequence[Step]) -> alt.Chart:
    service, labels = plan.scenario.goal == "service", plan.study.site_labels
    rows = [
        (number, step.total * (100 if service else 1), labels[step.sites[0]])
        for number, step in enumerate(steps, 1)
    ]
    title = f"Gain on today ({_gain_unit(plan.study, plan.scenario)})"
    chart: alt.Chart = (
        alt.Chart(pd.DataFrame(rows, columns=["Step", "Gain", "Site"]), height=220)
        .mark_bar(color=_OWN)
        .encode(
            x=alt.X("Step:O", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            y=alt.Y("Gain:Q", title=title, axis=alt.Axis(tickCount=5)),
            tooltip=["Step:O", "Site:N", alt.Tooltip("Gain:Q", title=title, format=",.3r")],
        )
    )
    return chart


def _gain_unit(study: Study, scenario: Scenario) -> str:
    if scenario.goal != "capture":
        return "points" if scenario.goal == "service" else "saving"
    return "welfare" if scenario.objective == "welfare" else wording.demand_noun(study)


def _x(axis: str, span: Sequence[float], study: Study) -> alt.X:
    scale = alt.Scale(domain=[span[0], span[-1]], nice=False, padding=10)
    if axis == "p":
        ticks = alt.Axis(tickMinStep=1, format="d", tickCount=10)
        return alt.X("p:Q", title="New lockers (P)", scale=scale, axis=ticks)
    title = f"Distance sensitivity (alpha, per {study.unit})"
    return alt.X("alpha:Q", title=title, scale=scale, axis=alt.Axis(tickCount=10))


def _palette(lines: Lines) -> alt.Scale:
    return alt.Scale(domain=list(lines), range=[_OWN, *_OTHERS * len(lines)][: len(lines)])


def _colour(lines: Lines) -> alt.Color:
    legend = alt.Legend(title=None, orient="top", symbolType="stroke", symbolStrokeWidth=3)
    return alt.Color("Line:N", scale=_palette(lines), legend=legend)

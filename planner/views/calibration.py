"""A calibration in words, as a table, and as JSON."""

import json
import math
from dataclasses import replace
from typing import Any

import pandas as pd

from planner.calibration.estimates import settings_of
from planner.calibration.result import Calibration
from planner.calibration.simulation import TRUTH
from planner.errors import counted
from planner.scenario import Scenario
from planner.study import Unit
from planner.views import wording
from planner.views.grid import Grid

SIMULATED = (
    f"These records are hypothetical. They are simulated from known values: alpha {TRUTH.alpha:g}, "
    f"power {TRUTH.power:g}, home delivery at {TRUTH.outside_km:g} km, and gamma {TRUTH.gamma:g}."
)

_NONE = "–"
_LABELS = {
    "alpha": "Distance sensitivity (alpha)",
    "power": "Distance power",
    "appeal_weight": "Weight of appeal",
    "outside_km": "Pull of home delivery ({unit})",
    "outside_weight": "Pull of home delivery (weight)",
    "gamma": "Willingness to go further (gamma)",
}


def segment_label(fit: Calibration, name: str) -> str:
    return name or ("No segment" if (fit.estimates["segment"] != "").any() else "All customers")


def basis(fit: Calibration) -> str:
    lockers = counted(len(fit.volumes), "locker")
    return f"Fitted to {counted(fit.pickups, 'pickup')}, with {lockers} open."


def accuracy(fit: Calibration) -> str:
    observed, predicted = fit.volumes["observed"], fit.volumes["predicted"]
    if not (total := int(observed.sum())):
        return "Too few pickups were held out to check the fit."
    miss = wording.percent((observed - predicted).abs().sum() / total)
    return (
        f"A fifth of the parcels were held out, with {counted(total, 'pickup')} among them. A fit "
        f"to the others misses a locker's volume by {miss} on average."
    )


def estimates(fit: Calibration, unit: Unit, now: Scenario | None, simulated: bool) -> Grid:
    """Beside each estimate stands its value in the scenario `now`, and in the simulation."""
    others = {"Simulated with": TRUTH if simulated else None, "In your scenario": now}
    beside = {title: other for title, other in others.items() if other}
    apart = bool((fit.estimates["segment"] != "").any())
    rows = []
    for row in fit.estimates.to_dict("records"):
        segment, name = row["segment"], row["parameter"]
        label = _LABELS[name].format(unit="minutes" if unit == "min" else unit)
        cells = [f"{label}\n{_meaning(fit.scenario, segment, name, unit)}"]
        if row["fitted"]:
            span = f"{_number(row['low'])} to {_number(row['high'])}"
            cells += [_number(row["value"]), span, _number(row["std_error"], 2)]
        else:
            cells += [_number(row["value"]), "not fitted", _NONE]
        cells += [_setting(other, segment, name, unit) for other in beside.values()]
        rows.append(["All" if name == "gamma" else segment_label(fit, segment)] * apart + cells)
    headers = ["Setting", "Fit", "Likely range (95%)", "Standard error", *beside]
    return Grid(["Segment"] * apart + headers, rows, 1 + apart)


def _number(value: float, digits: int = 3) -> str:
    if math.isinf(value):
        return "∞"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e9 else f"{rounded:g}"


def _setting(scenario: Scenario, segment: str, name: str, unit: Unit) -> str:
    own = settings_of(scenario, segment) | {"gamma": scenario.gamma}
    if name in own:
        return _number(own[name])
    if name == "outside_km":
        return f"weight {_number(own['outside_weight'])}"
    return f"{_number(own['outside_km'])} {unit}"


def _meaning(scenario: Scenario, segment: str, name: str, unit: Unit) -> str:
    values: dict[str, Any] = settings_of(scenario, segment)
    own = replace(scenario, **values)
    if name == "alpha":
        return wording.alpha_meaning(own, unit)
    if name == "gamma":
        # At a power of 1 it is put as a distance, which would hold for one segment only.
        return wording.gamma_meaning(replace(own, power=2) if scenario.segments else own, unit)
    if name == "outside_km":
        return wording.home_meaning(own, unit)
    if name == "outside_weight":
        times = _number(values[name])
        return f"Home delivery is {times} times as attractive as a locker at the door."
    if name == "appeal_weight":
        times = _number(math.exp(min(own.appeal_weight, 700)), 2)
        return f"A point of appeal makes a site {times} times as attractive."
    return "Below 1, the first part of a trip matters most. Above 1, the last."


def as_text(fit: Calibration, unit: Unit, simulated: bool) -> str:
    grid = estimates(fit, unit, None, simulated)
    rows = [[cell.split("\n")[0] for cell in row] for row in (grid.headers, *grid.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.rjust(width) if place >= grid.numbers_from else cell.ljust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join([basis(fit), "", *lines, "", accuracy(fit)])


def as_json(fit: Calibration, simulated: bool) -> dict[str, Any]:
    def plain(value: object) -> object:
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else "inf"
        return value

    def rows(table: pd.DataFrame) -> list[dict[Any, object]]:
        return [{k: plain(value) for k, value in row.items()} for row in table.to_dict("records")]

    return {
        "simulated": simulated,
        "pickups": fit.pickups,
        **{name: rows(getattr(fit, name)) for name in ("estimates", "volumes", "decay")},
        "notes": list(fit.notes),
        "scenario": json.loads(fit.scenario.to_json()),
    }

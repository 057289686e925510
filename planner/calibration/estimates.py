"""From the two stages' numbers to a table of estimates and a scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.calibration.first_stage import Fit
from planner.calibration.likelihood import CUT
from planner.calibration.second_stage import Pull
from planner.checks import LARGEST
from planner.scenario import Scenario, Segment

FIRST = ("alpha", "power", "appeal_weight")
HOME = ("outside_km", "outside_weight")

_Z = 1.959964  # 95% of a normal distribution lies within this many standard errors
_LARGEST_LOG = 700.0

Row = dict[str, Any]


def settings_of(scenario: Scenario, name: str) -> dict[str, float]:
    """A segment's values in force, with the one of `HOME` that counts."""
    own = _segment(scenario, name) or Segment("none")
    values = {
        taste: getattr(scenario if getattr(own, taste) is None else own, taste) for taste in FIRST
    }
    owner = scenario if own.outside_km is None and own.outside_weight is None else own
    home = "outside_km" if owner.outside_weight is None else "outside_weight"
    return values | {home: getattr(owner, home)}


def summarise(
    given: Scenario, names: Sequence[str], fit: Fit, pulls: Sequence[Pull | None], as_km: bool
) -> tuple[pd.DataFrame, Scenario]:
    """The first of `names` gives the scenario its own values.

    Args:
        as_km: The pull of home delivery may be given as a distance.
    """
    errors, rows = np.sqrt(np.diag(fit.covariance)), []
    found: dict[str, dict[str, Any]] = {}
    for s, (name, pull) in enumerate(zip(names, pulls, strict=True)):
        own = [
            _row(taste, fit.values[place], errors[place] if fit.free[place] else math.nan)
            for place, taste in enumerate(FIRST, 3 * s)
        ]
        alpha, error = own[0]["value"], own[0]["std_error"]
        if alpha > _Z * error:  # it errs by a factor, as it makes up for an error in the power
            own[0] = _from_log("alpha", math.log(alpha), error / alpha)
        own += [_home(fit, s, pull, as_km)] if pull else []
        found[name] = {row["parameter"]: _applied(row) for row in own}
        rows.append(own)
    gamma = _gamma(given, fit, errors[CUT])
    scenario = _scenario(replace(given, gamma=_applied(gamma)), found)
    for name, own in zip(names, rows, strict=True):
        if len(own) == len(FIRST):
            own.append(_row(*list(settings_of(scenario, name).items())[-1], math.nan))
    table = [{"segment": name} | row for name, own in zip(names, rows, strict=True) for row in own]
    return pd.DataFrame([*table, {"segment": ""} | gamma]), scenario


def _row(parameter: str, value: float, error: float) -> Row:
    return {
        "parameter": parameter,
        "value": float(value),
        "std_error": float(error),
        "low": float(np.maximum(value - _Z * error, 0)),
        "high": float(value + _Z * error),
        "fitted": not math.isnan(error),
    }


def _from_log(parameter: str, log: float, error: float, less: float = 0.0) -> Row:
    """exp(log) - less. The interval is even on the scale on which it was fitted."""
    logs = np.clip(log + _Z * error * np.array([0, -1, 1]), -_LARGEST_LOG, _LARGEST_LOG)
    value, low, high = np.maximum(np.exp(logs) - less, 0).tolist()
    return _row(parameter, value, (value + less) * error) | {"low": low, "high": high}


def _gamma(given: Scenario, fit: Fit, error: float) -> Row:
    if fit.free[CUT]:
        return _from_log("gamma", fit.values[CUT], error, less=1)
    return _row("gamma", math.inf if math.isinf(fit.values[CUT]) else given.gamma, math.nan)


def _home(fit: Fit, segment: int, pull: Pull, as_km: bool) -> Row:
    """Its error is that of both stages, by the delta method."""
    own = slice(3 * segment, 3 * segment + 3)
    (alpha, power, _), covariance = fit.values[own], fit.covariance[own, own]
    error = math.sqrt(pull.slopes @ covariance @ pull.slopes + pull.variance)
    # No distance stands for a home delivery that may be better than a locker at the door.
    if as_km and _Z * error < -pull.utility < alpha * LARGEST["outside_km"] ** power:
        km = (-pull.utility / alpha) ** (1 / power)
        steepness = km / (power * pull.utility)
        slopes = steepness * pull.slopes - km / power * np.array([1 / alpha, math.log(km), 0])
        variance = slopes @ covariance @ slopes + steepness**2 * pull.variance
        return _from_log("outside_km", math.log(km), math.sqrt(variance) / km)
    return _from_log("outside_weight", pull.utility, error)


def _applied(row: Row) -> float:
    return float(f"{row['value']:.4g}" if row["fitted"] else row["value"])


def _segment(scenario: Scenario, name: str) -> Segment | None:
    return next((own for own in scenario.segments if own.name.casefold() == name.casefold()), None)


def _scenario(given: Scenario, found: dict[str, dict[str, Any]]) -> Scenario:
    (main, values), *others = found.items()
    if not (fitted_home := not values.keys().isdisjoint(HOME)):
        values = settings_of(given, main) | values
    fitted = {name.casefold() for name in found}
    segments = [own for own in given.segments if own.name.casefold() not in fitted]
    for name, own in others:
        if own.keys().isdisjoint(HOME) and (fitted_home or _segment(given, name)):
            own = settings_of(given, name) | own
        segments.append(Segment(name, **own))
    return replace(replace(given, outside_weight=None, segments=tuple(segments)), **values)

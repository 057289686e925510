"""Which segment each zone is in, and the parameters that follow from that."""

import re
import weakref
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.arrays import Bools, Floats
from planner.errors import InputError, listing
from planner.io.labels import labels_of, titles_of
from planner.scenario import TASTES, Scenario, Segment, usual_scenario
from planner.study import Study

# Lyu and Teo (2022), Last mile innovation: the case of the locker alliance network. Distances
# are in km, and a site's appeal is 1 if it is at both a station and a mall.
_HOMES = {"alpha": 4.59, "power": 1 / 3, "appeal_weight": 1.5, "outside_weight": 7.06}
_OFFICES = {"alpha": 4.47, "power": 1 / 3, "appeal_weight": 0.52, "outside_weight": 17.79}
_OFFICE_WORDS = re.compile(r"(?<![a-z])(office|work(place)?s?(?![a-z])|commerc|business|cbd)")

PRESETS = {"singapore": "Singapore fit (Lyu and Teo)"}

_found: "weakref.WeakKeyDictionary[Study, dict[str, np.ndarray]]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Tastes:
    """By zone. `home` is the utility of home delivery, which is `weighted` or like a distance."""

    alpha: Floats
    power: Floats
    appeal_weight: Floats
    home: Floats
    weighted: Bools


def of_zones(study: Study, column: str) -> np.ndarray:
    """Each zone's segment, or empty text. Names that differ in case alone get one spelling."""
    known = _found.setdefault(study, {})
    if column not in known:
        labels, first = labels_of(study.zones, column), dict[str, str]()
        given = [""] * len(study.demand) if labels is None else labels
        known[column] = np.array([first.setdefault(n.casefold(), n) for n in given], object)
    return known[column]


def names_in(study: Study, column: str) -> list[str]:
    return sorted(set(of_zones(study, column)) - {""})


def zones_in(study: Study, column: str, names: Iterable[str]) -> Bools:
    """Raises `InputError` for a name that no zone has."""
    spelled = {name.casefold(): name for name in names_in(study, column)}
    if unknown := [name for name in names if name.casefold() not in spelled]:
        advice = f"They are: {listing(spelled.values(), 12)}."
        if not spelled:
            others = [title for title in titles_of(study.zones) if title not in ("id", "name")]
            advice = f"The zones have no values in a column called {column!r}. Add one"
            advice += f", or choose from: {listing(others, 12)}." if others else "."
        raise InputError(f"There is no segment called {listing(unknown)}. {advice}")
    return np.isin(of_zones(study, column), [spelled[name.casefold()] for name in names])


def tastes_of(study: Study, scenario: Scenario) -> Tastes:
    def everywhere(value: float | None) -> Floats:
        return np.full(len(study.demand), np.nan if value is None else value)

    values = {name: everywhere(getattr(scenario, name)) for name in TASTES}
    for segment in scenario.segments:
        zones = zones_in(study, scenario.segment_column, [segment.name])
        if segment.outside_km is not None:
            values["outside_weight"][zones] = np.nan
        for name in TASTES:
            if (own := getattr(segment, name)) is not None:
                values[name][zones] = own
    alpha, power, appeal_weight, km, weight = values.values()
    km = np.where(np.isnan(study.outside_km), km, study.outside_km)
    with np.errstate(divide="ignore"):
        home = np.where(np.isnan(weight), -alpha * km**power, np.log(weight))
    return Tastes(alpha, power, appeal_weight, home, ~np.isnan(weight))


def preset(study: Study, name: str, **settings: Any) -> Scenario:
    """A scenario with published parameters, and these other settings.

    `singapore` is the logit that was fitted to pickups there. Segments whose names speak of
    offices or work get the offices' values, and all other zones the homes'.
    """
    column = usual_scenario(study.unit, **settings).segment_column
    return Scenario(**preset_values(study, name, column) | settings)


def preset_values(study: Study, name: str, column: str) -> dict[str, Any]:
    if name not in PRESETS:
        raise InputError(f"There is no preset called {name!r}. Choose from: {listing(PRESETS)}.")
    if study.unit != "km":
        raise InputError("That preset is for distances in km, and this study has travel times.")
    names = names_in(study, column)
    offices = (own for own in names if _OFFICE_WORDS.search(own.casefold()))
    segments = tuple(Segment(own, **_OFFICES) for own in offices)
    return _HOMES | {"gamma": np.inf, "segments": segments}

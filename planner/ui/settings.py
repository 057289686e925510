"""What a visitor has set on the Plan page. It knows nothing of widgets."""

import json
from collections import defaultdict
from dataclasses import fields, replace
from typing import Any, Self

from planner.checks import EVERY_DISTRICT
from planner.choice import segments
from planner.errors import InputError, listing
from planner.goals.cost.terms import kinds_in
from planner.goals.rules import districts
from planner.goals.solvers import SOLVERS
from planner.io.column import plain
from planner.kinds import EVERY_KIND, Kind
from planner.plan import Plan
from planner.project.manifest import Controls
from planner.scenario import (
    GOALS,
    OF_COSTS,
    OF_THE_SEARCH_FOR_COSTS,
    TASTES,
    Scenario,
    usual_scenario,
)
from planner.study import Study

SITE_RULES = ("pin", "ban", "keep")
LIMITS = ("district_min", "district_max")

_OF_A_GOAL = ("gamma", "exactly", "objective")
_OF_BOTH = ("close", "close_exactly", *OF_COSTS, *OF_THE_SEARCH_FOR_COSTS)
_RULES = (
    *SITE_RULES,
    *LIMITS,
    *("district_column", "spacing_km", "cover_km", "cover_segments", "exempt"),
)
_OF_A_CITY = (*_RULES, "segment_column")
_OF_A_CITY_AND_UNIT = ("segments", "cover_km")
_BY_NAME = {
    "segments": "The values of these segments are not used",
    "cover_segments": "The coverage rule is no longer limited to these segments",
    "exempt": "These zones are no longer exempt from coverage",
}
# Closing rarely wins demand, so under capture a planner who raises Q means to relocate.
_AT_FIRST: dict[str, dict[str, Any]] = {
    "capture": {"close_exactly": True},
    "service": {"close_exactly": False, "close": 5},
    "cost": {"close_exactly": False, "p": 20},
}


class Settings:
    """Rules stay with their city, alpha with its unit, gamma with its goal, and Q and costs
    with both.

    A city that gets a preset, a fit or segments has its own alpha, gamma and the rest from then on.

    Attributes:
        solvers: By goal.
        refusal: Why the latest change was not made.
    """

    def __init__(self) -> None:
        self.goal = GOALS[0]
        self.solvers = dict.fromkeys(GOALS, "auto")
        self.by_hand = False
        self.refusal: tuple[str, ...] = ()
        self._values: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._picks: dict[str, frozenset[str]] = {}

    @classmethod
    def restored(cls, stored: Controls) -> Self:
        settings = cls()
        settings.goal, settings.by_hand = stored.goal, stored.by_hand
        for goal in GOALS:
            settings.use_solver(goal, stored.solvers.get(goal))
        for place, values in stored.values.items():
            read = Scenario.from_json(json.dumps(values))
            settings._values[place] = {
                name: getattr(read, name) for name in values.keys() - {"goal"}
            }
        settings._picks = {city: frozenset(sites) for city, sites in stored.picks.items()}
        return settings

    def stored_values(self) -> dict[str, dict[str, Any]]:
        plain = {
            place: json.loads(Scenario(**own).to_json()) for place, own in self._values.items()
        }
        return {
            place: {name: plain[place][name] for name in sorted(own)}
            for place, own in sorted(self._values.items())
            if own
        }

    def stored_picks(self) -> dict[str, list[str]]:
        return {city: sorted(sites) for city, sites in self._picks.items()}

    def use_solver(self, goal: str, name: str | None) -> None:
        self.solvers[goal] = name if name and name in SOLVERS[goal] else "auto"

    def adopt(self, city: str, plan: Plan) -> None:
        """Take all of a plan's settings. One that no solver made is then chosen by hand."""
        scenario = spelled_out(plan)
        self.goal, self.by_hand, self.refusal = scenario.goal, plan.solver is None, ()
        self.use_solver(self.goal, plan.solver)
        if self.by_hand:
            self.pick(city, frozenset(plan.open_sites))
        if scenario.segments:
            self._own_customers(city, plan.study)
        for name in (field.name for field in fields(Scenario) if field.name != "goal"):
            self._place_of(name, city, plan.study)[name] = getattr(scenario, name)

    def scenario(self, city: str, study: Study) -> Scenario:
        """What does not fit the study is left out, and comes back if the study does."""
        scenario = _fitted(self._as_set(city, study), study)
        if not self.by_hand:
            least = forced(scenario, study)
            p, close = max(scenario.most_new, least["p"]), max(scenario.close, least["close"])
            return replace(scenario, p=p, close=close)
        picked, existing = self.picked(city, study), ids_with(study, "existing")
        return replace(
            scenario, p=len(picked.difference(existing)), close=len(set(existing) - picked)
        )

    def misfits(self, city: str, study: Study) -> list[str]:
        """The segments and zones that are named in the settings, but not in the study."""
        wanted, found = self._as_set(city, study), []
        fitted = _fitted(wanted, study)
        for name, what in _BY_NAME.items():
            lost = sorted(set(getattr(wanted, name)) - set(getattr(fitted, name)), key=str)
            if lost and (name == "segments" or wanted.cover_km is not None):
                found.append(f"{what}: {listing(getattr(own, 'name', own) for own in lost)}.")
        return found

    def forget_misfits(self, city: str, study: Study) -> None:
        now = self.scenario(city, study)
        for name in _BY_NAME:
            self._place_of(name, city, study)[name] = getattr(now, name)

    def change(self, city: str, study: Study, **values: Any) -> None:
        try:
            replace(self.scenario(city, study), **values)
        except InputError as error:
            self.refusal = error.faults
            return
        self.refusal = ()
        if "segments" in values:
            self._own_customers(city, study)
        for name, value in values.items():
            self._place_of(name, city, study)[name] = value

    def set_rule(self, city: str, study: Study, rule: str, sites: set[str]) -> None:
        """Make these the sites under one of `SITE_RULES`, and under no other."""
        now = self.scenario(city, study)
        lists = {name: set(getattr(now, name)) - sites for name in SITE_RULES} | {rule: sites}
        self.change(city, study, **lists)

    def clear_rules(self, city: str) -> None:
        for place, values in self._values.items():
            for name in _RULES if f"city:{city}" in place.split(",") else ():
                values.pop(name, None)

    def picked(self, city: str, study: Study) -> frozenset[str]:
        """The open sites of the network that is chosen by hand. At first they are today's."""
        existing = ids_with(study, "existing")
        picks = self._picks.get(city, frozenset(existing))
        return picks.intersection([*existing, *ids_with(study, "candidate")])

    def has_picked(self, city: str) -> bool:
        return city in self._picks

    def pick(self, city: str, sites: frozenset[str]) -> None:
        self._picks[city] = sites

    def click(self, city: str, study: Study, site: str, action: str) -> None:
        """`open` or `close` by hand; one of `SITE_RULES`; or `free`, for none of them."""
        if action in ("open", "close"):
            others = self.picked(city, study) - {site}
            self.pick(city, others | {site} if action == "open" else others)
            return
        for rule in SITE_RULES:
            sites = set(getattr(self.scenario(city, study), rule))
            self.set_rule(city, study, rule, sites | {site} if rule == action else sites - {site})

    def _as_set(self, city: str, study: Study) -> Scenario:
        values = dict(_AT_FIRST[self.goal])
        for place in self._places(city, study):
            values |= place
        return usual_scenario(study.unit, goal=self.goal, **values)

    def _own_customers(self, city: str, study: Study) -> None:
        now, (*_, tastes, gamma) = self._as_set(city, study), self._places(city, study)
        tastes |= {name: getattr(now, name) for name in TASTES}
        gamma["gamma"] = now.gamma

    def _places(self, city: str, study: Study) -> list[dict[str, Any]]:
        """Later ones overrule earlier ones."""
        goal, unit, city = f"goal:{self.goal}", f"unit:{study.unit}", f"city:{city}"
        keys = (unit, goal, f"{goal},{city}", city, f"{city},{unit}", f"{goal},{city},{unit}")
        return [self._values[key] for key in keys]

    def _place_of(self, name: str, city: str, study: Study) -> dict[str, Any]:
        unit, goal, both, of_city, tastes, gamma = self._places(city, study)
        own = "alpha" in tastes
        for names, place in (
            ((*_OF_A_CITY_AND_UNIT, *TASTES * own), tastes),
            (("gamma",) * own, gamma),
            ((*_OF_BOTH, *["p"] * (self.goal == "cost")), both),
            (_OF_A_CITY, of_city),
            (_OF_A_GOAL, goal),
        ):
            if name in names:
                return place
        return unit


def forced(scenario: Scenario, study: Study) -> dict[str, int]:
    """The least P and Q that the pinned and banned sites leave room for."""
    old = set(ids_with(study, "existing"))
    return {"p": len(set(scenario.pin) - old), "close": len(old.intersection(scenario.ban))}


def spelled_out(plan: Plan) -> Scenario:
    """Its scenario as the page has it, where each count has a number and a checkbox."""
    scenario = plan.scenario
    p = len(ids_with(plan.study, "candidate")) if scenario.p is None else scenario.p
    return replace(scenario, p=p, close_exactly=scenario.q_is_exact)


def ids_with(study: Study, status: str) -> tuple[str, ...]:
    return study.ids_of(study.has_status(status))


def has_positions(study: Study) -> bool:
    return bool(study.sites["lon"][study.has_status("candidate")].notna().all())


def _known_kinds(scenario: Scenario, study: Study) -> list[Kind]:
    known = {EVERY_KIND, *(name.casefold() for name in kinds_in(study))} if scenario.kinds else ()
    return [kind for kind in scenario.kinds if kind.name.casefold() in known]


def _fitted(scenario: Scenario, study: Study) -> Scenario:
    new, old = (set(ids_with(study, status)) for status in ("candidate", "existing"))
    names: set[str] = set()
    if scenario.district_min + scenario.district_max:
        column = scenario.district_column
        if plain(column) in map(plain, districts.columns_of(study)):
            names = {EVERY_DISTRICT, *districts.names_in(study, column)}
    known = {name.casefold() for name in segments.names_in(study, scenario.segment_column)}
    covered = [name for name in scenario.cover_segments if name.casefold() in known]
    fitting: dict[str, Any] = {
        "segments": [own for own in scenario.segments if own.name.casefold() in known],
        "cover_segments": covered,
        "exempt": set(scenario.exempt).intersection(study.zone_ids if scenario.exempt else ()),
        "p": min(scenario.most_new, len(new)),
        "kinds": _known_kinds(scenario, study),
        "close": min(scenario.close, len(old)),
        "pin": (new | old).intersection(scenario.pin),
        "ban": (new | old).intersection(scenario.ban),
        "keep": old.intersection(scenario.keep),
        "spacing_km": scenario.spacing_km and scenario.spacing_km * has_positions(study),
        **{key: [pair for pair in getattr(scenario, key) if pair[0] in names] for key in LIMITS},
    }
    return replace(scenario, **fitting)

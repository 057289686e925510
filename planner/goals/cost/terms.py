"""Each zone's parcels and each site's costs: from the files, the scenario's kinds, or a preset."""

import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner import kinds
from planner.arrays import Bools, Floats, Ints
from planner.errors import InputError, counted, listing
from planner.io.column import plain
from planner.io.cost_columns import numbers_in
from planner.io.labels import labels_of
from planner.kinds import EVERY_KIND, MOST_MODULES, TERMS
from planner.scenario import Scenario
from planner.study import Study

RATE_OF_RESIDENTS = 0.05  # hypothetical: one carrier's parcels a week, for each resident
HOME_COST = 2.5  # that of the paper's case study, 73,301 for 29,092 parcels, rounded

_read: "weakref.WeakKeyDictionary[Study, dict[str, np.ndarray]]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Terms:
    """All is for a week. Zones with the same cost of home delivery form a *tier*.

    Attributes:
        parcels, tier: By zone.
        home_cost: By tier, falling: of one parcel.
        capacity, fixed_cost: By site: of one module.
    """

    rate: float
    parcels: Floats
    tier: Ints
    home_cost: Floats
    capacity: Floats
    fixed_cost: Floats
    max_modules: Floats
    min_volume: Floats
    parcel_fee: Floats
    cost_factor: Floats

    @cached_property
    def all_home(self) -> float:
        """The cost with no site at all."""
        return float(self.parcels @ self.home_cost[self.tier])

    @cached_property
    def min_modules(self) -> Floats:
        return np.asarray(np.maximum(np.ceil(self.min_volume / self.capacity - 1e-9), 1.0))

    def saving(self, sites: Ints) -> Floats:
        """By tier and site: on one parcel. It is negative where home delivery is cheaper."""
        return np.outer(self.home_cost, 1 - self.cost_factor[sites]) - self.parcel_fee[sites]


def rate_of(study: Study, scenario: Scenario) -> float:
    return scenario.parcel_rate or (RATE_OF_RESIDENTS if study.demo else 1.0)


def terms_of(study: Study, scenario: Scenario) -> Terms:
    """Raises `InputError`, naming the sites or zones whose costs are missing or cannot hold."""
    faults: list[str] = []
    given = {}
    for name in ("delivery_cost", *TERMS):
        try:
            given[name] = in_files(study, name, scenario.cost_columns)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    home = given.pop("delivery_cost")
    if scenario.delivery_cost is None and np.isfinite(home).any():
        faults += _lacking_zones(study, np.isnan(home) & (study.demand > 0))
    home = np.where(np.isnan(home), usual_home_cost(scenario), home)

    names, of_site = np.unique(kind_of_sites(study), return_inverse=True)
    table = [of_kind(study, scenario, name) for name in names]
    own = ~study.has_status("competitor")
    values = {}
    for term, cells in given.items():
        others = np.array([row.get(term, np.nan) for row in table])[of_site]
        values[term] = np.where(own, np.where(np.isnan(cells), others, cells), 1.0)
    if faults := faults + _unknown_kinds(study, scenario) + _site_faults(study, values):
        raise InputError(*faults)
    cost, tier = np.unique(-home, return_inverse=True)
    rate = rate_of(study, scenario)
    return Terms(rate, rate * study.demand, tier, -cost, **values)


def usual_home_cost(scenario: Scenario) -> float:
    return HOME_COST if scenario.delivery_cost is None else scenario.delivery_cost


def in_files(study: Study, name: str, used: bool = True) -> Floats:
    """A column of the zones or the sites; NaN where it is empty or absent, or is not `used`."""
    zones, known = name == "delivery_cost", _read.setdefault(study, {})
    if not used:
        return np.full(len(study.demand if zones else study.site_ids), np.nan)
    if name not in known and zones:
        known[name] = numbers_in(study.zones, name, "zone")
    elif name not in known:
        own, values = ~study.has_status("competitor"), in_files(study, name, False)
        values[own] = numbers_in(study.sites[own], name, "site")
        known[name] = values
    return known[name]


def has_columns(study: Study) -> bool:
    titles = {plain(str(title)) for title in study.sites}
    zones = plain("delivery_cost") in (plain(str(title)) for title in study.zones)
    return zones or not titles.isdisjoint(map(plain, TERMS))


def kind_of_sites(study: Study) -> np.ndarray:
    """Empty text where there is none. Names that differ in case alone get one spelling."""
    known = _read.setdefault(study, {})
    if "kind" not in known:
        given, first = labels_of(study.sites, "kind"), dict[str, str]()
        names = [""] * len(study.site_ids) if given is None else given
        known["kind"] = np.array([first.setdefault(n.casefold(), n) for n in names], object)
    return known["kind"]


def kinds_in(study: Study) -> list[str]:
    return sorted(set(kind_of_sites(study)[~study.has_status("competitor")]))


def priced(study: Study, scenario: Scenario) -> bool:
    """The files give fixed costs, so that no preset stands in unasked."""
    return bool(np.isfinite(in_files(study, "fixed_cost", scenario.cost_columns)).any())


def of_kind(study: Study, scenario: Scenario, name: str) -> dict[str, float]:
    """What stands for the empty cells of a site of this kind."""
    found = kinds.DEFAULTS if priced(study, scenario) else kinds.PRESETS[kinds.likely_preset(name)]
    for wanted in (EVERY_KIND, name.casefold()):
        for kind in scenario.kinds:
            found = found | kind.terms if kind.name.casefold() == wanted else found
    return found


def _unknown_kinds(study: Study, scenario: Scenario) -> list[str]:
    names = kinds_in(study)
    known = {EVERY_KIND, *(name.casefold() for name in names)}
    if not (unknown := [k.name for k in scenario.kinds if k.name.casefold() not in known]):
        return []
    there = f"They are: {listing(filter(None, names), 12)}" if any(names) else "No site has a kind"
    return [f"There is no kind of site called {listing(unknown)}. {there}. * stands for all."]


def _lacking_zones(study: Study, zones: Bools) -> list[str]:
    ids = [study.zone_ids[zone] for zone in np.flatnonzero(zones)]
    fault = f"{counted(len(ids), 'zone has', 'zones have')} no delivery_cost: {listing(ids)}."
    return [f"{fault} Fill it in, or set a cost of home delivery for such zones."] * bool(ids)


def _site_faults(study: Study, values: dict[str, Floats]) -> list[str]:
    capacity, modules, least = (values[t] for t in ("capacity", "max_modules", "min_volume"))
    fill = "Fill it in, or give one for the kind of site."
    room = capacity * modules
    unusable = (modules % 1 != 0) | (modules < 1) | (modules > MOST_MODULES)
    faults = []
    for sites, what, advice in (
        (np.isnan(capacity), "no capacity", fill),
        (np.isnan(values["fixed_cost"]), "no fixed_cost", fill),
        (capacity == 0, "a capacity of 0", "Raise it, or leave the site out."),
        (unusable, "a max_modules that cannot be", f"Use a whole number from 1 to {MOST_MODULES}."),
        (
            (least > room * (1 + 1e-12)) & (room > 0),
            "a min_volume above the capacity of all modules together",
            "Lower the minimum, or raise the capacity.",
        ),
    ):
        if len(named := np.flatnonzero(sites)):
            count = counted(len(named), "site has", "sites have")
            faults.append(
                f"{count} {what}: {listing(study.site_labels[j] for j in named)}. {advice}"
            )
    return faults

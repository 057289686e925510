"""A scenario's rules as limits on how many sites of some set are open.

Only the spacing and the coverage are of another kind.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.arrays import Bools, Ints
from planner.checks import EVERY_DISTRICT, Limits
from planner.errors import InputError, counted, listing
from planner.goals.rules import coverage, districts, spacing
from planner.scenario import Scenario
from planner.study import Study

Kind = Literal["p", "close", "district_min", "district_max", "pin", "keep", "ban"]


@dataclass(frozen=True, eq=False)
class Count:
    """From `least` to `most` of `sites` are open. `name` is a district's, or a site's."""

    kind: Kind
    sites: Ints
    least: int
    most: int
    name: str = ""


def counts_of(study: Study, scenario: Scenario) -> list[Count]:
    """P comes first, and Q second.

    Raises:
        InputError: A rule names what the study does not have.
    """
    place = {site: j for j, site in enumerate(study.site_ids)}
    if faults := _id_faults(study, scenario) + _spacing_faults(study, scenario):
        raise InputError(*faults)
    new, old = (np.flatnonzero(study.has_status(status)) for status in ("candidate", "existing"))
    staying = len(old) - scenario.close
    kinds: tuple[Kind, ...] = ("pin", "keep", "ban")
    return [
        Count("p", new, scenario.most_new * scenario.exactly, scenario.most_new),
        Count("close", old, max(staying, 0), staying if scenario.q_is_exact else len(old)),
        *_district_counts(study, scenario),
        *(
            Count(kind, np.array([j]), int(kind != "ban"), int(kind != "ban"), study.site_labels[j])
            for kind in kinds
            for j in map(place.__getitem__, getattr(scenario, kind))
        ),
    ]


def violations(study: Study, scenario: Scenario, is_open: Bools) -> tuple[str, ...]:
    """A sentence for each rule that this network breaks."""
    found = []
    for count in counts_of(study, scenario):
        number = int(is_open[count.sites].sum())
        if not count.least <= number <= count.most:
            found.append(_broken(study, scenario, count, number, is_open))
    new = np.flatnonzero(is_open & study.has_status("candidate"))
    if len(pairs := spacing.close_pairs(study, new, scenario.spacing_km)):
        found.append(
            f"New sites must be {scenario.spacing_km:g} km apart, but these are not: "
            f"{listing(spacing.described(study, new[pairs]), width=150)}."
        )
    if (lost := coverage.uncovered(study, scenario, is_open)).any():
        found.append(
            f"{counted(int(lost.sum()), 'zone has', 'zones have')} no open site within "
            f"{coverage.radius(study, scenario)}: {coverage.named(study, lost)}."
        )
    return tuple(found)


def how_many(exactly: bool, number: int) -> str:
    return f"{'exactly' if exactly else 'at most'} {number:,}"


def unknown_ids(study: Study, ids: set[str], what: str = "") -> list[str]:
    """Faults for ids that are no site's, or a competitor's. `what` is an adjective for them."""
    faults = []
    if unknown := sorted(ids.difference(study.site_ids)):
        noun = f"{what} id".strip()
        named = [label for label in study.site_labels if label.rpartition(" (")[0] in unknown]
        hint = f"Give a site's id, which is in brackets here: {listing(named)}."
        faults.append(
            f"{counted(len(unknown), f'{noun} is', f'{noun}s are')} not among the sites: "
            f"{listing(unknown)}. "
            + (hint if named else f"Site ids look like {listing(study.site_ids[:3])}.")
        )
    if rivals := [site for site in _with_status(study, "competitor") if site in ids]:
        faults.append(
            f"Competitors' sites cannot be {what or 'opened'}: {listing(rivals)}. Leave them out."
        )
    return faults


def _with_status(study: Study, status: str) -> list[str]:
    return list(study.ids_of(study.has_status(status)))


def _id_faults(study: Study, scenario: Scenario) -> list[str]:
    lists = {"pinned": scenario.pin, "kept": scenario.keep, "banned": scenario.ban}
    faults = [f for what, ids in lists.items() if ids for f in unknown_ids(study, set(ids), what)]
    if new := sorted(set(scenario.keep).intersection(_with_status(study, "candidate"))):
        faults.append(f"Only existing sites can be kept. Pin these instead: {listing(new)}.")
    return faults


def _spacing_faults(study: Study, scenario: Scenario) -> list[str]:
    if not scenario.spacing_km:
        return []
    sites = study.sites[study.has_status("candidate")]
    if not len(lost := sites["id"][sites["lon"].isna()]):
        return []
    number = counted(len(lost), "candidate has", "candidates have")
    return [
        f"The spacing rule needs positions, but {number} none: {listing(lost)}. "
        "Add their lon and lat, or set the spacing to 0."
    ]


def _district_counts(study: Study, scenario: Scenario) -> list[Count]:
    if not (scenario.district_min or scenario.district_max):
        return []
    of_site = districts.of_sites(study, scenario.district_column)
    names = districts.names_in(study, scenario.district_column)
    least, most = (_by_name(own, names) for own in (scenario.district_min, scenario.district_max))
    members: dict[str, list[int]] = {name: [] for name in ("", *names)}
    for site in np.flatnonzero(~study.has_status("competitor")):
        members[of_site[site]].append(int(site))
    counts = []
    for name in names:
        sites = np.array(members[name], np.int64)
        if least.get(name):
            counts.append(Count("district_min", sites, least[name], len(study.site_ids), name))
        if most.get(name, len(sites)) < len(sites):
            counts.append(Count("district_max", sites, 0, most[name], name))
    return counts


def _by_name(limits: Limits, names: list[str]) -> dict[str, int]:
    given = dict(limits)
    others = given.pop(EVERY_DISTRICT, None)
    if unknown := sorted(given.keys() - set(names)):
        raise InputError(
            f"There is no district called {listing(unknown)}. They are: {listing(names, 12)}."
        )
    return given if others is None else dict.fromkeys(names, others) | given


def _broken(study: Study, scenario: Scenario, count: Count, number: int, is_open: Bools) -> str:
    if count.kind == "p":
        return (
            f"The plan opens {counted(number, 'new site')}, "
            f"and the scenario asks for {how_many(scenario.exactly, scenario.most_new)}."
        )
    if count.kind == "close":
        closed = [study.site_ids[j] for j in count.sites[~is_open[count.sites]]]
        asked = f"and the scenario asks for {how_many(scenario.q_is_exact, scenario.close)}"
        return (
            f"The plan closes {counted(len(closed), 'existing site')}"
            f"{f' ({listing(closed)})' if closed else ''}, "
            f"{asked if scenario.close else 'although existing sites must stay open'}."
        )
    has = f"District {count.name} has {counted(number, 'open site')}"
    return {
        "district_min": f"{has}, and needs at least {count.least:,}.",
        "district_max": f"{has}, and may have at most {count.most:,}.",
        "pin": f"Site {count.name} is pinned, but it is not open.",
        "keep": f"Site {count.name} is to be kept, but it is closed.",
        "ban": f"Site {count.name} is banned, but it is open.",
    }[count.kind]

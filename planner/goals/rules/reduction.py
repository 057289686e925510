"""From a scenario's rules to the choices that they leave to a solver."""

import numpy as np

from planner.arrays import Bools, Ints
from planner.goals.rules import conflicts, coverage, covering, spacing
from planner.goals.rules.counts import Count, counts_of, violations
from planner.goals.rules.coverage import Cover
from planner.goals.rules.judge import Judge
from planner.scenario import Scenario
from planner.solving.choices import NEW, NO_DISTRICT, OLD, Choices, Rules, both_ways
from planner.solving.clashes import neighbours
from planner.solving.control import Control
from planner.study import Study


def choices_of(study: Study, scenario: Scenario, control: Control) -> Choices:
    """Raises `ConflictError` if the rules cannot all hold."""
    counts = counts_of(study, scenario)
    fixed, free = _settled(study, counts)
    judge, cover = Judge(study, scenario), coverage.cover_of(study, scenario)
    start = _simplest(counts, fixed, free)
    if cover is not None:
        start = _covering(judge, counts, cover, (fixed, free), control)
        for sites in cover.needs(fixed, free):
            if len(sites) == 1:
                fixed[sites] = True
        free &= ~fixed
    elif violations(study, scenario, start):
        start = conflicts.any_network(judge, conflicts.rules_of(judge, counts), control)

    is_new = study.has_status("candidate")
    new = np.flatnonzero(is_new & (free | fixed))
    pairs = new[spacing.close_pairs(study, new, scenario.spacing_km)]
    free[pairs[fixed[pairs].any(axis=1)]] = False
    sites, place = np.flatnonzero(free), free.cumsum() - 1
    rules = Rules(
        np.where(is_new[sites], NEW, OLD),
        *_groups(counts, fixed, free),
        *neighbours(place[pairs[free[pairs].all(axis=1)]], len(sites)),
        *both_ways([place[own] for own in cover.needs(fixed, free)] if cover else [], len(sites)),
    )
    return Choices(sites, fixed, rules, start[sites])


def _covering(
    judge: Judge, counts: list[Count], cover: Cover, settled: tuple[Bools, Bools], control: Control
) -> Bools:
    """A network that keeps all the rules: by the quick ways first."""
    covering.require_reach(judge, cover)
    study, (fixed, free) = judge.study, settled
    old = free & study.has_status("existing")
    start = _simplest(counts, fixed | cover.greedy(fixed | old, free) & ~old, free)
    if violations(study, judge.scenario, start):
        start = _simplest(counts, covering.sparing_network(judge, counts, cover, control), free)
    if not violations(study, judge.scenario, start):
        return start
    if (network := judge.ask(conflicts.rules_of(judge, counts, cover), control)[0]) is None:
        raise covering.conflict(judge, counts, cover, control)
    return network


def _settled(study: Study, counts: list[Count]) -> tuple[Bools, Bools]:
    """The sites that are open in every plan, and those that may be open or not."""
    fixed, free = np.zeros(len(study.site_ids), bool), ~study.has_status("competitor")
    for count in counts:
        if count.kind in ("pin", "keep", "ban"):
            fixed[count.sites], free[count.sites] = count.least > 0, False
    for count in counts:
        undecided, given = count.sites[free[count.sites]], fixed[count.sites].sum()
        if count.most <= given:
            free[undecided] = False
        elif count.kind == "close" and count.least >= given + len(undecided):
            fixed[undecided], free[undecided] = True, False
    return fixed, free


def _simplest(counts: list[Count], given: Bools, free: Bools) -> Bools:
    """`given`, with the fewest changes that P and Q ask for. Most scenarios need no more."""
    is_open = given.copy()
    for count, number in ((counts[0], counts[0].least), (counts[1], counts[1].most)):
        missing = max(number - given[count.sites].sum(), 0)
        is_open[count.sites[(free & ~given)[count.sites]][:missing]] = True
    return is_open


def _groups(counts: list[Count], fixed: Bools, free: Bools) -> tuple[Ints, Ints, Ints]:
    """Each free site's district, and the least and most of its free sites that a group opens."""
    district = np.full(len(free), NO_DISTRICT)
    names = list(dict.fromkeys(c.name for c in counts if c.kind.startswith("district")))
    group_of = {name: group for group, name in enumerate(names, NO_DISTRICT + 1)}
    least = np.zeros(NO_DISTRICT + 1 + len(names), np.int64)
    most = np.full_like(least, free.sum())
    for count in counts:
        if count.kind in ("p", "close"):
            group = NEW if count.kind == "p" else OLD
        elif count.kind.startswith("district"):
            group = district[count.sites] = group_of[count.name]
        else:
            continue
        given = fixed[count.sites].sum()
        least[group] = max(least[group], count.least - given)
        most[group] = min(most[group], count.most - given, free[count.sites].sum())
    return district[free], least, most

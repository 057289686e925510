"""The fewest sites that satisfy the coverage rule, and the zones at fault where none can."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools
from planner.errors import ConflictError, NoPlanError, counted
from planner.goals.rules import conflicts, coverage, explanation
from planner.goals.rules.counts import Count
from planner.goals.rules.coverage import Cover
from planner.goals.rules.judge import Judge, undecided
from planner.solving.control import Control

_SECONDS_TO_COUNT = _SECONDS_TO_SPREAD = 4.0


@dataclass(frozen=True)
class Fewest:
    """Under all other rules but P, `enough` new sites do, and fewer than `needed` do not."""

    needed: int
    enough: int


def fewest(judge: Judge, counts: list[Count], cover: Cover, control: Control) -> Fewest | None:
    """None if no number will do. Raises `NoPlanError` if the time ends first."""
    network, bound = judge.ask(conflicts.rules_of(judge, counts[1:], cover), control, counts[0], -1)
    if network is None:
        return None
    enough = int(network[counts[0].sites].sum())
    return Fewest(min(max(math.ceil(-bound - 1e-6), 0), enough), enough)


def require_reach(judge: Judge, cover: Cover) -> None:
    """Raise `ConflictError` if some zone has no site that could cover it."""
    study, scenario = judge.study, judge.scenario
    lost = cover.zones[cover.missed(~study.among(scenario.ban))]
    if len(lost):
        anything = np.ones(len(study.site_ids), bool)
        but = ", banned ones aside" * bool(len(lost) > cover.missed(anything).sum())
        advice = (
            f"{counted(len(lost), 'zone has', 'zones have')} no site that near{but}: "
            f"{coverage.named(study, lost)}. Exempt {'it' if len(lost) == 1 else 'them'}, "
            "widen the radius, or add candidates there."
        )
        ids = tuple(study.zone_ids[zone] for zone in lost)
        raise ConflictError(*explanation.lines(judge, [cover], advice), zones=ids)


def sparing_network(judge: Judge, counts: list[Count], cover: Cover, control: Control) -> Bools:
    """One that keeps the rules, but may open fewer than exactly P."""
    new, others = counts[0], conflicts.rules_of(judge, counts[1:], cover)
    network, _ = judge.ask(others, control, new, -1, enough=-new.most)
    if network is None:
        raise conflict(judge, counts, cover, control)
    if network[new.sites].sum() > new.most:
        raise undecided(control)
    return network


def conflict(judge: Judge, counts: list[Count], cover: Cover, control: Control) -> ConflictError:
    """For rules that are known not to hold together."""
    others, found = conflicts.rules_of(judge, counts), None
    ids: tuple[str, ...] = ()
    conflicts.any_network(judge, others, control)  # this raises if the coverage is not the cause
    with suppress(NoPlanError):
        found = fewest(judge, counts, cover, control.part(_SECONDS_TO_COUNT))
    if found is None or found.enough <= counts[0].most:
        *lines, advice = conflicts.explain(judge, [*others, cover], control)
    else:
        least = f"at least {found.needed:,} new sites, and {found.enough:,} are enough"
        number = counted(found.enough, "new site") if found.needed == found.enough else least
        advice = f"Covering them takes {number}. Raise P to {found.enough:,}, or widen the radius."
        *lines, advice = explanation.lines(judge, [counts[0], cover], advice)
    with suppress(NoPlanError):
        network = judge.widest(others, cover, control.part(_SECONDS_TO_SPREAD))
        if network is not None and len(lost := cover.zones[cover.missed(network)]):
            ids = tuple(judge.study.zone_ids[zone] for zone in lost)
            advice += (
                f" Or exempt the {counted(len(lost), 'zone')} that the widest cover found leaves "
                f"out: {coverage.named(judge.study, lost)}."
            )
    return ConflictError(*lines, advice, zones=ids)

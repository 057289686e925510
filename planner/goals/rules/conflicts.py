"""Finds a network that keeps the rules, or else the few rules that cannot hold together."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from planner.arrays import Bools
from planner.errors import ConflictError, NoPlanError
from planner.goals.rules import explanation
from planner.goals.rules.counts import Count
from planner.goals.rules.coverage import Cover
from planner.goals.rules.judge import Judge, Rule
from planner.solving.control import Control

# An explanation that would take longer names a rule too many, or gives no number.
SECONDS_A_QUESTION, _SECONDS_TO_EXPLAIN = 2.0, 6.0
_TO_CHANGE = ("p", "close", "district_min", "district_max")  # in the order of preference


def rules_of(judge: Judge, counts: Sequence[Count], cover: Cover | None = None) -> list[Rule]:
    """Explanations drop the broad rules first, so that the cause is as particular as can be."""
    broad: list[Rule] = [None] if judge.scenario.spacing_km else []
    return [*broad, *sorted(counts, key=lambda c: -len(c.sites)), *([cover] if cover else [])]


def any_network(judge: Judge, rules: list[Rule], control: Control) -> Bools:
    """Raises `ConflictError` if there is none, and `NoPlanError` if the solve ends first."""
    counts = [rule for rule in rules if isinstance(rule, Count)]
    most = {count.name: count for count in counts if count.kind == "district_max"}
    for low in (count for count in counts if count.kind == "district_min"):
        if low.name in most and low.least > most[low.name].most:
            advice = "A district's minimum cannot be above its maximum. Change one of them."
            raise ConflictError(*explanation.lines(judge, [low, most[low.name]], advice))
    network, _ = judge.ask(rules, control)
    if network is not None:
        return network
    raise ConflictError(*explain(judge, rules, control))


def explain(judge: Judge, rules: list[Rule], control: Control) -> list[str]:
    """Name one conflict, with the number that a rule in it needs to fit all other rules."""
    control = control.part(_SECONDS_TO_EXPLAIN)
    core, advice, count = _narrow(judge, rules, control), None, len(rules)
    with suppress(NoPlanError):
        while (rule := _first_to_change(core)) is not None:
            others = [other for other in rules if other is not rule]
            if judge.ask(others, control.part(SECONDS_A_QUESTION))[0] is None:
                rules, core = others, _narrow(judge, others, control)  # a deeper conflict
                continue
            if (nearest := _nearest_failing(judge, rule, others, control)) is not None:
                core = [rule, *_narrow(judge, others, control, given=[nearest])]
                advice = explanation.number_needed(nearest, alone=len(core) == 1)
                advice += " More may need to change after that." * (len(rules) < count)
            break
    return explanation.lines(judge, core, advice)


def _nearest_failing(
    judge: Judge, rule: Count, others: list[Rule], control: Control
) -> Count | None:
    """The rule at its loosest that the others are still proven not to allow."""
    for sign, limit in ((1, rule.least), (-1, rule.most)):
        if limit > 0 if sign > 0 else limit < len(rule.sites):
            _, bound = judge.ask(others, control.part(SECONDS_A_QUESTION), rule, sign)
            if math.isfinite(bound) and (reach := math.floor(bound + 1e-6)) < sign * limit:
                least, most = (reach + 1, len(rule.sites) + 1) if sign > 0 else (0, -reach - 1)
                return replace(rule, least=least, most=most)
    return None


def _narrow(
    judge: Judge, rules: list[Rule], control: Control, given: Sequence[Rule] = ()
) -> list[Rule]:
    """Drop rules, many at a time and then fewer, as long as the rest still conflict."""
    size = 2 * len(rules)
    while size > 1:
        size, first = (size + 1) // 2, 0
        while first < len(rules) and not control.ending:
            rest = rules[:first] + rules[first + size :]
            try:
                network, _ = judge.ask([*given, *rest], control.part(SECONDS_A_QUESTION))
                needed = network is not None
            except NoPlanError:
                needed = True
            rules, first = (rules, first + size) if needed else (rest, first)
    return rules


def _first_to_change(rules: list[Rule]) -> Count | None:
    counts = [rule for rule in rules if isinstance(rule, Count)]
    return next((count for kind in _TO_CHANGE for count in counts if count.kind == kind), None)

"""Rules that conflict, in the planner's words."""

from collections.abc import Iterator

import numpy as np

from planner.errors import counted, listing
from planner.goals.rules import coverage, spacing
from planner.goals.rules.counts import Count, how_many
from planner.goals.rules.judge import Judge, Rule
from planner.scenario import Scenario


def lines(judge: Judge, rules: list[Rule], advice: str | None) -> list[str]:
    study, scenario = judge.study, judge.scenario
    counts, spaced = [rule for rule in rules if isinstance(rule, Count)], None in rules
    listed = [f"- {line}" for line in statements(scenario, counts, spaced)]
    for cover in (rule for rule in rules if isinstance(rule, coverage.Cover)):
        zones = f"each of {len(cover.zones):,} zones" if len(cover.zones) > 1 else "1 zone"
        listed.append(f"- An open site within {coverage.radius(study, scenario)} of {zones}.")
    head = "This rule cannot hold:" if len(listed) == 1 else "These rules cannot all hold:"
    pins = len(counts) == len(rules) - 1 and all(count.kind == "pin" for count in counts)
    if advice is None and spaced and pins:
        pinned = np.concatenate([count.sites for count in counts])
        pairs = spacing.close_pairs(study, pinned, scenario.spacing_km)
        near = listing(spacing.described(study, pinned[pairs]), width=150)
        advice = f"Too close together: {near}. Unpin one, or lower the spacing."
    return [head, *listed, advice or "Loosen or remove one of them."]


def number_needed(failing: Count, alone: bool) -> str:
    """What to set a rule to, from its loosest form that still fails."""
    too_few = failing.least > 0
    number = failing.least - 1 if too_few else failing.most + 1
    if failing.kind == "close":
        number, too_few = len(failing.sites) - number, not too_few
    limit = f"the {'minimum' if too_few else 'maximum'} for that district"
    what, setting = {
        "p": (counted(number, "new site"), "P"),
        "close": (counted(number, "closure"), "Q"),
    }.get(failing.kind, (f"{counted(number, 'open site')} in {failing.name}", limit))
    if alone:
        return f"There is room for only {what}. Lower {setting} to {number:,}."
    finding = f"allow at most {what}. Lower" if too_few else f"need at least {what}. Raise"
    return f"The other rules {finding} {setting} to {number:,}, or loosen another rule."


def statements(scenario: Scenario, counts: list[Count], spaced: bool) -> Iterator[str]:
    def of(kind: str) -> list[Count]:
        return [count for count in counts if count.kind == kind]

    if of("p"):
        yield f"New sites to open (P): {how_many(scenario.exactly, scenario.most_new)}."
    if of("close"):
        number = how_many(scenario.q_is_exact, scenario.close) if scenario.close else "none"
        yield f"Existing sites to close (Q): {number}."
    if spaced:
        yield f"New sites at least {scenario.spacing_km:g} km apart."
    if low := of("district_min"):
        each = (f"{count.least:,} in {count.name}" for count in low)
        yield f"Open sites by district: at least {listing(each, 8)}."
    if high := of("district_max"):
        each = (f"{count.most:,} in {count.name}" for count in high)
        yield f"Open sites by district: at most {listing(each, 8)}."
    for kind, label in (("pin", "Pinned"), ("keep", "Kept"), ("ban", "Banned")):
        if named := [count.name for count in of(kind)]:
            yield f"{label}, {counted(len(named), 'site')}: {listing(named, 8)}."

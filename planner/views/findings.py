"""What a plan, a curve or a test of robustness shows, in plain sentences."""

import math
from collections.abc import Sequence
from itertools import accumulate

from planner.analysis.curves import Fewest, gains
from planner.analysis.robustness import Robustness
from planner.analysis.rollout import Step
from planner.answer import Answer
from planner.errors import counted
from planner.plan import OPTIMAL_GAP, Plan, gain_on_today, worth
from planner.scenario import Scenario
from planner.study import Study
from planner.views import assumptions, costs, wording
from planner.views.headline import Comparison, headline, labelled, service_headline, welfare


def setting(scenario: Scenario) -> str:
    if scenario.goal == "cost":
        return f"alpha {scenario.alpha:g}"
    return f"alpha {scenario.alpha:g}, gamma {assumptions.gamma(scenario.gamma)}"


def decision(plan: Plan) -> str:
    """`Open 20 new lockers and close 3`."""
    new, closed = counted(len(plan.opened), "new locker"), len(plan.closed)
    if plan.opened:
        return f"Open {new}" + f" and close {closed:,}" * bool(closed)
    return f"Close {counted(closed, 'locker')}" if closed else "Keep the network as it is"


def outcome(plan: Plan) -> list[str]:
    """What the plan changes, with the figures of its headline."""
    mean = f"{'travel time' if plan.study.unit == 'min' else 'distance'} to a locker"
    if plan.scenario.goal == "cost":
        cost, saving, served, _ = labelled(plan).values()
        return [
            f"The cost a week {_moves(cost)}.",
            f"That is {saving.now[1:]} more than home delivery alone would cost."
            if saving.now.startswith("-")
            else f"Against home delivery alone, that saves {saving.now}.",
            f"The number of parcels through the sites {_moves(served)}.",
            *filter(None, [costs.why_nothing_opens(plan)]),
        ]
    if plan.scenario.goal == "service":
        own, near = service_headline(plan), plan.scenario.service_steps[0][0]
        reach, trips = wording.distance(near, plan.study.unit), own.distance
        lines = [
            f"The service level {_moves(own.level)}.",
            f"The share of trips that are at most {reach} long {_moves(own.near)}.",
        ]
    else:
        shown, demand = headline(plan), wording.demand_noun(plan.study)
        what = "number of residents who use" if demand == "residents" else "demand that uses"
        trips = shown.distance
        lines = [
            f"The {what} the lockers {_moves(shown.captured)}, which is {shown.share.now} of "
            f"all {demand}."
        ]
        if plan.scenario.objective == "welfare":
            lines.insert(0, f"Customers' welfare {_moves(welfare(plan))}.")
    return lines + ([] if trips.now == "none" else [f"The mean {mean} {_moves(trips)}."])


def certainty(plan: Plan) -> str:
    if plan.violations:
        return f"This network breaks a rule. {' '.join(plan.violations)}"
    if plan.solver is None:
        return "The sites were chosen by hand, so a better choice may exist."
    if wording.proven(plan) and plan.sample_cost is not None:
        return (
            "Under its assumptions and rules it is proven best for a sample of customers: for "
            f"them, no other choice of sites costs more than {OPTIMAL_GAP:.2%} less."
        )
    if wording.proven(plan):
        return (
            "Under its assumptions and rules it is proven best: no other choice of sites is "
            f"more than {OPTIMAL_GAP:.2%} better."
        )
    if not wording.bounded(plan):
        return "It is the best plan that was found. A better one has not been ruled out."
    return (
        "It is not proven best, but under its assumptions and rules it is "
        f"{wording.proof(plan).lower()}."
    )


def against_best(own: Plan, best: Plan) -> str:
    """A network that was chosen by hand, beside the solver's for as many changes. In Markdown."""
    mine, theirs = (
        (next(iter(labelled(plan).values())).change or "no change").replace("-", "−")
        for plan in (own, best)
    )
    text = f"Your {len(own.opened):,} new and {len(own.closed):,} closed: **{mine}** on today."
    if best.solver is None:
        return text
    other = "the proven best" if best.status == "optimal" else "the best found"
    gain, most = map(gain_on_today, (own, best))
    if abs(most - gain) <= 1e-9 * best.objective:
        return f"{text} That equals {other} for these numbers."
    if most > gain > 0:
        part = math.floor(1000 * gain / most) / 10
        return f"{text} That is **{part:g}%** of the gain of {other} for these numbers."
    return f"{text} {other.capitalize()} for these numbers has {theirs}."


def early_gain(steps: Sequence[Step]) -> str | None:
    """How few of the changes bring half of the gain."""
    if len(steps) < 3 or steps[-1].total <= 0:
        return None
    counts = list(accumulate(len(step.sites) for step in steps))
    place = next(k for k, step in enumerate(steps) if step.total >= steps[-1].total / 2)
    part, done = steps[place].total / steps[-1].total, counts[place]
    sites = f"of the {counts[-1]:,} sites"
    first = f"first {sites} brings" if done == 1 else f"first {done:,} {sites} bring"
    return f"The {first} {'all' if part >= 1 else wording.percent(part)} of the gain."


def further(line: Sequence[Answer], scenario: Scenario, study: Study) -> str | None:
    """What lockers beyond the scenario's P would add."""
    for fewer, more, gain in gains(line):
        if fewer.scenario.most_new == scenario.most_new:
            count, each = (
                more.scenario.most_new - scenario.most_new,
                wording.change(gain, scenario.goal),
            )
            which = "the next" if count == 1 else f"each of the next {count:,}"
            which = f"After {counted(scenario.most_new, 'new locker')}, {which}"
            if each.startswith("+"):
                people = study.demo and scenario.objective == "demand"
                unit = " residents" if people else f" to the {wording.objective_name(scenario)}"
                unit = {"service": "", "cost": " to the saving"}.get(scenario.goal, unit)
                found = "" if fewer.proven and more.proven else ", in the best plans found"
                return f"{which} would add about {each[1:]}{unit}{found}."
            return f"{which} would add nothing." if more.proven else None
    return None


def fewest(found: Fewest, whole: float) -> str:
    """In Markdown."""
    target = f"{100 * found.target / whole:g}%"

    def reached(answer: Answer) -> str:
        """With digits enough to tell it from the target."""
        part, aim = worth(answer) / whole, found.target / whole
        places = next((n for n in range(1, 6) if round(part - aim, n + 2)), 1)
        return f"{part:.{places}%}"

    if found.enough is None:
        if found.short is None:
            return "No point is solved yet."
        most = counted(found.short.scenario.most_new, "new locker")
        return f"**Your line does not reach {target}.** With {most}, it is {reached(found.short)}."
    p = found.enough.scenario.most_new
    if not p:
        closing = ", if some may close" * bool(found.enough.scenario.close)
        part = reached(found.enough)
        return f"**No new locker is needed for {target}:** it is {part} without{closing}."
    text = f"**{counted(p, 'new locker reaches', 'new lockers reach')} {target}**"
    text += f", with {reached(found.enough)}."
    if found.short is None:
        return text
    fewer = found.short.scenario.most_new
    if found.untried:
        return f"{text} The numbers between {fewer:,} and {p:,} are not solved yet."
    if found.short_for_sure:
        return f"{text} No plan with {fewer:,} does."
    return f"{text} The best plan found with {fewer:,} has {reached(found.short)}."


def robust_sites(found: Robustness) -> str:
    """In Markdown."""
    shares = found.open_share[found.study.has_status("candidate")]
    always, some = int((shares == 1).sum()), int(((shares > 0) & (shares < 1)).sum())
    sites = counted(always, "new site is", "new sites are") if always else "No new site is"
    others = f" {some:,}{' more' * bool(always)} {'is' if some == 1 else 'are'} chosen under some."
    return f"**{sites} chosen under all {len(found.answers)} settings.**{others * bool(some)}"


def safest(found: Robustness, own: Scenario) -> str:
    """In Markdown."""
    scenarios, worst = [answer.scenario for answer in found.answers], found.loss.max(axis=1)
    best = found.safest(own)
    which = "your own" if scenarios[best] == own else f"the one for {setting(scenarios[best])}"
    text = (
        f"**The safest plan found is {which}**: whichever of these settings is true, it loses "
        f"at most {loss(worst[best])}{' of the saving' * (own.goal == 'cost')}."
    )
    if own in scenarios and scenarios[best] != own:
        text += f" The plan for your own setting loses at most {loss(worst[scenarios.index(own)])}."
    return text


def why_safest(found: Robustness, safest: int) -> str:
    """A note for the saved scenario."""
    alphas = [answer.scenario.alpha for answer in found.answers]
    gammas = dict.fromkeys(assumptions.gamma(answer.scenario.gamma) for answer in found.answers)
    return (
        f"The safest of {len(alphas)} plans, for alpha {min(alphas):g} to {max(alphas):g} and "
        f"gamma {', '.join(gammas)}. Whichever is true, it falls at most "
        f"{loss(found.loss[safest].max())} short of the best of them."
    )


def loss(part: float) -> str:
    """Rounded up, so that "at most" stays true."""
    return f"{math.ceil(round(1000 * part, 6)) / 10:.1f}%"


def _moves(figure: Comparison) -> str:
    if figure.change is None:
        return f"{'stays at' if figure.now == figure.today else 'is'} {figure.now}"
    verb = "rises" if figure.change.startswith("+") else "falls"
    return f"{verb} from {figure.today} to {figure.now}"

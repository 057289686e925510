"""What a plan under the cost goal saves, and how far its sample can be trusted, in words."""

import weakref

import numpy as np

from planner.choice.sampling import rankings
from planner.errors import counted, listing
from planner.goals.cost import terms
from planner.goals.cost.network import Flip, Market, Network
from planner.goals.cost.serving import ROUNDING
from planner.kinds import DEFAULTS, EVERY_KIND, TERMS
from planner.plan import Plan
from planner.scenario import Scenario
from planner.study import Study
from planner.views import wording

GAMMA = (
    "The cost goal takes gamma as infinite: customers consider every open site. A lower scale "
    "makes them keep more to the nearest."
)
SENT_HOME = (
    "Parcels whose customers chose one of your sites, but which are delivered at home: the site "
    "is full, or home delivery is cheaper."
)

_ENOUGH_DRAWS = 0.02  # of the saving: how far the sample may be off
_MOSTLY = 0.5  # of the parcels that choose a site

_reasons: "weakref.WeakKeyDictionary[Plan, str | None]" = weakref.WeakKeyDictionary()


def money(plan: Plan, value: float) -> str:
    """With the same decimals as all other sums of this plan."""
    places = wording.money_places(plan.objective + (plan.saving or 0))
    return f"{round(value, places) + 0.0:,.{places}f}".replace("-", "−")


def too_few_draws(plan: Plan) -> bool:
    off = abs(plan.objective - (plan.sample_cost or 0))
    return plan.solver is not None and off > _ENOUGH_DRAWS * abs(plan.saving or 0) + ROUNDING


def sample(plan: Plan) -> str | None:
    if plan.sample_cost is None or plan.solver is None:
        return None
    drawn = rankings(plan.study, plan.scenario)
    bound = (
        f", and none costs less than {money(plan, plan.bound)}" if plan.bound is not None else ""
    )
    return (
        f"All figures are for the model's exact shares. The solver chose the sites for a sample of "
        f"{drawn.draws:,} customers in each zone. For them the plan costs "
        f"{money(plan, plan.sample_cost)}{bound}."
    )


def entropy(plan: Plan) -> str | None:
    if plan.sample_cost is None or plan.solver is None:
        return None
    drawn = rankings(plan.study, plan.scenario)
    own, most = drawn.entropy
    return (
        f"The entropy of their rankings, or how much they differ, is {own:.1f} of at most "
        f"{most:.1f}{', which is low' * drawn.alike}. The higher, the slower the proof."
    )


def assumed_rate(plan: Plan) -> str | None:
    if plan.figures.costs is None or plan.scenario.parcel_rate is not None or plan.study.demo:
        return None
    return (
        f"This takes your demand as {wording.amount(plan.figures.costs.parcels)} parcels a week. "
        "If it counts residents, set the parcels for each."
    )


def cautions(plan: Plan) -> list[str]:
    """What a planner should settle before they trust the plan."""
    study, scenario, costs, found = plan.study, plan.scenario, plan.figures.costs, []
    if costs is None:
        return []
    if too_few_draws(plan):
        off, draws = abs(plan.objective - (plan.sample_cost or 0)), rankings(study, scenario).draws
        found.append(
            f"More draws are needed: the sample misjudges this plan's cost by {money(plan, off)}, "
            f"beside a saving of {money(plan, costs.saving)}. Try {min(4 * draws, 65_536):,}."
        )
    unset = scenario.parcel_rate is None and not study.demo
    if unset and costs.sent_home > _MOSTLY * (costs.served + costs.sent_home) > 0:
        found.append(
            "Most parcels that choose a site are sent home. Demand is taken as parcels a week. "
            f"If it counts residents, set the parcel rate, such as {terms.RATE_OF_RESIDENTS:g}."
        )
    market, own = Market(study, scenario), np.flatnonzero(~study.has_status("competitor"))
    if (futile := own[market.terms.saving(own).max(axis=0) <= 0]).size:
        home = market.terms.home_cost
        least = home.max() - market.terms.saving(futile)[home.argmax()].max()
        found.append(
            f"{counted(len(futile), 'site')} cannot pay "
            f"({listing((study.site_labels[j] for j in futile), 3)}): a parcel costs {least:,.4g} "
            f"or more there, and {home.max():,.4g} at home. Check their fee, their cost factor "
            "(0.7 means 70%), and the cost of home delivery."
        )
    if (excused := np.flatnonzero(market.excused)).size:
        sites = counted(len(excused), "existing site falls", "existing sites fall")
        found.append(
            f"{sites} short of the minimum today, and the rules may not let them all close, so "
            "the minimum is waived: "
            f"{listing(study.site_labels[j] for j in excused)}."
        )
    return found


def sources(study: Study, scenario: Scenario) -> list[str]:
    """Where the parcels and the costs come from."""
    rate, own = terms.rate_of(study, scenario), ~study.has_status("competitor")
    each = "resident" if study.demo else "unit of demand"
    lines = [f"There are {rate:g} parcels a week for each {each}." if rate != 1 else ""]
    lines[0] = lines[0] or "Demand is in parcels a week."
    home = np.isfinite(terms.in_files(study, "delivery_cost", scenario.cost_columns))
    usual = f"{terms.usual_home_cost(scenario):,.10g} a parcel"
    if not home.any():
        lines.append(f"Home delivery costs {usual}.")
    else:
        but = f", or else {usual}" * (not home[study.demand > 0].all())
        lines.append(f"Home delivery costs what the zones' file says{but}.")
    given = [
        t for t in TERMS if np.isfinite(terms.in_files(study, t, scenario.cost_columns)[own]).any()
    ]
    if given:
        lines.append(f"The sites' file gives {listing(given, len(TERMS))}.")
    if (terms.terms_of(study, scenario).max_modules[study.has_status("existing")] > 1).any():
        lines.append("Existing sites get the modules that pay best, both today and in the plan.")
    return lines + hypothetical(study, scenario)


def hypothetical(study: Study, scenario: Scenario) -> list[str]:
    """A sentence, if a preset stands in for some kind's fixed cost."""
    if scenario.goal != "cost" or terms.priced(study, scenario):
        return []
    own = {kind.name.casefold() for kind in scenario.kinds if kind.fixed_cost is not None}
    if EVERY_KIND in own or own >= {name.casefold() for name in terms.kinds_in(study)}:
        return []
    return [
        "Sites' costs are presets from a published case study in Montreal, so the savings are "
        "hypothetical until you put in your own."
    ]


def kinds(study: Study, scenario: Scenario) -> str:
    """`mall: capacity 600, fixed cost 0`, for what the files leave to the kinds of site."""
    of_site, own = terms.kind_of_sites(study), ~study.has_status("competitor")
    empty = {t: np.isnan(terms.in_files(study, t, scenario.cost_columns)) & own for t in TERMS}
    alike: dict[str, list[str]] = {}
    for name in terms.kinds_in(study):
        values = terms.of_kind(study, scenario, name)
        used = [t for t in TERMS if (empty[t] & (of_site == name)).any()]
        used = [t for t in used if values.get(t) != DEFAULTS.get(t)]
        if said := ", ".join(f"{t.replace('_', ' ')} {values[t]:,.10g}" for t in used):
            alike.setdefault(said, []).append(name or "no kind")
    return "; ".join(f"{listing(names)}: {said}" for said, names in list(alike.items())[:12])


def losing_sites(plan: Plan) -> str | None:
    """If Q is what keeps them open."""
    ledger, scenario = plan._after.ledger, plan.scenario
    if ledger is None or plan.solver is None or len(plan.closed) < scenario.close:
        return None
    free = plan.study.among(set(plan.kept) - {*scenario.keep, *scenario.pin})
    if not (count := int((free & (ledger.saved < ledger.fixed)).sum())):
        return None
    sites = counted(
        count, "existing site costs more than it saves", "existing sites cost more than they save"
    )
    return f"{sites}. A higher Q lets more close."


def at_its_limit(plan: Plan) -> bool:
    """P may be what keeps further sites closed."""
    scenario, candidates = plan.scenario, plan.study.has_status("candidate").sum()
    solved = scenario.goal == "cost" and plan.solver is not None and not scenario.exactly
    return bool(solved and len(plan.opened) == scenario.most_new < candidates)


def why_nothing_opens(plan: Plan) -> str | None:
    """None unless a solver has finished with no new site, though P allows one."""
    if plan.scenario.goal != "cost" or plan.opened or plan.ending != "finished":
        return None
    if not plan.scenario.most_new:
        return None
    if plan not in _reasons:
        _reasons[plan] = _reason(plan)
    return _reasons[plan]


def _reason(plan: Plan) -> str | None:
    study, scenario = plan.study, plan.scenario
    allowed = np.flatnonzero(study.has_status("candidate") & ~study.among(scenario.ban)).tolist()
    market = Market(study, scenario)
    network = Network(market, study.among(plan.open_sites), scenario.budget)
    flips = {site: network.flip(site) for site in allowed}
    if not flips:
        return None
    least, fixed = market.terms.min_volume, market.terms.min_modules * market.terms.fixed_cost

    def promise(site: int) -> tuple[bool, bool, float]:
        pays = flips[site].change > 0
        return pays, flips[site].wanted >= least[site], flips[site].change

    site = max(flips, key=promise)
    flip, name = flips[site], study.site_labels[site]
    if flip.wanted < least[site]:
        return (
            f"No new site both pays and reaches its minimum. {name} would be chosen for "
            f"{np.floor(flip.wanted):,.0f} parcels a week, and needs {least[site]:,.10g}."
        )
    if flip.change <= 0:
        return f"No new site pays for itself. {_closest(plan, name, flip)}"
    would = f"{name} would save {money(plan, flip.change)} a week"
    spare = np.inf if scenario.budget is None else scenario.budget - network.served.fixed.sum()
    if fixed[site] > spare:
        costs, leaves = money(plan, fixed[site]), money(plan, spare)
        return f"{would}, but costs {costs}, and the budget leaves {leaves}."
    return (
        f"{would} on its own. A rule or another site's minimum keeps it closed, or the draws are "
        "too few."
    )


def _closest(plan: Plan, name: str, flip: Flip) -> str:
    fixed = float(flip.own.fixed.sum()) if flip.own else 0.0
    saved = flip.change + fixed
    effect = f"save {money(plan, saved)} on" if saved >= 0 else f"add {money(plan, -saved)} to"
    return (
        f"The closest is {name}: it would be chosen for {wording.amount(flip.wanted)} parcels a "
        f"week and {effect} delivery, at a fixed cost of "
        f"{money(plan, fixed)}."
    )

"""A plan's settings in words."""

import math

from planner.choice.sampling import draws_of
from planner.errors import counted, listing
from planner.goals.cost import terms
from planner.plan import Plan
from planner.views import city, costs, wording

GOALS = {"capture": "Win demand", "service": "Improve service", "cost": "Cut costs"}


def gamma(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:.12g}"


def listed(plan: Plan) -> dict[str, str]:
    """The same labels for every plan. A setting that plays no part has empty text."""
    scenario, study, unit = plan.scenario, plan.study, plan.study.unit
    service, names = scenario.goal == "service", study.site_labels
    by_hand, home = plan.solver is None, f"{scenario.outside_km:.12g} {study.unit_name}"
    if scenario.outside_weight is not None:
        home = f"weight {scenario.outside_weight:.12g}"

    def count(number: int | None, exactly: bool) -> str:
        if number is None:
            return "any number"
        return f"{number:,}" if exactly or by_hand or not number else f"at most {number:,}"

    def sites(ids: tuple[str, ...]) -> str:
        return ", ".join(names[j] for j in study.among(ids).nonzero()[0])

    steps = (f"{100 * level:g}% to {far:g} {unit}" for far, level in scenario.service_steps)
    limits, commutes = wording.district_limits(scenario, most=10**6), study._commutes
    return {
        "Goal": "Raise customers' welfare"
        if scenario.objective == "welfare"
        else GOALS[scenario.goal],
        "New lockers (P)": count(scenario.p, scenario.exactly),
        "Lockers to close (Q)": count(scenario.close, scenario.q_is_exact),
        "Distance sensitivity (alpha)": f"{scenario.alpha:.12g} per {unit}",
        "Willingness to go further (gamma)": gamma(scenario.gamma),
        "Pull of home delivery": "" if service else home,
        "Service steps": ", ".join(steps) if service else "",
        "Distance power": f"{scenario.power:g}",
        "Weight of appeal": f"{scenario.appeal_weight:g}" if study.appeal.any() else "",
        "Segments": "; ".join(city.segment(own, study) for own in scenario.segments),
        "Commuters": counted(len(commutes.demand), "flow")
        if commutes and scenario.goal == "capture"
        else "",
        **_of_costs(plan),
        "Pinned": sites(scenario.pin),
        "Banned": sites(scenario.ban),
        "Kept": sites(scenario.keep),
        "Least spacing": f"{scenario.spacing_km:g} km" if scenario.spacing_km else "",
        "District limits": f"{'. '.join(limits)} (by {scenario.district_column})" if limits else "",
        "Coverage": wording.cover_rule(scenario, unit),
        "Exempt zones": ", ".join(scenario.exempt) if scenario.cover_km is not None else "",
        "Zones": f"{counted(len(study.demand), 'zone')}, demand {study.demand.sum():,.10g}",
        "Sites": wording.site_counts(study.sites["status"]),
        "Distances": study.measured,
    }


def _of_costs(plan: Plan) -> dict[str, str]:
    study, scenario = plan.study, plan.scenario
    labels = ("Parcel rate", "Home delivery", "Sites' costs", "Budget", "Choice", "Sample")
    if scenario.goal != "cost":
        return dict.fromkeys(labels, "")
    _, home, *others = costs.sources(study, scenario)
    own = [line for line in others if line.startswith("The sites' file")]
    spread = f"mixed logit, spread {scenario.alpha_spread:g}" if scenario.alpha_spread else "logit"
    each = "resident" if study.demo else "unit of demand"
    values = (
        f"{terms.rate_of(study, scenario):g} a week for each {each}",
        home.removeprefix("Home delivery costs ").removesuffix("."),
        " ".join([*own, costs.kinds(study, scenario)]).strip(),
        "" if scenario.budget is None else f"{scenario.budget:,.10g} a week",
        f"{spread}, scale {scenario.scale:g}",
        f"{draws_of(study, scenario):,} draws a zone, seed {scenario.seed}",
    )
    return dict(zip(labels, values, strict=True))


def explained(plan: Plan) -> list[str]:
    """How customers are taken to choose, for a reader who has not seen the settings."""
    scenario, study = plan.scenario, plan.study
    lines = [wording.alpha_meaning(scenario, study.unit)]
    lines.append(wording.gamma_meaning(scenario, study.unit))
    if scenario.goal == "service":
        meaning = wording.level_meaning(scenario, study.unit)
        lines += ["Everyone uses one of the lockers.", f"The service level is t{meaning[1:]}"]
    elif scenario.outside_weight is not None:
        lines.append(wording.home_meaning(scenario, study.unit))
    else:
        own = sum(map(math.isfinite, study.outside_km))
        if own < len(study.demand):
            lines.append(wording.home_meaning(scenario, study.unit))
        if own:
            lines.append(f"{counted(own, 'zone has its', 'zones have their')} own pull of it.")
    if scenario.segments:
        names = listing(own.name for own in scenario.segments)
        lines.append(f"Some customers have values of their own: {names}.")
    if scenario.objective == "welfare":
        lines.append(f"Welfare is w{wording.WELFARE[1:]}")
    lines += filter(None, [city.commuters(plan)])
    if scenario.goal != "cost":
        return [*lines, "Each zone's demand counts from its centre, and lockers never fill up."]
    lines += [wording.COST_IGNORES] * bool(study._commutes) + costs.sources(study, scenario)
    lines.append("What a site has no room for is delivered at home, and not to the next site.")
    return [*lines, *filter(None, [costs.sample(plan)])]

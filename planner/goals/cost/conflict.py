"""Why no network keeps the budget and the sites' minimums along with the planner's rules."""

import numpy as np
from pyscipopt import quicksum

from planner.errors import ConflictError, listing
from planner.goals.cost.problem import Problem
from planner.goals.rules import explanation
from planner.goals.rules.counts import counts_of
from planner.goals.rules.coverage import radius
from planner.solving.control import Control
from planner.solving.scip import Runner, add_choices


def error(problem: Problem) -> ConflictError:
    study, scenario = problem.market.study, problem.market.scenario
    forcing = [count for count in counts_of(study, scenario) if count.least > 0]
    rules = list(explanation.statements(scenario, forcing, False))
    if scenario.cover_km is not None:
        rules.append(f"An open site within {radius(study, scenario)} of the zones.")
    budget = f"A budget of {scenario.budget or 0:,.10g} for the fixed costs of all open sites."
    if (least := least_fixed_cost(problem)) > problem.budget:
        rules.insert(0, budget)
        advice = (
            f"The other rules need fixed costs of at least {least:,.10g}. "
            "Raise the budget, or loosen another rule."
        )
    else:
        rules[:0] = ["Each open site must serve its min_volume."] + [budget] * (
            scenario.budget is not None
        )
        short = problem.choices.usable[problem.short(problem.choices.start)]
        held = short[problem.choices.fixed[short]]
        names = listing(study.site_labels[site] for site in (held if len(held) else short))
        lead = "Too few" if len(held) else "In one such network, too few"
        advice = f"{lead} parcels would choose {names}. " * bool(names)
        advice += "Lower the minimums, or loosen another rule."
        if len(short) and not problem.shortfall(problem.choices.start).any():
            advice = f"The sample of customers leaves {names} just short. Use more draws."
    return ConflictError("These rules cannot all hold:", *(f"- {rule}" for rule in rules), advice)


def least_fixed_cost(problem: Problem) -> float:
    """A bound for all networks within the planner's rules, whatever their volumes."""
    terms, choices = problem.market.terms, problem.choices
    cost, control = terms.min_modules * terms.fixed_cost, Control(10.0)
    with Runner(control) as runner:
        x = add_choices(runner.model, choices, control)
        runner.model.setObjective(
            quicksum(cost[j] * v for j, v in zip(choices.sites, x, strict=True))
        )
        runner.run()
        return float(cost[choices.fixed].sum() + np.maximum(runner.model.getDualbound(), 0))

"""A pricing plan, to and from a manifest."""

import math
from dataclasses import asdict, replace

import msgspec
import numpy as np
import pandas as pd

from planner.plan import tightest
from planner.pricing import demo, evaluation
from planner.pricing.evaluation import Deal
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import PricingScenario
from planner.pricing.study import PricingStudy
from planner.project import parts
from planner.project.manifest import DamageError, StoredDeal, StoredOffer, StoredPricing
from planner.study import Study


def same_data(study: PricingStudy, other: PricingStudy) -> bool:
    offers = (own.offers.to_dict("records") for own in (study, other))
    return parts.same_data(study._places, other._places) and next(offers) == next(offers)


def store(plan: PricingPlan, places: int) -> StoredPricing:
    """`places` is the number of the stored study with its customers and depots."""
    return StoredPricing(
        study=places,
        offers=msgspec.convert(plan.study.offers.to_dict("records"), list[StoredOffer]),
        settings=asdict(plan.scenario),
        deal=_deal(plan),
        objective=plan.objective,
        bound=plan.bound,
        seconds=plan.seconds,
        ending=plan.ending,
        closest=_deal(plan._closest) if plan._closest else None,
    )


def restore(stored: StoredPricing, places: Study) -> PricingPlan:
    """Its bound holds only while the profit comes out as it did."""
    study = PricingStudy(places, pd.DataFrame(msgspec.to_builtins(stored.offers)))
    amounts = np.append(study.capacity, study.fixed_cost)
    if not (np.isfinite(amounts).all() and amounts.min() >= 0):
        raise DamageError("the depots' capacities or costs are not usable")
    if places.demo == demo.NAME and same_data(study, demo.load_pricing_demo()):
        study = demo.load_pricing_demo()
    scenario = PricingScenario(**stored.settings)
    plan = _plan(stored.deal, study, scenario)
    same = math.isclose(plan.objective, stored.objective, rel_tol=1e-7)
    return replace(
        plan,
        bound=tightest(plan, stored.bound) if same else None,
        seconds=stored.seconds,
        ending=stored.ending,
        _closest=_plan(stored.closest, study, scenario) if stored.closest else None,
    )


def _deal(plan: PricingPlan) -> StoredDeal:
    return StoredDeal(list(plan.opened), plan._offer.tolist())


def _plan(stored: StoredDeal, study: PricingStudy, scenario: PricingScenario) -> PricingPlan:
    is_open, options = study._places.among(stored.open), set(zip(*study.options, strict=True))
    made = {pair for pair in enumerate(stored.offered) if pair[1] != -1}
    if (
        is_open.sum() != len(stored.open)
        or len(stored.offered) != len(study.groups)
        or made - options
    ):
        raise DamageError("the pricing plan does not fit its data")
    return evaluation.evaluate(Deal(study, scenario, is_open, np.array(stored.offered)))

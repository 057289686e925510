"""How shippers respond to an offer."""

from dataclasses import dataclass, fields
from numbers import Real

import numpy as np
from scipy.special import expit

from planner import checks
from planner.arrays import Floats
from planner.errors import InputError
from planner.pricing.study import PricingStudy

METHODS = {
    "h-a": "Everyday use. The depots are sized as if every offer were accepted.",
    "h-s": "The same, with the chances of acceptance estimated from draws.",
    "ba": "Less cautious: the depots must suffice for each draw. It is slow; ba-r gives the same.",
    "ba-r": "Less cautious: the depots must suffice for each pattern of acceptances in the draws.",
}
LARGEST = 1e6


@dataclass(frozen=True, kw_only=True)
class PricingScenario:
    """An offer is accepted if price_sensitivity * price + appeal + noise > opt_out + noise.

    Attributes:
        scale: Of that Gumbel noise. At 0 there is no uncertainty.
        cost_per_km: For each unit of demand, if there is no table of costs.
        method: One of `METHODS`. It also says what the expected profit is taken over.
        draws, seed: The sample, for all methods but `h-a`.
    """

    price_sensitivity: float = -0.1
    opt_out: float = 3.0
    scale: float = 1.0
    cost_per_km: float = 1.0
    method: str = "h-a"
    draws: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        faults: list[str] = []
        for name in (field.name for field in fields(self)):
            try:
                object.__setattr__(self, name, _checked(name, getattr(self, name)))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    @property
    def reallocates(self) -> bool:
        """Customers are given to depots once it is known who accepts."""
        return self.method.startswith("ba")


def _checked(name: str, given: object) -> object:
    if name == "method":
        return checks.one_of(tuple(METHODS), name, given)
    if name in ("draws", "seed"):
        return checks.as_count(name, given)
    if isinstance(given, bool) or not isinstance(given, Real) or not -LARGEST <= given <= LARGEST:  # type: ignore[operator]
        raise InputError(f"{name} must be a number within {LARGEST:,.0f} of 0, not {given!r}.")
    value = float(given)
    if name == "price_sensitivity" and value > 0:
        raise InputError(
            f"The price sensitivity is {value:g}, which would make shippers prefer higher prices. "
            f"Use a negative number, such as {-value:g}, or 0."
        )
    if name in ("scale", "cost_per_km") and value < 0:
        name = "The uncertainty (scale)" if name == "scale" else "The cost a km"
        raise InputError(f"{name} cannot be negative: it is {value:g}. Use 0 or more.")
    return value + 0.0


def lead(study: PricingStudy, scenario: PricingScenario) -> Floats:
    """By offer: its utility, less that of opting out. A tie is rounded to be one."""
    price, appeal = study.of_offers("price"), study.of_offers("appeal")
    return np.asarray((scenario.price_sensitivity * price + appeal - scenario.opt_out).round(12))


def chances(study: PricingStudy, scenario: PricingScenario) -> Floats:
    """By offer: that it is accepted."""
    if not scenario.scale:
        return np.asarray(lead(study, scenario) > 0, float)
    return np.asarray(expit(lead(study, scenario) / max(scenario.scale, 1e-200)))


def hurdles(study: PricingStudy, scenario: PricingScenario, fresh: int | None = None) -> Floats:
    """By draw and group: the `lead` that an offer must exceed. `fresh` draws are another sample.

    The difference of two Gumbel numbers is logistic. A group gets one offer at most, so one
    such number serves for all of them.
    """
    random = np.random.default_rng([scenario.seed, fresh is not None])
    return scenario.scale * random.logistic(size=(fresh or scenario.draws, len(study.groups)))

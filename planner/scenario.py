"""The question that is asked of a study."""

import json
import math
from dataclasses import asdict, dataclass, fields
from numbers import Real
from typing import Self

from planner.errors import InputError, listing

GOALS = ("capture",)

# Far beyond any real value, and low enough that no utility overflows.
_LARGEST = {"p": 1e9, "alpha": 1e6, "power": 10, "outside_km": 1e6, "appeal_weight": 1e6}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A goal, how customers choose, and the rules that a plan must keep.

    Attributes:
        goal: What to optimise. `capture` is the demand that the network wins.
        p: How many candidate sites to open.
        exactly: Open exactly `p` sites; otherwise at most `p`.
        alpha: Distance sensitivity, per km.
        gamma: Customers ignore a site if another is over 1 + gamma times as attractive.
            0 is "nearest only", and infinity is the multinomial logit.
        power: Exponent on distance.
        outside_km: Home delivery is as attractive as a locker this far away, in zones
            that have no `outside_km` of their own.
        outside_weight: Home delivery's attractiveness in every zone, in place of any
            `outside_km`. A locker at the door has 1.
        appeal_weight: Multiplies each site's `appeal`.
    """

    goal: str = "capture"
    p: int = 20
    exactly: bool = True
    alpha: float = 4.0
    gamma: float = 1.0
    power: float = 1.0
    outside_km: float = 0.5
    outside_weight: float | None = None
    appeal_weight: float = 1.0

    def __post_init__(self) -> None:
        numbers = ["p", "alpha", "gamma", "power", "outside_km", "appeal_weight"]
        if self.outside_weight is not None:
            numbers.append("outside_weight")
        faults = [fault for name in numbers if (fault := _number_fault(name, getattr(self, name)))]
        if self.goal not in GOALS:
            faults.append(f"The goal must be one of: {listing(GOALS)}. It is {self.goal!r}.")
        if not isinstance(self.exactly, bool):
            faults.append(f"exactly must be True or False, not {self.exactly!r}.")
        if faults:
            raise InputError(*faults)
        for name in numbers:  # numpy's scalars become plain numbers, which JSON can hold
            object.__setattr__(self, name, (int if name == "p" else float)(getattr(self, name)))

    def to_json(self) -> str:
        """Standard JSON, in which an infinite gamma is the text `inf`."""
        return json.dumps(asdict(self) | {"gamma": "inf" if math.isinf(self.gamma) else self.gamma})

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Read what `to_json` wrote. A setting that is left out takes its default."""
        try:
            settings = json.loads(text)
        except ValueError as error:
            raise InputError(f"The scenario is not valid JSON: {error}.") from error
        if not isinstance(settings, dict):
            raise InputError("The scenario must be a JSON object of settings.")
        if unknown := sorted(settings.keys() - {field.name for field in fields(cls)}):
            raise InputError(
                f"The scenario has settings that this version does not know: {listing(unknown)}."
            )
        if settings.get("gamma") == "inf":
            settings["gamma"] = math.inf
        return cls(**settings)


def usual_scenario(unit: str) -> Scenario:
    """The defaults. For minutes they are the same ones at a walking pace, rounded."""
    return Scenario(alpha=0.3, outside_km=6.0) if unit == "min" else Scenario()


def _number_fault(name: str, given: object) -> str | None:
    label = "P" if name == "p" else name
    if isinstance(given, bool) or not isinstance(given, Real) or given != given:  # NaN
        return f"{label} must be a number, not {given!r}."
    value = float(str(given)) if isinstance(given, int) else float(given)  # huge ones overflow
    if name == "power" and value <= 0:
        return f"power must be above 0, not {value:g}."
    if value < 0:
        return f"{label} cannot be negative: it is {value:g}. Use 0 or more."
    if name != "gamma" and math.isinf(value):
        return f"{label} cannot be infinite."
    if value > _LARGEST.get(name, math.inf):
        return f"{label} can be at most {_LARGEST[name]:,.0f}, not {value:g}."
    if name == "p" and not value.is_integer():
        return f"P must be a whole number, not {value:g}."
    return None

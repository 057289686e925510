"""The question that is asked of a study."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, Self

from planner.errors import InputError, listing

GOAL_DEFAULTS: dict[str, dict[str, Any]] = {
    "capture": {"exactly": True, "gamma": 1.0},
    "service": {"exactly": False, "gamma": math.inf},
}
GOALS = tuple(GOAL_DEFAULTS)
EVERY_DISTRICT = "*"
MOST_STEPS = 12

Steps = tuple[tuple[float, float], ...]
Limits = tuple[tuple[str, int], ...]

_BY_GOAL: Any = None
# Far beyond any real value, and low enough that no utility overflows.
LARGEST = {"alpha": 1e6, "power": 10, "outside_km": 1e6, "appeal_weight": 1e6, "spacing_km": 1e4}
_LARGEST_COUNT = 1e9
_AT_A_WALK: dict[str, Any] = {
    "alpha": 0.3,
    "outside_km": 6.0,
    "service_steps": ((12, 1), (18, 0.5), (24, 0.2)),
}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A goal, how customers choose, and the rules that a plan must keep.

    Attributes:
        goal: `capture` is the demand that the network wins, and `service` the mean level.
        p: How many candidate sites to open.
        exactly: Open exactly `p` sites; otherwise at most `p`. By default, exactly for capture.
        alpha: Distance sensitivity, per km.
        gamma: Customers ignore a site if another is over 1 + gamma times as attractive.
            0 is "nearest only", and infinity is the multinomial logit. By default 1 for
            capture, and infinite for service.
        power: Exponent on distance.
        outside_km: Home delivery is as attractive as a locker this far away, in zones
            that have no `outside_km` of their own.
        outside_weight: Home delivery's attractiveness in every zone, in place of any
            `outside_km`. A locker at the door has 1.
        appeal_weight: Multiplies each site's `appeal`.
        close: How many existing sites may close.
        close_exactly: Close exactly that many. None means: for service, as `exactly` says.
        service_steps: Pairs of a distance and the service level up to it.
        pin, ban: Ids of sites that must, and must not, be open.
        keep: Ids of existing sites that may not close.
        spacing_km: The least straight distance between two new sites.
        district_min, district_max: Open sites in a district, kept ones included. Give a
            number for all districts, or a dict by name, in which `*` stands for the others.
        district_column: The column of the sites, or else of the zones, that names districts.
    """

    goal: str = "capture"
    p: int = 20
    exactly: bool = _BY_GOAL
    alpha: float = 4.0
    gamma: float = _BY_GOAL
    power: float = 1.0
    outside_km: float = 0.5
    outside_weight: float | None = None
    appeal_weight: float = 1.0
    close: int = 0
    close_exactly: bool | None = None
    service_steps: Steps = ((1.0, 1.0), (1.5, 0.5), (2.0, 0.2))
    pin: tuple[str, ...] = ()
    ban: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    spacing_km: float = 0.0
    district_min: Limits = ()
    district_max: Limits = ()
    district_column: str = "district"

    def __post_init__(self) -> None:
        """Check each setting, and store it in a plain form that can be hashed and saved."""
        defaults = GOAL_DEFAULTS[self.goal if self.goal in GOALS else GOALS[0]]
        faults: list[str] = []
        for field in fields(self):
            given = getattr(self, field.name)
            if given is None and field.name in ("outside_weight", "close_exactly"):
                continue
            given = defaults.get(field.name) if given is None else given
            try:
                value = _READERS.get(field.name, _number)(field.name, given)
                object.__setattr__(self, field.name, value)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    @property
    def closes_exactly(self) -> bool:
        if self.close_exactly is None:
            return self.exactly and self.goal != "capture"
        return self.close_exactly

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


def usual_scenario(unit: str, **settings: Any) -> Scenario:
    """The defaults, but for `settings`. In minutes they are the same at a walking pace, rounded."""
    return Scenario(**(_AT_A_WALK if unit == "min" else {}) | settings)


def _number(name: str, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or given != given:  # NaN
        raise InputError(f"{name} must be a number, not {given!r}.")
    value = float(str(given)) if isinstance(given, int) else float(given)  # huge ones overflow
    if name == "power" and value <= 0:
        raise InputError(f"power must be above 0, not {value:g}.")
    if value < 0:
        raise InputError(f"{name} cannot be negative: it is {value:g}. Use 0 or more.")
    if name != "gamma" and math.isinf(value):
        raise InputError(f"{name} cannot be infinite.")
    if value > LARGEST.get(name, math.inf):
        raise InputError(f"{name} can be at most {LARGEST[name]:,.0f}, not {value:g}.")
    return value


def _count(name: str, given: object) -> int:
    label = {"p": "P", "close": "Q (close)"}.get(name, name)
    value = _number(label, given)
    if value > _LARGEST_COUNT:
        raise InputError(f"{label} can be at most {_LARGEST_COUNT:,.0f}, not {value:g}.")
    if not value.is_integer():
        raise InputError(f"{label} must be a whole number, not {value:g}.")
    return int(value)


def _goal(_: str, given: object) -> object:
    if given not in GOALS:
        raise InputError(f"The goal must be one of: {listing(GOALS)}. It is {given!r}.")
    return given


def _switch(name: str, given: object) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"{name} must be True or False, not {given!r}.")
    return given


def _text(name: str, given: object) -> str:
    if not isinstance(given, str):
        raise InputError(f"{name} must be text, not {given!r}.")
    return given


def _ids(name: str, given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    ids = list(given) if many and getattr(given, "ndim", 1) > 0 else [given]
    if not all(isinstance(site, str | Integral) for site in ids):
        raise InputError(f"{name} must be a list of site ids, not {given!r}.")
    return tuple(sorted({str(site) for site in ids}))


def _pairs(given: Any, fault: str) -> list[tuple[Any, Any]]:
    try:
        pairs = list(given.items() if isinstance(given, Mapping) else given)
        if not any(isinstance(pair, str) for pair in pairs):
            return [(first, second) for first, second in pairs]
    except (TypeError, ValueError):
        pass
    raise InputError(f"{fault}, not {given!r}.")


def _steps(name: str, given: object) -> Steps:
    steps = sorted(
        (_number("A service step's distance", km), _number("A service level", level))
        for km, level in _pairs(given, f"{name} must be pairs of a distance and a level")
    )
    if not 1 <= len(steps) <= MOST_STEPS:
        raise InputError(f"There must be 1 to {MOST_STEPS} service steps, not {len(steps)}.")
    if (highest := max(level for _, level in steps)) > 1:
        raise InputError(f"A service level lies between 0 and 1, so it cannot be {highest:g}.")
    for (near, better), (far, worse) in pairwise(steps):
        if near == far:
            raise InputError(f"Two service steps end at {near:g}. Change or remove one.")
        if worse > better:
            raise InputError(
                f"The service level cannot rise with distance, but it is {better:.0%} up to "
                f"a distance of {near:g}, and {worse:.0%} up to {far:g}."
            )
    if not highest:
        raise InputError("The first service level must be above 0, or all plans are the same.")
    return tuple(steps)


def _limits(name: str, given: object) -> Limits:
    if isinstance(given, Real):
        given = {EVERY_DISTRICT: given}
    pairs = _pairs(given, f"{name} must be a number, or a dict of numbers by district")
    return tuple(sorted({str(place): _count(name, limit) for place, limit in pairs}.items()))


_READERS = {
    "goal": _goal,
    "service_steps": _steps,
    "district_column": _text,
    **dict.fromkeys(("p", "close"), _count),
    **dict.fromkeys(("exactly", "close_exactly"), _switch),
    **dict.fromkeys(("pin", "ban", "keep"), _ids),
    **dict.fromkeys(("district_min", "district_max"), _limits),
}

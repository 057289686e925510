"""Each function takes a setting's name and any value, and returns it in a plain form or raises."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from planner.errors import InputError, listing

EVERY_DISTRICT = "*"
MOST_STEPS = 12
# Far beyond any real value, and low enough that no utility overflows.
LARGEST = {
    **dict.fromkeys(("alpha", "outside_km", "appeal_weight", "scale", "parcel_rate"), 1e6),
    **dict.fromkeys(("capacity", "fixed_cost", "min_volume", "parcel_fee", "cost_factor"), 1e12),
    **{"power": 10, "spacing_km": 1e4, "alpha_spread": 1, "delivery_cost": 1e12, "draws": 65_536},
}

Steps = tuple[tuple[float, float], ...]
Limits = tuple[tuple[str, int], ...]

LARGEST_COUNT = 1_000_000_000
_ABOVE_ZERO = ("power", "scale", "parcel_rate", "draws")
_LISTED = {"exempt": "zone ids", "cover_segments": "segments' names"}


def as_number(name: str, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or given != given:  # NaN
        raise InputError(f"{name} must be a number, not {given!r}.")
    value = float(str(given)) if isinstance(given, int) else float(given)  # huge ones overflow
    if name in _ABOVE_ZERO and value <= 0:
        raise InputError(f"{name} must be above 0, not {value:g}.")
    if value < 0:
        raise InputError(f"{name} cannot be negative: it is {value:g}. Use 0 or more.")
    if name != "gamma" and math.isinf(value):
        raise InputError(f"{name} cannot be infinite.")
    if value > LARGEST.get(name, math.inf):
        raise InputError(f"{name} can be at most {LARGEST[name]:,.0f}, not {value:g}.")
    return value


def as_count(name: str, given: object) -> int:
    label = {"p": "P", "close": "Q (close)"}.get(name, name)
    value = as_number(label, given)
    if value > LARGEST_COUNT:
        raise InputError(f"{label} can be at most {LARGEST_COUNT:,.0f}, not {value:g}.")
    if not value.is_integer():
        raise InputError(f"{label} must be a whole number, not {value:g}.")
    return int(value)


def one_of(choices: tuple[str, ...], name: str, given: object) -> object:
    if given not in choices:
        raise InputError(f"The {name} must be one of: {listing(choices)}. It is {given!r}.")
    return given


def as_switch(name: str, given: object) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"{name} must be True or False, not {given!r}.")
    return given


def as_text(name: str, given: object) -> str:
    if not isinstance(given, str):
        raise InputError(f"{name} must be text, not {given!r}.")
    return given


def as_ids(name: str, given: Any) -> tuple[str, ...]:
    many = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    ids = list(given) if many and getattr(given, "ndim", 1) > 0 else [given]
    if not all(isinstance(site, str | Integral) for site in ids):
        raise InputError(
            f"{name} must be a list of {_LISTED.get(name, 'site ids')}, not {given!r}."
        )
    return tuple(sorted({str(site) for site in ids}))


def as_pairs(given: Any, fault: str) -> list[tuple[Any, Any]]:
    try:
        pairs = list(given.items() if isinstance(given, Mapping) else given)
        if not any(isinstance(pair, str) for pair in pairs):
            return [(first, second) for first, second in pairs]
    except (TypeError, ValueError):
        pass
    raise InputError(f"{fault}, not {given!r}.")


def as_steps(name: str, given: object) -> Steps:
    steps = sorted(
        (as_number("A service step's distance", km), as_number("A service level", level))
        for km, level in as_pairs(given, f"{name} must be pairs of a distance and a level")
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


def as_limits(name: str, given: object) -> Limits:
    if isinstance(given, Real):
        given = {EVERY_DISTRICT: given}
    pairs = as_pairs(given, f"{name} must be a number, or a dict of numbers by district")
    return tuple(sorted({str(place): as_count(name, limit) for place, limit in pairs}.items()))

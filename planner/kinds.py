"""What a kind of site holds and costs, in a week."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from planner import checks
from planner.errors import InputError, listing

EVERY_KIND = "*"
MOST_MODULES = 100
TERMS = ("capacity", "fixed_cost", "max_modules", "min_volume", "parcel_fee", "cost_factor")
DEFAULTS = {"max_modules": 1.0, "min_volume": 0.0, "parcel_fee": 0.0, "cost_factor": 0.7}

# Pinzon Ulloa, Metnani and Frejinger's case study of collection points in Montreal, table 9.
PRESETS = {
    "shop": DEFAULTS | {"capacity": 600.0, "fixed_cost": 0.0, "min_volume": 300.0, "parcel_fee": 1},
    "modular": DEFAULTS | {"capacity": 148.0, "fixed_cost": 31.0, "max_modules": 3.0},
    "regular": DEFAULTS | {"capacity": 1200.0, "fixed_cost": 500.0},
}

_SHOP = re.compile(r"(?<![a-z])((shop|store|kiosk)s?|pudo|parcelshop)(?![a-z])")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")  # between camelCase words


@dataclass(frozen=True)
class Kind:
    """The sites whose `kind` is this name. What is None is as in the `preset`."""

    name: str
    _: KW_ONLY
    preset: str | None = None
    capacity: float | None = None
    fixed_cost: float | None = None
    max_modules: float | None = None
    min_volume: float | None = None
    parcel_fee: float | None = None
    cost_factor: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", checks.as_text("A kind's name", self.name).strip())
        try:
            if self.preset is not None:
                checks.one_of(tuple(PRESETS), "preset", self.preset)
            for term in TERMS:
                if (given := getattr(self, term)) is not None:
                    object.__setattr__(self, term, checks.as_number(term, given))
        except InputError as error:
            raise InputError(f"Kind {listing([self.name])}: {error}") from None

    @property
    def terms(self) -> dict[str, float]:
        """Those that it gives, itself or through its preset."""
        own = {term: value for term in TERMS if (value := getattr(self, term)) is not None}
        return PRESETS.get(self.preset or "", {}) | own


def likely_preset(kind: str) -> str:
    if "modul" in kind.casefold():
        return "modular"
    spellings = kind, _HUMP.sub(" ", kind)
    return "shop" if any(_SHOP.search(name.casefold()) for name in spellings) else "regular"


def as_kinds(_: str, given: Any) -> tuple[Kind, ...]:
    """From kinds, from dicts of their fields, or from a dict by name of those or of presets."""
    try:
        if isinstance(given, Mapping):
            given = [
                {"name": name, **({"preset": own} if isinstance(own, str) else own)}
                for name, own in given.items()
            ]
        found = [own if isinstance(own, Kind) else Kind(**own) for own in given]
    except TypeError:
        raise InputError(
            f"kinds must be a dict by name, each with a preset or some of {listing(TERMS, 6)}. "
            f"It is {listing([repr(given)], width=120)}."
        ) from None
    names = Counter(kind.name.casefold() for kind in found)
    if twice := sorted({own.name for own in found if names[own.name.casefold()] > 1}):
        raise InputError(f"A kind is given more than once: {listing(twice)}. Keep one.")
    return tuple(sorted(found, key=lambda kind: kind.name))

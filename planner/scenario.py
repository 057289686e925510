"""The question that is asked of a study."""

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, asdict, dataclass, fields, replace
from functools import partial
from typing import Any, Self

from planner import checks
from planner.checks import Limits, Steps
from planner.errors import InputError, listing
from planner.kinds import Kind, as_kinds

GOAL_DEFAULTS: dict[str, dict[str, Any]] = {
    "capture": {"p": 20, "exactly": True, "gamma": 1.0},
    "service": {"p": 20, "exactly": False, "gamma": math.inf},
    "cost": {"p": None, "exactly": False, "gamma": math.inf},
}
GOALS = tuple(GOAL_DEFAULTS)
OBJECTIVES = ("demand", "welfare")
TASTES = ("alpha", "power", "appeal_weight", "outside_km", "outside_weight")
OF_COSTS = ("parcel_rate", "delivery_cost", "kinds", "cost_columns", "scale", "alpha_spread")
OF_THE_SEARCH_FOR_COSTS = ("budget", "draws", "seed")

_BY_GOAL: Any = None
_MAY_BE_NONE = (
    *("p", "outside_weight", "close_exactly", "cover_km"),
    *("parcel_rate", "delivery_cost", "budget", "draws"),
)
_AT_A_WALK: dict[str, Any] = {
    "alpha": 0.3,
    "outside_km": 6.0,
    "service_steps": ((12, 1), (18, 0.5), (24, 0.2)),
}


@dataclass(frozen=True)
class Segment:
    """The customers of the zones that bear this name. What is None is as in the scenario."""

    name: str
    _: KW_ONLY
    alpha: float | None = None
    power: float | None = None
    appeal_weight: float | None = None
    outside_km: float | None = None
    outside_weight: float | None = None

    def __post_init__(self) -> None:
        if not (name := checks.as_text("A segment's name", self.name).strip()):
            raise InputError("A segment needs a name.")
        object.__setattr__(self, "name", name)
        try:
            for taste in TASTES:
                if (given := getattr(self, taste)) is not None:
                    object.__setattr__(self, taste, checks.as_number(taste, given))
            if self.outside_km is not None and self.outside_weight is not None:
                raise InputError("give outside_km or outside_weight, not both.")
        except InputError as error:
            raise InputError(f"Segment {listing([name])}: {error}") from None


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A goal, how customers choose, and the rules that a plan must keep.

    Attributes:
        goal: `capture` is the demand that the network wins, `service` the mean level, and `cost`
            the fixed and delivery costs of a week.
        p: How many candidate sites to open. By default 20, and for cost None: any number.
        exactly: Open exactly `p` sites; otherwise at most `p`. By default, exactly for capture.
        alpha: Distance sensitivity, per km.
        gamma: Customers ignore a site if another is over 1 + gamma times as attractive.
            0 is "nearest only", and infinity is the multinomial logit. By default 1 for
            capture, and infinite for service. The cost goal always takes it as infinite.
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
        objective: What the capture goal maximises: the `demand` won, or customers' `welfare`.
        segments: Groups of zones with parameters of their own. Give a dict by name, such as
            `{"offices": {"alpha": 3}}`, or a list of `Segment`. Case does not matter in names.
        segment_column: The column of the zones that names their segment.
        cover_km: Each zone with demand must have an open site this near. None for no such rule.
        cover_segments: The segments that the rule is for. By default, all zones.
        exempt: Ids of zones that it is not for.
        parcel_rate: Parcels a week for each unit of demand. By default 1, and on the demo 0.05.
        delivery_cost: Of one parcel to the door, in zones that have none of their own. By
            default 2.5, if no zone has.
        kinds: Capacities and costs by the sites' `kind`, for cells that are empty. Give a dict
            by name, such as `{"mall": "modular", "*": {"fixed_cost": 400}}`.
        cost_columns: Use the costs and capacities that are in the files.
        budget: The most that the fixed costs of all open sites may come to.
        scale: Of the random part of utility. The lower it is, the more alike customers choose.
        alpha_spread: For a mixed logit: the standard deviation of log(alpha) among customers.
        draws: Customers that the solver samples in each zone. By default, fewer for more zones.
        seed: Of that sample.
    """

    goal: str = "capture"
    p: int | None = _BY_GOAL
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
    objective: str = "demand"
    segments: tuple[Segment, ...] = ()
    segment_column: str = "segment"
    cover_km: float | None = None
    cover_segments: tuple[str, ...] = ()
    exempt: tuple[str, ...] = ()
    parcel_rate: float | None = None
    delivery_cost: float | None = None
    kinds: tuple[Kind, ...] = ()
    cost_columns: bool = True
    budget: float | None = None
    scale: float = 1.0
    alpha_spread: float = 0.0
    draws: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        """Check each setting, and store it in a plain form that can be hashed and saved."""
        defaults = GOAL_DEFAULTS[self.goal if self.goal in GOALS else GOALS[0]]
        faults: list[str] = []
        for field in fields(self):
            given = getattr(self, field.name)
            given = defaults.get(field.name) if given is None else given
            if given is None and field.name in _MAY_BE_NONE:
                continue
            try:
                value = _READERS.get(field.name, checks.as_number)(field.name, given)
                object.__setattr__(self, field.name, value)
            except InputError as error:
                faults += error.faults
        if self.goal == "cost":
            object.__setattr__(self, "gamma", math.inf)
        if self.p is None and self.exactly is True:
            faults.append("To open exactly P sites, give a P.")
        if self.objective == "welfare" and self.goal != "capture":
            faults.append("Welfare is an objective of the capture goal only.")
        if self.objective == "welfare" and not faults:
            owners: tuple[Scenario | Segment, ...] = (self, *self.segments)
            if any(own.outside_weight == 0 for own in owners):
                faults.append("Welfare counts from home delivery, so its weight cannot be 0.")
        if faults:
            raise InputError(*faults)

    @property
    def most_new(self) -> int:
        """P, or if there is none, more than any study has."""
        return checks.LARGEST_COUNT if self.p is None else self.p

    @property
    def q_is_exact(self) -> bool:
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


def at_alpha(scenario: Scenario, alpha: float) -> Scenario:
    """With this alpha, and the segments' own changed in proportion."""
    changed = replace(scenario, alpha=alpha)
    if changed.alpha == scenario.alpha or not scenario.alpha:
        return changed
    ratio = changed.alpha / scenario.alpha
    scaled = (
        own if own.alpha is None else replace(own, alpha=float(f"{own.alpha * ratio:.12g}"))
        for own in scenario.segments
    )
    return replace(changed, segments=tuple(scaled))


def _segments(_: str, given: Any) -> tuple[Segment, ...]:
    """From segments, from dicts of their fields, or from a dict of those by name."""
    try:
        if isinstance(given, Mapping):
            given = [{"name": name, **own} for name, own in given.items()]
        found = [own if isinstance(own, Segment) else Segment(**own) for own in given]
    except TypeError:
        raise InputError(
            f"segments must be a dict by name, each with some of {listing(TASTES)}. It is "
            f"{listing([repr(given)], width=120)}."
        ) from None
    names = Counter(segment.name.casefold() for segment in found)
    if twice := sorted({own.name for own in found if names[own.name.casefold()] > 1}):
        raise InputError(f"A segment is given more than once: {listing(twice)}. Keep one.")
    return tuple(sorted(found, key=lambda segment: segment.name))


_READERS: dict[str, Callable[[str, Any], object]] = {
    "goal": partial(checks.one_of, GOALS),
    "objective": partial(checks.one_of, OBJECTIVES),
    "service_steps": checks.as_steps,
    "segments": _segments,
    "kinds": as_kinds,
    **dict.fromkeys(("district_column", "segment_column"), checks.as_text),
    **dict.fromkeys(("p", "close", "draws", "seed"), checks.as_count),
    **dict.fromkeys(("exactly", "close_exactly", "cost_columns"), checks.as_switch),
    **dict.fromkeys(("pin", "ban", "keep", "exempt", "cover_segments"), checks.as_ids),
    **dict.fromkeys(("district_min", "district_max"), checks.as_limits),
}

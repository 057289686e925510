"""The shape of `project.json`. A change needs a new `VERSION`, and a way up from each old one.

Version 1 lacks commuters and records, and 2 costs and prices. The defaults of those keys are their
way up.
"""

import json
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from planner.errors import InputError
from planner.plan import Ending
from planner.study import Unit

FORMAT, VERSION = "locker-planner-project", 3

PartName = Annotated[str, Meta(pattern=r"\Adata/[0-9a-f]{32}(\.[a-z0-9]{1,8})?\Z")]
Way = Literal["straight", "streets", "distances"]
Index = Annotated[int, Meta(ge=0)]
Seconds = Annotated[float, Meta(ge=1, le=86_400)]
Amount = Annotated[float, Meta(ge=0)]
Size = Annotated[float, Meta(ge=0, le=1e9)]


class Table(Struct):
    """GeoParquet. In `json_columns` each cell is JSON text, as they mix several types."""

    file: PartName
    json_columns: list[str] = []


class StoredCommutes(Struct):
    """`file` has a row for each pair: the places of the two zones, and the demand."""

    file: PartName
    pairs: Annotated[int, Meta(ge=1)]
    from_transit: bool = False


class StoredStudy(Struct):
    """It has either `distances`, or `detour` for straight lines."""

    zones: Table
    sites: Table
    distances: PartName | None
    detour: Annotated[float, Meta(ge=1)] | None
    unit: Unit
    measured: str
    warnings: list[str] = []
    demo: str | None = None
    commutes: StoredCommutes | None = None


class StoredPlan(Struct):
    study: Index
    settings: dict[str, Any]
    open: list[str]
    objective: float
    bound: float | None = None
    seconds: Size = 0.0
    solver: str | None = None
    ending: Ending | None = None
    sample_cost: float | None = None
    saving: float | None = None


class StoredScenario(Struct):
    name: str
    plan: StoredPlan
    notes: str = ""


class StoredOffer(Struct):
    shipper: str
    service: str
    price: Amount
    min_volume: Amount
    capacity_factor: Amount
    cost_factor: Amount
    appeal: float


class StoredDeal(Struct):
    """`offered` is by shipper and category, in the customers' order: a place in `offers`, or -1."""

    open: list[str]
    offered: list[int]


class StoredPricing(Struct):
    """The zones of `study` are customers, its sites depots, and its distances any unit costs."""

    study: Index
    offers: Annotated[list[StoredOffer], Meta(min_length=1)]
    settings: dict[str, Any]
    deal: StoredDeal
    objective: float
    bound: float | None = None
    seconds: Size = 0.0
    ending: Ending | None = None
    closest: StoredDeal | None = None


class StoredUpload(Struct):
    name: str
    file: PartName


class StoredSource(Struct):
    """A loaded file, with the other parts of a shapefile after it, and how to read it."""

    role: Literal[
        "zones", "demand", "sites", "distances", "streets", "commuters", "pickups", "home",
        "depots", "customers", "offers", "costs",
    ]  # fmt: skip
    uploads: Annotated[list[StoredUpload], Meta(min_length=1)]
    layer: str | None = None
    columns: dict[str, str | None] = {}
    status: str | dict[str, str] | None = None
    crs: str | None = None
    swap: bool = False
    encoding: str | None = None
    decimal: str | None = None
    unit: str | None = None
    corrected: list[tuple[int, str, str | None]] = []
    removed: list[int] = []


class StoredInputs(Struct):
    files: list[StoredSource] = []
    crs: str | None = None
    pairs: dict[str, str] | str = {}
    zero_missing: bool = False
    candidates: str | None = None
    grid_km: float = 0.5
    drop_beyond_km: float | None = None
    drop_repeats: bool = False
    detour: float = 1.0
    population: float | None = None


class WhatIf(Struct):
    """The Sensitivity page's controls. What is None or missing follows the scenario."""

    question: Literal["count", "alpha", "robust", "order"] = "count"
    most_p: Index | None = None
    lines: Literal["gamma", "alpha"] = "gamma"
    targets: dict[str, Annotated[float, Meta(ge=0, le=100)] | None] = {}  # by goal
    gammas: list[Size | Literal["inf"]] = msgspec.field(default_factory=lambda: [0.0, "inf"])
    alphas: dict[Unit, tuple[Size, Size]] = {}
    homes: dict[Unit, list[Size]] = {}
    seconds: Seconds = 5.0


class Controls(Struct):
    """`values` holds scenario settings, under the city, goal or unit that they belong to."""

    city: str = "brooklyn"
    goal: str = "capture"
    measure: Way = "straight"
    solvers: dict[str, str] = {}
    time_limit: Seconds = 60.0
    values: dict[str, dict[str, Any]] = {}
    by_hand: bool = False
    picks: dict[str, list[str]] = {}
    what_if: WhatIf = msgspec.field(default_factory=WhatIf)
    pricing: dict[str, Any] = {}


class Dashboard(Struct):
    controls: Controls
    inputs: StoredInputs
    current: StoredPlan | None = None
    shown: StoredPlan | None = None
    own_study: Index | None = None
    saved_study: Index | None = None
    points: list[StoredPlan] = []
    set_aside: dict[Way, StoredInputs] = {}
    records: list[StoredSource] = []
    pricing: StoredPricing | None = None


class Manifest(Struct):
    format: str
    version: int
    studies: list[StoredStudy]
    scenarios: list[StoredScenario]
    title: str = ""
    presented: list[str] = []
    scored_under: str | None = None
    dashboard: Dashboard | None = None
    pricing: StoredPricing | None = None


class DamageError(Exception):
    """What is wrong inside a project, as the end of a sentence."""


def parse(text: bytes, name: str) -> Manifest:
    try:
        plain = msgspec.json.decode(text.decode(json.detect_encoding(text)))
        if not isinstance(plain, dict) or plain.get("format") != FORMAT:
            raise InputError(f"{name} is not a Locker Planner project.")
        if isinstance(version := plain.get("version"), int) and version > VERSION:
            raise InputError(
                f"{name} is from a newer Locker Planner: its format is version {version}, and "
                f"this one reads up to {VERSION}. Update Locker Planner to open it."
            )
        if version not in range(1, VERSION + 1):
            raise DamageError(f"its format version is {version!r}")
        return msgspec.convert(plain, Manifest)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise DamageError(f"project.json cannot be read ({error})") from error

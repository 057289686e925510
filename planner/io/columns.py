"""Each input column, defined once. Validation, templates and docs/columns.md follow this."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from planner.io import vocabulary
from planner.io.vocabulary import Terms
from planner.study import STATUSES


@dataclass(frozen=True)
class Column:
    """A column that is understood.

    Attributes:
        aliases: Other headers that mean this column for certain.
        terms: Words in headers that may mean it, the surest first.
        required: The file must have the column.
        filled: If the column is there, no cell may be empty.
        default: What an empty cell or a missing column stands for.
        examples: The template's cells.
    """

    name: str
    kind: Literal["text", "number"]
    meaning: str
    examples: tuple[str, ...]
    unit: str = ""
    aliases: tuple[str, ...] = ()
    terms: tuple[Terms, ...] = ()
    required: bool = False
    filled: bool = False
    default: str = ""
    signed: bool = False
    choices: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        """The headers that mean this column, in order of preference."""
        return tuple(plain(name) for name in (self.name, *self.aliases))


def plain(header: str) -> str:
    """A header without its case, spaces and underscores."""
    return re.sub(r"[\s_\-\u200b\ufeff]", "", header).casefold()


def _identity(noun: str, ids: tuple[str, ...]) -> list[Column]:
    names = tuple(f"Hypothetical {noun} {number}" for number in "123")
    return [
        Column(
            "id",
            "text",
            f"Unique for each {noun}. Leading zeros stay.",
            ids,
            aliases=(f"{noun}_id",),
            terms=vocabulary.ID,
            filled=True,
            default="the row's number",
        ),
        Column(
            "name",
            "text",
            "Shown on the map and in tables.",
            names,
            terms=(vocabulary.NAME, vocabulary.AREA if noun == "zone" else vocabulary.ADDRESS),
        ),
    ]


def _position(lons: tuple[str, ...], lats: tuple[str, ...]) -> list[Column]:
    return [
        Column(
            name,
            "number",
            f"{aliases[0].capitalize()}. Not needed beside a geometry, or with a distance table.",
            examples,
            unit="degrees",
            aliases=aliases,
            terms=terms,
            signed=True,
        )
        for name, aliases, terms, examples in (
            (
                "lon",
                ("longitude", "lng", "long", "x"),
                (vocabulary.LONGITUDE, vocabulary.EASTING),
                lons,
            ),
            ("lat", ("latitude", "y"), (vocabulary.LATITUDE, vocabulary.NORTHING), lats),
        )
    ]


_ZONE_VALUES = (
    Column(
        "demand",
        "number",
        "Parcels a period, or a stand-in such as residents. Zero is allowed.",
        ("1200", "800", "950"),
        terms=(vocabulary.DEMAND,),
        required=True,
        filled=True,
    ),
    Column(
        "outside_km",
        "number",
        "In this zone, home delivery is as attractive as a locker this far away.",
        ("", "", ""),
        unit="km",
        default="the scenario's value",
    ),
)

ZONES = (
    *_identity("zone", ("Z1", "Z2", "Z3")),
    *_position(("-73.9900", "-73.9800", "-73.9700"), ("40.6900", "40.6850", "40.6800")),
    *_ZONE_VALUES,
)

DEMAND = (
    Column(
        "key",
        "text",
        "Says which zone a row is for, by the zone's id, its name or any other of its columns.",
        ("Z1", "Z2", "Z3"),
        terms=(vocabulary.NAME, vocabulary.AREA, *vocabulary.ID),
        default="the column that matches best",
    ),
    *_ZONE_VALUES,
)

SITES = (
    *_identity("site", ("S1", "S2", "S3")),
    *_position(("-73.9880", "-73.9790", "-73.9720"), ("40.6890", "40.6860", "40.6810")),
    Column(
        "status",
        "text",
        "A candidate may open, an existing site is open today, and a competitor draws demand away.",
        ("candidate", "candidate", "existing"),
        default="candidate",
        aliases=("site_status",),
        terms=(vocabulary.STATUS,),
        choices=STATUSES,
    ),
    Column("kind", "text", "A free label, such as mall or station.", ("mall", "station", "shop")),
    Column(
        "appeal",
        "number",
        "Added to the site's utility. 0.7 about doubles its attractiveness.",
        ("0", "0", "0"),
        default="0",
        signed=True,
    ),
)

DISTANCES = (
    *(
        Column(
            f"{noun}_id", "text", f"A {noun}'s id.", ids, terms=(terms,), required=True, filled=True
        )
        for noun, ids, terms in (
            ("zone", ("Z1", "Z2", "Z3"), vocabulary.ORIGIN),
            ("site", ("S1", "S2", "S3"), vocabulary.DESTINATION),
        )
    ),
    Column(
        "km",
        "number",
        "The distance. A pair with no row is unreachable.",
        ("0.25", "0.18", "0.26"),
        unit="km",
        terms=(vocabulary.LENGTH, vocabulary.TIME, vocabulary.COST, *vocabulary.UNITS.values()),
        required=True,
        default="unreachable",
    ),
)

COMMUTERS = (
    *(
        Column(name, "text", about, ids, terms=(Terms(words),), required=True, filled=True)
        for name, about, ids, words in (
            ("home", "The zone in which they live.", ("Z1", "Z2", "Z3"), vocabulary.HOME),
            ("work", "The zone in which they work.", ("Z3", "Z3", "Z1"), vocabulary.WORK),
        )
    ),
    Column(
        "demand",
        "number",
        "Their demand, in the zones' unit; or their trips, if the population is given.",
        ("300", "250", "100"),
        terms=(Terms(vocabulary.FLOW),),
        required=True,
    ),
)


def _cost(name: str, meaning: str, default: str = "as for its kind") -> Column:
    return Column(name, "number", f"Cost goal: {meaning}", ("", "", ""), default=default)


ZONE_COSTS = (_cost("delivery_cost", "of one parcel to the door.", "the scenario's value"),)
SITE_COSTS = (
    _cost("capacity", "the parcels a week that one module can serve."),
    _cost("fixed_cost", "of one module, for a week."),
    _cost("max_modules", "an open site has from 1 to this many.", "1"),
    _cost("min_volume", "the parcels a week that an open site must serve.", "0"),
    _cost("parcel_fee", "paid for each parcel through the site.", "0"),
    _cost("cost_factor", "a parcel here costs this part of its home delivery, and the fee.", "0.7"),
)

TABLES = {
    "zones": (*ZONES, *ZONE_COSTS),
    "demand": (*DEMAND, *ZONE_COSTS),
    "sites": (*SITES, *SITE_COSTS),
    "distances": DISTANCES,
    "commuters": COMMUTERS,
}

_CUSTOMER = (
    Column(
        "zone_id",
        "text",
        "The customer's zone, by its id or name. Not needed beside a position.",
        ("Z1", "Z2", "Z3"),
        aliases=("zone", "customer_zone"),
        terms=(vocabulary.CUSTOMER_ZONE,),
    ),
    *(
        replace(
            column,
            meaning=f"The customer's {column.aliases[0]}. Not needed beside a zone.",
            aliases=(*column.aliases, f"customer_{column.name}"),
        )
        for column in _position(("", "", ""), ("", "", ""))
    ),
)
_LOCKER = Column(
    "site_id",
    "text",
    "The locker that was used, by its id or name.",
    ("S1", "S2", "S3"),
    aliases=("locker_id", "locker", "site"),
    terms=(vocabulary.LOCKER,),
    required=True,
)


def _count(examples: tuple[str, ...], *aliases: str) -> Column:
    about, terms = "How many parcels the row stands for.", (vocabulary.COUNT,)
    return Column("count", "number", about, examples, aliases=aliases, terms=terms, default="1")


# What a calibration reads. These are no part of a study.
RECORDS = {
    "pickups": (*_CUSTOMER, _LOCKER, _count(("40", "25", "31"), "pickups", "parcels")),
    "home": (*_CUSTOMER, _count(("400", "310", "280"), "home_deliveries", "deliveries", "parcels")),
}


def _needed(name: str, kind: Any, meaning: str, examples: str, *aliases: str) -> Column:
    cells = tuple(examples.split(","))
    return Column(name, kind, meaning, cells, aliases=aliases, required=True, filled=True)


def _optional(
    name: str, kind: Any, meaning: str, examples: str, default: str, *aliases: str
) -> Column:
    cells = tuple(examples.split(","))
    return Column(
        name, kind, meaning, cells, aliases=aliases, default=default, signed=name == "appeal"
    )


def _place(noun: str, ids: tuple[str, ...], like: tuple[Column, ...]) -> list[Column]:
    position = (c for c in like if c.unit == "degrees")
    tabled = (
        replace(c, meaning=c.meaning.replace("distance table", "table of costs")) for c in position
    )
    return [*_identity(noun, ids), *tabled]


_SHIPPERS = "Hypothetical A,Hypothetical A,Hypothetical B"

# What the Pricing page reads.
PRICING = {
    "depots": (
        *_place("depot", ("D1", "D2", "D3"), SITES),
        _needed("capacity", "number", "The most demand that it can serve.", "150,100,80"),
        _needed("fixed_cost", "number", "Of having it open, for the same period.", "400,300,250"),
    ),
    "customers": (
        *_place("customer", ("C1", "C2", "C3"), ZONES),
        _needed("demand", "number", "Parcels a period. Zero is allowed.", "60,40,90"),
        _needed("shipper", "text", "Whose customer it is.", _SHIPPERS),
        _optional(
            "category",
            "text",
            "A shipper accepts or refuses an offer for a whole category.",
            "homes,shops,homes",
            "all",
        ),
    ),
    "offers": (
        _needed("shipper", "text", "To whom this price may be offered.", _SHIPPERS),
        _optional(
            "service",
            "text",
            "The service level.",
            "standard,standard,express",
            "standard",
            "service_level",
        ),
        _needed("price", "number", "For one unit of demand.", "15,19,21"),
        _optional(
            "min_volume",
            "number",
            "The least demand, over all categories that get this price.",
            "100,0,0",
            "0",
            "minimum_volume",
        ),
        _optional(
            "capacity_factor",
            "number",
            "The capacity that one unit of demand takes.",
            "1,1,1.15",
            "1",
        ),
        _optional("cost_factor", "number", "Multiplies the unit cost.", "1,1,1.1", "1"),
        _optional("appeal", "number", "The offer's utility, before its price.", "4.5,4.5,5", "4.5"),
    ),
    "costs": (
        _needed("depot_id", "text", "A depot's id.", "D1,D2,D1", "depot"),
        _needed("customer_id", "text", "A customer's id.", "C1,C2,C3", "customer"),
        Column(
            "unit_cost",
            "number",
            "Of one unit of demand. A pair with no row is unreachable.",
            ("1.5", "2", "2.5"),
            required=True,
            default="unreachable",
        ),
    ),
}


def columns_of(role: str) -> tuple[Column, ...]:
    return (TABLES | RECORDS | PRICING).get(role, ())


def template(table: str) -> str:
    """A small CSV file to fill in. The templates together are a study."""
    rows = zip(*((column.name, *column.examples) for column in columns_of(table)), strict=True)
    return "".join(",".join(row) + "\n" for row in rows)

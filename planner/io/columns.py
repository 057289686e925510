"""Each input column, defined once. Validation, templates and docs/columns.md follow this."""

from dataclasses import replace

from planner.io import vocabulary
from planner.io.column import Column, identity, position
from planner.io.pricing_columns import PRICING
from planner.io.vocabulary import Terms
from planner.study import STATUSES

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
    *identity("zone", ("Z1", "Z2", "Z3")),
    *position(("-73.9900", "-73.9800", "-73.9700"), ("40.6900", "40.6850", "40.6800")),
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
    *identity("site", ("S1", "S2", "S3")),
    *position(("-73.9880", "-73.9790", "-73.9720"), ("40.6890", "40.6860", "40.6810")),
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
        for column in position(("", "", ""), ("", "", ""))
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


def columns_of(role: str) -> tuple[Column, ...]:
    return (TABLES | RECORDS | PRICING).get(role, ())


def template(table: str) -> str:
    """A small CSV file to fill in. The templates together are a study."""
    rows = zip(*((column.name, *column.examples) for column in columns_of(table)), strict=True)
    return "".join(",".join(row) + "\n" for row in rows)

"""The columns of pickup records and of home delivery counts."""

from dataclasses import replace

from planner.io import vocabulary
from planner.io.columns import ZONES, Column
from planner.io.vocabulary import Terms

_LOCKER_WORDS = (
    "locker site packstation paketstation station standort automat paczkomat consigne casier "
    "taquilla kluis"
)
_NOT_AN_ID = "lon lng long longitud lat latitud x y dist distan km size type status"

_ZONE = Column(
    "zone_id",
    "text",
    "The customer's zone, by its id or name. Not needed beside a position.",
    ("Z1", "Z2", "Z3"),
    aliases=("zone", "customer_zone"),
    terms=(Terms(f"{vocabulary.AREA.text} tract origin", unless=Terms(_LOCKER_WORDS)),),
)
_POSITION = tuple(
    replace(
        column,
        meaning=f"The customer's {column.aliases[0]}. Not needed beside a zone.",
        examples=("", "", ""),
        aliases=(*column.aliases, f"customer_{column.name}"),
    )
    for column in ZONES
    if column.unit == "degrees"
)
_SITE = Column(
    "site_id",
    "text",
    "The locker that was used, by its id or name.",
    ("S1", "S2", "S3"),
    aliases=("locker_id", "locker", "site"),
    terms=(Terms(_LOCKER_WORDS, unless=Terms(_NOT_AN_ID)),),
    required=True,
)
_COUNT = Column(
    "count",
    "number",
    "How many parcels the row stands for.",
    ("40", "25", "31"),
    aliases=("parcels",),
    terms=(
        Terms(
            "count counts parcel package pickups deliveries orders shipments volume quantity qty "
            "anzahl pakete sendungen colis paquetes cantidad pacchi aantal pakketten liczba paczki",
            unless=Terms("id code no nr ref % share weight size kg type date"),
            alone="n total",
        ),
    ),
    default="1",
)

RECORDS = {
    "pickups": (_ZONE, *_POSITION, _SITE, replace(_COUNT, aliases=("pickups", "parcels"))),
    "home": (
        _ZONE,
        *_POSITION,
        replace(
            _COUNT,
            aliases=("home", "home_deliveries", "deliveries", "parcels"),
            examples=("400", "310", "280"),
        ),
    ),
}


def template(role: str) -> str:
    """A small CSV file to fill in. Its ids are those of the study's templates."""
    rows = zip(*((column.name, *column.examples) for column in RECORDS[role]), strict=True)
    return "".join(",".join(row) + "\n" for row in rows)

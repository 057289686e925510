"""How much is read. Each limit is checked before the memory for it is taken."""

from planner.errors import InputError

UPLOAD_BYTES = 500 * 2**20  # also in .streamlit/config.toml, where the server enforces it
FILE_BYTES = 2 * 2**30
UNPACKED_BYTES = 2**30
PAIRS = 250_000_000  # distances are held in full, at 8 bytes a pair
STRAIGHT_PAIRS = 1_000_000_000  # these are not held, but a solve measures them all
ROWS = {
    **{"depots": 5_000, "customers": 200_000, "offers": 20_000, "costs": 5_000_000},
    "zones": 1_000_000,
    "demand": 1_000_000,
    "sites": 500_000,
    "distances": 50_000_000,
    "commuters": 50_000_000,
    "streets": 5_000_000,
    "pickups": 5_000_000,
    "home": 5_000_000,
}
CELLS = 300_000_000

_ADVICE = "Plan one region at a time."


def check_bytes(name: str, size: int, most: int, what: str = "is") -> None:
    if size > most:
        raise InputError(
            f"{name} {what} {size / 2**20:,.0f} MB, which is over the limit of "
            f"{most / 2**20:,.0f} MB. {_ADVICE}"
        )


def check_unpacked(name: str, size: int) -> None:
    check_bytes(name, size, UNPACKED_BYTES, "unpacks to")


def check_rows(name: str, role: str, rows: int, columns: int = 1) -> None:
    if rows > ROWS[role]:
        raise InputError(
            f"{name} has more than {ROWS[role]:,} rows, which is the limit for {role}. {_ADVICE}"
        )
    if rows * columns > CELLS:
        raise InputError(f"{name} has more than {CELLS:,} cells, which is the limit. {_ADVICE}")


def check_pairs(zones: int, sites: int, *, straight: bool = False) -> None:
    if zones * sites > (most := STRAIGHT_PAIRS if straight else PAIRS):
        raise InputError(
            f"{zones:,} zones by {sites:,} sites is more than the {most:,} pairs that fit. "
            "Merge zones, use fewer sites, or plan one region at a time."
        )

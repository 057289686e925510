"""The choice of base tiles. It travels from the launcher to the pages in the environment."""

import os

from planner.errors import InputError
from planner.views.tiles import Tiles

_URL, _CREDIT = "LOCKER_PLANNER_TILES", "LOCKER_PLANNER_TILES_CREDIT"


def choose(url: str | None, credit: str | None) -> None:
    if url not in (None, "none") and not all(part in str(url) for part in ("{z}", "{x}", "y}")):
        raise InputError(
            "--tiles must be none, or an address with {z}, {x} and {y} in it, such as "
            "https://tiles.example.org/{z}/{x}/{y}.png."
        )
    os.environ[_URL], os.environ[_CREDIT] = url or "", credit or ""


def chosen() -> Tiles | None:
    url = os.environ.get(_URL)
    if url == "none":
        return None
    return Tiles(url, os.environ.get(_CREDIT, "")) if url else Tiles()

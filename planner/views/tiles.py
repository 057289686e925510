"""A map's base tiles."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tiles:
    url: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    credit: str = "© OpenStreetMap contributors"

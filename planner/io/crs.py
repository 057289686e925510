"""Coordinate systems: reading their names, and finding one that fits."""

import re
from typing import Any

import pyproj
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from planner.errors import InputError, listing

DEGREES = "EPSG:4326"

_FILE = re.compile(
    r"grids?\s*=(?!\s*@null(?![^\s\"']))|init\s*=(?!\s*(?:epsg|esri):\d+(?![^\s\"']))"
    r"|(?:file|model)\s*=|parameterfile|(?:difference|model|correction|offset|translation) file"
    r"|proj4_grids|geogtran|geoid_?models?\W+(?:name\W+)?proj\s",
    re.IGNORECASE,
)
_NO_GRID = re.compile(r'PARAMETERFILE\["[^"]*","@null"')
_MARGIN_DEGREES = 0.05


def names_a_file(definition: str) -> bool:
    """Whether PROJ would open a file or an address to make sense of this."""
    return bool(_FILE.search(definition))


def parse_crs(code: Any, origin: str = "") -> pyproj.CRS:
    """`origin` is the start of a message, if `code` comes from a file and not from the planner."""
    crs = None
    unsafe = bool(origin) and isinstance(code, str) and (names_a_file(code) or "\\" in code)
    try:
        if not unsafe:
            bare = re.sub(r"(?i)^\+init=(epsg:\d+)$", r"\1", code) if type(code) is str else code
            crs = pyproj.CRS.from_user_input(bare)
    except pyproj.exceptions.CRSError:
        pass
    # Whatever the dialect, PROJ's own wording of it shows a file plainly.
    if (
        crs is None
        or (origin and names_a_file(_NO_GRID.sub("", crs.to_wkt())))
        or not (crs.is_geographic or crs.is_projected)
    ):
        raise InputError(
            f"{origin}'{listing([code])}' is not a known coordinate system for maps. "
            "Use a code such as EPSG:3414."
        )
    return crs


def fitting(x: float, y: float, box: tuple[float, float, float, float]) -> list[tuple[str, str]]:
    """Codes and names of systems that put this point in a box of degrees, the most local first."""
    west, south, east, north = box
    found = []
    area = AreaOfInterest(west, south, east, north)
    for system in query_crs_info("EPSG", PJType.PROJECTED_CRS, area):
        try:
            lon, lat = pyproj.Proj(f"EPSG:{system.code}")(x, y, inverse=True)
        except pyproj.exceptions.ProjError:
            continue
        along = (lon - west + _MARGIN_DEGREES) % 360 <= (east - west) % 360 + 2 * _MARGIN_DEGREES
        use = system.area_of_use
        if use and along and south - _MARGIN_DEGREES <= lat <= north + _MARGIN_DEGREES:
            size = ((use.east - use.west) % 360 or 360) * (use.north - use.south)
            # Systems on an old datum fit too, and are some hundred metres off.
            modern = re.search(r"WGS 84 |ETR[SF]|NAD83 |GDA|RGF93|SIRGAS", system.name)
            found.append((not modern, size, f"EPSG:{system.code}", system.name))
    return [(code, name) for *_, code, name in sorted(set(found))]

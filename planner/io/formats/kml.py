"""KML, from Google Earth, My Maps and data portals. GDAL reads the shapes."""

import html
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd

from planner.errors import InputError, counted, listing
from planner.io import limits
from planner.io.formats import gdal, markup
from planner.io.raw import RawTable, choose_layer

ALL_FOLDERS = "(all folders)"

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_PLACEHOLDER = re.compile(r"kml_\d+")
_TABLE_ROW = re.compile(r"<t[hd][^<>]*>([^<>]+)</t[hd]>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)


def read(name: str, text: str, role: str, folder: str | None) -> RawTable:
    root = markup.parse(name, text)
    marks = list(_placemarks(root))
    linked = root.find(".//NetworkLink") is not None
    if linked and not marks:
        raise InputError(
            f"{name} only links to another file, and links are not followed. Export the places "
            "themselves: in My Maps, untick the option to keep the data up to date."
        )
    folders = list(dict.fromkeys(title for title, _ in marks))
    layers = (ALL_FOLDERS, *folders) if len(folders) > 1 else tuple(folders)
    chosen = choose_layer(name, "folder", layers, folder or next(iter(layers), None), role)
    marks = [(title, mark) for title, mark in marks if chosen in (title, ALL_FOLDERS)]
    limits.check_rows(name, role, len(marks))

    cells = pd.DataFrame([_fields(mark) for _, mark in marks], dtype="str")
    cells.index = pd.RangeIndex(1, len(marks) + 1)
    if chosen == ALL_FOLDERS and "folder" not in cells:
        cells["folder"] = [title for title, _ in marks]
    with gdal.staged(name, "KML file", {".kml": _shapes_only([m for _, m in marks])}) as path:
        shapes = gdal.read_layer(name, path, role, None, columns=["Name"])
    places = shapes.cells["Name"].astype(int)
    geometry = pd.Series(shapes.geometry, index=places, dtype=object).reindex(range(len(marks)))
    geometry = geometry.where(geometry.notna(), None)
    table = RawTable(name, cells, "placemark", geometry.to_numpy(copy=True), layers=layers)
    if chosen == ALL_FOLDERS and folder is None:
        table.warn(f"read all {counted(len(folders), 'folder')} together ({listing(folders)}).")
    if linked:
        table.warn("its links to other files were not followed.")
    return table


def _placemarks(root: Element) -> Iterator[tuple[str, Element]]:
    """Each placemark in the file's order, with the name of its folder."""
    stack = [("Places", root)]
    while stack:
        folder, element = stack.pop()
        if element.tag == "Placemark":
            yield folder, element
        elif element.tag in ("kml", "Document", "Folder"):
            folder = (element.findtext("name") or "").strip() or folder
            stack += [(folder, child) for child in reversed(element)]


def _fields(mark: Element) -> dict[str, str | None]:
    """A placemark's data. GDAL would add a dozen columns of its own, and rename those it shares."""
    fields = {item.get("name", ""): item.text for item in mark.iter("SimpleData")}
    fields |= {item.get("name", ""): item.findtext("value") for item in mark.iter("Data")}
    about = mark.findtext("description") or ""
    if rows := _TABLE_ROW.findall(about):  # ArcGIS and FME write the fields as an HTML table
        about = ""
        fields = fields or {html.unescape(key).strip(): html.unescape(cell) for key, cell in rows}
    title = (mark.findtext("name") or "").strip()
    own = {"name": "" if _PLACEHOLDER.fullmatch(title) else title, "description": about.strip()}
    taken = {key.casefold() for key in fields}
    return {key: value for key, value in own.items() if value and key not in taken} | fields


def _shapes_only(marks: list[Element]) -> bytes:
    """A new document of numbered shapes. No link, style or schema is left for GDAL to follow."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    root.text = gdal.PADDING
    document = SubElement(root, "Document")
    for place, mark in enumerate(marks):
        copy = SubElement(document, "Placemark")
        SubElement(copy, "name").text = str(place)
        copy.extend([child for child in mark if child.tag in _SHAPES][:1])
        for element in copy.iter():
            element.attrib.clear()
            element[:] = [child for child in element if child.tag not in ("Model", "Link")]
    return bytes(tostring(root, encoding="utf-8"))

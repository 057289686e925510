"""A street graph in GraphML, as OSMnx and networkx write it."""

from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import shapely

from planner.errors import InputError
from planner.io import limits
from planner.io.formats import markup
from planner.io.raw import RawTable

# Columns that only this reader writes: a graph says itself which edges meet.
ENDS = ("(source node)", "(target node)")

_POSITIONS = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))


def read(name: str, text: str, role: str) -> RawTable:
    """A row for each edge, whose line runs from its source to its target."""
    if role != "streets":
        raise InputError(f"{name} is a graph. It can serve as streets only.")
    root = markup.parse(name, text)
    keys = {key.get("id"): key.get("attr.name", "").casefold() for key in root.iter("key")}

    def values(element: Element) -> dict[str, str | None]:
        return {keys.get(item.get("key"), ""): item.text for item in element.findall("data")}

    edges = list(root.iter("edge"))
    limits.check_rows(name, role, len(edges))
    if not edges:
        raise InputError(f"{name} is empty: its graph has no edges.")
    nodes = pd.DataFrame.from_dict({n.get("id"): values(n) for n in root.iter("node")}, "index")
    position = next((list(pair) for pair in _POSITIONS if set(pair) <= set(nodes)), None)
    if position is None:
        raise InputError(f"{name} has no x and y, or lon and lat, for its nodes. Export it again.")
    places = nodes[position].apply(pd.to_numeric, errors="coerce")

    cells = pd.DataFrame([values(edge) for edge in edges], index=range(1, len(edges) + 1))
    for title, attribute in zip(ENDS, ("source", "target"), strict=True):
        cells[title] = [edge.get(attribute) for edge in edges]
    ends = np.stack([places.reindex(cells[title]).to_numpy(float) for title in ENDS], axis=1)
    unplaced = ~np.isfinite(ends).all(axis=(1, 2))
    geometry = np.asarray(shapely.linestrings(np.nan_to_num(ends)))
    if "geometry" in cells:
        shapes = [
            wkt if wkt.startswith("LINESTRING") else "" for wkt in cells.pop("geometry").fillna("")
        ]
        drawn = shapely.from_wkt(shapes, on_invalid="ignore")
        has = (shapely.get_type_id(drawn) == 1) & ~shapely.is_empty(drawn)
        first = shapely.get_coordinates(shapely.get_point(drawn[has], 0))
        to_source, to_target = np.linalg.norm(ends[has] - first[:, None], axis=2).T
        geometry[has] = np.where(to_target < to_source, shapely.reverse(drawn[has]), drawn[has])

    graph = root.find("graph")
    crs = None if graph is None else values(graph).get("crs")
    table = RawTable(name, cells, "edge", geometry, crs if position == ["x", "y"] else None)
    table.fault_in(unplaced, "an end with no position", "Export the graph again.")
    table.raise_faults()
    return table

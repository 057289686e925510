"""Streets as a graph: each edge is a line from one junction to the next, in a flat map."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from planner.arrays import Bools, Floats, Ints
from planner.distance.plane import Plane
from planner.errors import counted

GAP_METRES = 1.0
SMALLEST_PART = 0.1  # of the largest part's length; less is a fragment


@dataclass(frozen=True, eq=False)
class Network:
    """
    Attributes:
        lines: Each edge's shape in `plane`, from its first end to its second.
        ends: Each edge's two junctions.
        notes: What was mended or left out.
    """

    plane: Plane
    lines: Any
    ends: Ints
    metres: Floats
    notes: tuple[str, ...] = ()

    def only(self, edges: Bools) -> "Network":
        return replace(
            self, lines=self.lines[edges], ends=self.ends[edges], metres=self.metres[edges]
        )


def from_graph(lines: Any, ends: Ints, metres: Floats) -> Network:
    """Edges in degrees that know their junctions. A length that is NaN is measured."""
    plane = Plane(shapely.get_coordinates(lines))
    lines = shapely.transform(lines, plane.flat)
    drawn, notes = shapely.length(lines), []
    both = np.isfinite(metres) & (drawn > 1)
    if both.any() and not 0.5 < np.median(metres[both] / drawn[both]) < 3:
        metres = drawn
        notes.append("its edges' lengths are not in metres, so the lines were measured instead.")
    metres = np.where(np.isnan(metres), drawn, metres)
    return _without_fragments(Network(plane, lines, ends, metres, tuple(notes)))


def from_lines(lines: Any, gaps: bool, bridges: bool) -> Network:
    """Lines in degrees, which meet where they share a point.

    Args:
        gaps: The layer may be drawn by hand, with lines that end just short of another.
        bridges: Lines that cross without sharing a point are known not to meet.
    """
    lines = shapely.get_parts(shapely.get_parts(lines))  # a collection may hold multi-lines
    lines = lines[shapely.get_dimensions(lines) == 1]
    plane = Plane(shapely.get_coordinates(lines))
    network = _split_at_junctions(plane, shapely.transform(lines, plane.flat))
    if not len(network.metres):
        return network
    network = network if bridges else _joined_at_crossings(network)
    return _without_fragments(_without_gaps(network) if gaps else network)


def _split_at_junctions(plane: Plane, lines: Any) -> Network:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    centimetres = np.round(xy * 100).astype(np.int64)
    _, point = np.unique(centimetres[:, 0] * 2**32 + centimetres[:, 1], return_inverse=True)
    moves = np.append(True, (point[1:] != point[:-1]) | (line[1:] != line[:-1]))
    moves &= np.bincount(line[moves])[line] > 1
    xy, line, point = xy[moves], line[moves], point[moves]
    if not len(xy):
        return Network(plane, lines[:0], np.zeros((0, 2), np.int64), np.zeros(0))

    first, last = np.append(True, line[1:] != line[:-1]), np.append(line[1:] != line[:-1], True)
    inner = (np.bincount(point)[point] > 1) & ~first & ~last
    starts, stops = np.flatnonzero(first | inner), np.flatnonzero(last | inner)
    # A junction inside a line comes twice: it ends one edge and starts the next.
    rows = np.repeat(np.arange(len(xy)), 1 + inner)
    edge = np.repeat(np.arange(len(starts)), stops - starts + 1)
    edges = shapely.linestrings(xy[rows], indices=edge)
    ends = np.unique(np.column_stack([point[starts], point[stops]]), return_inverse=True)[1]
    return Network(plane, edges, ends.reshape(-1, 2), np.asarray(shapely.length(edges)))


def _joined_at_crossings(network: Network) -> Network:
    """Unless there are so few of them that they look like bridges."""
    tree = shapely.STRtree(network.lines)
    crossings = tree.query(network.lines, predicate="crosses").shape[1] // 2
    junctions = int((np.bincount(network.ends.ravel()) > 2).sum())
    in_pieces = _parts(network)[1].max() < network.metres.sum() / 2
    if not crossings or (crossings <= junctions / 2 and not in_pieces):
        return network
    noded = shapely.get_parts(shapely.unary_union(network.lines, grid_size=0.01))
    note = (
        f"its lines cross at {counted(crossings, 'place')} without sharing a point. As few "
        "others meet, those count as junctions and not as bridges."
    )
    return replace(_split_at_junctions(network.plane, noded), notes=(note,))


def _without_gaps(network: Network) -> Network:
    node, place = np.unique(network.ends, return_index=True)
    tips = shapely.get_point(network.lines[place // 2], -(place % 2))
    tip, other = shapely.STRtree(network.lines).query(tips, "dwithin", distance=GAP_METRES)
    apart = (network.ends[other] != node[tip, None]).all(axis=1)
    tip, other = tip[apart], other[apart]
    if not len(tip):
        return network
    joined = _split_at_junctions(network.plane, _through(network.lines, other, tips[tip]))
    note = f"joined {counted(len(set(tip)), 'loose end')} to a line within {GAP_METRES:g} m."
    return replace(joined, notes=(*network.notes, note))


def _through(lines: Any, which: Ints, points: Any) -> Any:
    """The lines, with each point made a vertex of the line in `which`."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    run = np.append(0, np.cumsum(np.linalg.norm(np.diff(xy, axis=0), axis=1)))
    along = run - run[np.searchsorted(line, line)]
    length = shapely.length(lines[which])
    # Kept inside the line, so that its own ends stay its ends.
    at = np.clip(shapely.line_locate_point(lines[which], points), 1e-4 * length, 0.9999 * length)
    xy, line = np.vstack([xy, shapely.get_coordinates(points)]), np.append(line, which)
    order = np.lexsort((np.append(along, at), line))
    return shapely.linestrings(xy[order], indices=line[order])


def _parts(network: Network) -> tuple[Ints, Floats]:
    """Each edge's connected part, and each part's length."""
    size = network.ends.max() + 1
    links = coo_array((np.ones(len(network.ends)), tuple(network.ends.T)), shape=(size, size))
    part = connected_components(links, directed=False)[1][network.ends[:, 0]]
    return part.astype(np.int64), np.asarray(np.bincount(part, network.metres), float)


def _without_fragments(network: Network) -> Network:
    """A place that snapped to a car park's own little network would reach nothing."""
    part, length = _parts(network)
    kept = length >= SMALLEST_PART * length.max()
    if kept.all():
        return network
    note = (
        f"left out {counted(int((~kept).sum()), 'isolated fragment')}, with "
        f"{length[~kept].sum() / length.sum():.1%} of the streets' length."
    )
    return replace(network.only(kept[part]), notes=(*network.notes, note))

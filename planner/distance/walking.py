"""Shortest walks from zones to sites, over a street network."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from planner.arrays import Floats, Ints
from planner.distance.network import Network

MARGIN_METRES = 20_000  # streets further than this around the places are not walked
_NODES_A_BATCH = 2_000_000


@dataclass(frozen=True)
class Walks:
    """All in km. A snap is the straight stretch from a place to the nearest street."""

    km: Floats
    zone_snap: Floats
    site_snap: Floats


def measure(
    network: Network, zones: Floats, sites: Floats, progress: Callable[[float], None]
) -> Walks:
    """A walk is the snap at each end and the route between, on which no street is one-way.

    Two places that are closer together than their snaps are long get the straight line.
    """
    progress(0.0)
    xy = network.plane.flat(np.vstack([zones, sites]))
    network = _around(network, xy)
    points = shapely.points(xy)
    (_, edge), snap = shapely.STRtree(network.lines).query_nearest(
        points, return_distance=True, all_matches=False
    )
    part = np.nan_to_num(shapely.line_locate_point(network.lines[edge], points, normalized=True))
    graph, node = _with_stops(network, edge, part * network.metres[edge])

    km = np.empty((len(zones), len(sites)))
    rows, columns = np.split(np.arange(len(xy)), [len(zones)])
    origins, targets, out = (
        (rows, columns, km) if len(zones) <= len(sites) else (columns, rows, km.T)
    )
    step = max(_NODES_A_BATCH // graph.shape[0], 1)
    for first in range(0, len(origins), step):
        batch = origins[first : first + step]
        metres = dijkstra(graph, indices=node[batch])[:, node[targets]]
        off_street, direct = snap[batch, None] + snap[targets], cdist(xy[batch], xy[targets])
        out[first : first + step] = (
            np.where(direct <= off_street, direct, metres + off_street) / 1000
        )
        progress((first + len(batch)) / len(origins))
    return Walks(km, snap[rows] / 1000, snap[columns] / 1000)


def _around(network: Network, xy: Floats) -> Network:
    """A city's study need not search a whole country's streets."""
    low, high = xy.min(axis=0) - MARGIN_METRES, xy.max(axis=0) + MARGIN_METRES
    box = shapely.bounds(network.lines)
    near = ((box[:, 2:] >= low) & (box[:, :2] <= high)).all(axis=1)
    return network.only(near) if near.any() else network


def _with_stops(network: Network, edge: Ints, metres: Floats) -> tuple[csr_array, Ints]:
    """The graph, with a new node so many metres along each of these edges; and those nodes."""
    ends = np.unique(network.ends, return_inverse=True)[1].reshape(-1, 2)
    junctions, every = ends.max() + 1, np.arange(len(ends))
    stops = junctions + np.arange(len(edge))
    node = np.concatenate([ends[:, 0], stops, ends[:, 1]])
    on = np.concatenate([every, edge, every])
    along = np.concatenate([np.zeros(len(ends)), metres, network.metres])
    order = np.lexsort((along, on))  # stable, so that an edge's own ends stay outermost
    node, on, along = node[order], on[order], along[order]
    linked = on[1:] == on[:-1]
    a, b, length = node[:-1][linked], node[1:][linked], np.diff(along)[linked]
    a, b, length = np.append(a, b), np.append(b, a), np.tile(length, 2)

    # A sparse matrix would add up parallel edges, and lose those of no length.
    order = np.lexsort((length, b, a))
    a, b, length = a[order], b[order], length[order]
    shortest = np.append(True, (a[1:] != a[:-1]) | (b[1:] != b[:-1]))
    size = junctions + len(stops)
    places = a[shortest].astype(np.int32), b[shortest].astype(np.int32)
    return csr_array((np.maximum(length[shortest], 1e-9), places), shape=(size, size)), stops

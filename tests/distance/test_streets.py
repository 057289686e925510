"""Hypothetical streets, drawn in metres around 0, 0."""

import networkx
import numpy as np
import osmium
import pandas as pd
import pyproj
import pytest

from planner import InputError, load_study
from tests.files import collection, said, source

FLAT = "+proj=aeqd +lat_0=0 +lon_0=0 +ellps=WGS84"
RIVER = [
    "LINESTRING (0 0, 1000 0)",
    "LINESTRING (1000 0, 1000 200)",
    "LINESTRING (1000 200, 0 200)",
]


def places(points, **columns):
    x, y = np.array(points, float).T
    frame = pd.DataFrame({"id": [f"P{k}" for k in range(len(x))], "x": x, "y": y, **columns})
    return source("", frame, crs=FLAT)


def walk(lines, zones, sites):
    streets = (
        lines if not isinstance(lines, list) else source("s.json", collection(*lines), crs=FLAT)
    )
    return load_study(places(zones, demand=1), places(sites), streets=streets)


def metres(*arguments):
    return (1000 * walk(*arguments).km).round(1).tolist()


def test_a_walk_goes_round_by_the_bridge_and_from_the_nearest_point_of_a_street():
    assert metres(RIVER, [(300, -10)], [(400, 230), (500, 20), (300, -10)]) == [[1540, 230, 0]]


def test_neighbours_far_from_any_street_do_not_walk_there_and_back():
    assert metres(RIVER, [(500, -900)], [(750, -900), (500, 0)]) == [[250, 900]]


def test_a_place_does_not_snap_to_an_isolated_fragment():
    study = walk([*RIVER, "LINESTRING (290 -40, 310 -40)"], [(300, -39)], [(500, 0)])
    assert study.km[0, 0] == pytest.approx(0.239)
    assert "left out 1 isolated fragment" in said(study)


def test_a_long_snap_is_reported():
    assert "1 zone is more than 250 m from the street network (P1: 0.9 km)" in said(
        walk(RIVER, [(0, 0), (0, -900)], [(500, 0)])
    )


def test_two_islands_cannot_reach_each_other():
    study = walk([RIVER[0], RIVER[2]], [(0, 0)], [(500, 0), (500, 200)])
    assert study.km.tolist() == [[pytest.approx(0.5), np.inf]]
    assert "1 pair of a zone and a site" in said(study)


def test_lines_that_cross_or_nearly_meet_are_joined_with_a_note():
    crossed = ["LINESTRING (-100 0, 100 0)", "LINESTRING (0 -100, 0 100)"]
    assert metres(crossed, [(-100, 0)], [(0, 100)]) == [[200]]
    short = ["LINESTRING (-100 0, 100 0)", "LINESTRING (0 0.5, 0 100)"]
    assert metres(short, [(-100, 0)], [(0, 100)]) == [[199.5]]
    assert "joined 1 loose end" in said(walk(short, [(-100, 0)], [(0, 100)]))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["POINT (0 0)"], "it has no lines"),
        (["LINESTRING (9000 0, 9100 0)"], "does not cover the zones"),
        (["LINESTRING (0 0, 0 0)"], "no length"),
    ],
)
def test_streets_that_cannot_serve_are_refused(lines, message):
    with pytest.raises(InputError, match=message):
        walk(lines, [(0, 0)], [(10, 0)])


def test_streets_may_cross_the_180th_meridian():
    study = load_study(
        source("z.csv", "lon,lat,demand\n179.99,0,1\n"),
        source("s.csv", "lon,lat\n-179.99,0\n"),
        streets=source(
            "s.json", collection("LINESTRING (179.99 0, 180 0)", "LINESTRING (-180 0, -179.99 0)")
        ),
    )
    assert study.km[0, 0] == pytest.approx(2.2264, abs=1e-4)


@pytest.mark.parametrize("ending", ["osm.pbf", "osm"])
def test_in_openstreetmap_only_shared_nodes_join_and_motorways_are_not_walked(tmp_path, ending):
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 200), 4: (0, 200), 5: (500, -50), 6: (500, 250)}
    ways = [([1, 2, 3, 4], "residential"), ([1, 4], "motorway"), ([2, 5, 6], "footway")]
    with osmium.SimpleWriter(path := tmp_path / f"town.{ending}") as writer:
        for key, place in nodes.items():
            place = pyproj.Proj(FLAT)(place[0] + 50, place[1], inverse=True)  # GDAL skips 0, 0
            writer.add_node(osmium.osm.mutable.Node(id=key, location=place))
        for key, (path_nodes, kind) in enumerate(ways, 1):
            tags = {"highway": kind, "oneway": "yes"}
            writer.add_way(osmium.osm.mutable.Way(id=key, nodes=path_nodes, tags=tags))
    assert metres(path, [(50, 200)], [(50, 0)]) == [[2200]]


def test_a_square_is_walked_along_its_edge_in_a_file_as_editors_write_it():
    corners = {-1: (50, 0), -2: (150, 0), -3: (150, 100), -4: (50, 100)}
    nodes = "".join(
        '<node id="{}" lon="{}" lat="{}"/>'.format(key, *pyproj.Proj(FLAT)(*place, inverse=True))
        for key, place in corners.items()
    )
    ring = "".join(f'<nd ref="{key}"/>' for key in (*corners, -1))
    way = f'<way id="-9">{ring}<tag k="highway" v="pedestrian"/><tag k="area" v="yes"/></way>'
    streets = source("a.osm", f'<osm version="0.6">{nodes}{way}</osm>')
    assert metres(streets, [(50, 0)], [(150, 100)]) == [[200]]


@pytest.mark.parametrize(
    "others",
    [
        ["LINESTRING (600 500, 600 100, 600 0)", "LINESTRING (600 0, 600 -500)"],
        ["LINESTRING (0 0, 100 100, 600 100, 600 0)"],
    ],
)
def test_lines_that_end_on_the_middle_of_another_meet_it(others):
    streets = source("s.json", collection(RIVER[0], *others, osm_id=1), crs=FLAT)
    assert metres(streets, [(700, 0)], [(600, 100)]) == [[200]]


def assert_equal_to_networkx(path, graph, count):
    nodes = np.random.default_rng(0).choice(list(graph), count, replace=False)
    frame = pd.DataFrame([graph.nodes[node] for node in nodes])[["x", "y"]].astype(float)
    study = load_study(frame.assign(demand=1), frame, streets=path)
    for *_, edge in graph.edges(data=True):
        edge["length"] = float(edge["length"])
    for node, row in zip(nodes, study.km, strict=True):
        true = networkx.single_source_dijkstra_path_length(graph, node, weight="length")
        assert 1000 * row == pytest.approx([true[other] for other in nodes], abs=1e-3)


def test_a_graph_gives_the_distances_of_networkx(tmp_path):
    rng, graph = np.random.default_rng(1), networkx.MultiGraph(networkx.grid_2d_graph(8, 8))
    graph.add_edges_from(list(graph.edges())[::5])  # parallel edges must not add up
    for (x, y), node in graph.nodes(data=True):
        node.update(x=str(16.9 + x / 700), y=str(52.4 + y / 1100))
    for *_, edge in graph.edges(data=True):
        edge["length"] = str(rng.uniform(100, 250))
    graph = networkx.convert_node_labels_to_integers(graph)
    networkx.write_graphml(graph, tmp_path / "walk.graphml")
    assert_equal_to_networkx(tmp_path / "walk.graphml", graph, 30)


def test_punggol_gives_the_distances_of_networkx(public_data):
    path = public_data / "raw/singapore/punggol/walk.graphml"
    graph = networkx.read_graphml(path)
    assert (len(graph), graph.number_of_edges()) == (1364, 3682)
    assert_equal_to_networkx(path, graph, 300)

"""Reading streets from each kind of file."""

import bz2
import gzip
import json
import sys
from importlib.util import find_spec

import networkx as nx
import numpy as np
import pytest

from ridebench.instances import InputError
from ridebench.instances.roads.tags import speed_limit
from tests.instances.trips.tables import zipped
from tests.support import grid_town as town
from tests.support.grid_town import BLOCK_KM, direct_legs, graphml, node_link, point, trips
from tests.support.samples import saved

needs_osmium = pytest.mark.skipif(not find_spec("osmium"), reason="needs the extra 'roads'")

GRAPH = town.graph()
TRIPS = town.trips_to_every_corner()
# A shortcut of one block, and three blocks round about.
SHORTCUT, ROUND_ABOUT = [(0, 0), (0.5, 0), (1, 0)], [(0, 0), (0, 1), (1, 1), (1, 0)]
THERE_AND_BACK = trips(((0, 0), (1, 0)), ((1, 0), (0, 0)))


def changed(**attributes):
    graph = GRAPH.copy()
    for *_, edge in graph.edges(data=True):
        edge.update({key: value(edge) for key, value in attributes.items()})
    return graph


def undirected():
    graph = nx.MultiGraph()
    graph.add_nodes_from(GRAPH.nodes(data=True))
    for tail, head, edge in GRAPH.edges(data=True):
        own = {"from": tail, "to": head, "oneway": not GRAPH.has_edge(head, tail)}
        graph.add_edge(tail, head, key=0, **edge, **own)
    return graph


def assert_is_the_town(imported, content):
    found, expected = (imported(TRIPS, each).instance for each in (content, node_link(GRAPH)))
    assert np.allclose(found.travel.time, expected.travel.time, atol=1e-3)
    assert np.allclose(found.travel.distance, expected.travel.distance, atol=1e-3)


FORMS = {
    "links": node_link(GRAPH, "links"),
    "graphml": graphml(GRAPH),
    "all as text": graphml(changed(length=lambda edge: str(edge["length"]))),
    "no lengths": node_link(changed(length=lambda edge: None)),
    "edited by hand": node_link(changed(highway=lambda edge: " Residential ")),
    "merged ways": graphml(changed(highway=lambda edge: "['primary', 'residential']")),
    "limits": node_link(changed(maxspeed=lambda e: str(e["speed_kph"]), speed_kph=lambda e: None)),
    "seconds": node_link(
        changed(travel_time=lambda e: 3600 * BLOCK_KM / e["speed_kph"], speed_kph=lambda e: 1)
    ),
    "undirected": graphml(undirected()),
    "utf-16": node_link(GRAPH).encode("utf-16"),
    "gzip": gzip.compress(graphml(GRAPH).encode()),
    "zip": zipped(town=node_link(GRAPH)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_graph_gives_the_same_legs(imported, form):
    assert_is_the_town(imported, FORMS[form])


@needs_osmium
def test_an_extract_gives_the_legs_of_the_graph(imported, tmp_path):
    import osmium

    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for element in osmium.FileProcessor(saved(tmp_path, town.town_osm(), "town.osm")):
            writer.add(element)
    assert_is_the_town(imported, (tmp_path / "town.osm.pbf").read_bytes())
    assert_is_the_town(imported, bz2.compress(town.town_osm().encode()))
    with pytest.raises(InputError, match="not an OpenStreetMap file that can be read"):
        imported(TRIPS, (tmp_path / "town.osm.pbf").read_bytes()[:-40])


def test_a_projected_graph_is_turned_back_into_degrees(imported):
    project = pytest.importorskip("pyproj").Transformer.from_crs(4326, 32632, always_xy=True)
    graph = GRAPH.copy()
    for _, node in graph.nodes(data=True):
        node["x"], node["y"] = project.transform(node["x"], node["y"])
    with pytest.raises(InputError, match="not longitude and latitude"):
        imported(TRIPS, graphml(graph))
    graph.graph["crs"] = "EPSG:32632"
    assert_is_the_town(imported, graphml(graph))


def test_a_stop_may_lie_on_the_bend_of_an_edge(imported):
    graph = GRAPH.copy()
    bend = ", ".join("{} {}".format(*point(*at)) for at in [(0, 0), (0, -1), (1, -1), (1, 0)])
    graph.add_edge(0, town.SIDE, length=3000, geometry=f"LINESTRING ({bend})")
    instance = imported(trips(((0, 0), (0.5, -1))), graphml(graph)).instance
    assert direct_legs(instance)[0] == pytest.approx([1.5], abs=1e-3)


def blocks_driven(imported, shortcut, midway=None):
    road = {"highway": "primary"}
    ways = [(SHORTCUT, road | shortcut), (ROUND_ABOUT, road)]
    instance = imported(THERE_AND_BACK, town.osm(ways, {(0.5, 0): midway or {}})).instance
    return (direct_legs(instance)[0] / BLOCK_KM).round(2).tolist()


@needs_osmium
@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        ({}, [1, 1]),
        ({"oneway": "yes"}, [1, 3]),
        ({"oneway": "-1"}, [3, 1]),
        ({"oneway": "reversible"}, [3, 3]),
        ({"junction": "roundabout"}, [1, 3]),
        ({"highway": "motorway"}, [1, 3]),
        ({"highway": "motorway", "oneway": "no"}, [1, 1]),
        ({"highway": "footway"}, [3, 3]),
        ({"access": "private"}, [3, 3]),
        ({"access": "no", "motorcar": "yes"}, [1, 1]),
        ({"maxspeed": "5 mph"}, [3, 3]),
        ({"maxspeed:backward": "10"}, [1, 3]),
    ],
)
def test_tags_decide_whether_a_car_takes_a_shortcut(imported, tags, blocks):
    assert blocks_driven(imported, tags) == blocks


@needs_osmium
@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        ({"barrier": "bollard"}, 3),
        ({"barrier": "gate"}, 1),
        ({"barrier": "gate", "access": "no"}, 3),
    ],
)
def test_a_barrier_closes_a_street(imported, tags, blocks):
    assert blocks_driven(imported, {}, tags) == [blocks] * 2


@needs_osmium
def test_nobody_boards_in_a_tunnel(imported):
    road = {"highway": "primary"}
    ways = [(SHORTCUT, road | {"tunnel": "yes"}), (ROUND_ABOUT, road)]
    with pytest.raises(InputError, match="over 200 m from any street"):
        imported(trips(((0.5, 0), (1, 1))), town.osm(ways))


@pytest.mark.parametrize(
    ("text", "km_per_hour"),
    [("50", 50), ("25 mph", 40.2336), ("50;30", 40), ("DE:zone30", 30), ("signals", None)],
)
def test_speed_limits(text, km_per_hour):
    assert speed_limit(text) == pytest.approx(km_per_hour)


NODES = [{"id": 1, "x": 10, "y": 0}, {"id": 2, "x": 10.01, "y": 0}]
FAULTY = {
    "is neither an OpenStreetMap extract": "from,to\n1,2\n",
    "is JSON, but no graph": '{"type": "FeatureCollection"}',
    "is not GraphML that can be read": graphml(GRAPH)[:2000],
    "node 1: has no x and y": json.dumps({"nodes": [{"id": 1}], "edges": []}),
    "there is no node 3": json.dumps({"nodes": NODES, "edges": [{"source": 1, "target": 3}]}),
    "drive off and come back": json.dumps({"nodes": NODES, "edges": [{"source": 1, "target": 2}]}),
    "no street that a car may use": node_link(changed(highway=lambda edge: "footway")),
    "give lengths in metres": node_link(changed(length=lambda edge: 1)),
    "length: expected": node_link(changed(length=lambda edge: -5)),
    "holds 2 files": zipped(a="{}", b="{}"),
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_faulty_file_is_named_with_its_fault(imported, message):
    with pytest.raises(InputError, match=f"streets: .*{message}"):
        imported(TRIPS, FAULTY[message])


def test_without_osmium_the_error_says_what_to_install(imported, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match="pip install osmium"):
        imported(TRIPS, town.town_osm())

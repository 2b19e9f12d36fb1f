"""Reading streets from each kind of file."""

import bz2
import gzip
import json
import random
import re
import sys
from importlib.util import find_spec

import networkx as nx
import numpy as np
import pytest

from ridebench.instances import InputError
from tests.instances.trips.tables import zipped
from tests.support import grid_town as town
from tests.support.command import run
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


def as_pbf(folder, xml):
    import osmium

    with osmium.SimpleWriter(folder / "town.osm.pbf") as writer:
        for element in osmium.FileProcessor(saved(folder, xml, "town.osm")):
            writer.add(element)
    return (folder / "town.osm.pbf").read_bytes()


@needs_osmium
def test_an_extract_gives_the_legs_of_the_graph(imported, tmp_path):
    assert_is_the_town(imported, as_pbf(tmp_path, town.town_osm()))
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
        ({"maxspeed:forward": "DE:living_street", "maxspeed": "50"}, [3, 1]),
        ({"maxspeed:backward": "signals", "maxspeed": "10"}, [3, 3]),
        ({"maxspeed:type": "DE:zone:10"}, [3, 3]),
        ({"maxspeed": "50", "source:maxspeed": "DE:living_street"}, [1, 1]),
        ({"motor_vehicle:forward": "no"}, [3, 1]),
        ({"vehicle:backward": "private"}, [1, 3]),
        ({"access": "no", "motorcar:backward": "yes"}, [3, 1]),
        ({"access:forward": "no", "motorcar": "yes"}, [1, 1]),
        ({"oneway": "yes", "access:forward": "no"}, [3, 3]),
        ({"maxwidth": "1.5"}, [3, 3]),
        ({"smoothness": "impassable"}, [3, 3]),
    ],
)
def test_tags_decide_whether_a_car_takes_a_shortcut(imported, tags, blocks):
    assert blocks_driven(imported, tags) == blocks


@needs_osmium
@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        ({"barrier": "bollard"}, 3),
        *[({"barrier": kind}, 3) for kind in ("wall", "fence", "stile", "kerb", "yes", "unheard")],
        *[({"barrier": kind}, 1) for kind in ("gate", "toll_booth", "cattle_grid", "no")],
        ({"barrier": "kerb", "kerb": "lowered"}, 1),
        ({"barrier": "bollard", "motorcar": "yes"}, 1),
        ({"barrier": "gate", "locked": "yes"}, 3),
        ({"barrier": "height_restrictor", "maxheight": "1.8 m"}, 3),
        ({"barrier": "height_restrictor", "maxheight": "2.2"}, 1),
        ({"motor_vehicle": "no"}, 3),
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


@needs_osmium
@pytest.mark.parametrize(
    ("text", "km_per_hour"),
    [
        *[("50", 50), ("25 mph", 40.2336), ("50;30", 40), ("DE:zone30", 30), ("GB:zone20", 32.19)],
        *[("RO:urban", 50), ("RU:urban", 60), ("DE:rural", 100), ("BE-VLG:rural", 70)],
        *[("BE-WAL:motorway", 120), ("GB:nsl_single", 96.56), ("walk", 7), ("none", 130)],
        # The usual speed of a trunk road.
        *[("signals", 80), ("XX:unheard", 80), ("0", 80)],
    ],
)
def test_speed_limits(imported, text, km_per_hour):
    streets = town.osm([(SHORTCUT, {"highway": "trunk", "maxspeed": text})])
    km, minutes = direct_legs(imported(THERE_AND_BACK, streets).instance)
    assert 60 * km / minutes == pytest.approx([km_per_hour] * 2, rel=1e-3)


@needs_osmium
@pytest.mark.parametrize("form", ["osm", "osm.pbf"])
@pytest.mark.parametrize("copies", [1, 2])
def test_the_order_of_nodes_and_ways_does_not_matter(imported, tmp_path, form, copies):
    first, *elements, last = town.town_osm().splitlines()
    shuffled = random.Random(copies).sample(elements * copies, len(elements) * copies)
    content = "\n".join([first, *shuffled, last])
    if form == "osm.pbf":
        content = as_pbf(tmp_path, content)
    assert imported(TRIPS, content).instance == imported(TRIPS, town.town_osm()).instance


@needs_osmium
def test_ways_may_carry_their_own_points(imported):
    points = dict(re.findall(r'<node id="(\d+)" version="1" (.*?)>', town.town_osm()))
    bare = re.sub("<node.*", "", town.town_osm())
    assert_is_the_town(imported, re.sub(r'ref="(\d+)"', lambda m: f"{m[0]} {points[m[1]]}", bare))
    with pytest.raises(InputError, match="holds streets without their nodes"):
        imported(TRIPS, bare)


@needs_osmium
def test_the_report_names_ferries_and_missing_nodes(capsys, tmp_path):
    road, ferry = {"highway": "primary"}, {"route": "ferry"}
    ways = [(SHORTCUT, ferry), (SHORTCUT, ferry | {"motorcar": "no"}), (ROUND_ABOUT, road)]
    streets = town.osm([*ways, ([(1, 1), (2, 2)], road)]).replace('<node id="6"', '<node id="9"')
    THERE_AND_BACK.to_csv(table := tmp_path / "trips.csv", index=False)
    roads = saved(tmp_path, streets, "ferry.osm")
    outcome = run(capsys, "import", table, "--roads", roads, "--out", tmp_path / "out.json")
    report = " ".join(outcome.out.split())
    assert "lacks 1 node of its streets; 1 ferry or car train route left out" in report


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

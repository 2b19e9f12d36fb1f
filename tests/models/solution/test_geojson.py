"""Streets, and riders and vehicles that differ, in the GeoJSON export."""

import json
from dataclasses import replace

import pytest

from ridebench.instances import Travel, Units
from ridebench.models import export_plan
from tests.support import towns
from tests.support.lines import plan


@pytest.fixture
def exported(tmp_path):
    def export(instance, solution):
        export_plan(instance, solution, tmp_path / "map.geojson")
        return json.loads((tmp_path / "map.geojson").read_text("utf-8"))

    return export


def test_a_route_follows_the_streets_and_credits_them(exported):
    document = exported(*towns.round_a_corner())
    route = document["features"][0]
    way = [towns.WEST, towns.CORNER, towns.NORTH, towns.FAR_NORTH]
    assert route["geometry"]["coordinates"] == way
    assert document["attribution"] == "© OpenStreetMap contributors"
    assert route["properties"]["attribution"] == document["attribution"]


def test_a_leg_without_a_road_is_straight_and_counted(exported):
    instance, solution = towns.round_a_corner()
    table = [[0, 2, 3], [2, 0, None], [3, 1, 0]]
    route = exported(replace(instance, travel=Travel.matrix(table, table)), solution)["features"][0]
    assert route["geometry"]["coordinates"] == [towns.WEST, towns.NORTH, towns.FAR_NORTH]
    assert route["properties"]["legs_without_road"] == 1


def test_what_differs_is_written_only_where_it_is_set(exported):
    instance = replace(towns.riders_who_differ()[0], units=Units(coordinates="degrees"))
    document = exported(instance, plan("A+ A- B+ B-"))
    keys = "resources", "distance_cost", "group", "cleaning", "needs", "private", "attribution"
    properties = [feature["properties"] for feature in document["features"]]
    assert [{key: each[key] for key in keys if key in each} for each in properties] == [
        {"resources": {"wheelchair": 1}, "distance_cost": 1.5},
        {"group": "high-risk"},
        {"group": "high-risk", "cleaning": 3},
        *[{"needs": {"wheelchair": 1}}] * 2,
        *[{"private": True}] * 2,
    ]

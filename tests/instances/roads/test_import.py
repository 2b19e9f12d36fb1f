"""What an import does with streets: far places, sizes, options, and the instance that results."""

from dataclasses import replace

import pandas as pd
import pytest

from ridebench.benchmarks.campaigns.problems import load_instances
from ridebench.instances import InputError, read, write
from ridebench.instances.formats.json_format import fingerprint
from ridebench.instances.roads.routing import Router
from ridebench.instances.support import limits
from tests.instances.measure_streets import errors
from tests.support import grid_town as town
from tests.support.command import run
from tests.support.data import SHARED, needs_shared
from tests.support.grid_town import direct_legs, trips
from tests.support.samples import saved

STREETS = town.node_link(town.graph())
TRIPS = town.trips_to_every_corner()
INSIDE, OUTSIDE = ((0, 0), (2, 0)), ((0, 0), (5, 0))


def test_a_far_place_is_named_and_left_out(imported):
    table = trips(INSIDE, OUTSIDE, INSIDE, id=list("abc"))
    result = imported(table, STREETS)
    assert [request.id for request in result.instance.requests] == ["a", "c"]
    assert result.skipped == {"with a place over 200 m from any street": [2]}
    assert "row 2 (id b, 1,001 m)" in result.warnings[0]
    assert result.warnings[0].endswith("--street-radius 1100")
    assert not imported(table, STREETS, street_radius=1100).skipped


def test_a_sample_is_filled_up_from_the_trips_on_the_streets(imported):
    result = imported(trips(*[INSIDE, OUTSIDE] * 20), STREETS, sample=15)
    assert [int(request.id) % 2 for request in result.instance.requests] == [1] * 15
    assert sum(map(len, result.skipped.values())) == 25


def test_a_far_vehicle_is_an_error(imported):
    fleet = pd.DataFrame([town.point(0, 0), town.point(6, 0)], columns=["lon", "lat"])
    with pytest.raises(InputError, match=r"row 2.*over 200 m from any street"):
        imported(TRIPS, STREETS, fleet=fleet)


def test_too_many_places_are_refused_before_any_search(imported, monkeypatch):
    monkeypatch.setattr(limits, "STREET_PLACES", 24)
    monkeypatch.delattr(Router, "matrices")
    with pytest.raises(InputError, match=r"more than 24 different places.*--sample 8"):
        imported(TRIPS, STREETS)


def test_a_straight_twin_has_the_same_trips_and_vehicles(imported):
    def content(instance):
        stops = [vehicle.start for vehicle in instance.vehicles]
        stops += [end.location for each in instance.requests for end in (each.pickup, each.dropoff)]
        return [instance.locations[stop] for stop in stops]

    table = pd.concat([TRIPS, trips(*[OUTSIDE] * 25)])
    streets, twin = (
        imported(table, STREETS, sample=15, straight=s).instance for s in (False, True)
    )
    assert content(twin) == content(streets)
    assert (twin.travel.metric, streets.travel.metric) == ("haversine", "matrix")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roads": "a", "travel": "b"}, "give --roads or --travel, not both"),
        ({"roads": "a", "speed": 9, "time_factor": 2}, "give --speed or --time-factor"),
        ({"roads": "a", "detour": 1.2}, "--detour lengthens straight lines"),
        ({"roads": "a", "osrm_timeout": 3}, "goes only with --osrm"),
        ({"straight": True}, "goes only with --roads or --osrm"),
        ({"roads": town.graph()}, "save a graph with osmnx.save_graphml"),
        ({"roads": "nyc-streets"}, "run 'ridebench download nyc-streets'"),
        ({"osrm": "127.0.0.1:5000"}, "lacks http://"),
        ({"osrm": ""}, "expected an address"),
    ],
)
def test_options_that_do_not_fit(imported, monkeypatch, tmp_path, options, message):
    monkeypatch.setenv("RIDEBENCH_DATA", str(tmp_path))
    with pytest.raises(InputError, match=message):
        imported(TRIPS, **options)


def test_streets_need_degrees(imported):
    table = pd.DataFrame({"ox": [0], "oy": [0], "dx": [300], "dy": [400], "time": ["08:00"]})
    with pytest.raises(InputError, match="streets need longitude and latitude"):
        imported(table, STREETS, coordinates="km")


@pytest.mark.parametrize("count", [2, 40])
def test_an_instance_on_streets_is_read_as_it_was_written(imported, tmp_path, count):
    table = trips(*[((n / 10, 0), (n / 10, 4)) for n in range(count)])
    instance = imported(table, STREETS, time_factor=1.37).instance
    write(instance, tmp_path / "town.json")
    assert ('"packed"' in (tmp_path / "town.json").read_text("utf-8")) == (count == 40)
    assert read(tmp_path / "town.json") == instance
    bare = replace(instance, travel=replace(instance.travel, streets=None))
    assert fingerprint(bare) == fingerprint(instance)


def test_from_the_command_line_to_a_checked_plan(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    TRIPS[:4].to_csv("trips.csv", index=False)
    saved(tmp_path, STREETS, "streets.json")
    importing = ["import", "trips.csv", "--roads", "streets.json", "--out"]
    assert run(capsys, *importing, "streets.json").code == 2
    assert "on the streets between 8 places" in run(capsys, *importing, "town.json").out
    assert run(capsys, "solve", "town.json", "--solver", "milp", "--out", "plan.json").code == 0
    assert run(capsys, "check", "town.json", "plan.json").code == 0


def test_a_recipe_names_streets_and_their_twin(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    TRIPS.to_csv("trips.csv", index=False)
    saved(tmp_path, STREETS, "streets.json")
    recipe = {"trips": "trips.csv", "roads": "streets.json", "speed": 20, "sample": 10}
    made = load_instances({"import": recipe | {"straight": [False, True]}})
    assert [each.name for each in made] == ["trips-streets-10-2-0", "trips-straight-10-2-0"]
    assert direct_legs(made[0])[0].tolist() != direct_legs(made[1])[0].tolist()


@needs_shared
def test_streets_come_closer_to_the_taximeter_than_straight_lines():
    table = pd.read_csv(SHARED / "data/trips/nyc-yellow-2015-06.csv", nrows=500)
    found = errors(table, roads=SHARED / "data/roads/hive-manhattan-network.json").median()
    assert found.streets < 0.075 < 0.1 < found.straight

"""The generator, and its kinds of service."""

import math
import statistics
from collections import Counter
from itertools import chain

import numpy as np
import pytest

from ridebench.instances import InputError, generate
from ridebench.instances.formats.json_format import fingerprint
from ridebench.instances.generators.hubs import School
from ridebench.instances.generators.kinds import KINDS
from ridebench.instances.problem import direct_legs
from ridebench.models import Route, Solution, Visit, check


def test_the_first_releases_calls_give_the_same_instances():
    assert fingerprint(generate(50, 8, 1)).startswith("7de6c4bd965c7d07")
    unusual = generate(7, 2, 3, window=3.3, hot_spots=0, capacity=2)
    assert fingerprint(unusual).startswith("357b54f6a827ec14")
    assert unusual.name == "generated-7-2-3"


def test_a_seed_repeats_and_another_differs():
    assert generate(20, 3, seed=5) == generate(20, 3, seed=5)
    assert generate(20, 3, seed=5).locations != generate(20, 3, seed=6).locations


@pytest.mark.parametrize("kind", KINDS)
def test_the_options_shape_the_instance(kind):
    instance = generate(50, 7, kind=kind, window=4, capacity=6)
    assert len(instance.vehicles) == 7
    assert min(vehicle.capacity for vehicle in instance.vehicles) == 6
    riders = [each for each in instance.requests if "boot" not in each.needs]
    widths = [each.pickup.latest - each.pickup.earliest for each in riders]
    if kind == "depot":
        assert 0.8 <= min(widths) < max(widths) <= 4
    else:
        assert widths == pytest.approx([4] * len(riders))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("requests", [1, 5, 200])
def test_a_direct_ride_from_the_latest_pickup_is_on_time(kind, requests):
    instance = generate(requests, kind=kind)
    assert len(instance.requests) == requests
    for request in (each for each in instance.requests if "boot" not in each.needs):
        _, drive = instance.legs(request.pickup.location, request.dropoff.location)
        assert request.pickup.latest + request.pickup.service + drive <= request.dropoff.latest


def test_a_hot_spot_draws_the_trips_together():
    def spread(hot_spots):
        points = generate(300, 1, hot_spots=hot_spots).locations
        centre = [statistics.median(axis) for axis in zip(*points, strict=True)]
        return statistics.median(math.dist(point, centre) for point in points)

    assert spread(1) < spread(0) / 2


def one_party_at_a_time(instance):
    """Each required rider, in the order of time, goes to the vehicle that is there first."""
    states = {vehicle.id: (0.0, vehicle.start) for vehicle in instance.vehicles}
    visits = {name: [] for name in states}
    required = [rider for rider in instance.requests if rider.required]
    for rider in sorted(required, key=lambda rider: rider.pickup.earliest):
        origin, destination = rider.pickup.location, rider.dropoff.location
        arrival, name = min(
            (free + instance.legs(at, origin)[1], name) for name, (free, at) in states.items()
        )
        done = max(arrival, rider.pickup.earliest) + instance.legs(origin, destination)[1] + 1
        states[name] = done, destination
        visits[name] += [Visit(rider.id, "pickup"), Visit(rider.id, "dropoff")]
    return Solution([Route(name, stops) for name, stops in visits.items() if stops])


@pytest.mark.parametrize("kind", ["contract", "fleet-size"])
@pytest.mark.parametrize(
    "options",
    [
        {"requests": 5},
        {"requests": 60},
        {"requests": 60, "vehicles": 1, "window": 0, "capacity": 1},
    ],
)
def test_the_required_riders_can_all_be_served(kind, options):
    for seed in range(5):
        instance = generate(kind=kind, seed=seed, **options)
        assert any(rider.required for rider in instance.requests)
        assert check(instance, one_party_at_a_time(instance)).violations == ()


@pytest.mark.parametrize(
    "options",
    [{}, {"vehicles": 1}, {"window": 12}, {"capacity": 2, "hot_spots": 5}, {"capacity": 90}],
)
def test_the_required_pupils_can_all_be_served(options, monkeypatch):
    runs, fill = [], School._run

    def recorded(service, pupils):
        runs.append(list(fill(service, pupils))[::-1])
        return runs[-1]

    monkeypatch.setattr(School, "_run", recorded)
    instance = generate(70, kind="school", **options)
    routes = [
        Route(bus.id, [Visit(each.id, action) for action in ("pickup", "dropoff") for each in run])
        for bus, run in zip(instance.vehicles, runs, strict=True)
    ]
    assert any(pupil.required for pupil in instance.requests)
    assert check(instance, Solution(routes)).violations == ()


@pytest.mark.parametrize(("kind", "places"), [("school", 3), ("stadium", 1), ("feeder", 1)])
def test_every_trip_starts_or_ends_at_a_hub(kind, places):
    trips = [{r.pickup.location, r.dropoff.location} for r in generate(kind=kind).requests]
    hubs = {place for place, _ in Counter(chain(*trips)).most_common(places)}
    assert all(trip & hubs for trip in trips)


def test_paratransit_has_every_difference():
    instance = generate(kind="paratransit")
    riders, fleet = instance.requests, instance.vehicles
    assert {each.group for each in riders} == {None, "child", "high-risk"}
    assert {each.seats for each in riders if each.needs} >= {0, 1}
    assert 0 < sum(each.private for each in riders) < len(riders) / 5
    assert {(each.resources.get("wheelchair"), each.distance_cost) for each in fleet} == {
        (None, None),
        (2, 1.4),
    }
    assert instance.cleaning == {"high-risk": 10}


def test_no_thin_ride_pays_alone():
    instance = generate(20, kind="thin")
    assert all(instance.revenues < instance.economics.distance_cost * direct_legs(instance)[0])


def test_streets_are_one_way_and_connected_and_their_matrix_stays_small():
    instance = generate(2000, kind="streets")
    distance, corners = instance.travel.distance, np.array(instance.locations)
    blocks = np.abs(corners[:, None] - corners).sum(axis=2)
    assert len(distance) < 650
    assert np.all((blocks - 1e-9 <= distance) & (distance < 20))
    assert np.mean(distance != distance.T) > 0.5


@pytest.mark.parametrize(
    "bad", [{"requests": 0}, {"vehicles": 10**9}, {"window": -1}, {"seed": -1}, {"kind": "bus"}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        generate(**{"requests": 5, "vehicles": 2} | bad)

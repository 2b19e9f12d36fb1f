"""The generator of pooling instances."""

import math
import statistics

import pytest

from ridebench.instances import InputError, generate


def test_a_seed_repeats_and_another_differs():
    assert generate(20, 3, seed=5) == generate(20, 3, seed=5)
    assert generate(20, 3, seed=5).locations != generate(20, 3, seed=6).locations


def test_the_options_shape_the_instance():
    instance = generate(50, 7, window=4, capacity=6)
    assert [vehicle.capacity for vehicle in instance.vehicles] == [6] * 7
    assert [r.pickup.latest - r.pickup.earliest for r in instance.requests] == pytest.approx(
        [4] * 50
    )


def test_a_direct_ride_from_the_latest_pickup_is_on_time():
    instance = generate(200, 1)
    for request in instance.requests:
        _, drive = instance.legs(request.pickup.location, request.dropoff.location)
        assert request.pickup.latest + request.pickup.service + drive <= request.dropoff.latest


def test_a_hot_spot_draws_the_trips_together():
    def spread(hot_spots):
        points = generate(300, 1, hot_spots=hot_spots).locations
        centre = [statistics.median(axis) for axis in zip(*points, strict=True)]
        return statistics.median(math.dist(point, centre) for point in points)

    assert spread(1) < spread(0) / 2


@pytest.mark.parametrize(
    "bad", [{"requests": 0}, {"vehicles": 10**9}, {"window": -1}, {"seed": -1}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        generate(**{"requests": 5, "vehicles": 2} | bad)

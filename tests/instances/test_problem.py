"""The instance types: what they compute, and what they refuse."""

import math
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from ridebench.instances import (
    Economics,
    InputError,
    Instance,
    Request,
    Stop,
    Travel,
    Units,
    Vehicle,
)


def build(**changes):
    parts = {
        "economics": Economics(fare=2),
        "locations": [(0, 0), (1, 0), (4, 4)],
        "vehicles": [Vehicle("1", 0, 4)],
        "requests": [Request("A", Stop(1), Stop(2))],
    }
    return Instance(**parts | changes)


def test_revenue_is_the_fare_on_the_direct_distance_unless_stated():
    requests = [Request("A", Stop(1), Stop(2)), Request("B", Stop(1), Stop(2), revenue=0)]
    assert build(requests=requests, travel=Travel.euclidean(detour=1.5)).revenues == (15, 0)


def test_a_quarter_of_the_equator():
    instance = build(locations=[(0, 0), (90, 0), (0, 90)], travel=Travel.haversine(speed=2))
    distance, time = instance.legs(0, [1, 2])
    assert distance == pytest.approx([math.pi / 2 * 6371.0088] * 2)
    assert time == pytest.approx(distance / 2)


def test_a_matrix_is_read_from_row_to_column_and_is_copied():
    table = np.array([[0.0, 1, 2], [3, 0, 4], [5, 6, 0]])
    instance = build(locations=(), travel=Travel.matrix(table, 10 * table))
    table[1, 2] = 99
    assert instance.legs(1, 2) == (4, 40)


def test_instances_are_immutable_values():
    instance = build(locations=np.array([[0, 0], [1, 0], [4, 4]]))
    assert instance == build()
    assert hash(instance) == hash(build())
    assert replace(instance, name="other") != instance
    with pytest.raises(FrozenInstanceError):
        instance.name = "other"


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: Stop(True), "location"),
        (lambda: Stop(1, (math.nan, 1)), "window"),
        (lambda: Request(7, Stop(1), Stop(2)), "id"),
        (lambda: Request("A", 1, Stop(2)), "pickup"),
        (lambda: Vehicle("1", 0, 2.5), "capacity"),
        (lambda: Travel.euclidean(0), "speed"),
        (lambda: Travel.matrix([[0, 1], [1]], [[0]]), "distance[1]"),
        (lambda: Travel.matrix([[0]], [[0, 1], [1, 0]]), "time"),
        (lambda: Units(time="min", clock="noon"), "clock"),
        (lambda: Units(time="days", clock="08:00"), "time"),
        (lambda: build(vehicles=[]), "vehicles"),
        (lambda: build(travel=Travel.haversine(1), locations=[(0, 91)] * 3), "locations[0]"),
    ],
)
def test_a_bad_value_is_refused_by_field(make, field):
    with pytest.raises(InputError) as error:
        make()
    assert error.value.field == field


@pytest.mark.parametrize(
    ("units", "time", "shown"),
    [
        (Units(), 5.125, "5.12"),
        (Units(time="min", clock="2025-12-31 23:50:00"), 10.5, "2026-01-01 00:00:30"),
        (Units(time="h", clock="23:00"), 1.25, "24:15:00"),
    ],
)
def test_times_are_shown_on_the_clock(units, time, shown):
    assert units.show_time(time) == shown

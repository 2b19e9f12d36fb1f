"""The schedule that `check` reports, against a linear programme over the starts of service."""

import csv
import json
import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog

from ridebench.instances import Instance, Request, Stop
from ridebench.instances.features import prices_riders_time
from ridebench.models import Route, Solution, Visit, check
from ridebench.models.solution.difference_constraints import Difference, minimise
from tests.support.command import run
from tests.support.data import CASES
from tests.support.lines import car, random_routes
from tests.support.lines import visits as written
from tests.support.mixed import mixed_instance
from tests.support.tiny import tiny_instance


def idling_route(seed, riders, has_ride_limits):
    """Windows and ride limits are laid round a schedule that idles, so the route is feasible."""
    rng = random.Random(seed)
    number = rng.choice([rng.randint, rng.uniform])
    seats, looseness = rng.randint(2, 6), rng.choice([3, 20, 80])
    least, spare = rng.randint(1, 2), rng.choice([[math.inf, 0, 2], [0, 1]])
    aboard, requests, visits, places, time = {}, [], [], [0], 0
    while len(requests) < riders:
        drive = number(0, 3)
        places.append(places[-1] + drive)
        time += drive + rng.choice([0, number(0, 12)])
        opens = rng.choice([0, max(0, time - number(0, looseness))])
        closes = rng.choice([None, time + number(0, looseness)])
        stop = Stop(len(places) - 1, (opens, closes), service=number(0, 1))
        may_board = len(aboard) < seats and len(aboard) + len(requests) < riders
        if not aboard or (may_board and (len(aboard) < least or rng.random() < 0.5)):
            visits.append(Visit(rider := str(len(visits)), "pickup"))
            aboard[rider] = stop, time + stop.service
        else:
            visits.append(Visit(rider := rng.choice(list(aboard)), "dropoff"))
            pickup, boarded = aboard.pop(rider)
            limit = time - boarded + rng.choice(spare)
            limit = limit if has_ride_limits and limit < math.inf else None
            requests.append(Request(rider, pickup, stop, max_ride_time=limit))
        time += stop.service
    vehicle = car(capacity=seats, end=rng.choice([None, 0]))
    instance = Instance(locations=[(x, 0) for x in places], vehicles=[vehicle], requests=requests)
    return instance, vehicle, visits


def by_linear_programme(instance, vehicle, visits):
    """Departure, starts and finish: by cost, then time aboard, then duration, then the earliest."""
    requests = {request.id: request for request in instance.requests}
    riders = [requests[visit.request] for visit in visits]
    stops = [getattr(rider, visit.action) for rider, visit in zip(riders, visits, strict=True)]
    places = [vehicle.start, *(stop.location for stop in stops)]
    gaps = [instance.legs(a, b)[1] for a, b in pairwise(places)]
    gaps.append(0 if vehicle.end is None else instance.legs(places[-1], vehicle.end)[1])
    for k, stop in enumerate(stops, start=1):
        gaps[k] += stop.service
        if k < len(stops) and riders[k - 1].group != riders[k].group:
            gaps[k] += instance.cleaning.get(riders[k - 1].group, 0)
    start, late = np.split(np.eye(2 * len(stops) + 2), [len(stops) + 2])
    prices, duration = instance.economics, start[-1] - start[0]
    cost = prices.waiting_cost * duration + prices.lateness_cost * late.sum(axis=0)
    rows, limits, aboard = list(start[:-1] - start[1:]), [-gap for gap in gaps], 0
    for k, (rider, visit) in enumerate(zip(riders, visits, strict=True), start=1):
        if stops[k - 1].due is not None:
            rows.append(start[k] - late[k - 1])
            limits.append(stops[k - 1].due)
        if visit.action == "pickup" and not rider.arrive_by:
            cost += prices.rider_wait_cost * start[k]
        if visit.action == "dropoff":
            ride = start[k] - start[1 + visits.index(Visit(rider.id, "pickup"))]
            aboard = aboard + ride
            if rider.max_ride_time is not None:
                rows.append(ride)
                limits.append(rider.max_ride_time + rider.pickup.service)
    windows = [(each.earliest, each.latest) for each in (vehicle, *stops, vehicle)]
    if vehicle.max_duration is not None:
        rows.append(duration)
        limits.append(vehicle.max_duration)
    cost += prices.detour_cost * aboard
    aims = [cost, aboard, duration] if prices_riders_time(instance) else [duration, aboard]
    for objective in (*aims, start.sum(axis=0)):
        best = linprog(objective, rows, limits, bounds=windows + [(0, None)] * len(stops))
        rows.append(objective)
        limits.append(best.fun + 1e-9)
    return best.x[: len(start)]


def reported(instance, vehicle, visits):
    """None if the route is not feasible."""
    verdict = check(instance, Solution([Route(vehicle.id, visits)]))
    if any(violation.constraint != "(2)" for violation in verdict.violations):
        return None
    [route] = verdict.routes
    return [route.departure, *(stop.start for stop in route.stops), route.finish]


@pytest.mark.parametrize("has_ride_limits", [False, True])
@pytest.mark.parametrize("riders", [2, 4, 8, 30])
@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 400), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_the_schedule_is_that_of_the_linear_programme(seeds, riders, has_ride_limits):
    for seed in seeds:
        route = idling_route(seed, riders, has_ride_limits)
        assert reported(*route) == pytest.approx(by_linear_programme(*route), abs=1e-6), seed


@pytest.mark.parametrize("make", [tiny_instance, mixed_instance])
def test_so_it_is_with_shifts_cleaning_and_matrices(make):
    idling = 0
    for instance in map(make, range(60)):
        for vehicle, visits in random_routes(instance, 6):
            if (times := reported(instance, vehicle, visits)) is not None:
                expected = by_linear_programme(instance, vehicle, visits)
                assert times == pytest.approx(expected, abs=1e-6), instance.name
                idling += check(instance, Solution([Route(vehicle.id, visits)])).waiting > 0
    assert idling >= 5


def between_two_riders(instance, vehicle, visits, time):
    """The first holds the departure at 0, and the last boards at `time`."""
    end = len(instance.locations) - 1
    first = Request("first", Stop(0, (0, 0)), Stop(0))
    last = Request("last", Stop(end, (time, None)), Stop(end))
    longer = replace(instance, requests=[first, *instance.requests, last])
    return longer, vehicle, [*written("first+ first-"), *visits, *written("last+ last-")]


def test_so_it_is_where_the_span_is_too_vast_for_floats():
    for seed in range(20):
        route = idling_route(seed, 12, has_ride_limits=True)
        expected = by_linear_programme(*between_two_riders(*route, time=1e4))
        vast = reported(*between_two_riders(*route, time=1e15))
        assert vast[:-3] == pytest.approx(expected[:-3], abs=1e-6), seed


def test_any_whole_costs_are_minimised():
    for seed in range(100):
        rng = random.Random(seed)
        size = rng.randint(2, 9)
        least = [rng.uniform(0, 9) for _ in range(size)]
        upper = [value + rng.choice([0, 5, rng.uniform(0, 30)]) for value in least]
        pairs = [rng.sample(range(size), 2) for _ in range(2 * size)]
        limits = [least[a] - least[b] + rng.choice([0, rng.uniform(0, 9)]) for a, b in pairs]
        costs = [rng.randint(-9, 9) for _ in range(size)]
        rows = [np.eye(size)[a] - np.eye(size)[b] for a, b in pairs]
        # The hundredth chooses the least of the cheapest solutions.
        bounds = list(zip(least, upper, strict=True))
        expected = linprog(np.add(costs, 0.01), rows, limits, bounds=bounds).x
        constraints = [Difference(*pair, limit) for pair, limit in zip(pairs, limits, strict=True)]
        assert minimise(costs, constraints, least, upper) == pytest.approx(expected, abs=1e-6), seed


def test_the_command_leaves_no_rider_waiting_aboard(capsys, tmp_path):
    out, stops, riders = (tmp_path / name for name in ("plan.json", "stops.csv", "riders.csv"))
    files = "--out", out, "--export", stops, "--export-requests", riders
    assert run(capsys, "solve", CASES / "wait-aboard.json", "--solver", "milp", *files).code == 0
    saved = json.loads(out.read_text())
    assert [stop["start"] for stop in saved["routes"][0]["stops"]] == [0, 5, 79, 85]
    assert (saved["service"]["max_wait"], saved["service"]["mean_detour"]) == (79, 0)
    [_, _, _, boarding, _] = csv.DictReader(stops.read_text().splitlines())
    assert (boarding["request"], boarding["arrival"], boarding["start"]) == ("B", "6.0", "79.0")
    [_, b] = csv.DictReader(riders.read_text().splitlines())
    assert (b["pickup"], b["ride_time"]) == ("79.0", "6.0")

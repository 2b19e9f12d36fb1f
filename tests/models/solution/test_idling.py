"""The reported schedule against a linear programme over the same starts of service."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from ridebench.models.solution import idling
from ridebench.models.solution.schedule import Call, Ride, best_schedule, exactly


def random_route(seed, riders):
    """Windows and ride limits are laid round a schedule that idles, so the route is feasible."""
    rng = random.Random(seed)
    number = rng.choice([rng.randint, rng.uniform])
    aboard, pairs, times, calls = [], [], [0], [Call(0, math.inf, 0, 0)]
    seats, looseness = rng.randint(2, 6), rng.choice([3, 20, 80])
    least, spare = rng.randint(1, 2), rng.choice([[math.inf, 0, 2], [0, 1]])
    while len(pairs) < riders:
        may_board = len(aboard) < seats and len(aboard) + len(pairs) < riders
        if not aboard or (may_board and (len(aboard) < least or rng.random() < 0.5)):
            aboard.append(len(calls))
        else:
            pairs.append((aboard.pop(rng.randrange(len(aboard))), len(calls)))
        drive, idle = number(0, 3), rng.choice([0, number(0, 12)])
        times.append(time := times[-1] + calls[-1].service + drive + idle)
        opens = rng.choice([0, time - number(0, looseness)])
        closes = rng.choice([math.inf, time + number(0, looseness)])
        calls.append(Call(opens, closes, number(0, 1), drive))
    rides = [
        Ride(p, d, times[d] - times[p] - calls[p].service + rng.choice(spare)) for p, d in pairs
    ]
    return [*calls, Call(0, math.inf, 0, number(0, 3))], rides


def by_linear_programme(calls, rides):
    """Least duration, then least time aboard, then the earliest starts."""
    start = np.eye(len(calls))
    rows = [start[k - 1] - start[k] for k in range(1, len(calls))]
    limits = [-calls[k - 1].service - calls[k].drive_from_previous for k in range(1, len(calls))]
    for pickup, dropoff, limit in rides:
        if limit < math.inf:
            rows.append(start[dropoff] - start[pickup])
            limits.append(limit + calls[pickup].service)
    aboard = sum(start[ride.dropoff] - start[ride.pickup] for ride in rides)
    for objective in (start[-1] - start[0], aboard, start.sum(axis=0)):
        best = linprog(objective, rows, limits, bounds=[call[:2] for call in calls])
        rows.append(objective)
        limits.append(best.fun + 1e-9)
    return best.x


@pytest.mark.parametrize("riders", [2, 4, 8, 30])
def test_the_schedule_is_that_of_the_linear_programme(riders, monkeypatch):
    flows, by_flow = [], idling.lags_by_flow
    monkeypatch.setattr(idling, "lags_by_flow", lambda *given: flows.append(1) or by_flow(*given))
    for seed in range(80):
        calls, rides = random_route(seed, riders)
        expected = by_linear_programme(calls, rides)
        assert best_schedule(calls, rides).starts == pytest.approx(expected, abs=1e-6), seed
    assert flows or riders < 30, "no route had ride limits that the one pass breaks"


def test_the_flow_alone_finds_the_same_schedules(monkeypatch):
    routes = [random_route(seed, 10) for seed in range(200)]
    expected = [best_schedule(*route).starts for route in routes]
    monkeypatch.setattr(idling, "_idle_where_emptiest", idling.lags_by_flow)
    for route, starts in zip(routes, expected, strict=True):
        assert best_schedule(*route).starts == pytest.approx(starts, abs=1e-9)


def test_fractions_give_the_same_schedules():
    for seed in range(50):
        calls, rides = random_route(seed, 12)
        exact_calls = [Call(*map(exactly, call)) for call in calls]
        exact_rides = [ride._replace(limit=exactly(ride.limit)) for ride in rides]
        expected = best_schedule(calls, rides).starts
        assert best_schedule(exact_calls, exact_rides).starts == pytest.approx(expected, abs=1e-9)

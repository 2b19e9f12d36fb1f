"""The simulator's speed: ``python -m tests.benchmarks.live.measure_speed WORD [FILE...]``.

``day`` plays all of `nyc-trips`. ``ridepy`` sets `insertion` beside RidePy's C++ dispatcher on the
files given, and needs ``pip install ridepy``. Both count CPU time.
"""

import math
import resource
import sys
import time

import numpy as np

from ridebench.benchmarks import simulate
from ridebench.instances import import_trips, read


def play(instance):
    """The run, and the CPU time after each answer. That includes moving the vehicles."""
    marks = []
    simulate(read("paper"), "insertion")
    run = simulate(
        instance, "insertion", on_progress=lambda done, _: marks.append((done, time.process_time()))
    )
    return run, np.array(marks).T


def day():
    run, (done, seconds) = play(import_trips("nyc-trips").instance)
    fifths = np.diff(np.interp(np.linspace(0, done[-1], 6), done, seconds)) / (done[-1] / 5)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{run.instance}: {time.process_time():.1f} s and {memory:.0f} MB with the import")
    print("ms per request, by fifth of the day:", np.round(1000 * fifths, 2))


def ridepy(*files):
    for instance in map(read, files):
        _, (done, seconds) = play(instance)
        ours = (seconds[-1] - seconds[0]) / (done[-1] - done[0])
        theirs = ridepy_seconds(instance) / len(instance.requests)
        print(f"{instance.name}: {1000 * ours:.2f} ms per request; RidePy {1000 * theirs:.2f}")


def ridepy_seconds(instance):
    """It knows no service times, gives each request one seat, and needs a plane."""
    from ridepy.data_structures_cython import TransportationRequest
    from ridepy.fleet_state import SlowSimpleFleetState
    from ridepy.util.dispatchers_cython import BruteForceTotalTravelTimeMinimizingDispatcher
    from ridepy.util.spaces_cython import Euclidean2D
    from ridepy.vehicle_state_cython import VehicleState

    points = np.array(instance.locations) * instance.travel.detour
    if instance.is_geographic:
        points *= 111.195 * np.array([math.cos(math.radians(instance.locations[0][1])), 1])
    places, space = list(map(tuple, points.tolist())), Euclidean2D(instance.travel.speed)
    requests = [
        TransportationRequest(
            number,
            each.pickup.earliest,
            places[each.pickup.location],
            places[each.dropoff.location],
            *each.pickup.window,
            *each.dropoff.window,
        )
        for number, each in enumerate(sorted(instance.requests, key=lambda r: r.pickup.earliest))
    ]
    fleet = SlowSimpleFleetState(
        initial_locations=dict(enumerate(places[each.start] for each in instance.vehicles)),
        seat_capacities=instance.vehicles[0].capacity,
        space=space,
        dispatcher=BruteForceTotalTravelTimeMinimizingDispatcher(space.loc_type),
        vehicle_state_class=VehicleState,
    )
    began = time.process_time()
    list(fleet.simulate(iter(requests)))
    return time.process_time() - began


if __name__ == "__main__":
    {"day": day, "ridepy": ridepy}[sys.argv[1]](*sys.argv[2:])

"""The simulator's speed: ``python -m tests.benchmarks.live.measure_speed WORD [FILE...]``.

``day`` plays all of `nyc-trips`. ``ridepy`` sets `insertion` beside RidePy's C++ dispatcher, on two
days of 1,000 requests or on the files given, and needs ``pip install ridepy``. Both count CPU time.
"""

import math
import resource
import sys
import time
from dataclasses import replace

import numpy as np

from ridebench.benchmarks import simulate
from ridebench.benchmarks.live.policies import insertion
from ridebench.instances import Travel, generate, import_trips, read

ROUNDS = 5


def day():
    def mark(done, _):
        marks.append((done, time.process_time()))

    marks = []
    run = simulate(import_trips("nyc-trips").instance, "insertion", on_progress=mark)
    done, seconds = np.array(marks).T
    fifths = np.diff(np.interp(np.linspace(0, done[-1], 6), done, seconds)) / (done[-1] / 5)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{run.instance}: {time.process_time():.1f} s and {memory:.0f} MB with the import")
    print("ms per request, by fifth of the day:", np.round(1000 * fifths, 2))


def ridepy(*files):
    """The two take turns. The whole run also moves the vehicles, and ours is then checked."""
    for instance in map(as_ridepy_sees_it, map(read, files) if files else usual_days()):
        rounds = [(ours(instance), theirs(instance)) for _ in range(1 + ROUNDS)][1:]
        print(instance.name)
        for name, runs in zip(("insertion", "RidePy"), zip(*rounds, strict=True), strict=True):
            dispatch, whole, served = np.median(runs, axis=0)
            scale = 1000 / len(instance.requests)
            times = f"{scale * dispatch:.3f} to dispatch, {scale * whole:.3f} in the whole run"
            print(f"  {name:10}serves {served:.0f}; ms per request: {times}")


def usual_days():
    evening = {"since": "18:00", "until": "19:30", "sample": 1000, "vehicles": 200}
    return generate(1000, 100), import_trips("nyc-trips", **evening).instance


def as_ridepy_sees_it(instance):
    """On a plane, with one seat for each request, no service times and no price on idling."""
    points = np.array(instance.locations) * instance.travel.detour
    if instance.is_geographic:
        points *= 111.195 * np.array([math.cos(math.radians(instance.locations[0][1])), 1])
    requests = [
        replace(
            each,
            seats=1,
            pickup=replace(each.pickup, service=0),
            dropoff=replace(each.dropoff, service=0),
        )
        for each in sorted(instance.requests, key=lambda each: each.pickup.earliest)
    ]
    return replace(
        instance,
        locations=points.tolist(),
        travel=Travel("euclidean", speed=instance.travel.speed),
        economics=replace(instance.economics, waiting_cost=0),
        requests=requests,
    )


class Timed:
    """A function that adds up its own time."""

    def __init__(self, function):
        self.function, self.seconds = function, 0.0

    def __call__(self, *arguments):
        began = time.process_time()
        outcome = self.function(*arguments)
        self.seconds += time.process_time() - began
        return outcome


def ours(instance):
    dispatch, whole = Timed(insertion), Timed(simulate)
    run = whole(instance, dispatch)
    return dispatch.seconds, whole.seconds, len(run.verdict.served)


def theirs(instance):
    from ridepy.data_structures_cython import TransportationRequest
    from ridepy.fleet_state import SlowSimpleFleetState
    from ridepy.util.dispatchers_cython import BruteForceTotalTravelTimeMinimizingDispatcher
    from ridepy.util.spaces_cython import Euclidean2D
    from ridepy.vehicle_state_cython import VehicleState

    places, space = instance.locations, Euclidean2D(instance.travel.speed)
    requests = [
        TransportationRequest(
            number,
            each.pickup.earliest,
            places[each.pickup.location],
            places[each.dropoff.location],
            each.pickup.earliest,
            each.pickup.latest,
            each.dropoff.earliest,
            each.dropoff.latest,
        )
        for number, each in enumerate(instance.requests)
    ]
    # For all its name, this is the fleet that RidePy runs its C++ vehicles in.
    fleet = SlowSimpleFleetState(
        initial_locations=dict(enumerate(places[each.start] for each in instance.vehicles)),
        seat_capacities=dict(enumerate(each.capacity for each in instance.vehicles)),
        space=space,
        dispatcher=BruteForceTotalTravelTimeMinimizingDispatcher(space.loc_type),
        vehicle_state_class=VehicleState,
    )
    dispatch = fleet.handle_transportation_request = Timed(fleet.handle_transportation_request)
    whole = Timed(list)
    events = whole(fleet.simulate(iter(requests)))
    served = sum(event["event_type"] == "DeliveryEvent" for event in events)
    return dispatch.seconds, whole.seconds, served


if __name__ == "__main__":
    {"day": day, "ridepy": ridepy}[sys.argv[1]](*sys.argv[2:])

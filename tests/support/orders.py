"""Every feasible route of a tiny instance, found without any dominance."""

import math

import numpy as np

from ridebench.models.routing.route import route_profit
from ridebench.models.routing.timetable import new_timetable


def all_routes(network):
    """Triples of kind, stops and profit. `route_profit` has its own test against brute force."""
    problem, n = network.problem, network.n
    scratch, time = new_timetable(problem), network.matrices()[1].tolist()
    earliest, latest, service, seats = (
        problem.nodes[field].tolist() for field in ("earliest", "latest", "service", "load")
    )

    def walk(vehicle_type, stops, last, leaving, room):
        aboard = [stop for stop in stops if stop < n and stop + n not in stops]
        if stops and not aboard:
            profit = route_profit(problem, vehicle_type, np.array(stops, np.int32), scratch)
            if profit > -math.inf:
                yield vehicle_type, stops, profit
        for stop in [r for r in range(n) if r not in stops] + [r + n for r in aboard]:
            start = max(earliest[stop], leaving + time[last][stop])
            if start <= latest[stop] + 1e-6 and seats[stop] <= room:
                yield from walk(
                    vehicle_type, [*stops, stop], stop, start + service[stop], room - seats[stop]
                )

    for vehicle_type, vehicle in enumerate(problem.vehicle_types):
        yield from walk(vehicle_type, [], vehicle.start, earliest[vehicle.start], vehicle.capacity)

"""What a route earns: the solvers' evaluation, apart from the checker's.

A stop's *lag* is its start of service less all driving and service before it. Lags rise exactly
where the vehicle waits, so the least waiting is the highest floor that a window puts on a lag
less the lowest ceiling. Ride limits decide whether a route is feasible, but never its cost.
"""

import math

import numpy as np

from ..jit.arrays import Ints, Records, record_type
from ..jit.decorators import inline_kernel, kernel
from .loading import ALL_FIT, first_misfit, has_room
from .problem import Problem, leg

INFEASIBLE = -math.inf

_TIMING = record_type(step=np.float64, busy=np.float64, lag=np.float64)


def new_scratch(problem: Problem) -> Records:
    """Working space for `route_profit`, enough for any route."""
    return np.zeros(len(problem.nodes), _TIMING)


@kernel
def route_profit(problem: Problem, vehicle_type: int, stops: Ints, scratch: Records) -> float:
    """Objective (1) for one route, or INFEASIBLE. Each pickup must precede its drop-off."""
    if len(stops) == 0:
        return 0.0
    vehicle = problem.vehicle_types[vehicle_type]
    previous = vehicle.start
    floor, ceiling = problem.nodes[previous].earliest, math.inf
    busy = distance = revenue = 0.0
    load = 0
    for position in range(len(stops) + 1):
        node = stops[position] if position < len(stops) else vehicle.end
        stop = problem.nodes[node]
        length, drive = leg(problem, previous, node)
        distance += length
        scratch[position].step = problem.nodes[previous].service + drive
        busy += scratch[position].step
        load += stop.load
        floor = max(floor, stop.earliest - busy)
        ceiling = min(ceiling, stop.latest - busy)
        if floor > stop.latest - busy or not has_room(problem, vehicle_type, load):
            return INFEASIBLE
        if node < len(problem.riders):
            revenue += problem.riders[node].revenue
        scratch[position].busy = busy
        scratch[position].lag = floor
        previous = node
    waiting = max(0.0, floor - ceiling)
    if busy + waiting > vehicle.max_duration:
        return INFEASIBLE
    if problem.has_ride_limits and not _rides_fit(problem, stops, scratch):
        return INFEASIBLE
    if problem.has_loading_constraints and first_misfit(problem, vehicle_type, stops) != ALL_FIT:
        return INFEASIBLE
    costs = vehicle.distance_cost * distance + problem.waiting_cost * waiting
    return revenue - costs - vehicle.fixed_cost


@inline_kernel
def _rides_fit(problem: Problem, stops: Ints, timing: Records) -> bool:
    """Delay pickups as far as their rides need, last drop-off first, and see if windows hold."""
    n = len(problem.riders)
    for dropoff in range(len(stops) - 1, 0, -1):
        rider = stops[dropoff] - n
        if rider < 0 or problem.riders[rider].max_ride == math.inf:
            continue
        # Step by step, as a difference of totals would lose digits after a very long leg.
        pickup, allowance = dropoff, problem.riders[rider].max_ride
        while stops[pickup] != rider:
            pickup, allowance = pickup - 1, allowance - timing[pickup].step
        if allowance < 0:
            return False
        needed = timing[dropoff].lag - allowance
        for position in range(pickup, dropoff):
            if timing[position].lag < needed:
                if needed + timing[position].busy > problem.nodes[stops[position]].latest:
                    return False
                timing[position].lag = needed
    return True

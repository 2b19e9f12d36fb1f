"""What a whole route earns, by all rules."""

import math

from ..jit.arrays import Ints, Records
from ..jit.decorators import kernel
from .loading import ALL_FIT, first_misfit, has_room
from .problem import Problem, is_pickup, leg
from .segments import at_stop, cost_of, is_feasible, join
from .timetable import delay_pickups, enter, pair_up

INFEASIBLE = -math.inf


@kernel
def route_profit(problem: Problem, vehicle_type: int, stops: Ints, timetable: Records) -> float:
    """Objective (1) for one route, or INFEASIBLE. Each pickup must precede its drop-off."""
    if len(stops) == 0:
        return 0.0
    vehicle = problem.vehicle_types[vehicle_type]
    previous, route, revenue = vehicle.start, at_stop(problem, vehicle.start), 0.0
    for position in range(len(stops) + 1):
        node = stops[position] if position < len(stops) else vehicle.end
        way, stop = leg(problem, previous, node), at_stop(problem, node)
        route = join(route, way, stop)
        if not route.is_on_time or not has_room(problem, vehicle_type, route.load):
            return INFEASIBLE
        if is_pickup(problem, node):
            revenue += problem.riders[node].revenue
        if problem.has_ride_limits:
            enter(timetable[position], problem.nodes[previous].service + way[1], route, stop)
            pair_up(problem, timetable, position, node)
        previous = node
    if not is_feasible(problem, vehicle_type, route):
        return INFEASIBLE
    if problem.has_ride_limits and not delay_pickups(timetable, len(stops), gives_up=True):
        return INFEASIBLE
    if problem.has_loading_constraints and first_misfit(problem, vehicle_type, stops) != ALL_FIT:
        return INFEASIBLE
    return revenue - cost_of(problem, vehicle_type, route)

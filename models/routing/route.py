"""What a whole route earns, by all rules."""

import math

from ..jit.arrays import Ints, Records
from ..jit.decorators import inline_kernel, kernel
from .loading import ALL_FIT, first_misfit, has_room
from .problem import Problem, is_pickup, leg
from .schedule import schedule_best
from .segments import Segment, at_stop, cost_of, idling, is_feasible, join
from .timetable import delay_pickups, enter, needs_timetable, pair_up, set_out

INFEASIBLE = -math.inf


@kernel
def route_profit(problem: Problem, vehicle_type: int, stops: Ints, timetable: Records) -> float:
    """What a route earns, or INFEASIBLE. Each pickup must precede its drop-off.

    Where riders' time has a price, it leaves the best schedule in the `timetable`.
    """
    if len(stops) == 0:
        return 0.0
    vehicle = problem.vehicle_types[vehicle_type]
    previous, route, revenue = vehicle.start, at_stop(problem, vehicle.start), 0.0
    if needs_timetable(problem):
        set_out(timetable[0], route)
    for position in range(1, len(stops) + 2):
        node = stops[position - 1] if position <= len(stops) else vehicle.end
        way, stop = leg(problem, previous, node), at_stop(problem, node)
        route = join(route, way, stop)
        if not route.is_on_time or not has_room(problem, vehicle_type, route.load):
            return INFEASIBLE
        if is_pickup(problem, node):
            revenue += problem.riders[node].revenue
        if needs_timetable(problem):
            enter(timetable[position], problem.nodes[previous].service + way[1], route, stop)
            if not pair_up(problem, timetable, position, node):
                return INFEASIBLE
        previous = node
    if not is_feasible(problem, vehicle_type, route):
        return INFEASIBLE
    entries = timetable[: len(stops) + 2]
    if problem.has_ride_limits and not delay_pickups(entries, gives_up=True):
        return INFEASIBLE
    if problem.has_loading_constraints and first_misfit(problem, vehicle_type, stops) != ALL_FIT:
        return INFEASIBLE
    return revenue - scheduled_cost(problem, vehicle_type, route, entries)


@inline_kernel
def scheduled_cost(problem: Problem, vehicle_type: int, route: Segment, entries: Records) -> float:
    """All costs of a route, with riders' time. See `schedule_best` for the `entries`."""
    cost = cost_of(problem, vehicle_type, route)
    if problem.prices_time:
        least_idling = problem.waiting_cost * idling(route)
        cost += schedule_best(problem, vehicle_type, route, entries) - least_idling
    return cost

"""The arithmetic of routes: the totals of a run of stops, its limits and its cost.

Two segments join in constant time (Vidal et al. 2013), so a change to a route can be judged without
walking along it. A rule on a route's totals belongs here: a field of `Segment`, its line in `join`,
and its test in `is_feasible` or its price in `cost_of`.
"""

import math
from typing import NamedTuple

from ..jit.decorators import inline_kernel
from .loading import has_room
from .problem import Problem, leg


class Segment(NamedTuple):
    """Stops that follow each other. It lasts from the start of one service to the end of one."""

    # Driving and service.
    busy: float
    # The earliest start from which the vehicle never idles, and the latest at which it is never
    # late. If the first is the larger, the vehicle must idle for the difference.
    earliest: float
    latest: float
    distance: float
    # The seats that are taken at its end, less those at its start.
    load: int
    is_on_time: bool


@inline_kernel
def at_stop(problem: Problem, node: int) -> Segment:
    stop = problem.nodes[node]
    is_open = stop.earliest <= stop.latest
    return Segment(stop.service, stop.earliest, stop.latest, 0.0, stop.load, is_open)


@inline_kernel
def ready_at(time: float) -> Segment:
    """Stands for any past after which a vehicle can leave at this time or later."""
    return Segment(0.0, time, math.inf, 0.0, 0, True)


@inline_kernel
def join(first: Segment, way: tuple[float, float], second: Segment) -> Segment:
    """One segment after the other. `way` holds the distance and the time between them."""
    distance, drive = way
    offset = first.busy + drive
    earliest, latest = second.earliest - offset, second.latest - offset
    # Conditional expressions take one instruction each, where `max` and `min` look out for NaN.
    return Segment(
        offset + second.busy,
        earliest if earliest > first.earliest else first.earliest,
        latest if latest < first.latest else first.latest,
        first.distance + distance + second.distance,
        first.load + second.load,
        first.is_on_time & second.is_on_time & (first.earliest <= latest),
    )


@inline_kernel
def extend(problem: Problem, segment: Segment, last: int, node: int) -> Segment:
    """A segment that ends at the node `last`, with one more stop."""
    return join(segment, leg(problem, last, node), at_stop(problem, node))


@inline_kernel
def idling(segment: Segment) -> float:
    """The least of any schedule. No further stop can make up for it, unless it comes in between."""
    return segment.earliest - segment.latest if segment.earliest > segment.latest else 0.0


@inline_kernel
def duration(segment: Segment) -> float:
    return segment.busy + idling(segment)


@inline_kernel
def earliest_end(segment: Segment) -> float:
    return segment.earliest + segment.busy


@inline_kernel
def is_feasible(problem: Problem, vehicle_type: int, route: Segment) -> bool:
    """Of a route or its beginning, if that was feasible at every earlier stop."""
    is_short = duration(route) <= problem.vehicle_types[vehicle_type].max_duration
    return route.is_on_time & has_room(problem, vehicle_type, route.load) & is_short


@inline_kernel
def driving_cost(problem: Problem, vehicle_type: int, distance: float) -> float:
    return problem.vehicle_types[vehicle_type].distance_cost * distance


@inline_kernel
def running_cost(problem: Problem, vehicle_type: int, segment: Segment) -> float:
    driving = driving_cost(problem, vehicle_type, segment.distance)
    return driving + problem.waiting_cost * idling(segment)


@inline_kernel
def cost_of(problem: Problem, vehicle_type: int, route: Segment) -> float:
    """Of a route with at least one stop, or of its beginning."""
    fixed_cost = problem.vehicle_types[vehicle_type].fixed_cost
    return running_cost(problem, vehicle_type, route) + fixed_cost

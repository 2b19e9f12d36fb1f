"""The best way for some vehicles to serve fragments of routes, one after another.

Fragments keep their times, so this is a flow of least cost in a graph without cycles (Hiermann and
Schiffer 2024). It is solved as an assignment: each fragment gets a leader, which is a vehicle, an
earlier fragment, or itself if it is left out. Vehicles join one by one, along shortest paths.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.jit.arrays import Records, record_type
from ...models.jit.decorators import inline_kernel, kernel
from ...models.jit.heap import Heap, empty, pop, push
from ...models.routing.problem import Problem, leg
from ...models.routing.segments import Segment, at_stop, join, ready_at, running_cost

FRAGMENT = record_type(
    first=np.int64,
    last=np.int64,
    stops=np.int64,
    # When service starts at the first stop, and ends at the last.
    begins=np.float64,
    ends=np.float64,
    distance=np.float64,
    # Before the cost of that distance, which depends on the vehicle.
    gain=np.float64,
    # The fragments that may follow are those from `soonest` up to `beyond`.
    soonest=np.int64,
    beyond=np.int64,
)
LINK = record_type(
    leader=np.int64,
    potential=np.float64,
    # Of the shortest path so far: its length, its last leader, and whom that one gives up.
    length=np.float64,
    new_leader=np.int64,
    given_up=np.int64,
    is_settled=np.bool_,
)
_NOBODY = -1
# Times are sums in another order than those of the route that they come from.
_ROUNDING = 1e-12


class Assignment(NamedTuple):
    # In order of time. After them comes one for each vehicle, which ends at its start.
    fragments: Records
    # One for each fragment proper, and last one for the end of all routes.
    links: Records
    # One of the vehicles' types, which differ only in their starts and fixed costs.
    vehicle_type: int
    heap: Heap


@kernel
def choose_leaders(problem: Problem, assignment: Assignment) -> None:
    """Set each link's leader."""
    fragments, links = assignment.fragments, assignment.links
    end = len(links) - 1
    for fragment in range(len(links)):
        links[fragment].leader, links[fragment].potential = fragment, 0.0
    # With these potentials no step has a negative length, as Dijkstra's method needs.
    for leader in range(end):
        for option in range(fragments[leader].soonest, fragments[leader].beyond + 1):
            fragment = option if option < fragments[leader].beyond else end
            reached = links[leader].potential + _cost(problem, assignment, leader, fragment)
            links[fragment].potential = min(links[fragment].potential, reached)
    for vehicle in range(end, len(fragments)):
        _find_path(problem, assignment, vehicle)
        for fragment in range(len(links)):
            links[fragment].potential += min(links[fragment].length, links[end].length)
        fragment = end
        while fragment != _NOBODY:
            links[fragment].leader = links[fragment].new_leader
            fragment = links[fragment].given_up


@inline_kernel
def _find_path(problem: Problem, assignment: Assignment, vehicle: int) -> None:
    """The vehicle takes a fragment, whose leader takes another, until one ends its route."""
    fragments, links, heap = assignment.fragments, assignment.links, assignment.heap
    end = len(links) - 1
    for fragment in range(len(links)):
        links[fragment].length, links[fragment].is_settled = math.inf, False
    empty(heap)
    leader, given_up, so_far = vehicle, _NOBODY, 0.0
    while given_up != end:
        soonest, beyond = fragments[leader].soonest, fragments[leader].beyond
        # Beside its followers it may take the end or, if it is a fragment, itself.
        for option in range(soonest, beyond + 1 + (leader < end)):
            fragment = option if option < beyond else end if option == beyond else leader
            link = links[fragment]
            length = so_far + _cost(problem, assignment, leader, fragment) - link.potential
            if length < link.length and not link.is_settled:
                link.length, link.new_leader, link.given_up = length, leader, given_up
                push(heap, length, fragment)
        given_up = pop(heap)
        while links[given_up].is_settled:
            given_up = pop(heap)
        link = links[given_up]
        link.is_settled, leader = True, link.leader
        so_far = link.length + link.potential - _cost(problem, assignment, leader, given_up)


@kernel
def _cost(problem: Problem, assignment: Assignment, leader: int, fragment: int) -> float:
    end = len(assignment.links) - 1
    if fragment == leader < end or fragment == end <= leader:
        return 0.0
    before, after = assignment.fragments[leader], assignment.fragments[fragment]
    # A vehicle leaves as late as it likes, and its own gain is minus its fixed cost.
    first, gain = ready_at(before.ends), before.gain
    if leader < end:
        first, gain = Segment(0.0, before.ends, before.ends, 0.0, 0, True), 0.0
    node = problem.vehicle_types[assignment.vehicle_type].end
    second = at_stop(problem, node)
    if fragment != end:
        latest = after.begins + _ROUNDING * (abs(after.begins) + abs(before.ends))
        second = Segment(0.0, after.begins, latest, after.distance, 0, True)
        node, gain = after.first, gain + after.gain
    both = join(first, leg(problem, before.last, node), second)
    if not both.is_on_time:
        return math.inf
    return running_cost(problem, assignment.vehicle_type, both) - gain

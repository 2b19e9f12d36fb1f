"""The best way for some vehicles to serve pieces of routes, one after another.

Pieces keep their times, so this is a flow of least cost in a graph without cycles (Hiermann and
Schiffer 2024). It is solved as an assignment: each piece gets a leader, which is a vehicle, an
earlier piece, or itself if it is left out. Vehicles join one by one, along shortest paths.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Records, record_type
from ....models.jit.decorators import inline_kernel, kernel
from ....models.jit.heap import Heap, empty, pop, push
from ....models.routing.problem import Problem, leg

PIECE = record_type(
    first=np.int64,
    last=np.int64,
    # When service starts at the first stop, and ends at the last.
    begins=np.float64,
    ends=np.float64,
    distance=np.float64,
    # Before the cost of that distance, which depends on the vehicle.
    gain=np.float64,
    # The pieces that may follow are those from `soonest` up to `beyond`.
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


class Chaining(NamedTuple):
    # In order of time. After them comes one for each vehicle, which ends at its start.
    pieces: Records
    # One for each piece proper, and last one for the end of all routes.
    links: Records
    # One of the vehicles' kinds, which differ only in their starts and fixed costs.
    vehicle_type: int
    heap: Heap


@kernel
def choose_leaders(problem: Problem, chaining: Chaining) -> None:
    """Set each link's leader."""
    pieces, links = chaining.pieces, chaining.links
    end = len(links) - 1
    for piece in range(len(links)):
        links[piece].leader, links[piece].potential = piece, 0.0
    # With these potentials no step has a negative length, as Dijkstra's method needs.
    for leader in range(end):
        for option in range(pieces[leader].soonest, pieces[leader].beyond + 1):
            piece = option if option < pieces[leader].beyond else end
            reached = links[leader].potential + _cost(problem, chaining, leader, piece)
            links[piece].potential = min(links[piece].potential, reached)
    for vehicle in range(end, len(pieces)):
        _find_path(problem, chaining, vehicle)
        for piece in range(len(links)):
            links[piece].potential += min(links[piece].length, links[end].length)
        piece = end
        while piece != _NOBODY:
            links[piece].leader = links[piece].new_leader
            piece = links[piece].given_up


@inline_kernel
def _find_path(problem: Problem, chaining: Chaining, vehicle: int) -> None:
    """The vehicle takes a piece, whose leader takes another, and so on until one ends its route."""
    pieces, links, heap = chaining.pieces, chaining.links, chaining.heap
    end = len(links) - 1
    for piece in range(len(links)):
        links[piece].length, links[piece].is_settled = math.inf, False
    empty(heap)
    leader, given_up, so_far = vehicle, _NOBODY, 0.0
    while given_up != end:
        soonest, beyond = pieces[leader].soonest, pieces[leader].beyond
        # Beside its followers it may take the end or, if it is a piece, itself.
        for option in range(soonest, beyond + 1 + (leader < end)):
            piece = option if option < beyond else end if option == beyond else leader
            link = links[piece]
            length = so_far + _cost(problem, chaining, leader, piece) - link.potential
            if length < link.length and not link.is_settled:
                link.length, link.new_leader, link.given_up = length, leader, given_up
                push(heap, length, piece)
        given_up = pop(heap)
        while links[given_up].is_settled:
            given_up = pop(heap)
        link = links[given_up]
        link.is_settled, leader = True, link.leader
        so_far = link.length + link.potential - _cost(problem, chaining, leader, given_up)


@kernel
def _cost(problem: Problem, chaining: Chaining, leader: int, piece: int) -> float:
    end = len(chaining.links) - 1
    if piece == leader < end or piece == end <= leader:
        return 0.0
    before, after = chaining.pieces[leader], chaining.pieces[piece]
    vehicle_type = problem.vehicle_types[chaining.vehicle_type]
    node = vehicle_type.end if piece == end else after.first
    distance, drive = leg(problem, before.last, node)
    cost = vehicle_type.distance_cost * distance
    if piece == end:
        return cost if before.ends + drive <= problem.nodes[node].latest else math.inf
    idling = after.begins - before.ends - drive
    if idling < -_ROUNDING * (abs(after.begins) + drive):
        return math.inf
    # A vehicle leaves as late as it likes, and its own gain is minus its fixed cost.
    cost += vehicle_type.distance_cost * after.distance
    return cost - after.gain + (problem.waiting_cost * idling if leader < end else -before.gain)

"""Where a rider fits into a route with the least detour."""

import math

from ....models.jit.arrays import Ints
from ....models.jit.decorators import inline_kernel, kernel
from ....models.routing.loading import has_room
from ....models.routing.problem import Problem, leg
from ....models.routing.route import INFEASIBLE, route_profit
from ..chromosome import insert
from .decoding import Workspace


@kernel
def best_insertion(
    problem: Problem, vehicle_type: int, segment: Ints, rider: int, space: Workspace
) -> tuple[float, int, int]:
    """The gain in profit, or INFEASIBLE, and the gaps for the pickup and the drop-off.

    Gap g lies before gene g of the segment, which must be a feasible route.
    """
    nodes, dropoff = problem.nodes, rider + len(problem.riders)
    path = space.route[: len(segment) + 2]
    path[0], path[-1] = (
        problem.vehicle_types[vehicle_type].start,
        problem.vehicle_types[vehicle_type].end,
    )
    for position in range(len(segment)):
        path[position + 1] = segment[position] - 1
    stops, trial = path[1:-1], space.trial[: len(path)]
    least, best = math.inf, (INFEASIBLE, 0, 0)
    leaving, load = nodes[path[0]].earliest, nodes[rider].load
    for board in range(len(stops) + 1):
        if board:
            leaving = _departure(problem, path[board - 1], path[board], leaving)
            load += nodes[path[board]].load
        # The rider boards here, and rides on for as long as time and seats allow.
        here, clock, seats = rider, _departure(problem, path[board], rider, leaving), load
        boarding = _detour(problem, path[board], rider, path[board + 1])
        for alight in range(board, len(stops) + 1):
            if clock == math.inf or not has_room(problem, vehicle_type, seats):
                break
            ahead = path[alight + 1]
            detour = boarding + _detour(problem, here, dropoff, ahead)
            if detour < least and _is_in_time(problem, here, dropoff, ahead, clock):
                _with_rider(stops, rider, dropoff, (board, alight), trial)
                profit = route_profit(problem, vehicle_type, trial, space.timing)
                if profit > INFEASIBLE:
                    least, best = detour, (profit, board, alight)
            clock = _departure(problem, here, ahead, clock)
            here, seats = ahead, seats + nodes[ahead].load
    if least == math.inf:
        return best
    return best[0] - route_profit(problem, vehicle_type, stops, space.timing), best[1], best[2]


@inline_kernel
def _detour(problem: Problem, origin: int, via: int, destination: int) -> float:
    direct = leg(problem, origin, destination)[0]
    return leg(problem, origin, via)[0] + leg(problem, via, destination)[0] - direct


@inline_kernel
def _departure(problem: Problem, origin: int, node: int, clock: float) -> float:
    """The earliest from `node`, for a vehicle that leaves `origin` now; infinite if it is late."""
    start = max(problem.nodes[node].earliest, clock + leg(problem, origin, node)[1])
    return start + problem.nodes[node].service if start <= problem.nodes[node].latest else math.inf


@inline_kernel
def _is_in_time(problem: Problem, origin: int, via: int, destination: int, clock: float) -> bool:
    return _departure(problem, via, destination, _departure(problem, origin, via, clock)) < math.inf


@inline_kernel
def _with_rider(stops: Ints, pickup: int, dropoff: int, gaps: tuple[int, int], route: Ints) -> None:
    for position in range(len(stops)):
        route[position] = stops[position]
    insert(route, len(stops), gaps[0], pickup)
    insert(route, len(stops) + 1, gaps[1] + 1, dropoff)

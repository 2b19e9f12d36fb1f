"""Which stops lie close in space and time, and which riders cannot be on one route.

Both are worked out on first use, to start quickly.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Indices, Ints
from ....models.jit.atomic import Cells, read, write
from ....models.jit.decorators import inline_kernel, kernel, view_kernel
from ....models.routing.loading import can_carry
from ....models.routing.plan import WORD_BITS, Plan, bit_of, words_for
from ....models.routing.problem import Problem, dropoff_of, is_pickup, leg, rider_at
from ....models.routing.segments import Segment, at_stop, extend

_STOPS_LISTED = 100
_TYPES_LISTED = 6
_UNFILLED = -1
_LAST_RESORT = 1e300


class Neighbours(NamedTuple):
    # For each stop the nearest stops, itself among them. Threads may share these two.
    stops: Ints
    is_listed: Cells
    # For each rider the nearest vehicle types that could carry the rider.
    vehicle_types: Ints
    # Working space.
    ranking: Ints
    remoteness: Floats
    # What a unit of time between two windows counts, against a unit of driving.
    time_weight: float
    # What the drive between the other ends of two trips counts.
    trip_weight: float


def new_neighbours(problem: Problem, time_weight: float, trip_weight: float) -> Neighbours:
    n = len(problem.riders)
    stops = np.zeros((2 * n, min(2 * n, _STOPS_LISTED)), np.int32)
    vehicle_types = np.full(
        (n, min(len(problem.vehicle_types), _TYPES_LISTED)), _UNFILLED, np.int32
    )
    ranking, remoteness = np.zeros(stops.shape[1], np.int32), np.zeros(_STOPS_LISTED)
    return Neighbours(
        stops,
        np.zeros(2 * n, np.int64),
        vehicle_types,
        ranking,
        remoteness,
        time_weight,
        trip_weight,
    )


@view_kernel
def near_stops(problem: Problem, neighbours: Neighbours, node: int) -> Ints:
    if not read(neighbours.is_listed, node):
        _list_stops(problem, neighbours, node)
    return neighbours.stops[node]


@view_kernel
def near_types(problem: Problem, neighbours: Neighbours, rider: int) -> Ints:
    if neighbours.vehicle_types[rider, 0] == _UNFILLED:
        _list_types(problem, neighbours, rider)
    return neighbours.vehicle_types[rider]


@kernel
def list_ahead(problem: Problem, neighbours: Neighbours, first: int, end: int) -> None:
    for node in range(first, min(end, len(neighbours.stops))):
        near_stops(problem, neighbours, node)


@kernel
def _list_stops(problem: Problem, neighbours: Neighbours, node: int) -> None:
    """Two threads may list one stop at once, since they write the same."""
    nearest, remoteness = neighbours.ranking, neighbours.remoteness
    remoteness[:] = math.inf
    here = problem.nodes[node]
    for other in range(len(neighbours.stops)):
        there = problem.nodes[other]
        apart = max(0.0, there.earliest - here.latest, here.earliest - there.latest)
        apart *= neighbours.time_weight
        if apart < remoteness[len(nearest) - 1]:
            apart += leg(problem, node, other)[1]
        if apart < remoteness[len(nearest) - 1]:
            beyond = leg(problem, _other_end(problem, node), _other_end(problem, other))[1]
            _rank(nearest, remoteness, other, apart + neighbours.trip_weight * beyond)
    for rank in range(len(nearest)):
        neighbours.stops[node, rank] = nearest[rank]
    write(neighbours.is_listed, node, 1)


@inline_kernel
def _other_end(problem: Problem, node: int) -> int:
    return dropoff_of(problem, node) if is_pickup(problem, node) else rider_at(problem, node)


@kernel
def _list_types(problem: Problem, neighbours: Neighbours, rider: int) -> None:
    nearest, remoteness = neighbours.vehicle_types[rider], neighbours.remoteness
    remoteness[:] = math.inf
    for vehicle_type in range(len(problem.vehicle_types)):
        drive = leg(problem, problem.vehicle_types[vehicle_type].start, rider)[1]
        is_able = can_carry(problem, vehicle_type, rider)
        _rank(nearest, remoteness, vehicle_type, drive if is_able else _LAST_RESORT)


@inline_kernel
def _rank(nearest: Ints, remoteness: Floats, item: int, value: float) -> None:
    """Put `item` into the sorted list, if it is nearer than the last."""
    position = len(nearest) - 1
    if value < remoteness[position]:
        while position > 0 and remoteness[position - 1] > value:
            nearest[position] = nearest[position - 1]
            remoteness[position] = remoteness[position - 1]
            position -= 1
        nearest[position], remoteness[position] = item, value


class Conflicts(NamedTuple):
    """Two riders conflict if no order of their four stops keeps the windows.

    In a busy hour that rules out most routes for a rider, at a fraction of the cost of trying them.
    It assumes the triangle inequality.
    """

    # A row for each rider, with a bit for each other one. It is filled on first use.
    rows: Indices
    is_listed: Cells


def new_conflicts(riders: int, is_metric: bool) -> Conflicts:
    rows = np.zeros((riders, words_for(riders)), np.int64)
    return Conflicts(rows, np.full(riders, not is_metric, np.int64))


@inline_kernel
def prepare_conflicts(problem: Problem, conflicts: Conflicts, rider: int) -> None:
    if not read(conflicts.is_listed, rider):
        _list_conflicts(problem, conflicts, rider)


@inline_kernel
def conflicts_with(conflicts: Conflicts, rider: int, plan: Plan, vehicle: int) -> bool:
    """Whether a prepared rider conflicts with anyone on the vehicle's route."""
    common = 0
    for word in range(conflicts.rows.shape[1]):
        common |= conflicts.rows[rider, word] & plan.riders[vehicle, word]
    return common != 0


@kernel
def _list_conflicts(problem: Problem, conflicts: Conflicts, rider: int) -> None:
    """Two threads may list one rider at once, since they write the same."""
    for word in range(conflicts.rows.shape[1]):
        bits, first = np.int64(0), word * WORD_BITS
        for other in range(first, min(first + WORD_BITS, len(problem.riders))):
            if not (_can_lead(problem, rider, other) or _can_lead(problem, other, rider)):
                bits |= bit_of(other)
        conflicts.rows[rider, word] = bits
    write(conflicts.is_listed, rider, 1)


@inline_kernel
def _can_lead(problem: Problem, leader: int, follower: int) -> bool:
    """Whether one route can serve both, if it begins with the leader."""
    boarded = at_stop(problem, leader)
    both_aboard = extend(problem, boarded, leader, follower)
    if not both_aboard.is_on_time:
        return False
    one, other = dropoff_of(problem, leader), dropoff_of(problem, follower)
    if problem.nodes[leader].compatibility == problem.nodes[follower].compatibility and (
        _can_visit(problem, both_aboard, follower, one, other)
        or _can_visit(problem, both_aboard, follower, other, one)
    ):
        return True
    return _can_visit(problem, extend(problem, boarded, leader, one), one, follower, other)


@inline_kernel
def _can_visit(problem: Problem, route: Segment, last: int, first: int, second: int) -> bool:
    route = extend(problem, route, last, first)
    return route.is_on_time and extend(problem, route, first, second).is_on_time

"""Which stops lie close in space and time. Lists are filled on first use, to start quickly."""

import math
from typing import NamedTuple

import numpy as np

from ....models.jit.arrays import Floats, Ints
from ....models.jit.atomic import Cells, read, write
from ....models.jit.decorators import inline_kernel, kernel, view_kernel
from ....models.routing.loading import can_carry
from ....models.routing.problem import Problem, leg

_STOPS_LISTED = 100
_KINDS_LISTED = 6
_UNFILLED = -1
_LAST_RESORT = 1e300


class Neighbours(NamedTuple):
    # For each stop the nearest stops, itself among them. Threads may share these two.
    stops: Ints
    is_listed: Cells
    # For each rider the nearest vehicle kinds that could carry the rider.
    vehicle_types: Ints
    # Working space.
    ranking: Ints
    remoteness: Floats
    # What a unit of time between two windows counts, against a unit of driving.
    time_weight: float


def new_neighbours(problem: Problem, time_weight: float) -> Neighbours:
    n = len(problem.riders)
    stops = np.zeros((2 * n, min(2 * n, _STOPS_LISTED)), np.int32)
    vehicle_types = np.full(
        (n, min(len(problem.vehicle_types), _KINDS_LISTED)), _UNFILLED, np.int32
    )
    ranking, remoteness = np.zeros(stops.shape[1], np.int32), np.zeros(_STOPS_LISTED)
    return Neighbours(
        stops, np.zeros(2 * n, np.int64), vehicle_types, ranking, remoteness, time_weight
    )


@view_kernel
def near_stops(problem: Problem, neighbours: Neighbours, node: int) -> Ints:
    if not read(neighbours.is_listed, node):
        _list_stops(problem, neighbours, node)
    return neighbours.stops[node]


@view_kernel
def near_kinds(problem: Problem, neighbours: Neighbours, rider: int) -> Ints:
    if neighbours.vehicle_types[rider, 0] == _UNFILLED:
        _list_kinds(problem, neighbours, rider)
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
            _rank(nearest, remoteness, other, apart + leg(problem, node, other)[1])
    for rank in range(len(nearest)):
        neighbours.stops[node, rank] = nearest[rank]
    write(neighbours.is_listed, node, 1)


@kernel
def _list_kinds(problem: Problem, neighbours: Neighbours, rider: int) -> None:
    nearest, remoteness = neighbours.vehicle_types[rider], neighbours.remoteness
    remoteness[:] = math.inf
    for vehicle_type in range(len(problem.vehicle_types)):
        drive = leg(problem, problem.vehicle_types[vehicle_type].start, rider)[1]
        _rank(
            nearest,
            remoteness,
            vehicle_type,
            drive if can_carry(problem, vehicle_type, rider) else _LAST_RESORT,
        )


@inline_kernel
def _rank(nearest: Ints, remoteness: Floats, item: int, value: float) -> None:
    """Put `item` into the sorted list, if it is nearer than the last."""
    position = len(nearest) - 1
    if value < remoteness[position]:
        while position > 0 and remoteness[position - 1] > value:
            nearest[position], remoteness[position] = (
                nearest[position - 1],
                remoteness[position - 1],
            )
            position -= 1
        nearest[position], remoteness[position] = item, value

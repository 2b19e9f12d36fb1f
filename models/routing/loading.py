"""The loading constraints: who may be aboard together. Every solver's kernels ask here.

Riders must fit the seats, which `has_room` tells from their *load*: the sum of the nodes' loads
over the stops made so far. The other constraints take a loop, so they are asked only of a problem
that `has_loading_constraints`: all aboard are of one compatibility class, and their needs fit the
vehicle's resources. Whoever leaves makes room, so any riders out of some who may be aboard together
may be so too.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Amounts, Ints
from ..jit.decorators import inline_kernel, kernel
from .problem import Problem, is_dropoff, is_pickup, rider_at

ALL_FIT = -1


@inline_kernel
def has_room(problem: Problem, vehicle_type: int, load: int) -> bool:
    return load <= problem.vehicle_types[vehicle_type].capacity


@inline_kernel
def has_resources(problem: Problem, vehicle_type: int, needs: Amounts) -> bool:
    fits = True
    for resource in range(len(needs)):
        fits &= needs[resource] <= problem.resources[vehicle_type, resource]
    return fits


@inline_kernel
def is_equipped_for(problem: Problem, vehicle_type: int, rider: int) -> bool:
    fits, (first, last) = True, _columns_of(problem, rider)
    for resource in range(first, last):
        fits &= problem.needs[rider, resource] <= problem.resources[vehicle_type, resource]
    return fits


@inline_kernel
def can_carry(problem: Problem, vehicle_type: int, rider: int) -> bool:
    """Alone."""
    fits_seats = has_room(problem, vehicle_type, problem.nodes[rider].load)
    return fits_seats and is_equipped_for(problem, vehicle_type, rider)


@inline_kernel
def may_board(problem: Problem, vehicle_type: int, rider: int, aboard: NDArray[Any]) -> bool:
    """Seats apart. `aboard` holds a pickup or a drop-off for each of the others."""
    fits = (
        len(aboard) == 0
        or problem.nodes[aboard[0]].compatibility == problem.nodes[rider].compatibility
    )
    first, last = _columns_of(problem, rider)
    for resource in range(first, last):
        needed = problem.needs[rider, resource]
        for node in aboard:
            needed += abs(problem.needs[node, resource])
        fits &= needed <= problem.resources[vehicle_type, resource]
    return fits


@kernel
def first_misfit(problem: Problem, vehicle_type: int, stops: Ints) -> int:
    """The position of the first pickup that does not fit, seats apart, or ALL_FIT."""
    misfit, aboard, first, last = len(stops), 0, problem.needs.shape[1], 0
    for position in range(len(stops)):
        stop = problem.nodes[stops[position]]
        if aboard and stop.compatibility != problem.nodes[stops[position - 1]].compatibility:
            misfit = position
            break
        aboard += 1 if is_pickup(problem, stops[position]) else -1
        own = _columns_of(problem, rider_at(problem, stops[position]))
        first, last = min(first, own[0]), max(last, own[1])
    for resource in range(first, last):
        left = problem.resources[vehicle_type, resource]
        for position in range(misfit):
            left -= problem.needs[stops[position], resource]
            if left < 0:
                misfit = position
                break
    return misfit if misfit < len(stops) else ALL_FIT


@kernel
def mark_closed(
    problem: Problem, vehicle_type: int, path: Ints, rider: int, is_closed: NDArray[np.bool_]
) -> None:
    """For each node of a path: whether more than seats bars a newcomer from the leg after it."""
    compatibility, aboard = problem.nodes[rider].compatibility, 0
    for position in range(len(path)):
        node = path[position]
        aboard += int(is_pickup(problem, node)) - int(is_dropoff(problem, node))
        is_closed[position] = aboard > 0 and problem.nodes[node].compatibility != compatibility
    first, last = _columns_of(problem, rider)
    for resource in range(first, last):
        if problem.needs[rider, resource]:
            left = problem.resources[vehicle_type, resource] - problem.needs[rider, resource]
            for position in range(len(path)):
                left -= problem.needs[path[position], resource]
                is_closed[position] |= left < 0


@inline_kernel
def _columns_of(problem: Problem, rider: int) -> tuple[int, int]:
    """Those of the resources that a rider may need.

    A vehicle that is under way has a resource of its own for its riders, so there can be many.
    """
    own = problem.riders[rider]
    return own.first_need, min(own.last_need, problem.needs.shape[1])

"""Replacing a route by a random walk, for matrices that break the triangle inequality.

There a route can be feasible although none with fewer of its riders is, so no series of
insertions would ever build it.
"""

from ....models.solving.kernels.jit import inline_kernel, kernel
from ....models.solving.kernels.records import Problem, leg
from ....models.solving.kernels.rng import Rng, below, uniform
from .plan import UNSERVED, lies_between, stops_of
from .ruin import make_feasible, take_out
from .sets import add, members
from .state import Edit

_NOWHERE = -1
# The chance of ending the walk whenever the vehicle is empty.
_REST_RATE = 0.3


@kernel
def wander(problem: Problem, edit: Edit, rng: Rng) -> None:
    plan, n, fleet = edit.plan, len(problem.riders), members(edit.fleet)
    vehicle = fleet[below(rng, len(fleet))]
    path, kind = plan.paths[vehicle], problem.kinds[plan.routes[vehicle].kind]
    add(edit.touched, vehicle)
    for node in stops_of(plan, vehicle):
        take_out(problem, edit, node)

    last, free_seats, leaving = 0, kind.capacity, problem.nodes[kind.start].earliest
    while last + 2 < len(path):
        node, leaving = _next_stop(problem, edit, rng, (vehicle, last, free_seats), leaving)
        if node == _NOWHERE:
            break
        if node < n:
            _take_over(problem, edit, node, vehicle)
        last, free_seats = last + 1, free_seats - problem.nodes[node].load
        path[last] = node
        if free_seats == kind.capacity and uniform(rng) < _REST_RATE:
            break

    for position in range(1, last + 1):
        if path[position] < n and not lies_between(path, path[position] + n, position, last):
            take_out(problem, edit, path[position])
    plan.routes[vehicle].length = last + 2
    make_feasible(problem, edit, vehicle)


@inline_kernel
def _next_stop(
    problem: Problem, edit: Edit, rng: Rng, walk: tuple[int, int, int], leaving: float
) -> tuple[int, float]:
    """One of the stops that can be reached in time, each as likely, and when service ends there."""
    vehicle, last, free_seats = walk
    path, chosen, done, options = edit.plan.paths[vehicle], _NOWHERE, 0.0, 0
    for rider in range(len(problem.riders)):
        node = rider + len(problem.riders) if edit.plan.vehicle_of[rider] == vehicle else rider
        stop = problem.nodes[node]
        start = max(stop.earliest, leaving + leg(problem, path[last], node)[1])
        if (
            start <= stop.latest
            and stop.load <= free_seats
            and not lies_between(path, node, 0, last)
        ):
            options += 1
            if below(rng, options) == 0:
                chosen, done = node, start + stop.service
    return chosen, done


@inline_kernel
def _take_over(problem: Problem, edit: Edit, rider: int, vehicle: int) -> None:
    former = edit.plan.vehicle_of[rider]
    take_out(problem, edit, rider)
    if former != UNSERVED:
        add(edit.touched, former)
        make_feasible(problem, edit, former)
    edit.plan.vehicle_of[rider] = vehicle

"""Who is worth trying, and where. Both are local, so a larger instance is hardly slower."""

from ....models.jit.arrays import Indices
from ....models.jit.decorators import inline_kernel, kernel, view_kernel
from ....models.jit.rng import below
from ....models.routing.loading import is_equipped_for
from ....models.routing.plan import UNSERVED, is_unused
from ....models.routing.problem import Problem, rider_at
from .neighbours import conflicts_with, near_stops, near_types, prepare_conflicts
from .sets import add, add_if, clear, contains, members, size_of
from .state import Edit, Tools


@kernel
def offer_unserved(problem: Problem, edit: Edit, tools: Tools, seed: int) -> None:
    """Add to the waiting riders: missing ones, and unserved ones near where room was made."""
    _add_if_unserved(edit, rider_at(problem, seed))
    missing = members(edit.missing)
    first = below(tools.evaluator.rng, len(missing))
    for index in range(min(len(missing), tools.tuning.most_offered)):
        add(edit.waiting, missing[(first + index) % len(missing)])
    if not tools.has_optional_riders:
        return
    most, lists = size_of(edit.waiting) + tools.tuning.most_offered, tools.neighbours.stops
    # Listed here, since the loop below is too hot to ask whether they are.
    for rider in members(tools.removed):
        near_stops(problem, tools.neighbours, rider)
    for depth in range(min(tools.tuning.offer_depth, lists.shape[1])):
        for rider in members(tools.removed):
            near = rider_at(problem, lists[rider, depth])
            is_unserved = edit.plan.vehicle_of[near] == UNSERVED
            add_if(edit.waiting, near, is_unserved & (near == lists[rider, depth]))
        _add_if_unserved(edit, rider_at(problem, lists[seed, depth]))
        if size_of(edit.waiting) >= most:
            return


@inline_kernel
def _add_if_unserved(edit: Edit, rider: int) -> None:
    add_if(edit.waiting, rider, edit.plan.vehicle_of[rider] == UNSERVED)


@kernel
def unused_vehicle_near(problem: Problem, edit: Edit, tools: Tools, rider: int) -> int:
    """One that starts near the rider's pickup, or else any vehicle, which may be in use."""
    rng, vehicle_types = tools.evaluator.rng, near_types(problem, tools.neighbours, rider)
    for vehicle_type in vehicle_types[below(rng, len(vehicle_types) + 1) :]:
        first, end = tools.first_of_type[vehicle_type], tools.first_of_type[vehicle_type + 1]
        for vehicle in range(first, end):
            if contains(edit.fleet, vehicle) and is_unused(edit.plan, vehicle):
                return vehicle
    return members(edit.fleet)[below(rng, size_of(edit.fleet))]


@view_kernel
def promising_vehicles(
    problem: Problem, edit: Edit, tools: Tools, rider: int, looks_around: bool
) -> Indices:
    """The changed routes and, if the rider looks around, a few others; none with a conflict."""
    prepare_conflicts(problem, tools.conflicts, rider)
    clear(tools.candidates)
    for vehicle in members(edit.touched):
        _consider(problem, edit, tools, rider, vehicle)
    if looks_around:
        _look_around(problem, edit, tools, rider)
    return members(tools.candidates)


@inline_kernel
def _look_around(problem: Problem, edit: Edit, tools: Tools, rider: int) -> None:
    """A few routes that pass nearby, vehicles that start nearby, and one at random."""
    plan, fleet = edit.plan, members(edit.fleet)
    tuning, is_required = tools.tuning, problem.riders[rider].required
    nearby = tuning.routes_for_required if is_required else tuning.routes_for_optional
    if len(fleet) <= nearby + 4:
        for vehicle in fleet:
            _consider(problem, edit, tools, rider, vehicle)
        return
    most = size_of(tools.candidates) + nearby
    for node in near_stops(problem, tools.neighbours, rider)[: tuning.stops_looked_at]:
        vehicle = plan.vehicle_of[rider_at(problem, node)]
        if vehicle != UNSERVED:
            _consider(problem, edit, tools, rider, vehicle)
            if size_of(tools.candidates) >= most:
                break
    for vehicle_type in near_types(problem, tools.neighbours, rider):
        first, end = tools.first_of_type[vehicle_type], tools.first_of_type[vehicle_type + 1]
        for vehicle in range(first, end):
            if contains(edit.fleet, vehicle) and (end == first + 1 or is_unused(plan, vehicle)):
                _consider(problem, edit, tools, rider, vehicle)
                break
    _consider(problem, edit, tools, rider, fleet[below(tools.evaluator.rng, len(fleet))])


@inline_kernel
def _consider(problem: Problem, edit: Edit, tools: Tools, rider: int, vehicle: int) -> None:
    may_fit = not conflicts_with(tools.conflicts, rider, edit.plan, vehicle)
    if problem.has_loading_constraints:
        may_fit &= is_equipped_for(problem, edit.plan.routes[vehicle].vehicle_type, rider)
    add_if(tools.candidates, vehicle, may_fit)

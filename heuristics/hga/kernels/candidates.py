"""Who is worth trying, and where. Both are local, so a larger instance is hardly slower."""

from ....models.jit.decorators import inline_kernel, kernel, view_kernel
from ....models.jit.rng import below
from ....models.routing.loading import has_resources
from ....models.routing.problem import Problem
from .clashes import clashes_with, prepare_clashes
from .neighbours import near_kinds, near_stops
from .plan import UNSERVED, is_idle, rider_at
from .sets import Indices, add, clear, contains, members, size_of
from .state import Edit, Tools

_MOST_OFFERED = 20
_OFFER_DEPTH = 40
# An optional rider who finds no place costs little, so more iterations beat a wider search.
_ROUTES_FOR_OPTIONAL, _ROUTES_FOR_REQUIRED = 1, 3
_STOPS_LOOKED_AT = 40


@kernel
def offer_unserved(problem: Problem, edit: Edit, tools: Tools, seed: int) -> None:
    """Add to the waiting riders: missing ones, and unserved ones near where room was made."""
    _add_if_unserved(edit, rider_at(problem, seed))
    missing = members(edit.missing)
    first = below(tools.prober.rng, len(missing))
    for index in range(min(len(missing), _MOST_OFFERED)):
        add(edit.waiting, missing[(first + index) % len(missing)])
    if not tools.has_optional_riders:
        return
    most, lists = size_of(edit.waiting) + _MOST_OFFERED, tools.neighbours.stops
    # Listed here, since the loop below is too hot to ask whether they are.
    for rider in members(tools.removed):
        near_stops(problem, tools.neighbours, rider)
    for depth in range(min(_OFFER_DEPTH, lists.shape[1])):
        for rider in members(tools.removed):
            near = rider_at(problem, lists[rider, depth])
            if edit.plan.vehicle_of[near] == UNSERVED and near == lists[rider, depth]:
                add(edit.waiting, near)
        _add_if_unserved(edit, rider_at(problem, lists[seed, depth]))
        if size_of(edit.waiting) >= most:
            return


@inline_kernel
def _add_if_unserved(edit: Edit, rider: int) -> None:
    if edit.plan.vehicle_of[rider] == UNSERVED:
        add(edit.waiting, rider)


@kernel
def idle_vehicle_near(problem: Problem, edit: Edit, tools: Tools, rider: int) -> int:
    """One that starts near the rider's pickup, or else any vehicle, which may be in use."""
    rng, vehicle_types = tools.prober.rng, near_kinds(problem, tools.neighbours, rider)
    for vehicle_type in vehicle_types[below(rng, len(vehicle_types) + 1) :]:
        for vehicle in range(
            tools.first_of_kind[vehicle_type], tools.first_of_kind[vehicle_type + 1]
        ):
            if contains(edit.fleet, vehicle) and is_idle(edit.plan, vehicle):
                return vehicle
    return members(edit.fleet)[below(rng, size_of(edit.fleet))]


@view_kernel
def promising_vehicles(
    problem: Problem, edit: Edit, tools: Tools, rider: int, looks_around: bool
) -> Indices:
    """The changed routes and, if the rider looks around, a few others; none with a clash."""
    prepare_clashes(problem, tools.clashes, rider)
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
    nearby = _ROUTES_FOR_REQUIRED if problem.riders[rider].required else _ROUTES_FOR_OPTIONAL
    if len(fleet) <= nearby + 4:
        for vehicle in fleet:
            _consider(problem, edit, tools, rider, vehicle)
        return
    most = size_of(tools.candidates) + nearby
    for node in near_stops(problem, tools.neighbours, rider)[:_STOPS_LOOKED_AT]:
        vehicle = plan.vehicle_of[rider_at(problem, node)]
        if vehicle != UNSERVED:
            _consider(problem, edit, tools, rider, vehicle)
            if size_of(tools.candidates) >= most:
                break
    for vehicle_type in near_kinds(problem, tools.neighbours, rider):
        first, end = tools.first_of_kind[vehicle_type], tools.first_of_kind[vehicle_type + 1]
        for vehicle in range(first, end):
            if contains(edit.fleet, vehicle) and (end == first + 1 or is_idle(plan, vehicle)):
                _consider(problem, edit, tools, rider, vehicle)
                break
    _consider(problem, edit, tools, rider, fleet[below(tools.prober.rng, len(fleet))])


@inline_kernel
def _consider(problem: Problem, edit: Edit, tools: Tools, rider: int, vehicle: int) -> None:
    if clashes_with(tools.clashes, rider, edit.plan, vehicle):
        return
    vehicle_type = edit.plan.routes[vehicle].vehicle_type
    if not problem.has_loading_constraints or has_resources(
        problem, vehicle_type, problem.needs[rider]
    ):
        add(tools.candidates, vehicle)

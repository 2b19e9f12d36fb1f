"""Who is worth trying, and where. Both are local, so a larger instance is hardly slower."""

from ....models.solving.kernels.jit import inline_kernel, kernel, view_kernel
from ....models.solving.kernels.records import Problem
from ....models.solving.kernels.rng import below
from .neighbours import near_kinds, near_stops
from .plan import UNSERVED, is_idle, rider_at
from .sets import Indices, add, clear, contains, members, size_of
from .state import Edit, Tools

_MOST_OFFERED = 16
_OFFER_DEPTH = 30
# An optional rider who finds no place costs little, so more iterations beat a wider search.
_ROUTES_FOR_OPTIONAL, _ROUTES_FOR_REQUIRED = 1, 6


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
    most = size_of(edit.waiting) + _MOST_OFFERED
    for depth in range(min(_OFFER_DEPTH, tools.neighbours.stops.shape[1])):
        for rider in members(tools.removed):
            node = near_stops(problem, tools.neighbours, rider)[depth]
            if node < len(problem.riders):
                _add_if_unserved(edit, node)
        _add_if_unserved(
            edit, rider_at(problem, near_stops(problem, tools.neighbours, seed)[depth])
        )
        if size_of(edit.waiting) >= most:
            return


@inline_kernel
def _add_if_unserved(edit: Edit, rider: int) -> None:
    if edit.plan.vehicle_of[rider] == UNSERVED:
        add(edit.waiting, rider)


@kernel
def idle_vehicle_near(problem: Problem, edit: Edit, tools: Tools, rider: int) -> int:
    """One that starts near the rider's pickup, or else any vehicle, which may be in use."""
    rng, kinds = tools.prober.rng, near_kinds(problem, tools.neighbours, rider)
    for kind in kinds[below(rng, len(kinds) + 1) :]:
        for vehicle in range(tools.first_of_kind[kind], tools.first_of_kind[kind + 1]):
            if contains(edit.fleet, vehicle) and is_idle(edit.plan, vehicle):
                return vehicle
    return members(edit.fleet)[below(rng, size_of(edit.fleet))]


@view_kernel
def promising_vehicles(problem: Problem, edit: Edit, tools: Tools, rider: int) -> Indices:
    """The changed routes, a few that pass nearby, vehicles that start nearby, and one at random."""
    plan, chosen, fleet = edit.plan, tools.candidates, members(edit.fleet)
    nearby = _ROUTES_FOR_REQUIRED if problem.riders[rider].required else _ROUTES_FOR_OPTIONAL
    if len(fleet) <= nearby + 4:
        return fleet
    clear(chosen)
    for vehicle in members(edit.touched):
        add(chosen, vehicle)
    most = size_of(chosen) + nearby
    for node in near_stops(problem, tools.neighbours, rider):
        vehicle = plan.vehicle_of[rider_at(problem, node)]
        if vehicle != UNSERVED:
            add(chosen, vehicle)
            if size_of(chosen) >= most:
                break
    for kind in near_kinds(problem, tools.neighbours, rider):
        first, end = tools.first_of_kind[kind], tools.first_of_kind[kind + 1]
        for vehicle in range(first, end):
            if contains(edit.fleet, vehicle) and (end == first + 1 or is_idle(plan, vehicle)):
                add(chosen, vehicle)
                break
    add(chosen, fleet[below(tools.prober.rng, len(fleet))])
    return members(chosen)

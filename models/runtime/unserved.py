"""Why a plan leaves a rider out."""

from ...instances import Instance
from ..jit.decorators import kernel
from ..routing.insertion import Draft
from ..routing.loading import can_carry
from ..routing.network import Network
from ..routing.problem import Problem
from ..routing.route import INFEASIBLE
from ..solution.checker import check
from ..solution.plan import Solution, visited_requests
from ..solution.verdict import is_live, is_missing_rider
from .tolerance import gap_tolerance


def explain_unserved(
    instance: Instance, solution: Solution, under_variant: bool = False
) -> dict[str, str]:
    """The reason for each request that is on no route, by its id."""
    visited = visited_requests(solution)
    left_out = [r for r, request in enumerate(instance.requests) if request.id not in visited]
    if not left_out:
        return {}
    if is_live(solution):
        return {instance.requests[rider].id: "declined" for rider in left_out}
    network = Network(instance)
    alone = _gains(network, Solution(), left_out)
    added = _gains(network, solution, left_out)
    most_seats = max(vehicle.capacity for vehicle in instance.vehicles)
    tolerance = gap_tolerance(instance)

    def reason(rider: int, gain_alone: float, gain: float) -> str:
        if instance.requests[rider].seats > most_seats:
            return "too_many_seats"
        if gain_alone == INFEASIBLE and not _has_carrier(network.problem, rider):
            return "no_equipped_vehicle"
        if gain > INFEASIBLE and under_variant:
            # What a rider would add in the plain model says nothing of a variant.
            return "variant"
        if gain > INFEASIBLE:
            return "overlooked" if gain > tolerance else "unprofitable"
        return "unreachable" if gain_alone == INFEASIBLE else "displaced"

    return {
        instance.requests[rider].id: reason(rider, gain_alone, gain)
        for rider, gain_alone, gain in zip(left_out, alone, added, strict=True)
    }


@kernel
def _has_carrier(problem: Problem, rider: int) -> bool:
    is_carried = False
    for vehicle_type in range(len(problem.vehicle_types)):
        is_carried |= can_carry(problem, vehicle_type, rider)
    return is_carried


def _gains(network: Network, solution: Solution, riders: list[int]) -> list[float]:
    """For each rider, the most that the plan gains by taking them into one of its vehicles."""
    violations = check(network.instance, solution).violations
    broken = {each.vehicle for each in violations if not is_missing_rider(each)}
    sound = Solution([route for route in solution.routes if route.vehicle not in broken])
    routes = network.routes_of(sound)
    busy = {route.vehicle for route in solution.routes if route.stops}
    for vehicle_type, group in enumerate(network.fleet):
        if any(network.instance.vehicles[vehicle].id not in busy for vehicle in group):
            routes.append((vehicle_type, []))
    if not routes:
        return [INFEASIBLE] * len(riders)
    places = map(Draft(network, routes).cheapest, riders)
    return [
        network.instance.revenues[rider] - place.cost if place else INFEASIBLE
        for rider, place in zip(riders, places, strict=True)
    ]

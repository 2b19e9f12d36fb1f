"""A user's function with its claims left as it made them. A campaign corrects or drops them."""

from dataclasses import replace
from typing import Any

from ...instances import Instance
from ...models import Result, Route, Solution, Visit, check
from ...models.solution.plan import DROPOFF, PICKUP, visited_requests
from ...models.solution.verdict import is_missing_rider
from ..solvers.user_solver import UserFunction

# As a result's method, it says that the profit is the checker's and no claim of the solver.
UNPRICED = "a plan without a stated profit"


class Verbatim(UserFunction):
    _answer: object = None

    def _call(self, instance: Instance, arguments: dict[str, Any]) -> Any:
        self._answer = super()._call(instance, arguments)
        return self._answer

    def solve(self, instance: Instance, **arguments: Any) -> Result:
        self._answer = None
        result = super().solve(instance, **arguments)
        said = self._answer
        if not isinstance(said, Result):
            is_offered = result.solution and _passes_over_a_rider(instance, result.solution)
            return replace(
                result, status="feasible" if is_offered else result.status, method=UNPRICED
            )
        result = replace(result, status=said.status, bound=said.bound, method=UNPRICED)
        if said.solution is None:
            return result
        if said.verdict is None:
            return replace(result, solution=said.solution, verdict=check(instance, said.solution))
        return replace(result, solution=said.solution, verdict=said.verdict, method=said.method)


def _passes_over_a_rider(instance: Instance, plan: Solution) -> bool:
    """Whether it serves someone, but not a required rider who fits after the other required ones.

    A plan comes with no status, and one that lacks a required rider may mean that none was found.
    """
    required = {request.id for request in instance.requests if request.required}
    served = visited_requests(plan)
    kept = {r.vehicle: [stop for stop in r.stops if stop.request in required] for r in plan.routes}
    routes = (
        Route(car.id, [*kept.get(car.id, ()), Visit(rider, PICKUP), Visit(rider, DROPOFF)])
        for rider in required - served
        for car in instance.vehicles
    )
    return bool(served) and any(
        all(map(is_missing_rider, check(instance, Solution([route])).violations))
        for route in routes
    )

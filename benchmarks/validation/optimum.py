"""The optimum of a small instance, by giving every route to the checker. No solver takes part."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ...instances import Instance, Stop, Vehicle
from ...models import Route, Solution, Visit, check
from ...models.solution.checker import TIME_TOLERANCE
from ...models.solution.plan import DROPOFF, PICKUP

_Riders = frozenset[str]
_Visits = tuple[Visit, ...]


class Optimum(NamedTuple):
    profit: float
    plan: Solution


@lru_cache(4096)
def find_optimum(instance: Instance) -> Optimum | None:
    """None if no plan is valid."""
    optional = replace(instance, requests=[replace(r, required=False) for r in instance.requests])
    best: dict[_Riders, Optimum] = {frozenset(): Optimum(0.0, Solution())}
    for vehicle in instance.vehicles:
        routes = _best_routes(replace(optional, vehicles=[replace(vehicle, id="any")]))
        for served, (profit, plan) in list(best.items()):
            for riders, (gain, visits) in routes.items():
                rival = best.get(served | riders)
                if not served & riders and (rival is None or profit + gain > rival.profit):
                    longer = Solution([*plan.routes, Route(vehicle.id, visits)])
                    best[served | riders] = Optimum(profit + gain, longer)
    required = {request.id for request in instance.requests if request.required}
    valid = (each for served, each in best.items() if required <= served)
    return max(valid, key=lambda each: each.profit, default=None)


@lru_cache(8)
def _best_routes(instance: Instance) -> dict[_Riders, tuple[float, _Visits]]:
    """For each set of riders that the only vehicle can serve: the most profit, and its route."""
    (vehicle,) = instance.vehicles
    best: dict[_Riders, tuple[float, _Visits]] = {}
    for visits, profit in _open_routes(instance, vehicle):
        if vehicle.end is not None:
            profit = check(instance, Solution([Route(vehicle.id, visits)])).profit
        riders = frozenset(visit.request for visit in visits)
        if profit is not None and profit > best.get(riders, (-math.inf,))[0]:
            best[riders] = profit, visits
    return best


def _open_routes(instance: Instance, vehicle: Vehicle) -> Iterator[tuple[_Visits, float | None]]:
    """Each route that is valid if it may end at its last stop, with its profit then.

    No further stop mends the beginning of such a route, except by dropping off who is aboard.
    """
    unended = replace(instance, vehicles=[replace(vehicle, end=None)])
    dropoffs = {request.id: request.dropoff for request in instance.requests}

    def extend(
        visits: _Visits, choices: dict[Visit, Stop], opened: float
    ) -> Iterator[tuple[_Visits, float | None]]:
        for visit, stop in choices.items():
            if stop.latest < opened - 2 * TIME_TOLERANCE:
                continue
            longer = (*visits, visit)
            verdict = check(unended, Solution([Route(vehicle.id, longer)]))
            if verdict.feasible:
                yield longer, verdict.profit
            if all(violation.constraint == "(7)" for violation in verdict.violations):
                rest = {other: choices[other] for other in choices if other != visit}
                if visit.action == PICKUP:
                    rest[Visit(visit.request, DROPOFF)] = dropoffs[visit.request]
                yield from extend(longer, rest, max(opened, stop.earliest))

    pickups = {Visit(request.id, PICKUP): request.pickup for request in instance.requests}
    return extend((), pickups, vehicle.earliest)

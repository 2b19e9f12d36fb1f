"""commiv: ruin and recreate with fleet minimisation, for the classical sets."""

import platform
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.support import validation as valid
from ...models import Result
from ...models.routing.network import NodeRoute
from ...models.runtime.run import ProgressCallback
from .adapter import Attempt, load
from .integers import IntegerProblem

SUPPORTS = ("fixed_costs", "duration_limits", "private_rides", "cleaning", "missing_roads")

# So many that the clock ends the search.
_ITERATIONS = 10**9


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """`minimise_fleet` picks commiv's `fleet_min` search where the fleet comes first."""

    minimise_fleet: bool = True

    def __post_init__(self) -> None:
        valid.check_fields(self, minimise_fleet=valid.flag)


def warm_up() -> None:
    try:
        load("commiv")
    except InputError:
        # The same condition as in pyproject.toml.
        if sys.platform == "darwin" or (sys.platform, platform.machine()) == ("linux", "x86_64"):
            raise
        raise InputError(
            f"commiv has no wheel for {platform.system()} on {platform.machine()}, only for Linux "
            "on x86-64 and for macOS, so the extra 'peers' leaves it out here"
        ) from None


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Solve with commiv, which uses one thread and reports only its final plan."""
    settings = valid.parameters(Parameters, parameters)
    warm_up()
    attempt = Attempt("commiv", SUPPORTS, instance, time_limit, seed, threads, on_progress)
    if len(attempt.problem.vehicle_types) > 1:
        attempt.refuse("vehicles that differ")
    if _cost_per_tick(attempt.problem) is None:
        attempt.refuse("driving costs that are not in proportion to time")
    return attempt.conclude(lambda: _search(attempt, settings))


def _cost_per_tick(problem: IntegerProblem) -> float | None:
    """commiv has one matrix for both cost and time. None if no factor turns one into the other."""
    time, cost = problem.exact_time[problem.has_road], problem.driving_cost[problem.has_road]
    rate = cost.max() / time.max() if time.max() else 1.0
    is_proportional = np.allclose(rate * time, cost, atol=0)
    return rate / problem.ticks_per_unit if rate and is_proportional else None


def _search(attempt: Attempt, settings: Parameters) -> list[NodeRoute] | None:
    commiv, problem = load("commiv"), attempt.problem
    n, vehicle_type = problem.n, problem.vehicle_types[0]
    if problem.earliest[vehicle_type.start]:
        # A required rider's window has closed by then, and commiv takes no late start.
        return None
    # Its node 0 is the start when left and the end when entered.
    leaving, entering = ([depot, *range(2 * n)] for depot in (vehicle_type.start, vehicle_type.end))
    fixed_cost = round(vehicle_type.fixed_cost / (_cost_per_tick(problem) or 1.0))
    fleet = (
        {"fleet_min": True, "veh_penalty": fixed_cost}
        if problem.is_fleet_first and settings.minimise_fleet
        else {
            "vehicle_types": [(int(vehicle_type.capacity), fixed_cost, int(vehicle_type.vehicles))]
        }
    )
    try:
        found = commiv.solve_pdptw(
            problem.time[np.ix_(leaving, entering)].astype(np.uint32),
            pickups=list(range(1, n + 1)),
            deliveries=list(range(n + 1, 2 * n + 1)),
            # With one vehicle type and no resources, a private ride is one that takes all seats.
            demand=np.maximum(
                problem.nodes["load"][:n], problem.is_private * vehicle_type.capacity
            ).tolist(),
            capacity=int(vehicle_type.capacity),
            ready=problem.earliest[leaving].tolist(),
            due=problem.latest[entering].tolist(),
            service=problem.service[leaving].tolist(),
            seed=attempt.seed % 2**63 + 1,
            iters=_ITERATIONS,
            max_route_duration=problem.max_duration[0] or 0,
            wall_ms=max(1, int(1000 * attempt.run.remaining)),
            **fleet,
        )
    except commiv.CommivError:
        # With a limited fleet, finding no plan comes back as an internal error.
        return None
    routes: list[NodeRoute] = [(0, [node - 1 for node in route]) for route in found.routes if route]
    return routes if len(routes) <= vehicle_type.vehicles else None

"""OR-Tools' routing library: cheapest insertion, then guided local search."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.support import validation as valid
from ...models import Result
from ...models.routing.network import NodeRoute
from ...models.runtime.run import ProgressCallback
from .adapter import Attempt, load
from .integers import IntegerProblem, whole

SUPPORTS = (
    "optional_requests",
    "idling_cost",
    "fixed_costs",
    "own_driving_costs",
    "ride_limits",
    "duration_limits",
    "resources",
    "groups",
    "private_rides",
    "cleaning",
    "missing_roads",
)

_COST_PER_TICK = 100.0
_FIRST_SOLUTIONS = (
    *("parallel_cheapest_insertion", "sequential_cheapest_insertion", "local_cheapest_insertion"),
    *("local_cheapest_cost_insertion", "path_cheapest_arc", "all_unperformed", "automatic"),
)
_METAHEURISTICS = ("guided_local_search", "simulated_annealing", "tabu_search", "greedy_descent")


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Strategies have OR-Tools' names, in lower case.

    Attributes
    ----------
    first_solution
        How the first plan is built. None leaves the choice to the instance.
    metaheuristic
        How the search leaves a local optimum.
    penalty_factor
        The lambda of guided local search.
    """

    first_solution: str | None = None
    metaheuristic: str = "guided_local_search"
    penalty_factor: float = 0.1

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            first_solution=valid.optional(valid.one_of(*_FIRST_SOLUTIONS)),
            metaheuristic=valid.one_of(*_METAHEURISTICS),
            penalty_factor=valid.non_negative,
        )


def warm_up() -> None:
    load("ortools.constraint_solver.pywrapcp")
    load("ortools.constraint_solver.routing_enums_pb2")


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Solve with OR-Tools, which uses one thread and has no seed."""
    settings = valid.parameters(Parameters, parameters)
    warm_up()
    attempt = Attempt("ortools", SUPPORTS, instance, time_limit, seed, threads, on_progress)
    return attempt.conclude(lambda: _search(attempt, settings))


def _search(attempt: Attempt, settings: Parameters) -> list[NodeRoute] | None:
    model, run = _Model(attempt.problem), attempt.run
    routing, least_cost = model.routing, np.inf

    def on_solution() -> None:
        nonlocal least_cost
        if (cost := routing.CostVar().Min()) < least_cost:
            least_cost = cost
            attempt.improved(lambda: model.routes(lambda variable: variable.Value()))
        if run.interrupted:
            routing.CancelSearch()

    routing.AddAtSolutionCallback(on_solution)
    found = routing.SolveWithParameters(
        _search_parameters(attempt.problem, settings, run.remaining)
    )
    return None if found is None else model.routes(found.Value)


def _search_parameters(problem: IntegerProblem, settings: Parameters, seconds: float) -> Any:
    enums = load("ortools.constraint_solver.routing_enums_pb2")
    parameters = load("ortools.constraint_solver.pywrapcp").DefaultRoutingSearchParameters()
    # Under ride limits, the search from a parallel insertion can leave required riders out.
    usual = "local_cheapest_insertion" if problem.has_ride_limits else "parallel_cheapest_insertion"
    first, escape = (settings.first_solution or usual).upper(), settings.metaheuristic.upper()
    parameters.first_solution_strategy = getattr(enums.FirstSolutionStrategy, first)
    parameters.local_search_metaheuristic = getattr(enums.LocalSearchMetaheuristic, escape)
    parameters.guided_local_search_lambda_coefficient = settings.penalty_factor
    # Its clock overflows after some centuries.
    parameters.time_limit.FromMilliseconds(max(1, int(1000 * min(seconds, 1e9))))
    return parameters


class _Model:
    """Costs and times go in as matrices: Python callbacks would slow the search many times over."""

    def __init__(self, problem: IntegerProblem) -> None:
        pywrapcp = load("ortools.constraint_solver.pywrapcp")
        self.problem, self.vehicles = problem, problem.vehicles()
        self.vehicle_types = problem.vehicle_types[self.vehicles]
        self.manager = pywrapcp.RoutingIndexManager(
            len(problem.nodes),
            len(self.vehicle_types),
            self.vehicle_types["start"].tolist(),
            self.vehicle_types["end"].tolist(),
        )
        self.routing = pywrapcp.RoutingModel(self.manager)
        self.scale, self.tick_price = problem.money_scale(_COST_PER_TICK)
        self._add_costs()
        self._add_loads()
        if problem.has_groups:
            self._add_groups()
        self._add_riders(self._add_clock())

    def _add_costs(self) -> None:
        problem, routing = self.problem, self.routing
        matrices = (whole(self.scale * costs).tolist() for costs in problem.driving_costs())
        profiles = [routing.RegisterTransitMatrix(costs) for costs in matrices]
        for vehicle, vehicle_type in enumerate(self.vehicles):
            routing.SetArcCostEvaluatorOfVehicle(
                profiles[problem.profile_of[vehicle_type]], vehicle
            )
            routing.SetFixedCostOfVehicle(
                round(self.scale * self.vehicle_types[vehicle].fixed_cost), vehicle
            )

    def _add_loads(self) -> None:
        problem, routing = self.problem, self.routing
        for number, loads in enumerate(problem.loads.T.tolist()):
            changes = routing.RegisterUnaryTransitVector(loads)
            capacities = problem.capacities[self.vehicles, number].tolist()
            routing.AddDimensionWithVehicleCapacity(changes, 0, capacities, True, f"load {number}")

    def _add_groups(self) -> None:
        """Each is a visit type, and no two types are aboard at one time."""
        routing, groups = self.routing, self.problem.riders["group"].tolist()
        for rider, group in enumerate(groups):
            pickup, dropoff = map(self.manager.NodeToIndex, (rider, rider + self.problem.n))
            routing.SetVisitType(pickup, group, routing.TYPE_ADDED_TO_VEHICLE)
            routing.SetVisitType(dropoff, group, routing.ADDED_TYPE_REMOVED_FROM_VEHICLE)
        for pair in combinations(set(groups), 2):
            routing.AddTemporalTypeIncompatibility(*pair)

    def _add_clock(self) -> Any:
        problem, routing = self.problem, self.routing
        steps = routing.RegisterTransitMatrix((problem.time + problem.service[:, None]).tolist())
        routing.AddDimension(steps, problem.horizon, problem.horizon, False, "time")
        clock = routing.GetDimensionOrDie("time")
        clock.SetSlackCostCoefficientForAllVehicles(self.tick_price)
        for index in range(self.manager.GetNumberOfIndices()):
            node = self.manager.IndexToNode(index)
            clock.CumulVar(index).SetRange(int(problem.earliest[node]), int(problem.latest[node]))
        for vehicle, vehicle_type in enumerate(self.vehicles):
            if (limit := problem.max_duration[vehicle_type]) is not None:
                clock.SetSpanUpperBoundForVehicle(limit, vehicle)
        return clock

    def _add_riders(self, clock: Any) -> None:
        problem, routing, solver = self.problem, self.routing, self.routing.solver()
        for number, (rider, limit) in enumerate(zip(problem.riders, problem.max_ride, strict=True)):
            pickup, dropoff = map(self.manager.NodeToIndex, (number, number + problem.n))
            routing.AddPickupAndDelivery(pickup, dropoff)
            solver.Add(routing.VehicleVar(pickup) == routing.VehicleVar(dropoff))
            # Insertion gives up altogether on a rider that it must place and cannot, so required
            # riders are optional too, at a penalty that outweighs all else.
            penalty = self._all_money if rider.required else self.scale * rider.revenue
            routing.AddDisjunction([pickup], round(penalty))
            routing.AddDisjunction([dropoff], 0)
            if limit is not None:
                self._limit_ride(clock, pickup, dropoff, limit)

    def _limit_ride(self, clock: Any, pickup: int, dropoff: int, limit: int) -> None:
        boards, alights = clock.CumulVar(pickup), clock.CumulVar(dropoff)
        if alights.Min() - boards.Max() > limit:
            # A declined rider still has times, so the limit would make the whole model infeasible.
            self.routing.ActiveVar(pickup).SetValue(0)
            return
        self.routing.solver().Add(alights - boards <= limit)
        # Insertion and the move filters see windows, but no side constraints.
        boards.SetMin(alights.Min() - limit)
        alights.SetMax(boards.Max() + limit)

    @cached_property
    def _all_money(self) -> float:
        problem = self.problem
        driving = 2 * (problem.n + len(self.vehicle_types)) * problem.driving_cost.max()
        money = driving + problem.riders["revenue"].sum() + self.vehicle_types["fixed_cost"].sum()
        waiting = self.tick_price * problem.horizon * len(self.vehicle_types)
        return min(self.scale * money + waiting + 1, 2**62 / problem.n)

    def routes(self, value_of: Callable[[Any], int]) -> list[NodeRoute]:
        routing = self.routing
        routes: list[NodeRoute] = []
        for vehicle, vehicle_type in enumerate(self.vehicles):
            stops, index = [], routing.Start(vehicle)
            while not routing.IsEnd(index := value_of(routing.NextVar(index))):
                stops.append(self.manager.IndexToNode(index))
            routes.append((vehicle_type, stops))
        return routes

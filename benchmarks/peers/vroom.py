"""VROOM: it serves riders by priority first, and then drives as cheaply as it can."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.support import validation as valid
from ...models import Result
from ...models.routing.network import NodeRoute
from ...models.runtime.run import ProgressCallback
from .adapter import Attempt, load
from .integers import IntegerProblem, Whole, whole

# It runs with the first two, but to another objective, and its result says so.
SUPPORTS = (
    "optional_requests",
    "idling_cost",
    "fixed_costs",
    "own_driving_costs",
    "resources",
    "private_rides",
    "cleaning",
    "missing_roads",
)

# How many searches VROOM makes at each level of exploration.
_SEARCHES = (4, 8, 12, 16, 24, 32)
_DEEPEST_EXPLORATION = len(_SEARCHES) - 1
# A search gets at least the time of so many constructions, so that most is left for improving.
_CONSTRUCTIONS_PER_SEARCH = 4
_TOP_PRIORITY = 100
# VROOM refuses costs whose sum could leave 32 bits.
_MOST_TOTAL_COST = 2e9
# Where the fleet comes first, the true fixed cost would leave too few digits for distance.
_FIXED_COST_IN_ARCS = 20


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """`exploration` is VROOM's level, from 0 for the quickest search to 5 for the deepest."""

    exploration: int = _DEEPEST_EXPLORATION

    def __post_init__(self) -> None:
        valid.check_fields(self, exploration=_level)


def _level(value: object) -> int:
    if (level := valid.whole(value)) > _DEEPEST_EXPLORATION:
        raise valid.unexpected(f"a whole number from 0 to {_DEEPEST_EXPLORATION}", value)
    return level


def warm_up() -> None:
    load("vroom")


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Solve with VROOM, which has no seed and reports only its final plan."""
    settings = valid.parameters(Parameters, parameters)
    warm_up()
    attempt = Attempt("vroom", SUPPORTS, instance, time_limit, seed, threads, on_progress)
    problem = attempt.problem
    differences = []
    if not problem.riders["required"].all():
        differences.append("serves the most fares it can, whatever they cost")
    if problem.economics.waiting_cost:
        differences.append("ignores the cost of waiting")
    message = f"VROOM has no profit objective: it {', and '.join(differences)}"
    return attempt.conclude(lambda: _search(attempt, settings), message if differences else "")


def _search(attempt: Attempt, settings: Parameters) -> list[NodeRoute]:
    """Each of VROOM's searches constructs a plan before it looks at the clock.

    So one construction is timed first, and there are only as many searches as fit the limit.
    """
    run, vehicles = attempt.run, attempt.problem.vehicles()
    # VROOM counts its time from when the task is made.
    time_limit = run.remaining
    task = _translate(attempt.problem, vehicles)

    def search(searches: int, seconds: float) -> Any:
        # The public `solve` takes only a level, and so makes at least four searches.
        timeout = timedelta(seconds=min(seconds, 1e9))
        return task._solve(searches, settings.exploration, attempt.threads, timeout)

    began = run.elapsed
    found = search(1, 0.0)
    construction = run.elapsed - began
    if run.remaining > construction:
        in_turn = max(1, int(run.remaining / (_CONSTRUCTIONS_PER_SEARCH * construction)))
        searches = min(in_turn * attempt.threads, _SEARCHES[settings.exploration])
        found = search(searches, time_limit)
    steps = load("vroom.solution.solution").Solution(found).routes
    stops = steps[steps["type"].isin(["pickup", "delivery"])]
    return [
        (vehicles[vehicle], route["location_index"].tolist())
        for vehicle, route in stops.groupby("vehicle_id")
    ]


def _translate(problem: IntegerProblem, vehicles: list[int]) -> Any:
    vroom, n = load("vroom"), problem.n
    fixed_costs = problem.vehicle_types["fixed_cost"][vehicles]
    longest_arc = problem.driving_cost.max()
    if problem.is_fleet_first and longest_arc:
        fixed_costs = np.minimum(fixed_costs, _FIXED_COST_IN_ARCS * longest_arc)
    scale = _MOST_TOTAL_COST / (2 * (n + len(vehicles)) * longest_arc + fixed_costs.sum() or 1.0)

    def window(node: int) -> Any:
        return vroom.TimeWindow(int(problem.earliest[node]), int(problem.latest[node]))

    def step(node: int) -> Any:
        service = int(problem.service[node])
        return vroom.ShipmentStep(node, node, default_service=service, time_windows=[window(node)])

    task = vroom.Input()
    # With both matrices given, VROOM asks no routing server.
    for profile, costs in enumerate(problem.driving_costs()):
        task.set_durations_matrix(f"profile {profile}", problem.time)
        task.set_costs_matrix(f"profile {profile}", whole(scale * costs))
    for number, vehicle_type in enumerate(vehicles):
        start, end = (
            int(problem.vehicle_types[vehicle_type].start),
            int(problem.vehicle_types[vehicle_type].end),
        )
        vehicle = vroom.Vehicle(
            number,
            start=start,
            end=end,
            profile=f"profile {problem.profile_of[vehicle_type]}",
            capacity=problem.capacities[vehicle_type].tolist(),
            time_window=window(start),
            costs=vroom.VehicleCosts(fixed=round(scale * fixed_costs[number])),
        )
        task.add_vehicle(vehicle)
    for rider, priority in enumerate(_priorities(problem).tolist()):
        amount = vroom.Amount(problem.loads[rider].tolist())
        task.add_shipment(step(rider), step(n + rider), amount, priority=priority)
    return task


def _priorities(problem: IntegerProblem) -> Whole:
    """In proportion to the fare; required riders stand well above the rest."""
    revenue, required = problem.riders["revenue"], problem.riders["required"]
    if required.all():
        return np.zeros(problem.n, np.int64)
    top = _TOP_PRIORITY / 10 if required.any() else _TOP_PRIORITY
    return whole(np.where(required, _TOP_PRIORITY, top * revenue / (revenue.max() or 1.0)))

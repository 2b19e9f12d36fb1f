"""PyVRP: iterated local search over shipments with prizes."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.support import validation as valid
from ...models import Result
from ...models.routing.network import NodeRoute
from ...models.runtime.run import ProgressCallback
from .adapter import Attempt, load
from .integers import IntegerProblem, Whole, whole

SUPPORTS = (
    "optional_requests",
    "idling_cost",
    "fixed_costs",
    "own_driving_costs",
    "duration_limits",
    "resources",
    "private_rides",
    "cleaning",
    "missing_roads",
)

# PyVRP's penalty per tick late starts at 50,000 and stays within 0.1 to 100,000. This price of a
# tick of driving puts that range where it is of use.
_COST_PER_TICK = 300.0
# In a large plan someone is always a little late unless the penalty weighs more.
_LARGE, _COST_PER_TICK_IF_LARGE = 300, 15.0
# Where the fleet comes first, the true fixed cost would outweigh any penalty.
_FIXED_COST_IN_ARCS = 2
# From this many requests, where some are optional, PyVRP's own settings gain too slowly.
_MANY = 100
# Seconds that PyVRP's opening search takes, per request and per request on a vehicle.
_OPENING_SECONDS = 3e-4
_OWN_SETTINGS = {"neighbours": 50, "perturbations": 25, "history": 300, "narrow_windows": False}
_SETTINGS_IF_MANY = {"neighbours": 120, "perturbations": 10, "history": 50, "narrow_windows": True}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """None leaves the choice to the instance.

    Attributes
    ----------
    neighbours
        How many of the nearest stops the local search tries for each.
    perturbations
        The most changes between two local searches.
    history
        How many iterations back late acceptance looks.
    narrow_windows
        Whether a drop-off's window opens at the earliest arrival, which improves its neighbours.
    fleet_share
        Where the fleet comes first, the share of the time for removing vehicles.
    """

    neighbours: int | None = None
    perturbations: int | None = None
    history: int | None = None
    narrow_windows: bool | None = None
    fleet_share: float = 0.5

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            neighbours=valid.optional(valid.count),
            perturbations=valid.optional(valid.count),
            history=valid.optional(valid.count),
            narrow_windows=valid.optional(valid.flag),
            fleet_share=valid.fraction,
        )

    def completed_for(self, problem: IntegerProblem) -> "Parameters":
        is_many = problem.n >= _MANY and not problem.riders["required"].all()
        usual: dict[str, Any] = _SETTINGS_IF_MANY if is_many else _OWN_SETTINGS
        return replace(self, **{key: usual[key] for key in usual if getattr(self, key) is None})


def warm_up() -> None:
    load("pyvrp")


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Solve with PyVRP, which uses one thread."""
    settings = valid.parameters(Parameters, parameters)
    warm_up()
    attempt = Attempt("pyvrp", SUPPORTS, instance, time_limit, seed, threads, on_progress)
    problem = attempt.problem
    cost_of_idling = problem.economics.waiting_cost * problem.exact_time
    if (cost_of_idling > next(problem.driving_costs()) * (1 + 1e-9)).any():
        attempt.refuse("idling that costs more than driving")
    return attempt.conclude(lambda: _search(attempt, settings.completed_for(problem)))


def _search(attempt: Attempt, settings: Parameters) -> list[NodeRoute] | None:
    data, run, best = _translate(attempt.problem, settings), attempt.run, None
    if attempt.problem.is_fleet_first:
        data, best = _minimise_fleet(attempt, settings, data)
    elif _would_open_too_slowly(attempt):
        best = load("pyvrp").Solution(data, [])
    best = _improve(attempt, settings, data, best, stop=lambda _: run.is_over)
    return _routes(best, attempt.problem.n) if best.is_feasible() else None


def _would_open_too_slowly(attempt: Attempt) -> bool:
    """Without a start, PyVRP repairs a random plan and looks at no clock, slowly on long routes.

    The empty plan is no better a start where everybody must be served.
    """
    problem = attempt.problem
    seconds = _OPENING_SECONDS * problem.n**2 / len(problem.vehicles())
    return seconds > attempt.run.remaining and not problem.riders["required"].all()


def _minimise_fleet(attempt: Attempt, settings: Parameters, data: Any) -> tuple[Any, Any]:
    """As `pyvrp.minimise_fleet`, but each round starts from the last plan, and that is kept."""
    pyvrp, run = load("pyvrp"), attempt.run
    first_feasible = load("pyvrp.stop").FirstFeasible()
    best, trial_data, start = None, data, None

    def stop(cost: int) -> bool:
        is_late = best is not None and run.elapsed > settings.fleet_share * run.time_limit
        return first_feasible(cost) or is_late or run.is_over

    while (trial := _improve(attempt, settings, trial_data, start, stop)).is_feasible():
        data = _with_fleet(data, trial.num_routes())
        best = pyvrp.Solution(data, trial.routes())
        if best.num_routes() == 1:
            break
        trial_data = _with_fleet(data, best.num_routes() - 1)
        start = pyvrp.Solution(trial_data, sorted(best.routes(), key=len)[1:])
    return data, best


def _with_fleet(data: Any, vehicles: int) -> Any:
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=vehicles)])


def _improve(
    attempt: Attempt, settings: Parameters, data: Any, start: Any, stop: Callable[[int], bool]
) -> Any:
    pyvrp, search = load("pyvrp"), load("pyvrp.search")
    callbacks = pyvrp.IteratedLocalSearchCallbacks()
    callbacks.on_best = lambda best: attempt.improved(lambda: _routes(best, attempt.problem.n))
    # Its measure of nearness takes cost and time to be on one scale.
    wait_weight = search.NeighbourhoodParams().weight_wait_time * _cost_per_tick(attempt.problem)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=settings.history, callbacks=callbacks),
        neighbourhood=search.NeighbourhoodParams(wait_weight, settings.neighbours),
        perturbation=search.PerturbationParams(1, settings.perturbations),
    )
    with warnings.catch_warnings():
        # It warns whenever it finds no feasible plan for a while, as with one vehicle too few.
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        seed = attempt.seed % 2**32
        return pyvrp.solve(data, stop, seed, False, params=params, initial_solution=start).best


def _cost_per_tick(problem: IntegerProblem) -> float:
    return _COST_PER_TICK_IF_LARGE if problem.n > _LARGE else _COST_PER_TICK


def _routes(solution: Any, n: int) -> list[NodeRoute]:
    return [
        (route.vehicle_type(), [at.idx + n * at.is_delivery() for at in route if at.is_shipment()])
        for route in solution.routes()
    ]


def _earliest_arrivals(problem: IntegerProblem) -> Whole:
    """When each window opens, but for a drop-off no sooner than its rider can be there."""
    n, time, service = problem.n, problem.time, problem.service
    # In a matrix, the way past another stop may be the quicker one.
    detours = time[:n, : 2 * n] + service[: 2 * n] + time[: 2 * n, n : 2 * n].T
    ride = np.minimum(time[:n, n : 2 * n].diagonal(), detours.min(axis=1))
    earliest = problem.earliest.copy()
    earliest[n : 2 * n] = np.maximum(earliest[n : 2 * n], earliest[:n] + service[:n] + ride)
    return np.minimum(earliest, problem.latest)


def _translate(problem: IntegerProblem, settings: Parameters) -> Any:
    """Waiting is priced exactly: all of a route's duration is charged, and the rest refunded."""
    pyvrp, n = load("pyvrp"), problem.n
    scale, tick_price = problem.money_scale(_cost_per_tick(problem))
    profiles = [
        np.clip(whole(scale * costs) - tick_price * problem.time, 0, pyvrp.constants.MAX_VALUE)
        for costs in problem.driving_costs()
    ]
    refunds = tick_price * (problem.service[:n] + problem.service[n : 2 * n])
    prizes = whole(scale * problem.riders["revenue"]) + refunds
    fixed_costs = whole(scale * problem.vehicle_types["fixed_cost"])
    if problem.is_fleet_first:
        fixed_costs[0] = _FIXED_COST_IN_ARCS * profiles[0].max()
    # Lateness alone would not keep it off these arcs whenever its penalty is low.
    for costs in profiles:
        costs[~problem.has_road] = _cost_per_tick(problem) * problem.time[~problem.has_road]
    # One range of penalties serves for load and time, so a full vehicle weighs as a long arc takes.
    usual_capacity = np.maximum(np.median(problem.capacities, axis=0), 1)
    weights = np.maximum(whole(problem.time[problem.has_road].max() // usual_capacity), 1)
    earliest = _earliest_arrivals(problem) if settings.narrow_windows else problem.earliest
    visits = np.column_stack([earliest, problem.latest, problem.service]).tolist()
    shipments = [
        pyvrp.Shipment(
            rider,
            n + rider,
            *visits[rider],
            *visits[n + rider],
            amount=(weights * problem.loads[rider]).tolist(),
            prize=0 if required else int(prizes[rider]),
            required=required,
        )
        for rider, required in enumerate(problem.riders["required"].tolist())
    ]
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=int(vehicle_type.vehicles),
            capacity=(weights * problem.capacities[number]).tolist(),
            start_depot=int(vehicle_type.start) - 2 * n,
            end_depot=int(vehicle_type.end) - 2 * n,
            fixed_cost=int(fixed_costs[number]),
            profile=int(problem.profile_of[number]),
            tw_early=visits[vehicle_type.start][0],
            tw_late=visits[vehicle_type.end][1],
            unit_duration_cost=tick_price,
            **({} if limit is None else {"shift_duration": limit}),
        )
        for number, (vehicle_type, limit) in enumerate(
            zip(problem.vehicle_types, problem.max_duration, strict=True)
        )
    ]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in visits],
        clients=[],
        depots=[pyvrp.Depot(node) for node in range(2 * n, len(visits))],
        vehicle_types=vehicle_types,
        distance_matrices=profiles,
        duration_matrices=[problem.time] * len(profiles),
        shipments=shipments,
    )

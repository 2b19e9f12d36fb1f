"""PyVRP: iterated local search over shipments with prizes."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ....instances import Instance
from ....models import Result
from ....models.solving.network import KindRoute
from ....models.solving.run import ProgressCallback
from .adapter import Attempt, load
from .integers import IntegerProblem, whole

# PyVRP's penalty per tick late starts at 50,000 and stays within 0.1 to 100,000. This price of a
# tick of driving puts that range where it is of use.
_COST_PER_TICK = 300.0
# In a large plan someone is always a little late unless the penalty weighs more.
_LARGE, _COST_PER_TICK_IF_LARGE = 300, 15.0
# Where the fleet comes first: the share of time spent on removing vehicles, and the fixed cost in
# longest arcs. The true one would outweigh any penalty.
_FLEET_SHARE = 0.5
_FIXED_COST_IN_ARCS = 2


def warm_up() -> None:
    load("pyvrp")


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
) -> Result:
    """Solve with PyVRP, which uses one thread."""
    warm_up()
    attempt = Attempt("pyvrp", instance, time_limit, seed, threads, on_progress)
    problem = attempt.problem
    cost_of_idling = problem.economics.waiting_cost * problem.exact_time
    attempt.refuse(
        (problem.has_ride_limits, "ride-time limits"),
        (
            bool((cost_of_idling > problem.driving_cost * (1 + 1e-9)).any()),
            "waiting that is dearer than driving",
        ),
    )
    return attempt.conclude(_search)


def _search(attempt: Attempt) -> list[KindRoute] | None:
    data, run, best = _translate(attempt.problem), attempt.run, None
    if attempt.problem.is_fleet_first:
        data, best = _minimise_fleet(attempt, data)
    best = _improve(attempt, data, best, stop=lambda _: run.is_over)
    return _routes(best, attempt.problem.n) if best.is_feasible() else None


def _minimise_fleet(attempt: Attempt, data: Any) -> tuple[Any, Any]:
    """As `pyvrp.minimise_fleet`, but each round starts from the last plan, and that is kept."""
    pyvrp, run = load("pyvrp"), attempt.run
    first_feasible = load("pyvrp.stop").FirstFeasible()
    best, trial_data, start = None, data, None

    def stop(cost: int) -> bool:
        is_late = best is not None and run.elapsed > _FLEET_SHARE * run.time_limit
        return first_feasible(cost) or is_late or run.is_over

    while (trial := _improve(attempt, trial_data, start, stop)).is_feasible():
        data = _with_fleet(data, trial.num_routes())
        best = pyvrp.Solution(data, trial.routes())
        if best.num_routes() == 1:
            break
        trial_data = _with_fleet(data, best.num_routes() - 1)
        start = pyvrp.Solution(trial_data, sorted(best.routes(), key=len)[1:])
    return data, best


def _with_fleet(data: Any, vehicles: int) -> Any:
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=vehicles)])


def _improve(attempt: Attempt, data: Any, start: Any, stop: Callable[[int], bool]) -> Any:
    pyvrp = load("pyvrp")
    callbacks = pyvrp.IteratedLocalSearchCallbacks()
    callbacks.on_best = lambda best: attempt.improved(lambda: _routes(best, attempt.problem.n))
    # Its measure of nearness takes cost and time to be on one scale.
    nearness = load("pyvrp.search").NeighbourhoodParams
    tick_cost = _cost_per_tick(attempt.problem)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=callbacks),
        neighbourhood=nearness(weight_wait_time=nearness().weight_wait_time * tick_cost),
    )
    with warnings.catch_warnings():
        # It warns whenever it finds no feasible plan for a while, as with one vehicle too few.
        warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
        seed = attempt.seed % 2**32
        return pyvrp.solve(data, stop, seed, False, params=params, initial_solution=start).best


def _cost_per_tick(problem: IntegerProblem) -> float:
    return _COST_PER_TICK_IF_LARGE if problem.n > _LARGE else _COST_PER_TICK


def _routes(solution: Any, n: int) -> list[KindRoute]:
    return [
        (route.vehicle_type(), [at.idx + n * at.is_delivery() for at in route if at.is_shipment()])
        for route in solution.routes()
    ]


def _translate(problem: IntegerProblem) -> Any:
    """Waiting is priced exactly: all of a route's duration is charged, and the rest refunded."""
    pyvrp, n = load("pyvrp"), problem.n
    scale, tick_price = problem.money_scale(_cost_per_tick(problem))
    costs = np.maximum(whole(scale * problem.driving_cost) - tick_price * problem.time, 0)
    costs = np.minimum(costs, pyvrp.constants.MAX_VALUE)
    refunds = tick_price * (problem.service[:n] + problem.service[n : 2 * n])
    prizes = whole(scale * problem.riders["revenue"]) + refunds
    fixed_costs = whole(scale * problem.kinds["fixed_cost"])
    if problem.is_fleet_first:
        fixed_costs[0] = _FIXED_COST_IN_ARCS * costs.max()
    # One range of penalties serves for load and time, so a full vehicle weighs as a long arc takes.
    seat = max(1, int(problem.time.max() / np.median(problem.kinds["capacity"])))
    visits = np.column_stack([problem.earliest, problem.latest, problem.service]).tolist()
    shipments = [
        pyvrp.Shipment(
            rider,
            n + rider,
            *visits[rider],
            *visits[n + rider],
            amount=[seat * int(problem.nodes[rider].load)],
            prize=0 if required else int(prizes[rider]),
            required=required,
        )
        for rider, required in enumerate(problem.riders["required"].tolist())
    ]
    vehicle_types = [
        pyvrp.VehicleType(
            num_available=int(kind.vehicles),
            capacity=[seat * int(kind.capacity)],
            start_depot=int(kind.start) - 2 * n,
            end_depot=int(kind.end) - 2 * n,
            fixed_cost=int(fixed_cost),
            tw_early=visits[kind.start][0],
            tw_late=visits[kind.end][1],
            unit_duration_cost=tick_price,
            **({} if limit is None else {"shift_duration": limit}),
        )
        for kind, fixed_cost, limit in zip(
            problem.kinds, fixed_costs, problem.max_duration, strict=True
        )
    ]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in visits],
        clients=[],
        depots=[pyvrp.Depot(node) for node in range(2 * n, len(visits))],
        vehicle_types=vehicle_types,
        distance_matrices=[costs],
        duration_matrices=[problem.time],
        shipments=shipments,
    )

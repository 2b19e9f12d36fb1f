"""`solve_exact`: the route formulation, solved as far as time and memory allow."""

import math
import warnings
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numba import config

from ...instances import InputError, Instance, Travel, generate
from ...instances.matrices import longest_leg
from ...instances.support import validation as valid
from ...instances.support.validation import LARGEST_NUMBER
from ..jit.warming import WarmUp
from ..routing.network import Network
from ..runtime.result import Result
from ..runtime.run import ProgressCallback, Run
from ..runtime.tolerance import Tolerance
from ..solution.plan import Solution
from .events.implicit import warm_up_implicit_graph
from .graph import shorten_by_way_of
from .hubs.bound import warm_up_hubs
from .limits import LimitError, Limits
from .quick_bounds import share_bound
from .search import Parameters, PlanFinder, Search

SUPPORTS = (
    *("optional_requests", "idling_cost", "fixed_costs", "own_driving_costs"),
    *("ride_limits", "duration_limits", "missing_roads"),
    *("resources", "groups", "private_rides", "cleaning"),
    *("rider_wait_cost", "detour_cost", "lateness_cost"),
)
# In cost scales. A larger cost stands for "never", and would swamp the linear program.
_LARGEST_COST = 1e9


def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Solution | None = None,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Prove the best plan with the route formulation, or bound it.

    At a limit, and on Ctrl-C, it returns its best plan and its bound.

    Parameters
    ----------
    time_limit
        Seconds, set-up included. None is no limit.
    start
        A valid plan to begin with. A good one, from `solve_hga` say, shortens the proof a lot.
    threads
        The search uses one, and warns if it is given more.
    on_progress
        Called with each new `TracePoint`.
    **parameters
        ``method``, ``cuts``, ``gap_listing`` and ``memory_gb``; see docs/exact.md.
    """
    settings = valid.parameters(Parameters, parameters)
    if valid.checked("threads", threads, valid.count) > 1:
        warnings.warn(f"solve_exact uses one thread, not {threads}", stacklevel=2)
    warm_up()
    with Run(instance, "exact", time_limit, on_progress, supports=SUPPORTS) as run:
        run.start_from(start)
        return prove(run, settings)


def prove(run: Run, parameters: Parameters, find_plans: PlanFinder = lambda _: None) -> Result:
    """Take up a run that may already hold a plan. See `Search` for `find_plans`."""
    limits, message = Limits(run, parameters.memory_gb), ""
    steps: list[str] = []
    try:
        network = Network(_with_capped_costs(run.instance), for_bounds=True)
        run.tighten(share_bound(network, run))
        if not run.is_settled:
            limits.reserve_tables(len(network.problem.nodes))
            Search(network, limits, parameters, steps, find_plans).solve()
    except LimitError as error:
        message = str(error)
    except MemoryError:
        message = limits.memory.cause_of_failure().message
    if message and math.isfinite(run.time_limit) and not (run.is_settled or run.is_over):
        find_plans(True)
    if run.is_settled:
        message = ""
    elif not message:
        message = "not proved: rounding in times or in the linear program leaves the last gap open"
    return run.result(method=", ".join(dict.fromkeys(steps)) or "share bound", message=message)


@cache
@WarmUp
def warm_up() -> None:
    """Compile or load the kernels, so that no clock has to count it."""
    if config.DISABLE_JIT:
        # Its sets of riders count on machine words that wrap around.
        raise InputError("exact runs only compiled; unset NUMBA_DISABLE_JIT")
    # All routes of the first are enumerated, and the second gets an event graph.
    prove(Run(generate(6, 2), "exact"), Parameters())
    prove(Run(generate(25, 1, window=0), "exact"), Parameters(method="column_generation"))
    shorten_by_way_of(np.zeros((1, 1)), 0, 0)
    warm_up_implicit_graph()
    warm_up_hubs()


def _with_capped_costs(instance: Instance) -> Instance:
    """It has the same plans, and none earns less. So its bounds hold for `instance` too."""
    largest = _LARGEST_COST * Tolerance(instance).cost_scale(None)
    if any(vehicle.fixed_cost > largest for vehicle in instance.vehicles):
        fleet = [replace(v, fixed_cost=min(v.fixed_cost, largest)) for v in instance.vehicles]
        instance = replace(instance, vehicles=fleet)
    distance, time = instance.travel.distance, instance.travel.time
    rate = min((cost for cost in instance.distance_costs if cost), default=0.0)
    if distance is None or time is None or rate * longest_leg(distance) <= largest:
        return instance
    if max(instance.revenues, default=0.0) > min(largest, LARGEST_NUMBER):
        # A fare on a huge direct distance must not outweigh that distance.
        return instance
    fares = zip(instance.requests, instance.revenues, strict=True)
    return replace(
        instance,
        travel=Travel("matrix", distance=np.minimum(distance, largest / rate), time=time),
        requests=[replace(request, revenue=fare) for request, fare in fares],
    )

"""`solve_exact`: the route formulation, solved as far as time and memory allow."""

import math
from functools import cache
from typing import Any

import numpy as np
from numba import config

from ...instances import InputError, Instance, generate
from ...instances.support import validation as valid
from ..jit.warming import WarmUp
from ..routing.network import Network
from ..runtime.result import Result
from ..runtime.run import ProgressCallback, Run
from ..solution.plan import Solution
from .capping import with_capped_costs
from .kernels.closure import shorten_by_way_of
from .limits import LimitError, Limits
from .parameters import Parameters
from .search import PlanFinder, Search
from .share_bound import share_bound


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
        Accepted as by the other solvers. The search uses one.
    on_progress
        Called with each new `TracePoint`.
    **parameters
        ``method``, ``cuts``, ``gap_listing`` and ``memory_gb``; see docs/exact.md.
    """
    settings = valid.parameters(Parameters, parameters)
    valid.checked("threads", threads, valid.count)
    warm_up()
    with Run(instance, "exact", time_limit, on_progress) as run:
        run.start_from(start)
        return prove(run, settings)


def prove(run: Run, parameters: Parameters, find_plans: PlanFinder = lambda _: None) -> Result:
    """Take up a run that may already hold a plan. See `Search` for `find_plans`."""
    limits, message = Limits(run, parameters.memory_gb), ""
    steps: list[str] = []
    try:
        network = Network(with_capped_costs(run.instance), for_bounds=True)
        run.tighten(share_bound(network, run))
        if not run.is_settled:
            limits.reserve_tables(len(network.problem.nodes))
            Search(network, limits, parameters, steps, find_plans).solve()
    except LimitError as error:
        message = str(error)
    except MemoryError:
        message = f"stopped short of the memory cap of {parameters.memory_gb:g} GB"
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
    # The first is listed whole, and the second is large enough for the event graph.
    for instance in (generate(6, 2), generate(25, 1, window=0)):
        prove(Run(instance, "exact"), Parameters())
    shorten_by_way_of(np.zeros((1, 1)), 0, 0)

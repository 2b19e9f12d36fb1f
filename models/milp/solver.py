"""Solving the arc model with HiGHS, and exporting it."""

import math
from typing import Any

import numpy as np
import psutil

from ...instances import Instance
from ...instances import validation as valid
from ...instances.files import PathLike, replacing
from ..plans.checker import check
from ..plans.solution import Solution
from ..solving.highs.engine import from_pulp
from ..solving.highs.mip import solve_mip
from ..solving.result import Result
from ..solving.run import ProgressCallback, Run
from .building import OutOfTimeError, build_model
from .columns import Columns
from .objective import Objective
from .parameters import Parameters
from .size import GIGABYTE, check_size, free_memory
from .variables import Model

# Where a typical step is a smaller share of all time, big-M drowns it in HiGHS's tolerances.
_FINEST_RESOLUTION = 1e-6


def warm_up() -> None:
    """Nothing to compile: importing this package has loaded PuLP and HiGHS."""


def solve_milp(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Solution | None = None,
    on_progress: ProgressCallback | None = None,
    threads: int = 1,
    **parameters: Any,
) -> Result:
    """Solve the paper's model (1) to (14), built in PuLP, with HiGHS.

    Parameters
    ----------
    time_limit
        Seconds, building the model included. Without one it runs until it has a proof.
    start
        A valid plan to improve on.
    on_progress
        Called with a `TracePoint` whenever the plan or the bound improves.
    **parameters
        The fields of `Parameters`.

    Raises
    ------
    InputError
        If the model would not fit in memory.
    """
    settings = valid.parameters(Parameters, parameters)
    threads = valid.checked("threads", threads, valid.count)
    with Run(instance, "milp", time_limit, on_progress) as run:
        check_size(instance, settings)
        run.start_from(start)
        ceiling = _memory_in_use() + min(settings.memory_gb * GIGABYTE, 0.8 * free_memory())
        try:
            # Handing a model to HiGHS cannot be interrupted, and takes about as long as building.
            model = build_model(
                instance,
                settings.tighten,
                for_highs=True,
                is_over=lambda: run.remaining < run.elapsed,
            )
        except OutOfTimeError:
            message = "" if run.interrupted else "the time limit is too short to build the model"
        else:
            message = _search(model, run, threads, ceiling)
        method = "arc model, tightened" if settings.tighten else "arc model"
        return run.result(method=method, message=message)


def write_lp(instance: Instance, path: PathLike, **parameters: Any) -> None:
    """Write the model as an LP file, with rows named by equation. It minimises minus the profit.

    `parameters` are those of `solve_milp`; ``tighten=False`` leaves the bare model.
    """
    settings = valid.parameters(Parameters, parameters)
    check_size(valid.checked("instance", instance, valid.instance_of(Instance)), settings)
    problem = build_model(instance, settings.tighten).problem
    with replacing(path) as scratch:
        problem.writeLP(str(scratch))


def _search(model: Model, run: Run, threads: int, memory_ceiling: float) -> str:
    """Run HiGHS until the checker confirms its optimum. Returns why it stopped short, if it did.

    The model's leeway and HiGHS's tolerances let through a plan that is slightly late, or overrate
    one. Such a plan is scored by the checker and cut off, and the search begins again.
    """
    highs, columns = from_pulp(model.problem), Columns(model)
    objective, best_cut_off = Objective(model, columns), -math.inf
    doubt = "" if _is_well_scaled(model) else "the times span too many orders of magnitude"

    def tighten(bound: float) -> None:
        if not (doubt or objective.doubt):
            run.tighten(max(bound * objective.unit, best_cut_off))

    while not run.is_over:
        objective.load(highs, run)
        outcome = solve_mip(
            highs,
            run,
            start=None if run.solution is None else columns.values(run.solution),
            threads=threads,
            on_solution=lambda values: run.offer(columns.plan(values)),
            on_bound=tighten,
            should_stop=lambda: _memory_in_use() > memory_ceiling,
        )
        plan = None if outcome.values is None else columns.plan(outcome.values)
        is_valid = plan is not None and run.offer(plan)
        tighten(outcome.bound)
        if doubt or objective.doubt:
            return f"no bound: {doubt or objective.doubt}"
        if run.is_settled or run.is_over:
            break
        if not outcome.finished or outcome.values is None or plan is None:
            is_full = _memory_in_use() > memory_ceiling
            return "stopped at the memory limit" if is_full else _unfinished(highs)
        if is_valid and objective.is_capped(outcome.values):
            return "not proved: the plan's costs span too many orders of magnitude"
        verdict = check(run.instance, plan)
        if is_valid:
            best_cut_off = max(best_cut_off, verdict.objective)
        faulty = {violation.vehicle for violation in verdict.violations}
        routes = Solution([route for route in plan.routes if route.vehicle in faulty])
        for arcs in columns.of_routes(routes) or [columns.chosen(outcome.values)]:
            highs.addRow(-math.inf, len(arcs) - 1, len(arcs), arcs, np.ones(len(arcs)))
    return "" if run.is_settled or run.interrupted else "time limit reached"


def _unfinished(highs: Any) -> str:
    return f"HiGHS stopped: {highs.modelStatusToString(highs.getModelStatus()).lower()}"


def _is_well_scaled(model: Model) -> bool:
    graph = model.graph
    steps = [graph.step[i, j] for _, i, j in model.x if graph.step[i, j] > 0]
    return not steps or bool(np.quantile(steps, 0.9) >= _FINEST_RESOLUTION * graph.span)


def _memory_in_use() -> int:
    return psutil.Process().memory_info().rss

"""Solving the arc model with HiGHS, and exporting it."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ...instances import InputError, Instance, generate
from ...instances.features import refuse_unsupported
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, replacing
from ..jit.warming import WarmUp
from ..runtime.result import Result
from ..runtime.run import ProgressCallback, Run
from ..solution.plan import Solution
from .building import build_model
from .insertion import offer_first_plan
from .limits import LimitError, Limits
from .search import Search

SUPPORTS = (
    *("optional_requests", "idling_cost", "fixed_costs", "own_driving_costs"),
    *("ride_limits", "duration_limits", "missing_roads"),
    *("resources", "groups", "private_rides", "cleaning"),
    *("rider_wait_cost", "detour_cost", "lateness_cost"),
)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of `solve_milp`.

    Parameters
    ----------
    tighten
        Remove arcs, sum over interchangeable vehicles, and add flows and cuts. False is the model
        as printed. The optimum is the same either way.
    memory_gb
        The most gigabytes that the solve may add to the process's memory.
    """

    tighten: bool = True
    memory_gb: float = 4.0

    def __post_init__(self) -> None:
        valid.check_fields(self, tighten=valid.flag, memory_gb=valid.positive)


@cache
@WarmUp
def warm_up() -> None:
    """Compile the kernels of the first plan, or load them from the cache."""
    instance = generate(1, 1)
    required = replace(instance, requests=[replace(instance.requests[0], required=True)])
    offer_first_plan(Run(required, "milp"))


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
        A valid plan to improve on. HiGHS gets the better of it and one by cheapest insertion.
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
    warm_up()
    with Run(instance, "milp", time_limit, on_progress, supports=SUPPORTS) as run:
        limits = Limits(settings.memory_gb, run)
        limits.check_size(instance, settings.tighten)
        run.start_from(start)
        offer_first_plan(run)
        try:
            model = build_model(instance, settings.tighten, for_highs=True, limits=limits)
            message = Search(model, run, limits, threads).solve()
        except LimitError as error:
            message = "" if run.interrupted else str(error)
        except MemoryError:
            message = limits.memory.cause_of_failure().message
        method = "arc model, tightened" if settings.tighten else "arc model"
        return run.result(method=method, message=message)


def write_lp(instance: Instance, path: PathLike, **parameters: Any) -> None:
    """Write the model as an LP file, with rows named by equation. It minimises minus the profit.

    `parameters` are those of `solve_milp`; ``tighten=False`` leaves the bare model.
    """
    settings = valid.parameters(Parameters, parameters)
    valid.checked("instance", instance, valid.instance_of(Instance))
    refuse_unsupported(instance, "milp", SUPPORTS)
    limits = Limits(settings.memory_gb)
    limits.check_size(instance, settings.tighten)
    try:
        problem = build_model(instance, settings.tighten, limits=limits).problem
    except LimitError as error:
        raise InputError(f"{instance.name} is too large for milp: {error}") from None
    with replacing(path) as scratch:
        problem.writeLP(str(scratch))

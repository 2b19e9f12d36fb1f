"""Solving the arc model with HiGHS, and exporting it."""

from typing import Any

from ...instances import InputError, Instance
from ...instances.support import validation as valid
from ...instances.support.files import PathLike, replacing
from ..runtime.result import Result
from ..runtime.run import ProgressCallback, Run
from ..solution.plan import Solution
from .building import build_model
from .insertion import offer_first_plan
from .limits import LimitError, Limits
from .parameters import Parameters
from .search import Search
from .size import check_size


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
    with Run(instance, "milp", time_limit, on_progress) as run:
        check_size(instance, settings)
        run.start_from(start)
        limits = Limits(settings.memory_gb, run)
        offer_first_plan(run)
        try:
            model = build_model(instance, settings.tighten, for_highs=True, limits=limits)
        except LimitError as error:
            message = "" if run.interrupted else str(error)
        else:
            message = Search(model, run, limits, threads).solve()
        method = "arc model, tightened" if settings.tighten else "arc model"
        return run.result(method=method, message=message)


def write_lp(instance: Instance, path: PathLike, **parameters: Any) -> None:
    """Write the model as an LP file, with rows named by equation. It minimises minus the profit.

    `parameters` are those of `solve_milp`; ``tighten=False`` leaves the bare model.
    """
    settings = valid.parameters(Parameters, parameters)
    check_size(valid.checked("instance", instance, valid.instance_of(Instance)), settings)
    try:
        problem = build_model(instance, settings.tighten, limits=Limits(settings.memory_gb)).problem
    except LimitError as error:
        raise InputError(f"{instance.name} is too large for milp: {error}") from None
    with replacing(path) as scratch:
        problem.writeLP(str(scratch))

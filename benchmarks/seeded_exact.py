"""`exact` as the command line and the harness run it: started from an `hga` plan."""

import math
from typing import Any

from ..heuristics import hga
from ..heuristics.hga.solver import search
from ..instances import Instance
from ..instances import validation as valid
from ..models import Result, Solution, exact
from ..models.exact import Parameters
from ..models.exact.solver import prove
from ..models.run import ProgressCallback, Run

__all__ = ["Parameters", "solve_exact", "warm_up"]

_TIME_SHARE = 0.2
_ITERATIONS_PER_PAIR_OF_RIDERS = 40
_MOST_ITERATIONS = 2_000_000


def warm_up() -> None:
    hga.warm_up()
    exact.warm_up()


def solve_exact(
    instance: Instance,
    *,
    time_limit: float | None = None,
    start: Solution | None = None,
    threads: int = 1,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """As `ridebench.models.solve_exact`, with `hga` running first, inside the same time limit."""
    settings = valid.parameters(Parameters, parameters)
    threads = valid.checked("threads", threads, valid.count)
    warm_up()
    with Run(instance, "exact", time_limit, on_progress) as run:
        run.start_from(start)
        iterations = _ITERATIONS_PER_PAIR_OF_RIDERS * len(instance.requests) ** 2
        seconds = math.inf if time_limit is None else _TIME_SHARE * time_limit
        plan, _ = search(
            run,
            start,
            iterations=min(iterations, _MOST_ITERATIONS),
            seconds=seconds,
            threads=threads,
        )
        run.offer(plan)
        return prove(run, settings, threads)

"""`exact` as the command line and the harness run it: started from an `hga` plan."""

import math
from typing import Any

from ..heuristics import hga
from ..heuristics.hga.solver import search
from ..instances import Instance
from ..instances.support import validation as valid
from ..models import Result, Solution, exact
from ..models.exact import Parameters
from ..models.exact.solver import SUPPORTS, prove
from ..models.jit.warming import WarmUp
from ..models.runtime.run import ProgressCallback, Run

__all__ = ["Parameters", "solve_exact", "warm_up"]

_TIME_SHARE, _LAST_SHARE, _LAST_TURN_IN_TURNS = 0.2, 0.9, 10
_ITERATIONS_PER_PAIR_OF_RIDERS = 40
_MOST_ITERATIONS = 2_000_000
# Of the bound. From this gap no proof is near, and a better plan is as welcome as a lower bound.
_WIDE_GAP = 0.05


@WarmUp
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
    with Run(instance, "exact", time_limit, on_progress, supports=SUPPORTS) as run:
        run.start_from(start)
        heuristic = _Heuristic(run, threads)
        heuristic.take_turn(False)
        return prove(run, settings, heuristic.take_turn)


class _Heuristic:
    """Runs `hga` from the best plan so far, with a new seed each time, if its turn has come."""

    def __init__(self, run: Run, threads: int) -> None:
        self._run, self._threads = run, threads
        self._turns = self._fruitless_turns = 0
        self._began = self._ended = 0.0

    def take_turn(self, is_bound_final: bool) -> None:
        """If the bound will not fall further, it takes most of the time that is left."""
        run = self._run
        if not (is_bound_final or self._is_due()):
            return
        self._began, before = run.elapsed, run.profit
        iterations = _ITERATIONS_PER_PAIR_OF_RIDERS * len(run.instance.requests) ** 2
        iterations, seconds = min(iterations, _MOST_ITERATIONS), _TIME_SHARE * run.time_limit
        if is_bound_final and math.isfinite(run.time_limit):
            iterations, seconds = _LAST_TURN_IN_TURNS * iterations, _LAST_SHARE * run.remaining
        plan, _ = search(
            run,
            run.solution,
            iterations=iterations,
            seconds=seconds,
            seed=self._turns,
            threads=self._threads,
        )
        run.offer(plan)
        self._turns += 1
        self._fruitless_turns += run.profit <= before + run.tolerance
        self._ended = run.elapsed

    def _is_due(self) -> bool:
        """The longer a plan has stood, the likelier it is that only the bound needs work."""
        run = self._run
        is_wide = run.bound - run.profit > _WIDE_GAP * abs(run.bound)
        pause = 1 + 2 * (self._fruitless_turns if is_wide else self._turns)
        return run.elapsed >= self._ended + pause * (self._ended - self._began)

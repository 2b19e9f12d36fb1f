"""One solve in progress: its clock, Ctrl-C, its evidence so far, and the status that follows."""

import math
import signal
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from functools import cached_property, partial
from typing import Any, Self

from ...instances import InputError, Instance
from ...instances.features import refuse_unsupported
from ...instances.support import validation as valid
from ..solution.checker import check
from ..solution.plan import Solution
from ..solution.verdict import Verdict, is_missing_rider
from .result import Generation, Result, Status, TracePoint, add_generation
from .tolerance import Tolerance
from .variant import Variant

ProgressCallback = Callable[[TracePoint], None]

# The harness knows a solver's contradiction by these words.
DISCARDED_BOUND = "lies below a valid plan and was discarded"
_NAMED_RIDERS = 20


class Run:
    """A solver hands in plans and bounds, and never chooses its own status.

    As a context manager it turns the first Ctrl-C into `is_over`, so that the solver can return
    its best plan. A second one raises as usual.

    A solver names what it `supports` from `instances.features.FEATURES`, and an instance with any
    other feature is refused. Plans are judged by `check`, which includes any `variant`.
    """

    def __init__(
        self,
        instance: Instance,
        solver: str,
        time_limit: float | None = None,
        on_progress: ProgressCallback | None = None,
        *,
        supports: Collection[str] | None = None,
        variant: Variant | None = None,
    ) -> None:
        self.instance = valid.checked("instance", instance, valid.instance_of(Instance))
        if supports is not None:
            refuse_unsupported(instance, solver, supports)
        self.solver, self.variant = solver, variant.label if variant else ""
        self.check: Callable[[Solution], Verdict] = partial(
            variant.check if variant else check, instance
        )
        limit = valid.checked("time_limit", time_limit, valid.optional(valid.non_negative))
        self.time_limit = math.inf if limit is None else limit
        self.interrupted = False
        self.solution: Solution | None = None
        self.profit = -math.inf
        # Minus infinity is a proof that no plan exists.
        self.bound = math.inf
        self._verdict: Verdict | None = None
        self._traced_profit = -math.inf
        self._trace: list[TracePoint] = []
        self.history: list[Generation] = []
        self._on_progress = on_progress
        self._previous_handler: Any = None
        self._began = time.perf_counter()

    def __enter__(self) -> Self:
        is_main_thread = threading.current_thread() is threading.main_thread()
        if is_main_thread and callable(signal.getsignal(signal.SIGINT)):
            self._previous_handler = signal.signal(signal.SIGINT, self._on_interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._previous_handler is not None:
            signal.signal(signal.SIGINT, self._previous_handler)

    def _on_interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed)

    @property
    def is_over(self) -> bool:
        return self.remaining <= 0

    @cached_property
    def _tolerances(self) -> Tolerance:
        return Tolerance(self.instance)

    @property
    def tolerance(self) -> float:
        """The largest gap above the best plan that counts as closed."""
        return self._tolerances.above(self._verdict)

    @property
    def cost_scale(self) -> float:
        """A small but typical amount of money."""
        return self._tolerances.cost_scale(self._verdict)

    @property
    def is_settled(self) -> bool:
        """Whether the bound leaves no room for a better plan, or for any."""
        return self.bound <= self.profit + self.tolerance

    def start_from(self, start: Solution | None) -> None:
        """Take the user's starting plan, which must be valid, and the empty plan if that is."""
        if start is not None:
            valid.checked("start", start, valid.instance_of(Solution))
            if violations := self.check(start).violations:
                raise InputError(f"the starting plan is not valid: {violations[0]}", "start")
            # A solver chooses its own times. Only under a variant can the plan's earn more.
            self.offer(start if self.variant else start.untimed())
        self.offer(Solution())

    def offer(self, solution: Solution) -> bool:
        """Keep the plan if it is the best so far. Returns whether the checker accepts it."""
        verdict = self.check(solution)
        if verdict.feasible and verdict.objective > self.profit:
            self.solution, self._verdict, self.profit = solution, verdict, verdict.objective
            self.trace_profit(self.profit)
        return verdict.feasible

    def trace_profit(self, profit: float) -> None:
        """Record an improvement whose plan will be handed in later."""
        if profit > self._traced_profit:
            self._traced_profit = profit
            self._record()

    def record_generation(self, evaluations: int, **statistics: float) -> None:
        """Record the next generation, once its best profit has been offered or traced."""
        number = self.history[-1].generation + 1 if self.history else 0
        profit = _finite(self._traced_profit)
        latest = Generation(number, evaluations, self.elapsed, profit, **statistics)
        add_generation(self.history, latest)

    def tighten(self, bound: float) -> None:
        """Record a proof that no plan earns more than `bound`."""
        if bound < self.bound:
            self.bound = bound
            self._record()

    def _record(self) -> None:
        bound = max(self.bound, self._traced_profit)
        point = TracePoint(self.elapsed, _finite(self._traced_profit), _finite(bound))
        self._trace.append(point)
        if self._on_progress is not None:
            self._on_progress(point)

    def result(
        self,
        plan: Solution | None = None,
        *,
        method: str = "",
        message: str = "",
        iterations: int | None = None,
    ) -> Result:
        """Close the run with the best plan offered or, if given, with `plan` whatever it is."""
        solution, verdict = self.solution, self._verdict
        if plan is not None:
            solution, verdict = plan, self.check(plan)
        profit = None if verdict is None else verdict.profit
        bound = self.bound
        if profit is not None and bound < profit - self._tolerances.above(verdict):
            message = f"the bound {bound} {DISCARDED_BOUND}"
            bound = math.inf
            self._trace = [point._replace(bound=None) for point in self._trace]
        status = self._status(verdict, bound)
        if status == "optimal" and verdict and (doubt := self._tolerances.doubt(verdict)):
            status, message = "feasible", doubt
            bound = verdict.objective + self._tolerances.above(verdict)
        if status == "unknown" and verdict is not None:
            message = _name_missing_riders(verdict)
        if profit is not None and status == "optimal":
            bound = profit
        seconds = self.elapsed
        last_generation = [each._replace(profit=profit) for each in self.history[-1:]]
        return Result(
            instance=self.instance,
            solver=self.solver,
            variant=self.variant,
            status=status,
            solution=solution,
            verdict=verdict,
            bound=_finite(bound),
            seconds=seconds,
            trace=(*self._trace, TracePoint(seconds, profit, _finite(bound))),
            history=(*self.history[:-1], *last_generation),
            method=method,
            message=message or ("interrupted" if self.interrupted else ""),
            iterations=iterations,
            interrupted=self.interrupted,
        )

    def _status(self, verdict: Verdict | None, bound: float) -> Status:
        if verdict is None:
            return "infeasible" if bound == -math.inf else "unknown"
        if verdict.feasible:
            is_closed = bound <= verdict.objective + self._tolerances.above(verdict)
            return "optimal" if is_closed else "feasible"
        return "unknown" if all(map(is_missing_rider, verdict.violations)) else "invalid"


def _name_missing_riders(verdict: Verdict) -> str:
    riders = [str(violation.request) for violation in verdict.violations]
    more = f" and {len(riders) - _NAMED_RIDERS} more" if len(riders) > _NAMED_RIDERS else ""
    return f"required riders not placed: {', '.join(riders[:_NAMED_RIDERS])}{more}"


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


# Windows delivers Ctrl-C only once a wait on a lock has ended.
_LONGEST_WAIT_SECONDS = 0.1


def await_all(futures: Collection[Future[Any]]) -> None:
    """Return when all have succeeded, or raise the error of one as soon as it has failed."""
    while futures:
        done, futures = wait(futures, _LONGEST_WAIT_SECONDS, FIRST_EXCEPTION)
        for future in done:
            future.result()

"""What the peers have in common: loading, refusing, the clock and the trace."""

from collections.abc import Callable, Collection, Iterable
from importlib import import_module
from typing import Any, NoReturn

from ...instances import InputError, Instance
from ...instances.features import UnsupportedError, refuse_unsupported
from ...instances.support import validation as valid
from ...models import Result
from ...models.routing.network import NodeRoute
from ...models.runtime.run import ProgressCallback, Run
from .integers import IntegerProblem

DEFAULT_SECONDS = 10.0
# The share of a peer's time that our checker may take to trace its progress.
_TRACING_SHARE = 0.02
# Each further driving cost takes a matrix. Together they stay within about a gigabyte.
_MOST_FURTHER_CELLS = 5 * 10**7


def load(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"this peer cannot be loaded ({error}); "
            'install the peers from the ridebench folder with: pip install ".[peers]"'
        ) from None


class Attempt:
    """One peer on one instance. Its clock starts before the instance is translated."""

    def __init__(
        self,
        peer: str,
        supports: Collection[str],
        instance: Instance,
        time_limit: float | None,
        seed: int,
        threads: int,
        on_progress: ProgressCallback | None,
    ) -> None:
        self.seed = valid.checked("seed", seed, valid.seed)
        self.threads = valid.checked("threads", threads, valid.count)
        seconds = DEFAULT_SECONDS if time_limit is None else time_limit
        self.run = Run(instance, peer, seconds, on_progress)
        self.problem = IntegerProblem(instance)
        refuse_unsupported(instance, peer, {*supports, *self.problem.slack_features})
        self._next_trace = 0.0
        costs = len(self.problem.distance_costs)
        if (costs - 1) * self.problem.time.size > _MOST_FURTHER_CELLS:
            self.refuse(f"{costs:,} different driving costs at this size")

    def refuse(self, case: str) -> NoReturn:
        """For a case that the peer cannot take, although it supports the instance's features."""
        run = self.run
        raise UnsupportedError(
            f"{run.solver} cannot solve {run.instance.name}: it cannot express {case}"
        )

    def improved(self, routes: Callable[[], Iterable[NodeRoute]]) -> None:
        """Trace the peer's new best plan, unless that would slow it down."""
        if (began := self.run.elapsed) >= self._next_trace:
            self.run.offer(self.problem.network.solution(routes()))
            self._next_trace = began + (self.run.elapsed - began) / _TRACING_SHARE

    def conclude(
        self, search: Callable[[], Iterable[NodeRoute] | None], message: str = ""
    ) -> Result:
        """Run the peer's search and score the plan that it ends with, whatever that is."""
        with self.run as run:
            routes = search() if self.problem.n else []
            if routes is None:
                return run.result(message="it found no plan")
            plan = self.problem.network.solution(routes)
            # Rounding can make a peer prefer a plan that earns a little less than an earlier one.
            return run.result(None if run.offer(plan) else plan, message=message)

"""`simulate`: a day is played request by request, and its record is scored by the checker."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property, partial
from itertools import groupby
from typing import Any

import numpy as np

from ...instances import InputError, Instance, generate
from ...instances.support import validation as valid
from ...instances.support.display import Figures, amount
from ...models import Result, Solution, check
from ...models.jit.warming import WarmUp
from ...models.runtime.run import Run
from ..solvers.registry import find_solver
from .fleet.board import Board
from .fleet.bookings import Booking, bookings_of, changed, with_requests
from .fleet.driving import Traffic
from .lookahead.demand import check_history
from .policies import Policy, find_policy, insertion
from .state import Settings, State, carry_out


@dataclass(frozen=True, kw_only=True)
class Simulation(Result):
    """The `Result` of a live run. Its plan is timed and has its drives, and `solver` is the policy.

    After Ctrl-C, `instance` has only the requests that were answered.

    Attributes
    ----------
    answer_times
        For each request in the order of the answers, the seconds that its decision took.
    hindsight
        If asked for, the best plan found with all requests known. Its bound is also `bound`.
    """

    answer_times: tuple[float, ...] = field(default=(), repr=False)
    hindsight: Result | None = field(default=None, repr=False)

    @cached_property
    def unserved(self) -> dict[str, str]:
        """``declined``, for each request that is not served."""
        served = set(self.verdict.served if self.verdict else ())
        return {each.id: "declined" for each in self.instance.requests if each.id not in served}

    def live_figures(self) -> dict[str, str]:
        """Lines on the answer times and on hindsight."""
        lines = {}
        if self.answer_times:
            middle, most, longest = 1000 * np.quantile(self.answer_times, [0.5, 0.95, 1])
            lines["answers"] = (
                f"half within {middle:,.2f} ms, 95% within {most:,.2f}, all within {longest:,.2f}"
            )
        best = None if self.hindsight is None else self.hindsight.profit
        for label, value in (("hindsight", best), ("bound", self.bound)):
            if value is not None:
                lines[label] = amount(value, self.instance.units.money)
                if self.profit is not None and value > 0:
                    lines[label] += f", of which the run earns {self.profit / value:.1%}"
        return lines

    def _figures(self) -> Figures:
        return {**super()._figures(), **self.live_figures()}


def simulate(
    instance: Instance,
    policy: str | Policy = "lookahead",
    *,
    notice: float = 0.0,
    batch: float = 0.0,
    history: Instance | None = None,
    iterations: int | None = None,
    seed: int = 0,
    solver: str | Callable[..., Any] | None = None,
    hindsight: float | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Play an instance with each request unknown until its time. Ctrl-C ends the day early.

    Parameters
    ----------
    policy
        ``"insertion"``, ``"replan"``, ``"lookahead"``, ``"file.py:function"``, or a function from a
        `State` to a `Decision`.
    notice
        A request without `known_at` becomes known this long before its pickup window opens.
    batch
        Requests are answered together, at each multiple of this time; with 0, at once.
    history
        Another day's demand, from which `lookahead` draws its futures.
    iterations
        The work for a decision: futures for `lookahead`, and the solver's own for `replan`.
    solver
        That of `replan`, as `compare` takes it; by default `hga`.
    hindsight
        Seconds in which `exact` seeks the best plan with all requests known, and a bound.
    on_progress
        Called with the number of requests answered, and of all.

    Raises
    ------
    InputError
        If a decision breaks a promise or a rule.
    """
    valid.checked("instance", instance, valid.instance_of(Instance))
    notice = valid.checked("notice", notice, valid.non_negative)
    batch = valid.checked("batch", batch, valid.non_negative)
    hindsight = valid.checked("hindsight", hindsight, valid.optional(valid.non_negative))
    iterations = valid.checked("iterations", iterations, valid.optional(valid.whole))
    rng = np.random.default_rng(valid.checked("seed", seed, valid.seed))
    if valid.checked("history", history, valid.optional(valid.instance_of(Instance))):
        assert history is not None
        check_history(history, instance)
        history = _with_notice(history, notice)
    label, decide = find_policy(policy, solver)
    warm_up(label == "lookahead")
    instance = _with_notice(instance, notice)
    with Run(instance, label) as run:
        settings = Settings(rng, iterations, history, {})
        plan, answer_times = _play(run, decide, batch, settings, on_progress)
        result = run.result(plan)
    parts = {part.name: getattr(result, part.name) for part in fields(result)}
    outcome = Simulation(**parts, answer_times=tuple(answer_times))
    if hindsight is None or outcome.interrupted:
        return outcome
    exact = find_solver("exact")
    exact.warm_up()
    start = None if outcome.profit is None else plan.untimed()
    best = exact.solve(instance, time_limit=hindsight, start=start)
    return replace(outcome, hindsight=best, bound=best.bound)


def _with_notice(instance: Instance, notice: float) -> Instance:
    if not notice:
        return instance
    requests = [
        changed(each, known_at=max(0.0, each.pickup.earliest - notice))
        if each.known_at is None
        else each
        for each in instance.requests
    ]
    return replace(instance, requests=requests)


def _play(
    run: Run,
    decide: Policy,
    batch: float,
    settings: Settings,
    on_progress: Callable[[int, int], None] | None = None,
) -> tuple[Solution, list[float]]:
    """The record of the day, and the answer times."""
    bookings, answer_times = bookings_of(run.instance), list[float]()
    board = Board(run.instance, bookings[0].known_at if bookings else 0.0)
    traffic = Traffic(board, lingers=not board.economics.waiting_cost)
    for now, new in _batches(bookings, batch):
        traffic.advance(now - board.origin)
        state = State(traffic, [board.admit(booking) for booking in new], settings)
        traffic.locate()
        began = time.perf_counter()
        try:
            decision = decide(state)
            answer_times += [time.perf_counter() - began] * len(new)
            for slot in carry_out(state, decision):
                board.release(slot)
        except InputError as error:
            when = run.instance.units.show_time(now)
            raise InputError(str(error), f"policy {run.solver}, at time {when}") from error
        if on_progress is not None:
            on_progress(len(answer_times), len(bookings))
        run.interrupted |= state._is_stopped
        if run.interrupted:
            answered = [each.request for each in bookings[: len(answer_times)]]
            judge_on(run, with_requests(run.instance, answered))
            break
    traffic.advance(math.inf)
    return traffic.record(), answer_times


def judge_on(run: Run, instance: Instance) -> None:
    """For a run whose instance has changed since it began."""
    run.instance, run.check = instance, partial(check, instance)


def _batches(bookings: Sequence[Booking], batch: float) -> Iterator[tuple[float, list[Booking]]]:
    def answered_at(booking: Booking) -> float:
        # Rounding must not put a request that comes just at the end of a batch into the next.
        ends = batch and batch * math.ceil(booking.known_at / batch - 1e-9)
        return max(ends, booking.known_at) if ends else booking.known_at

    return ((now, list(new)) for now, new in groupby(bookings, answered_at))


@cache
def warm_up(looks_ahead: bool) -> None:
    """Compile or load the kernels, so that no answer has to wait for it."""
    (_warm_up_lookahead if looks_ahead else _warm_up_traffic)()


def _rehearse(policy: Policy) -> None:
    settings = Settings(np.random.default_rng(0), 4, None, {})
    _play(Run(generate(12, 3), "warm-up"), policy, 0.0, settings)


@WarmUp
def _warm_up_traffic() -> None:
    _rehearse(insertion)


@WarmUp
def _warm_up_lookahead() -> None:
    _rehearse(find_policy("lookahead")[1])

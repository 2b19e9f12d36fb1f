"""`solve_hga`: set-up, and when to stop."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from ...instances import Instance, generate
from ...instances.support import validation as valid
from ...models.jit.rng import new_rng
from ...models.jit.warming import WarmUp
from ...models.routing.network import SUPPORTS, Network
from ...models.runtime.result import Result
from ...models.runtime.run import ProgressCallback, Run
from ...models.solution.checker import check
from ...models.solution.plan import Solution
from .budget import Budget
from .context import SearchContext
from .education import Educator
from .evolution import Evolution
from .lns.neighbours import list_ahead, new_neighbours
from .lns.searcher import Searcher
from .lns.team import Team, useful_threads
from .parameters import Parameters
from .population import Routes

# Without a limit the search goes in rounds, until one gains less than this share of a typical
# trip's cost for each rider.
_ROUND_PER_RIDER, _SHORTEST_ROUND, _LONGEST_ROUND = 1000, 20_000, 500_000
_LEAST_GAIN = 0.002


def solve_hga(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    start: Solution | None = None,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Find a good plan with the hybrid genetic algorithm. Ctrl-C returns the best one so far.

    Parameters
    ----------
    time_limit
        Seconds, set-up included. With neither limit, it stops when progress ends.
    iterations
        Steps of ruin and recreate; other work counts as the steps that would take as long.
        Without a time limit, a seed always gives the same plan.
    threads
        They share the work; at most one is used per 100 requests.
    start
        A valid plan to begin with. The result is at least as good.
    on_progress
        Called with each new `TracePoint`.
    **parameters
        The fields of `Parameters`: switches for its parts, and every tuned number.
    """
    settings = valid.parameters(Parameters, parameters)
    iterations = valid.checked("iterations", iterations, valid.optional(valid.whole))
    seed, threads = (
        valid.checked("seed", seed, valid.seed),
        valid.checked("threads", threads, valid.count),
    )
    warm_up()
    with Run(instance, "hga", time_limit, on_progress, supports=SUPPORTS) as run:
        run.start_from(start)
        plan, made = search(
            run, start, iterations=iterations, seed=seed, threads=threads, parameters=settings
        )
        if not run.offer(plan):
            plan = _without_faulty_routes(instance, plan)
            run.offer(plan)
        is_valid = run.solution is not None
        return run.result(None if is_valid else plan, iterations=made)


def search(
    run: Run,
    start: Solution | None,
    *,
    iterations: int | None,
    seconds: float = math.inf,
    seed: int = 0,
    threads: int = 1,
    parameters: Parameters | None = None,
) -> tuple[Solution, int]:
    """The best plan found within a run, unchecked, and the iterations made."""
    if not run.instance.requests:
        return Solution(), 0
    network, budget, rng = Network(run.instance), Budget(run), np.random.default_rng(seed)
    context = SearchContext(network, parameters or Parameters())
    routes = Routes.from_types(context.problem, network.routes_of(start or Solution()))
    threads, longest_route = useful_threads(network.n, threads), routes.sizes.max()
    with ThreadPoolExecutor(threads) as pool:
        if threads > 1:
            searcher: Searcher = Team(context, run, seed, longest_route, pool, threads)
        else:
            searcher = Searcher(context, run, new_rng(seed), longest_route)
        educator = Educator(context, budget, searcher, routes, rng)
        if iterations is None and min(seconds, run.time_limit) == math.inf:
            _evolve_while_gaining(educator)
        else:
            seconds = min(seconds, run.remaining - _closing_seconds(network.n))
            budget.renew(math.inf if iterations is None else iterations, seconds)
            Evolution(educator).run()
    return network.solution(educator.best.routes.to_types(context.problem)), budget.iterations


def _without_faulty_routes(instance: Instance, plan: Solution) -> Solution:
    """At huge times, rounding can make the checker reject a route that the search accepted."""
    faulty = {violation.vehicle for violation in check(instance, plan).violations}
    return Solution([route for route in plan.routes if route.vehicle not in faulty])


def _closing_seconds(riders: int) -> float:
    """Kept back for checking the final plan. A large one also sets off a garbage collection."""
    return 4e-5 * riders + (0.15 if riders > 1000 else 0.0)


def _evolve_while_gaining(educator: Educator) -> None:
    context, budget = educator.context, educator.budget
    least_gain = _LEAST_GAIN * context.trip_cost * context.n
    while not budget.run.is_over:
        before = educator.best
        budget.renew(min(max(_ROUND_PER_RIDER * context.n, _SHORTEST_ROUND), _LONGEST_ROUND))
        Evolution(educator).run()
        if educator.best.fitness < (-before.missing, before.profit + least_gain):
            return


@cache
@WarmUp
def warm_up() -> None:
    """Compile or load the kernels, so that no clock has to count it."""
    instance = generate(3, 2)
    # Enough for every kind of step.
    search(Run(instance, "hga"), None, iterations=400)
    problem = Network(instance).problem
    list_ahead(problem, new_neighbours(problem, 1.0, 1.0), 0, 1)

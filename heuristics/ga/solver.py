"""The main loop."""

import math
from functools import cache
from typing import Any

from ...instances import Instance, generate
from ...instances import validation as valid
from ...models.plans.solution import Solution
from ...models.solving.compiling.warming import WarmUp
from ...models.solving.network import Network
from ...models.solving.result import Result
from ...models.solving.run import ProgressCallback, Run
from .parameters import GENERATIONS, Parameters
from .population import Population


def solve_ga(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Solution | None = None,
    on_progress: ProgressCallback | None = None,
    **parameters: Any,
) -> Result:
    """Run the paper's genetic algorithm.

    Parameters
    ----------
    time_limit
        Seconds after which it stops, if its generations have not run out before.
    iterations
        The number of generations; the paper's 500 by default.
    seed
        The same seed and generations give the same plan.
    start
        A valid plan that joins the first population.
    on_progress
        Called with a `TracePoint` whenever the profit improves.
    **parameters
        The fields of `Parameters`.
    """
    settings = valid.parameters(Parameters, parameters)
    seed = valid.checked("seed", seed, valid.seed)
    limit = valid.checked("iterations", iterations, valid.optional(valid.whole))
    generations = GENERATIONS if limit is None else limit
    warm_up()
    with Run(instance, "ga", time_limit, on_progress) as run:
        if settings.fitness == "profit":
            run.start_from(start)
        else:
            # The plan must be valid here too, but it is no candidate: only the fittest is.
            Run(instance, "ga").start_from(start)
        population = Population(Network(instance), settings, seed, start, lambda: run.is_over)
        plan, generation = _evolve(population, generations, run, settings.fitness == "profit")
        if settings.fitness == "profit":
            run.offer(plan)
        return run.result(
            run.solution or plan, method=f"fitness {settings.fitness}", iterations=generation
        )


def _evolve(
    population: Population, generations: int, run: Run, is_profit: bool
) -> tuple[Solution, int]:
    """The fittest plan of any generation, and how many generations were bred."""
    best, best_rank = population.genes[0], (-math.inf, -math.inf)
    generation = 0
    while True:
        missing, value = population.scores[0].item()
        if (-missing, value) > best_rank:
            best, best_rank = population.genes[0], (-missing, value)
            if is_profit and not missing:
                run.trace_profit(value)
        if generation == generations or run.is_over:
            return population.plan(best), generation
        population.advance()
        generation += 1


@cache
@WarmUp
def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    network = Network(generate(2, 2))
    for fitness in ("profit", "length"):
        population = Population(network, Parameters(fitness=fitness, population=2), 0, None, bool)
        population.advance()
        population.plan(population.genes[0])

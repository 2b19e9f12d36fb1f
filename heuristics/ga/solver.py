"""The main loop."""

import math
from functools import cache
from typing import Any, NamedTuple

from ...instances import Instance, generate
from ...instances.support import validation as valid
from ...instances.support.validation import name_of
from ...models.jit.arrays import Ints
from ...models.jit.warming import WarmUp
from ...models.routing.network import SUPPORTS
from ...models.runtime.result import Result
from ...models.runtime.run import ProgressCallback, Run
from ...models.solution.plan import Solution
from .operators.users import ARGUMENTS, compile_ahead
from .parameters import CONSTRAINTS, GENERATIONS, Parameters
from .population import Population


class Champion(NamedTuple):
    genes: Ints
    shortfall: float
    value: float
    is_valid: bool

    def beats(self, other: "Champion | None") -> bool:
        to_beat = (math.inf, 0.0) if other is None else (other.shortfall, -other.value)
        return (self.shortfall, -self.value) < to_beat


class Champions:
    """The fittest so far, and the fittest valid one. They differ where a penalty is too mild."""

    def __init__(self, population: Population) -> None:
        self.fittest = _member(population, 0)
        self.valid: Champion | None = None

    def update(self, population: Population) -> None:
        if (leader := _member(population, 0)).beats(self.fittest):
            self.fittest = leader
        first_valid = _member(population, population.scores["is_valid"].argmax())
        if first_valid.is_valid and first_valid.beats(self.valid):
            self.valid = first_valid


def _member(population: Population, row: int) -> Champion:
    return Champion(population.genes[row], *population.scores[row].item())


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
    """Run the paper's genetic algorithm, or one with other parts.

    With the fitness ``"profit"`` it returns the best valid plan that it found, however constraints
    are handled. The result's `history` has a record of each generation.

    Parameters
    ----------
    time_limit
        Seconds after which it stops, if its generations have not run out before.
    iterations
        The number of generations; the paper's 500 by default, unless `evaluations` is given.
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
    if limit is None and settings.evaluations is None:
        limit = GENERATIONS
    warm_up()
    for role in ARGUMENTS:
        compile_ahead(role, getattr(settings, role))
    with Run(instance, "ga", time_limit, on_progress, supports=SUPPORTS) as run:
        if settings.fitness == "profit":
            run.start_from(start)
        else:
            # The plan must be valid here too, but it is no candidate: only the fittest is.
            Run(instance, "ga").start_from(start)
        population = Population(instance, settings, seed, start, lambda: run.is_over)
        champions, generations = _evolve(population, settings, limit, run)
        plan, message = _answer(population, champions, settings, run)
        return run.result(plan, method=_method(settings), message=message, iterations=generations)


def _evolve(
    population: Population, settings: Parameters, generations: int | None, run: Run
) -> tuple[Champions, int]:
    """The best chromosomes, and how many generations were bred."""
    champions, generation = Champions(population), 0
    while True:
        champions.update(population)
        if settings.fitness == "profit" and champions.valid is not None:
            run.trace_profit(champions.valid.value)
        run.record_generation(population.evaluations, **population.statistics())
        evaluations_left = (settings.evaluations or math.inf) - population.evaluations
        if generation == generations or not evaluations_left or run.is_over:
            return champions, generation
        population.advance(int(min(settings.births, evaluations_left)))
        generation += 1


def _answer(
    population: Population, champions: Champions, settings: Parameters, run: Run
) -> tuple[Solution, str]:
    """The plan to return, and what a user should know of it."""
    fittest = population.plan(champions.fittest.genes)
    if settings.fitness == "length":
        return fittest, ""
    run.offer(fittest)
    if champions.fittest.is_valid:
        return run.solution or fittest, ""
    if champions.valid is not None:
        run.offer(population.plan(champions.valid.genes))
    source = "what fits of it" if run.solution is fittest else "the best valid one that was seen"
    message = f"the fittest chromosome is invalid; the plan is {source}"
    return run.solution or fittest, "" if run.interrupted else message


def _method(settings: Parameters) -> str:
    """The fitness, and each part that is not the default."""
    parts = [
        f"{part.removesuffix('_operator')} {name_of(choice) if callable(choice) else choice}"
        for part in ("constraints", *ARGUMENTS)
        if (choice := getattr(settings, part)) != getattr(Parameters, part)
    ]
    return ", ".join([f"fitness {settings.fitness}", *parts])


@cache
@WarmUp
def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    instance = generate(2, 2)
    variants: list[dict[str, Any]] = [{"constraints": name} for name in CONSTRAINTS]
    for variant in (*variants, {"fitness": "length", "mutation_operator": "mixed"}):
        population = Population(instance, Parameters(population=2, **variant), 0, None, bool)
        population.advance(2)
        population.statistics()
        population.plan(population.genes[0])

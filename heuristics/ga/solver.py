"""The main loop."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

from ...instances import Instance, generate
from ...instances.features import UnsupportedError
from ...instances.support import validation as valid
from ...instances.support.validation import name_of
from ...models.jit.arrays import Ints
from ...models.jit.warming import WarmUp
from ...models.routing.network import SUPPORTS
from ...models.runtime.result import Result
from ...models.runtime.run import ProgressCallback, Run
from ...models.runtime.variant import Variant, checked_variant
from ...models.solution.plan import Solution
from ...models.solution.verdict import is_missing_rider
from .operators.users import ARGUMENTS, compile_ahead
from .parameters import CONSTRAINTS, GENERATIONS, Parameters
from .population import Population
from .variants import UnderVariant

# Under a variant that depends on times, the best plan's are improved in this share of the limit.
_SHARE_FOR_TIMES = 0.1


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
    variant: Variant | None = None,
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
    variant
        A cost and rules to add. If they depend on times, the plan is timed.
    **parameters
        The fields of `Parameters`.
    """
    settings = valid.parameters(Parameters, parameters)
    seed = valid.checked("seed", seed, valid.seed)
    limit = valid.checked("iterations", iterations, valid.optional(valid.whole))
    if limit is None and settings.evaluations is None:
        limit = GENERATIONS
    if (variant := checked_variant(variant)) is not None:
        _refuse_unscorable(variant, settings)
    warm_up()
    for role in ARGUMENTS:
        compile_ahead(role, getattr(settings, role))
    with Run(instance, "ga", time_limit, on_progress, supports=SUPPORTS, variant=variant) as run:
        if settings.fitness == "profit":
            run.start_from(start)
        else:
            # The plan must be valid here too, but it is no candidate: only the fittest is.
            Run(instance, "ga").start_from(start)
        handling = UnderVariant(instance, settings, variant) if variant else None
        is_over = partial(_is_over, run, handling)
        population = Population(instance, settings, seed, start, is_over, handling)
        champions, generations = _evolve(population, settings, limit, run, is_over)
        plan: Solution | None
        plan, message = _answer(population, champions, settings, run)
        if handling is not None:
            plan = _finished(plan, population.plan(champions.fittest.genes), handling, run)
        return run.result(plan, method=_method(settings), message=message, iterations=generations)


def _is_over(run: Run, handling: UnderVariant | None) -> bool:
    needs_times = handling is not None and handling.judge.depends_on_times
    return run.is_over or (needs_times and run.remaining < _SHARE_FOR_TIMES * run.time_limit)


def _refuse_unscorable(variant: Variant, settings: Parameters) -> None:
    if variant.has_only_rows or settings.fitness == "length":
        lack = "without its cost or violations" if variant.has_only_rows else "with fitness=length"
        raise UnsupportedError(f"ga cannot solve the variant {variant.label} {lack}")


def _finished(
    plan: Solution, fittest: Solution, handling: UnderVariant, run: Run
) -> Solution | None:
    """Other times may earn more, or make the fittest plan valid. None if a rule stays broken."""
    for each in dict.fromkeys((plan, fittest)):
        run.offer(handling.judge.with_best_times(each, lambda: run.is_over))
    verdict = run.check(plan := run.solution or plan)
    if not all(map(is_missing_rider, verdict.violations)):
        return None
    return verdict.timed_plan() if handling.judge.depends_on_times else plan


def _evolve(
    population: Population,
    settings: Parameters,
    generations: int | None,
    run: Run,
    is_over: Callable[[], bool],
) -> tuple[Champions, int]:
    """The best chromosomes, and how many generations were bred."""
    champions, generation = Champions(population), 0
    while True:
        champions.update(population)
        if settings.fitness == "profit" and champions.valid is not None:
            run.trace_profit(champions.valid.value)
        run.record_generation(population.evaluations, **population.statistics())
        evaluations_left = (settings.evaluations or math.inf) - population.evaluations
        if generation == generations or not evaluations_left or is_over():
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
    if run.solution is None and run.variant:
        return fittest, "" if run.interrupted else "no chromosome kept every rule"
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

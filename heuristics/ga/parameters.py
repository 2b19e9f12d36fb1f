"""What a user can set. The defaults are the paper's Table 2."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from ...instances import InputError
from ...instances.support import validation as valid
from .operators.named import CROSSOVERS, MUTATIONS, SELECTIONS
from .operators.users import ARGUMENTS, Operator, name_or_function

GENERATIONS = 500
CONSTRAINTS = ("decode", "penalty", "feasibility_first", "repair")


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of `solve_ga`. docs/ga.md explains each choice.

    Parameters
    ----------
    fitness
        ``"profit"`` scores objective (1). ``"length"`` is the published fitness, the distance that
        riders are carried; its plans may be invalid.
    constraints
        How the fitness ``"profit"`` treats a chromosome that breaks them: ``"decode"``,
        ``"penalty"``, ``"feasibility_first"`` or ``"repair"``.
    population
        The number of chromosomes.
    evaluations
        Stop after scoring this many chromosomes, rather than after 500 generations.
    selection
        ``"tournament"``, ``"roulette"``, ``"rank"``, ``"truncation"``, or a function of
        ``(fitness, count, rng)`` that returns the positions of `count` parents.
    crossover_operator
        ``"first_route"``, ``"one_route"``, ``"uniform"``, or a function of
        ``(parent, donor, n, rng)`` that returns a child.
    mutation_operator
        ``"swap"``, ``"relocate"``, ``"invert"``, ``"mixed"``, or a function of ``(genes, n, rng)``
        that returns the mutant.
    crossover, mutation
        The chance that a child undergoes each.
    generation_gap
        The share of the population that children replace. The best of it survive.
    tournament
        How many chromosomes compete to become a parent. The paper gives no number.
    capacity_penalty
        What a seat over capacity at a pickup costs, with ``"penalty"``, ``"feasibility_first"``
        and the fitness ``"length"``.
    windows_penalty, ride_time_penalty, duration_penalty, required_penalty, no_road_penalty
        What a unit of time over the limit costs, a required rider who is declined, or a leg without
        a road, with ``"penalty"`` and ``"feasibility_first"``. None follows the instance's prices.
    resource_penalty, group_penalty, private_penalty
        Likewise, a unit of a resource that is lacking when a rider boards, or a pair of riders who
        must not be aboard together.
    """

    fitness: str = "profit"
    constraints: str = "decode"
    population: int = 200
    evaluations: int | None = None
    selection: Operator = "tournament"
    crossover_operator: Operator = "first_route"
    mutation_operator: Operator = "swap"
    crossover: float = 0.9
    mutation: float = 0.05
    generation_gap: float = 0.9
    tournament: int = 2
    capacity_penalty: float = 10_000.0
    windows_penalty: float | None = None
    ride_time_penalty: float | None = None
    duration_penalty: float | None = None
    required_penalty: float | None = None
    no_road_penalty: float | None = None
    resource_penalty: float | None = None
    group_penalty: float | None = None
    private_penalty: float | None = None

    def __post_init__(self) -> None:
        penalties = [each.name for each in fields(self) if each.name.endswith("_penalty")]
        valid.check_fields(self, **dict.fromkeys(penalties, valid.optional(valid.non_negative)))
        valid.check_fields(
            self,
            fitness=valid.one_of("profit", "length"),
            constraints=valid.one_of(*CONSTRAINTS),
            population=partial(valid.whole, least=2),
            evaluations=valid.optional(valid.count),
            selection=name_or_function("selection", SELECTIONS),
            crossover_operator=name_or_function("crossover_operator", CROSSOVERS),
            mutation_operator=name_or_function("mutation_operator", MUTATIONS),
            crossover=_chance_of("crossover_operator"),
            mutation=_chance_of("mutation_operator"),
            generation_gap=valid.fraction,
            tournament=valid.count,
            capacity_penalty=valid.non_negative,
        )
        self._check_together()

    @property
    def births(self) -> int:
        """Children in a generation."""
        return round(self.generation_gap * self.population)

    @property
    def has_papers_operators(self) -> bool:
        return all(getattr(self, role) == getattr(Parameters, role) for role in ARGUMENTS)

    def _check_together(self) -> None:
        if self.tournament > self.population:
            problem = f"expected at most the population, {self.population}, found {self.tournament}"
            raise InputError(problem, "tournament")
        if self.evaluations is not None and self.evaluations < self.population:
            least = f"at least the population, {self.population}"
            raise InputError(f"expected {least}, found {self.evaluations}", "evaluations")
        if self.evaluations is not None and not self.births:
            problem = "gives no children, so the evaluations would never be used up"
            raise InputError(problem, "generation_gap")
        if self.fitness == "length" and self.constraints != "decode":
            problem = "needs fitness=profit; the published fitness has its own capacity penalty"
            raise InputError(problem, "constraints")


def _chance_of(role: str) -> Callable[[Any], float]:
    def check(value: object) -> float:
        if isinstance(value, str) or callable(value):
            raise valid.unexpected(f"a number from 0 to 1 (an operator goes in {role})", value)
        return valid.fraction(value)

    return check

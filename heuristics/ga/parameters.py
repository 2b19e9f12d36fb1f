"""What a user can set. The defaults are the paper's Table 2."""

from dataclasses import dataclass
from functools import partial

from ...instances import InputError
from ...instances import validation as valid

GENERATIONS = 500


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of `solve_ga`.

    Parameters
    ----------
    fitness
        ``"profit"`` leaves out the riders who do not fit and scores objective (1). ``"length"`` is
        the published fitness, the distance that riders are carried; its plans may be invalid.
    population
        The number of chromosomes.
    crossover, mutation
        The chance that a child undergoes each.
    generation_gap
        The share of the population that children replace. The best of it survive.
    tournament
        How many chromosomes compete to become a parent. The paper gives no number.
    capacity_penalty
        What the fitness ``"length"`` loses per seat over capacity at a pickup.
    """

    fitness: str = "profit"
    population: int = 200
    crossover: float = 0.9
    mutation: float = 0.05
    generation_gap: float = 0.9
    tournament: int = 2
    capacity_penalty: float = 10_000.0

    def __post_init__(self) -> None:
        valid.check_fields(
            self,
            fitness=valid.one_of("profit", "length"),
            population=partial(valid.whole, least=2),
            crossover=valid.fraction,
            mutation=valid.fraction,
            generation_gap=valid.fraction,
            tournament=valid.count,
            capacity_penalty=valid.non_negative,
        )
        if self.tournament > self.population:
            problem = f"expected at most the population, {self.population}, found {self.tournament}"
            raise InputError(problem, "tournament")

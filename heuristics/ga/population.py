"""The chromosomes of one generation, with their scores."""

from collections.abc import Callable

import numpy as np

from ...instances import InputError, Instance
from ...models.jit.arrays import Floats, Ints, Records
from ...models.jit.decorators import allocating_kernel, inline_kernel
from ...models.solution.plan import Solution
from ..chromosome import SEPARATOR
from .fitness import SCORE, Handling, choose_handling
from .operators.breeder import Breeder
from .parameters import Parameters

# A generation of this many takes about 1 GB.
_MOST_GENES = 50_000_000


class Population:
    """Always sorted best first. Scoring stops early, but never before it starts, on `is_over`.

    Attributes
    ----------
    genes, scores, fitness
        For each chromosome: a row, a `SCORE`, and that score as one number.
    evaluations
        How many chromosomes have been scored, in all generations.
    """

    def __init__(
        self,
        instance: Instance,
        settings: Parameters,
        seed: int,
        start: Solution | None,
        is_over: Callable[[], bool],
        handling: Handling | None = None,
    ) -> None:
        self._n, self._settings, self._is_over = len(instance.requests), settings, is_over
        self._handling = handling or choose_handling(instance, settings)
        self._breeder = Breeder(instance, settings, seed, is_over)
        length = self._handling.length
        if settings.population > (most := _MOST_GENES // (length + 8)):
            problem = f"expected at most {most} for this instance, found {settings.population}"
            raise InputError(problem, "population")
        self._batch = max(1, self._handling.genes_per_call // (length + 1))
        self.evaluations = 0

        genes = np.zeros((settings.population, length), np.int32)
        if start is not None:
            genes[0] = self._handling.chromosome(start)
        genes, scores = self._scored(genes, random_from=0 if start is None else 1)
        self._lowest_value = scores["value"].min()
        self._sort(genes, scores)

    def advance(self, births: int) -> None:
        """One generation: children replace all but the best."""
        children = self._breeder.children(self.genes, self.fitness, births)
        children, scores = self._scored(children, random_from=births)
        survivors = self._settings.population - len(children)
        self._sort(
            np.concatenate([children, self.genes[:survivors]]),
            np.concatenate([scores, self.scores[:survivors]], dtype=SCORE),
        )

    def plan(self, genes: Ints) -> Solution:
        return self._handling.plan(genes)

    def statistics(self) -> dict[str, float]:
        """As a `Generation` holds them."""
        size = len(self.genes)
        return {
            "best_fitness": float(self.fitness[0]),
            "mean_fitness": float(self.fitness[0] + (self.fitness - self.fitness[0]).sum() / size),
            "valid_share": int(np.count_nonzero(self.scores["is_valid"])) / size,
            "diversity": float(diversity(self._n, self.genes)),
        }

    def _scored(self, genes: Ints, random_from: int) -> tuple[Ints, Records]:
        """The rows scored in time, and their scores. Rows from `random_from` on are drawn first."""
        scores = np.zeros(len(genes), SCORE)
        for first in range(0, len(genes), self._batch):
            if first and self._is_over():
                return genes[:first], scores[:first]
            rows = slice(first, first + self._batch)
            if random_from < len(genes):
                self._breeder.randomise(genes[max(first, random_from) : rows.stop])
            self._handling.score(genes[rows], scores[rows])
            self.evaluations += len(genes[rows])
        return genes, scores

    def _sort(self, genes: Ints, scores: Records) -> None:
        order = np.lexsort((-scores["value"], scores["shortfall"]))
        self.genes, self.scores = genes.take(order, axis=0), scores.take(order)
        self.fitness = self._as_numbers(self.scores["shortfall"], self.scores["value"])

    def _as_numbers(self, shortfalls: Floats, values: Floats) -> Floats:
        """A chromosome that falls short lies that far below all that do not (Deb 2000).

        The first generation's lowest value holds that level steady from one generation to the next.
        """
        if not np.count_nonzero(shortfalls):
            return values.copy()
        level = values.min(initial=self._lowest_value, where=shortfalls == 0)
        return np.where(shortfalls > 0, level - shortfalls, values)


@allocating_kernel
def diversity(n: int, population: Ints) -> float:
    """The share of the others' stops that have another gene behind them than in the first row.

    This is the broken-pairs distance to the fittest. It is 0 if all have the same segments.
    """
    follower = np.zeros(2 * n + 1, np.int32)
    for position in range(population.shape[1]):
        follower[population[0, position]] = _behind(population[0], position)
    broken = 0
    for genes in population[1:]:
        for position in range(len(genes)):
            gene = genes[position]
            broken += (gene != SEPARATOR) & (follower[gene] != _behind(genes, position))
    return broken / max(1, 2 * n * (len(population) - 1))


@inline_kernel
def _behind(genes: Ints, position: int) -> int:
    return genes[position + 1] if position + 1 < len(genes) else SEPARATOR

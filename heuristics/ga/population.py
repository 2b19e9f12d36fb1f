"""The chromosomes of one generation, with their scores."""

from collections.abc import Callable

import numpy as np

from ...instances import InputError
from ...models.plans.solution import Solution
from ...models.solving.kernels.records import Ints, Records
from ...models.solving.kernels.rng import new_rng
from ...models.solving.network import Network
from .chromosome import from_plan, to_plan, vehicle_kinds
from .fitness import SCORE, decode, new_workspace, score_lengths, score_profits
from .operators import breed, randomise
from .parameters import Parameters

# Compiled code sees neither the clock nor Ctrl-C, so a call scores only about this many genes.
_GENES_PER_CALL = 8000
# A generation of this many takes about 1 GB.
_MOST_GENES = 50_000_000


class Population:
    """Always sorted best first. Scoring stops early, but never before it starts, on `is_over`."""

    def __init__(
        self,
        network: Network,
        settings: Parameters,
        seed: int,
        start: Solution | None,
        is_over: Callable[[], bool],
    ) -> None:
        self._network, self._settings, self._is_over = network, settings, is_over
        self._rng = new_rng(seed)
        self._kinds = vehicle_kinds(network)
        length = 2 * network.n + len(self._kinds) - 1
        if settings.population > (most := _MOST_GENES // (length + 8)):
            problem = f"expected at most {most} for this instance, found {settings.population}"
            raise InputError(problem, "population")
        self._space = new_workspace(network.problem, length)
        self._batch = max(1, _GENES_PER_CALL // (length + 1))

        genes = np.zeros((settings.population, length), np.int32)
        if start is not None:
            genes[0] = from_plan(network, start)
        self._sort(*self._scored(genes, random_from=0 if start is None else 1))

    def advance(self) -> None:
        """One generation: children replace all but the best."""
        settings = self._settings
        births = round(settings.generation_gap * settings.population)
        children = np.empty((births, self.genes.shape[1]), np.int32)
        odds = settings.tournament, settings.crossover, settings.mutation
        breed(self._rng, self._network.n, self.genes, children, odds)
        children, scores = self._scored(children, random_from=births)
        survivors = settings.population - len(children)
        self._sort(
            np.concatenate([children, self.genes[:survivors]]),
            np.concatenate([scores, self.scores[:survivors]]),
        )

    def plan(self, genes: Ints) -> Solution:
        if self._settings.fitness == "profit":
            *_, length = decode(self._network.problem, self._kinds, genes, self._space)
            genes = self._space.decoded[:length]
        return to_plan(self._network, genes)

    def _scored(self, genes: Ints, random_from: int) -> tuple[Ints, Records]:
        """The rows scored in time, and their scores. Rows from `random_from` on are drawn first."""
        problem, scores = self._network.problem, np.zeros(len(genes), SCORE)
        for first in range(0, len(genes), self._batch):
            if first and self._is_over():
                return genes[:first], scores[:first]
            rows = slice(first, first + self._batch)
            if random_from < len(genes):
                randomise(self._rng, self._network.n, genes[max(first, random_from) : rows.stop])
            if self._settings.fitness == "profit":
                score_profits(problem, self._kinds, genes[rows], scores[rows], self._space)
            else:
                penalty = self._settings.capacity_penalty
                score_lengths(problem, self._kinds, genes[rows], scores[rows], penalty)
        return genes, scores

    def _sort(self, genes: Ints, scores: Records) -> None:
        order = np.lexsort((-scores["value"], scores["missing"]))
        self.genes, self.scores = genes[order], scores[order]

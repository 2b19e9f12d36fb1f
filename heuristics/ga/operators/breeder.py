"""From one generation to its children, with whichever operators were chosen."""

from collections.abc import Callable

import numpy as np

from ....instances import Instance
from ....models.jit.arrays import Floats, Ints
from ....models.jit.rng import new_rng
from ..parameters import Parameters
from .named import CROSSOVERS, MUTATIONS, SELECTIONS, Positions, cross_all, mutate_all, tournament
from .paper import breed, randomise
from .users import UserOperators


class Breeder:
    """It holds all of a run's randomness."""

    def __init__(
        self, instance: Instance, settings: Parameters, seed: int, is_over: Callable[[], bool]
    ) -> None:
        self._n, self._settings = len(instance.requests), settings
        self._kernel_rng, self._rng = new_rng(seed), np.random.default_rng(seed)
        self._users = UserOperators(instance, settings, self._rng, is_over)

    def randomise(self, population: Ints) -> None:
        randomise(self._kernel_rng, self._n, population)

    def children(self, population: Ints, fitness: Floats, count: int) -> Ints:
        """Of a population that is sorted best first."""
        settings = self._settings
        if settings.has_papers_operators:
            return self._papers_children(population, count)
        children, donors = population[self._select(fitness, 2 * count).reshape(2, count)]
        crossed = self._rng.random(count) < settings.crossover
        children[crossed] = self._cross(children[crossed], donors[crossed])
        mutated = self._rng.random(count) < settings.mutation
        children[mutated] = self._mutate(children[mutated])
        return children

    def _papers_children(self, population: Ints, count: int) -> Ints:
        """The same steps in one kernel, child by child. A seed's plan depends on that order."""
        children = np.empty((count, population.shape[1]), np.int32)
        odds = self._settings.tournament, self._settings.crossover, self._settings.mutation
        breed(self._kernel_rng, self._n, population, children, odds)
        return children

    def _select(self, fitness: Floats, count: int) -> Positions:
        chosen = self._settings.selection
        if callable(chosen):
            return self._users.select(fitness, count)
        if chosen == "tournament":
            return tournament(fitness, count, self._rng, self._settings.tournament)
        return SELECTIONS[chosen](fitness, count, self._rng)

    def _cross(self, parents: Ints, donors: Ints) -> Ints:
        chosen = self._settings.crossover_operator
        if callable(chosen):
            return self._users.vary("crossover_operator", parents, donors)
        return cross_all(self._kernel_rng, CROSSOVERS[chosen], self._n, parents, donors)

    def _mutate(self, children: Ints) -> Ints:
        chosen = self._settings.mutation_operator
        if callable(chosen):
            return self._users.vary("mutation_operator", children)
        mutate_all(self._kernel_rng, MUTATIONS[chosen], self._n, children)
        return children

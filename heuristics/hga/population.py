"""A small population that stays diverse."""

import numpy as np

from .individual import Individual
from .kernels.sets import Indices


class Population:
    """Near twins compete for one place, so that a good plan cannot crowd out all others."""

    def __init__(self, riders: int, size: int) -> None:
        self.size = size
        self._riders = riders
        self._members: list[tuple[Individual, Indices]] = []

    def __len__(self) -> int:
        return len(self._members)

    def add(self, newcomer: Individual, least_distance: float) -> None:
        """Two plans' distance is the share of stops that are followed by different ones."""
        links = newcomer.routes.successors(self._riders)
        twins = [np.mean(links != other) <= least_distance for _, other in self._members]
        rivals = (member for (member, _), twin in zip(self._members, twins, strict=True) if twin)
        if any(rival.fitness >= newcomer.fitness for rival in rivals):
            return
        self._members = [each for each, twin in zip(self._members, twins, strict=True) if not twin]
        self._members.append((newcomer, links))
        self._members.sort(key=lambda each: each[0].fitness, reverse=True)
        del self._members[self.size :]

    def parents(self, rng: np.random.Generator) -> tuple[Individual, Individual]:
        """The winner of a binary tournament, and any other member."""
        first = int(rng.integers(len(self), size=2).min())
        second = (first + int(rng.integers(1, max(len(self), 2)))) % len(self)
        return self._members[first][0], self._members[second][0]

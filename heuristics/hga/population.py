"""A small population that stays diverse, and the crossover of two of its members."""

from collections import Counter

import numpy as np

from ...models.jit.arrays import Indices
from ...models.routing.problem import Problem
from .individual import Individual, Routes, first_vehicles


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


def cross(problem: Problem, host: Routes, donor: Routes, rng: np.random.Generator) -> Routes:
    """The host, with a few of the donor's routes in place of those most like them.

    This follows Nagata and Kobayashi's selective route exchange. A donated route brings its riders
    along, out of the host's other routes. The riders of a replaced route who are not on a donated
    one are left unserved, for education to place.
    """
    n = len(problem.riders)
    child, gifts = host.to_lists(), donor.to_lists()
    known = {tuple(stops) for stops in child}
    novel = [vehicle for vehicle in donor.used.tolist() if tuple(gifts[vehicle]) not in known]
    host_of, donor_of = host.vehicle_of(n).tolist(), donor.vehicle_of(n).tolist()
    first = first_vehicles(problem)

    # For each of the donor's routes, how many riders without a seat it would take.
    orphans: Counter[int] = Counter()
    replaced: dict[int, list[int]] = {}
    for _ in range(rng.integers(1, len(novel) // 2 + 2) if novel else 0):
        giver = max(novel, key=lambda vehicle: orphans[vehicle] + 2 * rng.random())
        novel.remove(giver)
        vehicle_type = np.searchsorted(first, giver, side="right") - 1
        shared = Counter(host_of[node] for node in gifts[giver] if node < n)
        free = [v for v in range(first[vehicle_type], first[vehicle_type + 1]) if v not in replaced]
        taker = max(free, key=lambda vehicle: (shared[vehicle], bool(child[vehicle])))
        orphans.update(donor_of[node] for node in child[taker] if node < n)
        replaced[taker] = gifts[giver]

    moved = {node for stops in replaced.values() for node in stops}
    return Routes.from_lists(
        [
            replaced.get(vehicle) or [node for node in stops if node not in moved]
            for vehicle, stops in enumerate(child)
        ]
    )

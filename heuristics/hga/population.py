"""Plans at rest, and the population of the best distinct ones."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...models.jit.arrays import Indices, Ints
from ...models.routing.network import NodeRoute
from ...models.routing.problem import Problem, vehicle_types_in_order


@dataclass(frozen=True, eq=False)
class Routes:
    """Vehicle v visits stops[v, :sizes[v]]. Vehicles are numbered type by type."""

    stops: Ints
    sizes: Ints

    @staticmethod
    def from_lists(lists: list[list[int]]) -> "Routes":
        sizes = np.array([len(stops) for stops in lists], np.int32)
        stops = np.zeros((len(lists), max(sizes.max(), 1)), np.int32)
        for vehicle in np.flatnonzero(sizes):
            stops[vehicle, : sizes[vehicle]] = lists[vehicle]
        return Routes(stops, sizes)

    @staticmethod
    def from_types(problem: Problem, routes: Iterable[NodeRoute]) -> "Routes":
        next_free = first_vehicles(problem)
        lists: list[list[int]] = [[] for _ in range(next_free[-1])]
        for vehicle_type, stops in routes:
            lists[next_free[vehicle_type]] = list(stops)
            next_free[vehicle_type] += 1
        return Routes.from_lists(lists)

    def to_lists(self) -> list[list[int]]:
        return [row[:size] for row, size in zip(self.stops.tolist(), self.sizes, strict=True)]

    def to_types(self, problem: Problem) -> list[NodeRoute]:
        routes = zip(vehicle_types_in_order(problem).tolist(), self.to_lists(), strict=True)
        return [(vehicle_type, stops) for vehicle_type, stops in routes if stops]

    @cached_property
    def used(self) -> Indices:
        return np.flatnonzero(self.sizes)

    @property
    def riders_per_route(self) -> float:
        return self.sizes.sum() / 2 / max(len(self.used), 1)

    @cached_property
    def is_stop(self) -> NDArray[np.bool_]:
        return np.arange(self.stops.shape[1]) < self.sizes[:, None]

    def vehicle_of(self, n: int) -> Indices:
        """Each of the n riders' vehicle; -1 for the unserved."""
        vehicles = np.full(2 * n, -1)
        vehicles[self.stops[self.is_stop]] = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return vehicles[:n]


@dataclass(frozen=True, eq=False)
class Individual:
    routes: Routes
    profit: float
    # How many required riders it leaves out.
    missing: int

    @property
    def fitness(self) -> tuple[int, float]:
        return -self.missing, self.profit


def first_vehicles(problem: Problem) -> Indices:
    """Each type's first vehicle, and last the size of the fleet."""
    return np.concatenate([[0], np.cumsum(problem.vehicle_types["vehicles"])])


class Population:
    def __init__(self, size: int) -> None:
        self.size = size
        self._members: list[Individual] = []

    def add(self, newcomer: Individual) -> None:
        """Plans of the same profit count as one, so that copies cannot crowd out all others."""
        rivals = (each for each in self._members if each.missing == newcomer.missing)
        if not any(math.isclose(each.profit, newcomer.profit, rel_tol=1e-12) for each in rivals):
            self._members.append(newcomer)
            self._members.sort(key=lambda each: each.fitness, reverse=True)
            del self._members[self.size :]

    def parent(self, rng: np.random.Generator) -> Individual:
        """The winner of a binary tournament."""
        return self._members[rng.integers(len(self._members), size=2).min()]

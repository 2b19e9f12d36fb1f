"""A plan at rest."""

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

    @cached_property
    def is_stop(self) -> NDArray[np.bool_]:
        return np.arange(self.stops.shape[1]) < self.sizes[:, None]

    def vehicle_of(self, n: int) -> Indices:
        """Each of the n riders' vehicle; -1 for the unserved."""
        vehicles = np.full(2 * n, -1)
        vehicles[self.stops[self.is_stop]] = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return vehicles[:n]

    def successors(self, n: int) -> Indices:
        """The stop after each stop; -1 at the end of a route, and -2 for the unserved."""
        order = self.stops[self.is_stop]
        following = np.full(2 * n, -2)
        following[order[:-1]] = order[1:]
        following[self.stops[self.used, self.sizes[self.used] - 1]] = -1
        return following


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

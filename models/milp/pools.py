"""Pools: vehicles that share one set of x, so that no search has to tell them apart."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .graph import Arc, Car, Graph, Mask


class Pool(NamedTuple):
    """Its vehicles differ only in what their first arc tells: start, opening and fixed cost."""

    cars: list[Car]

    @property
    def starts(self) -> Counter[int]:
        """How many vehicles stand at each start node."""
        return Counter(car.start for car in self.cars)

    @property
    def end(self) -> int:
        return self.cars[0].end

    @property
    def room(self) -> tuple[int, ...]:
        return self.cars[0].room

    @property
    def distance_cost(self) -> float:
        return self.cars[0].distance_cost

    @property
    def max_duration(self) -> float:
        return self.cars[0].max_duration


def one_pool_each(graph: Graph) -> list[Pool]:
    return [Pool([car]) for car in graph.cars]


def fewest_pools(graph: Graph) -> list[Pool]:
    """Once under way, any vehicle of a pool could finish another's route, at the same cost."""
    network, alike = graph.network, defaultdict(list)
    for car in graph.cars:
        place = network.instance.vehicles[network.fleet[car.vehicle_type][0]].end
        traits = place, graph.latest[car.end], car.room, car.max_duration, car.distance_cost
        alike[traits].append(car)
    return [Pool(cars) for cars in alike.values()]


def pool_arcs(graph: Graph, pool: Pool, arcs_of: Callable[[Car], Mask]) -> list[Arc]:
    """The arcs that some vehicle of the pool may drive."""
    arcs = np.zeros(graph.step.shape, bool)
    for car in set(pool.cars):
        nodes = graph.nodes_of(car._replace(end=pool.end))
        arcs[np.ix_(nodes, nodes)] |= arcs_of(car)
    return [(i, j) for i, j in np.argwhere(arcs).tolist()]

"""The model's variables, under the paper's names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from pulp import LpProblem, lpSum

from .graph import Graph

# PuLP has no type annotations.
Variable = Any
Expression = Any
Constraint = Any
Rows = Iterator[tuple[str, Constraint]]
Arc = tuple[int, int, int]


class Model:
    """A PuLP problem, its variables, and the sums of them that constraints share.

    Attributes
    ----------
    x
        [h, i, j]: 1 if vehicle h drives from node i to node j. Binary, which is (13).
    s
        [i]: 1 if rider i is served. Binary, which is (14).
    B, Q
        [i]: the start of service at a stop, and the load on leaving it.
    departure, finish
        [h]: B at the vehicle's start and at its end.
    w
        [h]: the paper's waiting times, summed along the vehicle's route.
    y
        [h, i]: 1 if vehicle h serves rider i. Only the cuts use it, and they create it.
    z
        [i]: how much of the graph's leeway a stop takes. `overtime` creates it.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.problem = LpProblem("ridebench")
        self.riders, self.stops = range(graph.n), range(2 * graph.n)
        self.vehicles = range(len(graph.cars))
        self.most_seats = max(car.capacity for car in graph.cars)
        self.x: dict[Arc, Variable] = {}
        self.y: dict[tuple[int, int], Variable] = {}
        self.z: dict[int, Variable] = {}
        self.s = [self.binary(f"s_{i + 1}") for i in self.riders]
        self.B = [self.continuous(f"B_{i + 1}") for i in self.stops]
        self.Q = [self.continuous(f"Q_{i + 1}") for i in self.stops]
        self.departure = [self.continuous(f"B_start_{h + 1}") for h in self.vehicles]
        self.finish = [self.continuous(f"B_end_{h + 1}") for h in self.vehicles]
        self.w = [self.continuous(f"w_{h + 1}") for h in self.vehicles]
        # The x of each vehicle and node, and those of each pair of stops over all vehicles.
        self.leaving: dict[tuple[int, int], list[Variable]] = defaultdict(list)
        self.entering: dict[tuple[int, int], list[Variable]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Variable]] = defaultdict(list)
        self.arcs_of: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def binary(self, name: str) -> Variable:
        return self.problem.add_variable(name, 0, 1, "Integer")

    def continuous(self, name: str) -> Variable:
        return self.problem.add_variable(name, 0)

    def add_arcs(self, h: int, arcs: Iterable[tuple[int, int]]) -> None:
        for i, j in arcs:
            x = self.x[h, i, j] = self.binary(f"x_{h + 1}_{self.label(i)}_{self.label(j)}")
            self.arcs_of[h].append((i, j))
            self.leaving[h, i].append(x)
            self.entering[h, j].append(x)
            if i in self.stops and j in self.stops:
                self.between[i, j].append(x)

    def label(self, node: int) -> str:
        """Stops count from 1, as in the paper."""
        if node in self.stops:
            return str(node + 1)
        return "start" if node < len(self.stops) + len(self.graph.network.fleet) else "end"

    def visits(self, stop: int) -> Expression:
        """How many vehicles call at the stop."""
        return lpSum(x for h in self.vehicles for x in self.leaving[h, stop])

    def driven(self, h: int) -> list[tuple[int, int]]:
        """The vehicle's arcs, without the one on which it stays unused."""
        car = self.graph.cars[h]
        return [arc for arc in self.arcs_of[h] if arc != (car.start, car.end)]


def weighted(terms: Iterable[tuple[Any, Variable]]) -> Expression:
    """The sum of weight times variable. PuLP 4 takes no NumPy numbers."""
    return lpSum(float(weight) * variable for weight, variable in terms if weight)

"""The model's variables, under the paper's names, and the pools of vehicles that share them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pulp import LpProblem, lpSum

from ..jit.arrays import Amounts
from .graph import Arc, Car, Graph, Mask

# PuLP has no type annotations.
Variable = Any
Expression = Any
Constraint = Any
Terms = list[tuple[float, Variable]]
Rows = Iterator[tuple[str, Constraint]]
Family = Callable[[Any], Rows]

# In a cut, a shorter time gains nothing, and one near HiGHS's tolerance misleads it.
LEAST_TERM = 1e-2
# HiGHS takes an x within 1e-6 of 1 for 1. Times a larger load, that would blur a whole unit.
_LARGEST_LOAD = 10**5


class Pool(NamedTuple):
    """Vehicles that share one set of x, so that no search has to tell them apart.

    They differ only in what their first arc tells: start, opening and fixed cost.
    """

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


class Model:
    """A PuLP problem, the variables that each form of it has, and their sums.

    Attributes
    ----------
    x
        [h, i, j]: 1 if vehicle h, or one of pool h, drives from node i to node j. Binary, which
        is (13); only the arc from a start straight to the end counts unused vehicles.
    s
        [i]: 1 if rider i is served. Binary, which is (14).
    B
        [i]: the start of service at a stop.
    w
        The waiting times.
    z
        [i]: how much of the graph's leeway a stop takes. `overtime` creates it.
    overrun
        The most leeway that any limit takes, where more than idling depends on times.
    first_stops
        [vehicle, i]: 1 if that vehicle of the instance begins at i, if a user tells them apart.
    gains
        The objective, as pairs of an amount and a variable.
    costs, penalties
        Such pairs for riders' time, and for the overrun. A cost's amount is its price.
    q, room
        [node, k] and [h, k]: the seats (k = 0) or the resource that a stop takes and a vehicle has.
        A model with leeway counts huge ones in larger units, and may then have `rounded_loads`.
    """

    def __init__(self, graph: Graph, pools: list[Pool]) -> None:
        self.graph, self.pools = graph, pools
        # `build_model` puts the user's own here, which may have wider windows.
        self.instance = graph.network.instance
        self.problem = LpProblem("ridebench")
        self.row_names: set[str] = set()
        self.bounds: dict[Variable, tuple[float, float]] = {}
        self.riders, self.stops = range(graph.n), range(2 * graph.n)
        self.vehicles = range(len(pools))
        self.q, self.room = graph.load, np.array([pool.room for pool in pools], np.int64)
        self.rounded_loads = False
        if graph.leeway:
            self.q, self.room, self.rounded_loads = _in_larger_units(self.q, self.room)
        self.x: dict[tuple[int, int, int], Variable] = {}
        self.s = [self.integer(f"s_{i + 1}") for i in self.riders]
        self.B = [self.continuous(f"B_{i + 1}") for i in self.stops]
        self.w: list[Variable] = []
        self.z: dict[int, Variable] = {}
        self.overrun: Variable = None
        self.first_stops: dict[tuple[int, int], Variable] = {}
        self.gains: Terms = []
        self.costs: Terms = []
        self.penalties: Terms = []
        # The x of each vehicle and node, and those of each pair of stops over all vehicles.
        self.leaving: dict[tuple[int, int], list[Variable]] = defaultdict(list)
        self.entering: dict[tuple[int, int], list[Variable]] = defaultdict(list)
        self.between: dict[Arc, list[Variable]] = defaultdict(list)
        self._driven: dict[int, list[Arc]] = defaultdict(list)

    def integer(self, name: str, most: int = 1) -> Variable:
        return self.variable(name, 0, most, is_integer=True)

    def continuous(self, name: str) -> Variable:
        return self.variable(name, 0, math.inf)

    def variable(self, name: str, least: float, most: float, is_integer: bool = False) -> Variable:
        variable = new_variable(self.problem, name, least, most, is_integer)
        self.bounds[variable] = least, most
        return variable

    def add_row(self, name: str, row: Constraint) -> None:
        self.problem.addConstraint(row, name)
        self.row_names.add(name)

    def add_arcs(self, h: int, arcs: Iterable[Arc]) -> None:
        """These, and the arcs on which vehicles stay unused, which take no time or money."""
        pool = self.pools[h]
        for i, j in arcs:
            self._add_x(h, i, j, most=1)
            self._driven[h].append((i, j))
        for start, vehicles in pool.starts.items():
            self._add_x(h, start, pool.end, most=vehicles)

    def _add_x(self, h: int, i: int, j: int, most: int) -> None:
        x = self.x[h, i, j] = self.integer(f"x_{h + 1}_{self.label(i)}_{self.label(j)}", most)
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

    def driven(self, h: int) -> list[Arc]:
        """The vehicle's arcs, without the one on which it stays unused."""
        return self._driven[h]

    def start(self, stop: int) -> Expression:
        """B[i] · s[i]."""
        raise NotImplementedError

    def route_limits(self) -> Iterator[tuple[str, Expression, float]]:
        """The finishes and durations of routes, each with a name and its limit before leeway."""
        raise NotImplementedError


class Load(NamedTuple):
    """Something that riders take while they are aboard, such as seats.

    Attributes
    ----------
    q
        [i]: what a stop takes; negative at a drop-off.
    Q
        [i]: what is taken on leaving a stop.
    capacity
        [h]: what the vehicle has.
    """

    q: list[int]
    Q: list[Variable]
    capacity: list[int]

    def most(self, stop: int) -> int:
        """The upper end of Q. A party too big for any vehicle still needs a value."""
        return max(0, self.q[stop], max(self.capacity) + min(0, self.q[stop]))


class VehicleModel(Model):
    """The printed form, in which each pool is one vehicle.

    Attributes
    ----------
    seats
        The paper's load.
    departure, finish
        [h]: B at the vehicle's start and at its end.
    w
        [h]: the paper's waiting times, summed along the vehicle's route.
    """

    def __init__(self, graph: Graph, pools: list[Pool]) -> None:
        super().__init__(graph, pools)
        self.seats = self.load("Q", self.q[:, 0], self.room[:, 0].tolist())
        self.departure = [self.continuous(f"B_start_{h + 1}") for h in self.vehicles]
        self.finish = [self.continuous(f"B_end_{h + 1}") for h in self.vehicles]
        self.w = [self.continuous(f"w_{h + 1}") for h in self.vehicles]

    def load(self, symbol: str, q: Iterable[int], capacity: list[int]) -> Load:
        taken = [self.continuous(f"{symbol}_{i + 1}") for i in self.stops]
        return Load([*map(int, q)], taken, capacity)

    def start(self, stop: int) -> Expression:
        """It needs the rows of `unserved_at_rest`."""
        return self.B[stop] - float(self.graph.earliest[stop]) * (1 - self.s[stop % self.graph.n])

    def route_limits(self) -> Iterator[tuple[str, Expression, float]]:
        for h, car in enumerate(self.graph.cars):
            yield f"{h + 1}_end", self.finish[h], self.graph.latest[car.end] - self.graph.leeway
            yield f"{h + 1}_duration", self.finish[h] - self.departure[h], car.max_duration

    @cached_property
    def headcount(self) -> Load:
        """Seats cannot tell whether a vehicle is empty, as a request may take none."""
        n = self.graph.n
        return self.load("P", [1] * n + [-1] * n, [n] * len(self.vehicles))


def _in_larger_units(q: Amounts, room: Amounts) -> tuple[Amounts, Amounts, bool]:
    """Loads of about `_LARGEST_LOAD` at most, and whether any had to be rounded.

    Both sides are rounded down, so whatever fitted still does. The checker rejects the rest.
    """
    fits = abs(q) <= room.max(axis=0)
    sizes = abs(q) * fits
    # Each party is at two nodes. Room for more than all of them is of no use.
    room = np.minimum(room, sizes.sum(axis=0) // 2)
    exact_unit = np.maximum(np.gcd.reduce(sizes), 1)
    is_fine = room.max(axis=0) // exact_unit > _LARGEST_LOAD
    unit = np.where(is_fine, room.max(axis=0) // _LARGEST_LOAD, exact_unit)
    room = room // unit
    sizes = np.where(fits, sizes // unit, room.max(axis=0) + 1)
    return np.sign(q) * sizes, room, bool(is_fine.any())


def new_variable(
    problem: LpProblem, name: str, least: float, most: float, is_integer: bool = False
) -> Variable:
    bounds = (None if math.isinf(bound) else bound for bound in (least, most))
    return problem.add_variable(name, *bounds, "Integer" if is_integer else "Continuous")


def bounds_of(variable: Variable) -> tuple[float, float]:
    """For no bound, PuLP 3 has None and PuLP 4 infinity."""
    least, most = variable.lowBound, variable.upBound
    return -math.inf if least is None else least, math.inf if most is None else most


def weighted(terms: Iterable[tuple[Any, Variable]]) -> Expression:
    """The sum of weight times variable. PuLP 4 takes no NumPy numbers."""
    return lpSum(float(weight) * variable for weight, variable in terms if weight)

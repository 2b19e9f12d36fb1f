"""Finding the routes that are worth most at given prices."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit.arrays import Floats, Ints
from ..routing.network import Network
from ..routing.problem import Problem
from ..routing.route_table import RouteTable
from .graph import may_skip_stops, mirror_of, mirrored
from .kernels.records import Graph, Task
from .labeller import Labeller
from .limits import Limits
from .rows import Prices
from .tasks import exact_task
from .vehicle_types import alike_but_for_start

_ROUTES_PER_ROUND = 300

# A kind, and its routes' sizes and stops.
KindPaths = tuple[int, Ints, Ints]
# From each of some nodes to each of some others.
Legs = tuple[Ints, Ints]


class Priced(NamedTuple):
    # Routes that would improve the linear program.
    routes: RouteTable
    # The best worth found for each kind. Only exact pricing makes it a limit.
    best_worth: Floats
    is_exact: bool


class Labelling:
    """Pricing over all routes.

    Attributes
    ----------
    groups
        Kinds that differ only in where and when they start. Labelling backwards from their
        common end prices them all in one run.
    """

    def __init__(self, network: Network, graph: Graph, limits: Limits) -> None:
        self.problem = problem = network.problem
        self._network, self._limits = network, limits
        seats = np.cumsum(np.sort(problem.nodes["load"][: network.n]))
        most_aboard = max(1, int(np.sum(seats <= problem.vehicle_types["capacity"].max())))
        self.graph = graph
        self.forward = Labeller(problem, self.graph, limits, most_aboard)
        self.backward = Labeller(problem, mirror_of(graph), limits, most_aboard)
        self._closed: list[tuple[Floats, Any, Floats]] = []
        self.groups = alike_but_for_start(problem)

    def close_legs(self, closed: tuple[Legs, ...]) -> None:
        """Open all legs but these. A closed one takes forever."""
        for table, cells, times in reversed(self._closed):
            table[cells] = times
        self._closed, n = [], len(self.problem.riders)
        for origins, nodes in closed:
            for labeller, cells in (
                (self.forward, np.ix_(origins, nodes)),
                (self.backward, np.ix_(mirrored(nodes, n), mirrored(origins, n))),
            ):
                self._closed.append((labeller.graph.time, cells, labeller.graph.time[cells]))
                labeller.graph.time[cells] = math.inf

    def price(self, prices: Prices, margin: float, beam: int) -> Priced:
        """Exact if `beam` is 0. A route must improve the linear program by more than `margin`."""
        vehicle_types = self.problem.vehicle_types
        best_worth = np.full(len(vehicle_types), -math.inf)
        found: list[KindPaths] = []
        for group in self.groups:
            is_shared = len(group) > 1
            labeller, task = self._pricing_task(group, prices)
            labeller.label(task._replace(beam=beam))
            finished = labeller.empty_labels()
            for vehicle_type in group:
                self._limits.check_time()
                sink = (
                    vehicle_types[vehicle_type].start
                    if is_shared
                    else vehicle_types[vehicle_type].end
                )
                worth = (
                    -labeller.final_costs(finished, sink) - vehicle_types[vehicle_type].fixed_cost
                )
                best_worth[vehicle_type] = worth.max(initial=-math.inf)
                improving = np.flatnonzero(worth > prices.vehicles[vehicle_type] + margin)
                best_first = finished[improving[np.argsort(-worth[improving], kind="stable")]]
                sizes, stops = labeller.paths_backwards(self._varied(labeller, best_first))
                if is_shared:
                    found.append((vehicle_type, sizes, mirrored(stops, len(self.problem.riders))))
                else:
                    found.append((vehicle_type, sizes[::-1], stops[::-1]))
        return Priced(table_of(self.problem, found), best_worth, is_exact=beam == 0)

    def is_done_within(self, prices: Prices, labels: float) -> bool:
        """Whether exact pricing takes no more labels."""
        for group in self.groups:
            labeller, task = self._pricing_task(group, prices)
            if not labeller.label(task, most_labels=labels):
                return False
            labels -= labeller.count
        return True

    def _pricing_task(self, group: list[int], prices: Prices) -> tuple[Labeller, Task]:
        if len(group) > 1:
            labeller, task = self.backward, self.backward_task(group, prices)
        else:
            labeller, task = self.forward, self.forward_task(group[0], prices)
        # Passing a stop by could take a closed leg.
        may_skip = may_skip_stops(self._network, group[0]) and not self._closed
        return labeller, task._replace(compares_subsets=may_skip)

    def forward_task(self, vehicle_type: int, prices: Prices) -> Task:
        return exact_task(
            self.graph, self.problem.vehicle_types[vehicle_type].start, [vehicle_type], prices
        )

    def backward_task(self, group: list[int], prices: Prices, priced_at: int = 0) -> Task:
        # The earliest starter's end has the widest window.
        ends = self.problem.vehicle_types["end"][group]
        source = ends[np.argmin(self.problem.nodes["earliest"][ends])]
        return exact_task(self.backward.graph, source, group, prices, priced_at)

    def _varied(self, labeller: Labeller, best_first: Ints) -> Ints:
        """The very best labels are near copies, so add the best one for each last node."""
        most = max(2, _ROUTES_PER_ROUND // len(self.problem.vehicle_types))
        _, firsts = np.unique(labeller.last_nodes(best_first), return_index=True)
        return best_first[np.union1d(firsts, np.arange(min(len(best_first), most // 8)))[:most]]


def table_of(problem: Problem, found: list[KindPaths]) -> RouteTable:
    vehicle_types = np.concatenate(
        [np.full(len(sizes), vehicle_type) for vehicle_type, sizes, _ in found]
    )
    sizes = np.concatenate([sizes for _, sizes, _ in found])
    stops = np.concatenate([stops for _, _, stops in found])
    return RouteTable.priced(problem, vehicle_types, sizes, stops)

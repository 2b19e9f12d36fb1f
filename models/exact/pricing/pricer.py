"""Pricing: finding the routes with the highest reduced profit at given dual values."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit.arrays import Floats, Ints
from ...routing.network import Network
from ...routing.problem import Problem
from ...routing.route_table import RouteTable
from ..graph import Graph, Words, alike_but_for_start, as_words, may_skip_stops, mirror_of, mirrored
from ..limits import Limits
from ..rows import Duals
from ..time_costs import stop_costs_of
from .labeller import Labeller
from .labels import Task

_ROUTES_PER_ROUND = 300

# A vehicle type, and its routes' sizes and stops.
TypePaths = tuple[int, Ints, Ints]
# From each of some nodes to each of some others.
Legs = tuple[Ints, Ints]


class Priced(NamedTuple):
    # Routes that would improve the linear program.
    routes: RouteTable
    # The best reduced profit found for each vehicle type. Only exact pricing makes it a limit.
    best_reduced: Floats
    is_exact: bool


class Pricer:
    """Pricing over all routes.

    Attributes
    ----------
    groups
        Vehicle types that differ only in where and when they start. Labelling backwards from
        their common end prices them all in one run.
    is_discounted
        Whether labels pay less than the full price for some rider's time.
    is_optimistic
        Whether that, or a limit on rides or duration, may make a route cost more than its label.
    """

    def __init__(self, network: Network, graph: Graph, limits: Limits) -> None:
        self.problem = problem = network.problem
        self._network, self._limits = network, limits
        self.graph = graph
        self.forward = Labeller(problem, graph, limits)
        self.backward = Labeller(problem, mirror_of(graph), limits)
        self._closed: list[tuple[Floats, Any, Floats]] = []
        self.groups = alike_but_for_start(problem)
        is_limited = any(_max_duration(problem, group) < math.inf for group in self.groups)
        is_limited |= problem.has_ride_limits
        self.is_discounted = bool(np.any(graph.stop_costs != stop_costs_of(problem, graph.nodes)))
        self.is_optimistic = self.is_discounted or (graph.prices_time and is_limited)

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

    def price(self, duals: Duals, margin: float, beam: int) -> Priced:
        """Exact if `beam` is 0. A route must improve the linear program by more than `margin`."""
        vehicle_types = self.problem.vehicle_types
        best_reduced = np.full(len(vehicle_types), -math.inf)
        found: list[TypePaths] = []
        for group in self.groups:
            is_shared = len(group) > 1
            labeller, task = self._pricing_task(group, duals)
            labeller.label(task._replace(beam=beam))
            finished = labeller.empty_labels()
            for vehicle_type in group:
                self._limits.check_time()
                vehicle = vehicle_types[vehicle_type]
                sink = vehicle.start if is_shared else vehicle.end
                reduced = -labeller.final_costs(finished, sink) - vehicle.fixed_cost
                best_reduced[vehicle_type] = reduced.max(initial=-math.inf)
                improving = np.flatnonzero(reduced > duals.vehicles[vehicle_type] + margin)
                best_first = finished[improving[np.argsort(-reduced[improving], kind="stable")]]
                sizes, stops = labeller.paths_backwards(self._varied(labeller, best_first))
                if is_shared:
                    found.append((vehicle_type, sizes, mirrored(stops, len(self.problem.riders))))
                else:
                    found.append((vehicle_type, sizes[::-1], stops[::-1]))
        return Priced(table_of(self.problem, found), best_reduced, is_exact=beam == 0)

    def is_done_within(self, duals: Duals, labels: float) -> bool:
        """Whether exact pricing takes no more labels."""
        for group in self.groups:
            labeller, task = self._pricing_task(group, duals)
            if not labeller.label(task, most_labels=labels):
                return False
            labels -= labeller.count
        return True

    def _pricing_task(self, group: list[int], duals: Duals) -> tuple[Labeller, Task]:
        if len(group) > 1:
            labeller, task = self.backward, self.backward_task(group, duals)
        else:
            labeller, task = self.forward, self.forward_task(group[0], duals)
        # Passing a stop by could take a closed leg.
        may_skip = may_skip_stops(self._network, group[0]) and not self._closed
        return labeller, task._replace(compares_subsets=may_skip)

    def forward_task(self, vehicle_type: int, duals: Duals) -> Task:
        vehicle = self.problem.vehicle_types[vehicle_type]
        return _exact_task(self.graph, vehicle.start, [vehicle.end], [vehicle_type], duals)

    def backward_task(self, group: list[int], duals: Duals, priced_at: int = 0) -> Task:
        # The earliest starter's end has the widest window.
        ends = self.problem.vehicle_types["end"][group]
        source = ends[np.argmin(self.problem.nodes["earliest"][ends])]
        starts = self.problem.vehicle_types["start"][group].tolist()
        return _exact_task(self.backward.graph, source, starts, group, duals, priced_at)

    def _varied(self, labeller: Labeller, best_first: Ints) -> Ints:
        """The very best labels are near copies, so add the best one for each last node."""
        most = max(2, _ROUTES_PER_ROUND // len(self.problem.vehicle_types))
        _, firsts = np.unique(labeller.last_nodes(best_first), return_index=True)
        return best_first[np.union1d(firsts, np.arange(min(len(best_first), most // 8)))[:most]]


def table_of(problem: Problem, found: list[TypePaths]) -> RouteTable:
    vehicle_types = np.concatenate([np.full(len(sizes), each) for each, sizes, _ in found])
    sizes = np.concatenate([sizes for _, sizes, _ in found])
    stops = np.concatenate([stops for _, _, stops in found])
    return RouteTable.priced(problem, vehicle_types, sizes, stops)


def random_keys(graph: Graph) -> Words:
    """Labels with equal keys are compared in full, so a clash costs time and never a route."""
    return np.random.default_rng(0).integers(2**62, size=len(graph.nodes))


def aboard_keys(graph: Graph) -> Words:
    """Closing a rider cancels the key of opening, which leaves a key for those aboard."""
    keys, n = random_keys(graph), len(graph.riders)
    keys[n : 2 * n] = keys[:n]
    return keys


def _exact_task(
    graph: Graph,
    source: int,
    sinks: list[int],
    vehicle_types: list[int],
    duals: Duals,
    priced_at: int = 0,
) -> Task:
    """For `vehicle_types` that are `alike_but_for_start`.

    Rider r is priced at node `priced_at` + r: on opening, or with `priced_at` = n on closing.
    """
    problem, nodes, n = duals.rows.problem, graph.nodes, len(graph.riders)
    priced = slice(priced_at, priced_at + n)
    node_cost = np.zeros(len(nodes))
    node_cost[priced] = duals.riders - problem.riders["revenue"]

    active = np.flatnonzero(duals.subsets)
    marks = np.zeros((len(nodes), len(active)), bool)
    marks[priced] = duals.rows.members[:, active]
    ahead = marks
    if len(active):
        reaches = (
            nodes["earliest"][:, None] + graph.least_time[:, priced] <= nodes["latest"][priced]
        )
        ahead = np.column_stack([reaches[:, row].any(axis=1) for row in marks[priced].T])

    to_finish = graph.least_time[:, sinks].min(axis=1)
    to_finish[:n] = graph.least_time[:n, n : 2 * n].diagonal() + to_finish[n : 2 * n]

    return Task(
        source=int(source),
        vehicle_type=int(vehicle_types[0]),
        least_load=int(nodes["load"][:n].min()),
        max_duration=_max_duration(problem, vehicle_types),
        deadline=float(nodes["latest"][sinks].max()),
        to_finish=to_finish,
        node_cost=node_cost,
        row_cost=duals.subsets[active],
        row_marks=as_words(marks),
        rows_ahead=as_words(ahead),
        node_keys=aboard_keys(graph),
        is_enumerating=False,
        compares_subsets=False,
        beam=0,
        cost_limit=math.inf,
        is_optimistic=False,
        is_discounted=False,
    )


def _max_duration(problem: Problem, vehicle_types: list[int]) -> float:
    """Infinite if the shift implies it, as it would only weaken dominance."""
    limit = float(problem.vehicle_types[vehicle_types[0]].max_duration)
    ends = problem.nodes[problem.vehicle_types["end"][vehicle_types]]
    return limit if limit + 1e-10 < (ends["latest"] - ends["earliest"]).max() else math.inf

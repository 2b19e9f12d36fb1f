"""Whose states the event graph holds: whole vehicles, or one of two relaxations with fewer states.

The *capacity-splitting relaxation* divides a vehicle into compartments of a few seats. Every route
can be dealt out to them, a large party in parts. A compartment that drives only to its own stops
is no longer and no later than the route. So if each pays for its share of the seats, and none for
waiting, they together earn at least what the route does. A rider without a seat rides for free.

That bounds large, half-empty vans poorly. But those must drive almost as far for half of their
riders as for all, so the *rider-subset relaxation* lets the others ride for free. A route without
their stops is no longer and no later, and earns at least as much if it pays for no waiting.

Both can keep the route's own times, and so pay no more for the time of the riders whom they carry.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats, Ints, Records
from ...routing.network import Network
from ...routing.problem import Problem
from ...routing.route_table import RouteTable
from ..graph import (
    Graph,
    alike_but_for_start,
    as_flags,
    as_words,
    least_distances,
    loading_limits,
    new_graph,
    shorten_by_way_of,
)
from ..limits import Limits
from ..time_costs import detour_refunds, scaled

# A rider who could be served this often within the windows would keep the paths going round.
_MOST_REPEATS = 25
# Shifts that stand for a duration limit exceed it by this share, or by more if they would be many.
_OVERLAP, _MOST_SHIFTS = 0.025, 32
_SPLIT = "of split vehicles"
# The states that a rider is in grow about as this power of the number of others who could share.
CROWDING = 3.5


class Shift(NamedTuple):
    """The earliest departure and the latest finish."""

    opening: float
    closing: float


class Subproblem(NamedTuple):
    """What is priced in one go: vehicles of some types, or `copies` compartments in each."""

    vehicle_types: Ints
    # Each route lies within one of them.
    shifts: list[Shift]
    # A vehicle type in `EventModel.problem` with the same seats and resources.
    loading_type: int
    distance_cost: float
    cost_share: float = 1.0
    copies: int = 1


@dataclass(frozen=True)
class EventModel:
    """The graph's rider p is the part `shares[p]` of the instance's rider `riders[p]`."""

    problem: Problem
    graph: Graph
    subproblems: list[Subproblem]
    riders: NDArray[np.intp]
    shares: Floats
    # By the instance's rider: the fare, and the most that a negative detour could add.
    most_earned: Floats
    # The instance's riders whom the graph leaves out, and who are taken to ride at no cost.
    is_free: NDArray[np.bool_]
    # How it differs from the event graph proper, if a path stands for only a part of a route.
    relaxation: str = ""
    # Whether states differ by how long their riders have been driven.
    remembers_rides: bool = False
    # See `for_labelling`.
    duties: tuple[Subproblem, ...] = ()

    def prizes(self, values: Floats) -> Floats:
        """For the graph's riders, then for ending each duty, then for beginning each.

        `values` are the dual values of the instance's riders, and then the tolls.
        """
        revenues = self.problem.riders["revenue"]
        duals, tolls = values[: len(revenues)], values[len(revenues) :]
        return np.concatenate([(revenues - duals)[self.riders] * self.shares, -tolls, tolls])

    def slopes(self, visits: Floats) -> Floats:
        """Of the bound in the `values`, if each of the `prizes` is fetched so often."""
        parts, ended, begun = np.split(visits, [len(self.riders), len(visits) - len(self.duties)])
        served = np.bincount(self.riders, parts * self.shares, len(self.problem.riders))
        return np.concatenate([1 - served, begun - ended])

    def graph_of(self, sub: Subproblem) -> Graph:
        """With its costs, which like its prizes count in units of its share of the driving."""
        stop_costs = scaled(self.graph.stop_costs, 1 / sub.cost_share)
        return self.graph._replace(stop_costs=stop_costs, distance_cost=sub.distance_cost)

    def only(self, is_kept: NDArray[np.bool_]) -> "EventModel":
        return replace(self, is_free=~is_kept)

    def merged(self) -> "EventModel":
        """Vehicles of equal loading limits then share the best end, shift and cost."""
        groups = defaultdict(list)
        for sub in self.subproblems:
            loading = loading_limits(self.problem, sub.loading_type)
            groups[loading, sub.cost_share, sub.copies].append(sub)
        subproblems = []
        for alike in groups.values():
            shifts = [shift for sub in alike for shift in sub.shifts]
            widest = Shift(min(s.opening for s in shifts), max(s.closing for s in shifts))
            vehicle_types = np.concatenate([sub.vehicle_types for sub in alike])
            cost = min(sub.distance_cost for sub in alike)
            subproblems.append(
                alike[0]._replace(vehicle_types=vehicle_types, shifts=[widest], distance_cost=cost)
            )
        return replace(self, subproblems=subproblems)

    @property
    def passes(self) -> float:
        """The work of a round. A shift takes in only a part of the day, and so costs less."""
        return sum(
            math.sqrt(len(sub.shifts)) * sub.cost_share * sub.copies for sub in self.subproblems
        )

    @property
    def is_split(self) -> bool:
        return self.relaxation == _SPLIT

    @property
    def loading_types(self) -> Ints:
        """A vehicle type for each different set of loading limits."""
        vehicle_types = {
            loading_limits(self.problem, sub.loading_type): sub.loading_type
            for sub in self.subproblems
        }
        return np.array(list(vehicle_types.values()), np.int32)


def whole_vehicles(problem: Problem, graph: Graph) -> EventModel:
    n = len(problem.riders)
    return EventModel(
        problem,
        graph,
        _whole_subproblems(problem, graph),
        np.arange(n),
        np.ones(n),
        _most_earned(problem, graph),
        np.zeros(n, bool),
    )


def split_vehicles(network: Network, graph: Graph, seats: int, limits: Limits) -> EventModel:
    problem, n = network.problem, network.n
    parties = problem.nodes["load"][:n]
    parts = np.where(
        parties <= problem.vehicle_types["capacity"].max(), np.minimum(parties, seats), 0
    )
    riders = np.repeat(np.arange(n), parts)
    sizes = 1 + np.arange(len(riders)) - np.repeat(np.cumsum(parts) - parts, parts)
    order = np.concatenate([riders, n + riders, np.arange(2 * n, len(graph.nodes))])
    limits.reserve_tables(len(order))
    nodes = graph.nodes[order]
    nodes["load"][: 2 * len(riders)] = np.concatenate([sizes, -sizes])
    distance = least_distances(network, graph, limits)[np.ix_(order, order)]
    time = graph.least_time[np.ix_(order, order)]
    shares = sizes / parties[riders]
    stop_costs = graph.stop_costs[order]
    stop_costs[: 2 * len(riders)] = scaled(stop_costs[: 2 * len(riders)], np.tile(shares, 2))
    tables = distance, time, time, stop_costs
    split = new_graph(nodes, graph.riders[riders], *tables, 0.0, graph.negligible)
    # A compartment takes only one part of a party.
    split.sharers[:] &= as_words(riders[:, None] != riders)

    loading_types = np.zeros(seats + 1, problem.vehicle_types.dtype)
    loading_types["capacity"] = np.arange(seats + 1)
    subproblems = []
    for whole in _whole_subproblems(problem, graph):
        capacity = int(problem.vehicle_types[whole.loading_type].capacity)
        count, rest = divmod(capacity, seats)
        for size, copies in ((seats, count), (rest, 1)):
            if size and copies:
                subproblems.append(
                    whole._replace(loading_type=size, cost_share=size / capacity, copies=copies)
                )
    # Compartments know nothing of resources, and their graph keeps incompatible riders apart.
    none = np.zeros((seats + 1, 0), np.int64)
    return EventModel(
        problem._replace(
            vehicle_types=loading_types, needs=none, resources=none, has_loading_constraints=False
        ),
        split,
        subproblems,
        riders,
        shares,
        _most_earned(problem, graph),
        is_free=parties == 0,
        relaxation=_SPLIT,
    )


def _most_earned(problem: Problem, graph: Graph) -> Floats:
    n = len(problem.riders)
    least_ride = graph.least_time[:n, n : 2 * n].diagonal()
    return problem.riders["revenue"] + detour_refunds(problem, least_ride)


def can_repeat_endlessly(graph: Graph) -> NDArray[np.bool_]:
    """By rider. The backward programme must give these no prize."""
    n = len(graph.riders)
    pickups, dropoffs = np.arange(n), np.arange(n, 2 * n)
    round_trip = graph.least_time[pickups, dropoffs] + graph.least_time[dropoffs, pickups]
    widths = graph.nodes["latest"] - graph.nodes["earliest"]
    return np.minimum(widths[pickups], widths[dropoffs]) >= _MOST_REPEATS * round_trip


def _whole_subproblems(problem: Problem, graph: Graph) -> list[Subproblem]:
    groups = alike_but_for_start(problem)
    return [
        Subproblem(
            np.array(vehicle_types, np.int32),
            _shifts(problem.vehicle_types[vehicle_types], graph, _MOST_SHIFTS / len(groups) ** 0.5),
            loading_type=vehicle_types[0],
            distance_cost=float(problem.vehicle_types[vehicle_types[0]].distance_cost),
        )
        for vehicle_types in groups
    ]


def _shifts(vehicle_types: Records, graph: Graph, most: float) -> list[Shift]:
    """Staggered shifts stand for the duration limit, and are each a little longer."""
    nodes, n, limit = graph.nodes, len(graph.riders), float(vehicle_types[0].max_duration)
    opening = float(nodes["earliest"][vehicle_types["start"]].min())
    closing = float(nodes["latest"][vehicle_types[0].end])
    # A route that departs outside these times is covered by the first shift or the last.
    first = max(opening, nodes["earliest"][:n].min() - limit)
    last = min(closing - limit, nodes["earliest"][: 2 * n].max())
    if not last - first > _OVERLAP * limit:
        return [Shift(opening, closing)]
    count = math.ceil(min((last - first) / (_OVERLAP * limit), most))
    departures = np.linspace(first, last, count + 1).tolist()
    openings = [opening, *departures[1:-1]]
    closings = [*(departure + limit for departure in departures[1:-1]), closing]
    return list(map(Shift, openings, closings))


def for_rider_subsets(whole: EventModel, network: Network, limits: Limits) -> EventModel:
    """With shortest paths and no cost of waiting, so that any riders may be set free."""
    graph = whole.graph
    distance = least_distances(network, graph, limits)
    relaxed = graph._replace(distance=distance, time=graph.least_time, waiting_cost=0.0)
    return replace(whole, graph=relaxed, relaxation="of some riders")


def for_labelling(whole: EventModel, network: Network, limits: Limits) -> EventModel:
    """With shortest paths and no cost of waiting. Vehicles are merged, but pay tolls.

    A *duty* is a subproblem with one of its shifts. A path may begin as one duty and end as
    another, but pays the toll of the second less that of the first. A true route pays nothing, so
    any tolls give a bound. The best ones make each duty end as often as it begins.
    """
    graph = whole.graph
    distance, time = graph.distance, graph.least_time
    if not network.is_metric:
        # Dominance needs the triangle inequality, which a mere limit on shortest paths may break.
        distance, time = distance.copy(), time.copy()
        for via in range(2 * network.n):
            limits.check_time()
            shorten_by_way_of(distance, via, via + 1)
            shorten_by_way_of(time, via, via + 1)
    return replace(
        whole.merged(),
        graph=graph._replace(distance=distance, time=time, least_time=time, waiting_cost=0.0),
        relaxation="with rationed prizes",
        duties=tuple(
            sub._replace(shifts=[shift]) for sub in whole.subproblems for shift in sub.shifts
        ),
    )


def keeping_order(graph: Graph) -> NDArray[np.intp]:
    """Each rider's rank. The first are expensive to serve, and could share with few of them."""
    n = len(graph.riders)
    shares = as_flags(graph.sharers, n)
    shares |= shares.T
    trips = graph.distance[:n, n : 2 * n].diagonal()
    merits = (trips + 1e-3 * trips.mean() + 1e-300) * np.maximum(graph.nodes["load"][:n], 1)
    degrees, ranks = shares.sum(axis=1), np.full(n, -1)
    for rank in range(n - 1, -1, -1):
        burdens = np.where(ranks < 0, CROWDING * np.log1p(degrees) - np.log(merits), -math.inf)
        ranks[freed := burdens.argmax()] = rank
        degrees -= shares[freed]
    return ranks


def least_bound(model: EventModel, plan: RouteTable, revenues: Floats) -> float:
    """What the plan's routes earn in this relaxation, below which its bound cannot fall."""
    problem, graph, n = model.problem, model.graph, len(revenues)
    earned = float(revenues[model.is_free].sum())
    for vehicle_type, stops in plan:
        kept = [stop for stop in stops if not model.is_free[stop % n]]
        vehicle = problem.vehicle_types[vehicle_type]
        path = [vehicle.start, *kept, vehicle.end]
        costs = (
            vehicle.distance_cost * graph.distance[path[:-1], path[1:]].sum() + vehicle.fixed_cost
        )
        earned += sum(revenues[stop] for stop in kept if stop < n) - costs
    return earned

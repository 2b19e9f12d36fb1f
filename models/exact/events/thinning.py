"""Whole vehicles for some of the riders, while all others ride for free.

Large vans that run half empty are poorly bounded by tracks. But they must drive almost as far for
half of their riders as for all, and those form far fewer groups. A route without the stops of free
riders is no longer and no later, so if it pays for no waiting it earns at least as much.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats
from ...routing.network import Network
from ...routing.route_table import RouteTable
from ..graph import as_flags, least_distances
from ..kernels.records import Graph
from ..limits import Limits
from .construction import build_events
from .seating import Seating

# The states that a rider is in grow about as this power of the number of others who could share.
_CROWDING = 3.5
_FIRST_SHARE, _GROWTH = 0.1, 1.2


def thinned(whole: Seating, network: Network, limits: Limits) -> Seating:
    """With shortest paths and no cost of waiting, so that any riders may be set free."""
    graph = whole.graph
    distance = least_distances(network, graph, limits)
    relaxed = graph._replace(distance=distance, time=graph.least_time, waiting_cost=0.0)
    return replace(whole, graph=relaxed, relaxation="of some riders")


def keeping_order(graph: Graph) -> NDArray[np.intp]:
    """Each rider's rank. The first are dear to serve, and could share with few of the first."""
    n = len(graph.max_ride)
    shares = as_flags(graph.sharers, n)
    shares |= shares.T
    trips = graph.distance[:n, n : 2 * n].diagonal()
    merits = (trips + 1e-3 * trips.mean() + 1e-300) * np.maximum(graph.nodes["load"][:n], 1)
    compatibility, ranks = shares.sum(axis=1), np.full(n, -1)
    for rank in range(n - 1, -1, -1):
        burdens = np.where(
            ranks < 0, _CROWDING * np.log1p(compatibility) - np.log(merits), -math.inf
        )
        ranks[freed := burdens.argmax()] = rank
        compatibility -= shares[freed]
    return ranks


def riders_within(
    whole: Seating, ranks: NDArray[np.intp], sizes: tuple[float, float], limits: Limits
) -> int:
    """How many of the first would give the larger size, judging by graphs up to the smaller."""
    (small, wanted), count = sizes, max(2.0, _FIRST_SHARE * len(ranks))
    found = [1.0, 1.0]
    while count < len(ranks) and (events := build_events(whole.only(ranks < count), limits, small)):
        found.append(events.size)
        count *= _GROWTH
    steps = math.log(wanted / found[-1]) / math.log(max(found[-1] / found[-2], _GROWTH**_CROWDING))
    return min(int(count * _GROWTH ** (steps - 1)), len(ranks))


def least_bound(seating: Seating, plan: RouteTable, revenues: Floats) -> float:
    """What the plan's routes earn in this relaxation, below which its bound cannot fall."""
    problem, graph, n = seating.problem, seating.graph, len(revenues)
    earned = float(revenues[seating.is_free].sum())
    for vehicle_type, stops in plan:
        kept = [stop for stop in stops if not seating.is_free[stop % n]]
        vehicle = problem.vehicle_types[vehicle_type]
        path = [vehicle.start, *kept, vehicle.end]
        costs = (
            vehicle.distance_cost * graph.distance[path[:-1], path[1:]].sum() + vehicle.fixed_cost
        )
        earned += sum(revenues[stop] for stop in kept if stop < n) - costs
    return earned

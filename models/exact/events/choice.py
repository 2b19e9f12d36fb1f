"""Choosing the finest event graph that the time and memory at hand can use."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...jit.arrays import Floats
from ...routing.network import Network
from ...routing.route_table import RouteTable
from ..kernels.records import Graph
from ..limits import Limits
from .construction import ARC_SHARE, EventGraph, build_events
from .guess import guess_track_prizes
from .seating import Seating, can_repeat_endlessly, split_vehicles, whole_vehicles
from .sweeper import Sweeper
from .thinning import keeping_order, least_bound, riders_within, thinned

# Building a graph and sweeping it often enough take a second for so much size, and these bytes
# for each unit.
_SIZE_PER_SECOND, _BYTES_PER_SIZE = 32_000, 400
_LARGEST_SIZE = 6_000_000
# A graph or a sample of one of up to this size is built in a blink.
_SMALL = 60_000
# Larger vehicles would fall into so many tracks that the bound says little.
_MOST_SEATS_TO_SPLIT = 24
_MOST_ENDLESS_SHARE = 0.2
_GROWTH_BY_RIDES = 10
# Smaller vehicles fall into so few tracks that those say more than a part of the riders does.
_FEWEST_SEATS_TO_THIN = 6
# What tracks turn out to cost, as a multiple of the first guess.
_TRACK_COSTS = 1.5
_FEWER_RIDERS = 0.9


def choose_events(
    network: Network,
    graph: Graph,
    plan: RouteTable,
    limits: Limits,
    is_needless: Callable[[float], bool],
) -> Sweeper | None:
    """The whole graph if it fits, or else a relaxed one. None if no graph would be of use.

    `is_needless` is asked before a large graph is built, with the size of the whole one.
    """
    if can_repeat_endlessly(graph).mean() > _MOST_ENDLESS_SHARE:
        return None
    whole = whole_vehicles(network.problem, graph)
    if (events := build_events(whole, limits, _SMALL)) is not None:
        return _sweeper(whole, _with_rides(whole, events, limits), limits)
    by_seats = _estimate_sizes(whole, limits)
    if is_needless(by_seats.sum()):
        return None
    if by_seats.sum() <= (most := _affordable_size(whole.merged(), limits)):
        events = build_events(whole, limits, 1.5 * most)
    if events is not None:
        return _sweeper(whole, _with_rides(whole, events, limits), limits)
    return _on_some_riders(network, whole, plan, limits) or _on_tracks(
        network, whole, by_seats, limits
    )


def _on_some_riders(
    network: Network, whole: Seating, plan: RouteTable, limits: Limits
) -> Sweeper | None:
    """None if the plan shows that the bound would be no lower than is expected of tracks."""
    problem, revenues = network.problem, network.problem.riders["revenue"]
    if not len(plan) or problem.vehicle_types["capacity"].max() < _FEWEST_SEATS_TO_THIN:
        return None
    trip_costs = problem.distance_cost * whole.graph.distance[: network.n, network.n :].diagonal()
    margins = revenues - _TRACK_COSTS * guess_track_prizes(
        problem, trip_costs, limits.run.cost_scale
    )
    on_tracks = margins[plan.stops[plan.stops < network.n]].sum()
    thin, ranks = thinned(whole, network, limits), keeping_order(whole.graph)
    most = _affordable_size(thin.merged(), limits)
    count = riders_within(thin, ranks, (max(_SMALL, most / 6), most / 1.5), limits)
    while count and least_bound(some := thin.only(ranks < count), plan, revenues) < on_tracks:
        if (events := build_events(some, limits, 1.5 * most)) is not None:
            return _sweeper(some, events, limits)
        count = int(_FEWER_RIDERS * count)
    return None


def _on_tracks(
    network: Network, whole: Seating, by_seats: Floats, limits: Limits
) -> Sweeper | None:
    graph = whole.graph
    capacity, parties = (
        network.problem.vehicle_types["capacity"].max(),
        graph.nodes["load"][: network.n],
    )
    if capacity > _MOST_SEATS_TO_SPLIT or not np.any((parties > 0) & (parties <= capacity)):
        return None
    surprise = 1.0
    for seats in range(capacity - 1, 0, -1):
        # Pieces of parties add to the riders who could fill each seat; the power is measured.
        pieces = np.minimum(parties, seats).mean() ** (1.6 * seats)
        size = pieces * by_seats[: seats + 1].sum()
        if surprise * size <= (most := _affordable_size(whole.merged(), limits)):
            split = split_vehicles(network, graph, seats, limits)
            if (events := build_events(split, limits, 1.5 * most)) is not None:
                return _sweeper(split, events, limits)
            surprise = 2 * most / size
    return None


def _with_rides(seating: Seating, events: EventGraph, limits: Limits) -> EventGraph:
    """The finer graph that keeps ride limits, if there are any and it is not too large."""
    largest = min(_GROWTH_BY_RIDES * events.size, _affordable_size(seating, limits))
    if not seating.problem.has_ride_limits or largest < events.size:
        return events
    return build_events(replace(seating, remembers_rides=True), limits, largest) or events


def _sweeper(seating: Seating, events: EventGraph, limits: Limits) -> Sweeper:
    is_affordable = events.size <= _affordable_size(seating, limits)
    return Sweeper(seating if is_affordable else seating.merged(), events, limits)


def _affordable_size(seating: Seating, limits: Limits) -> float:
    """A shift takes in only a part of the day, and so costs less than a whole sweep."""
    sweeps = sum(
        math.sqrt(len(track.shifts)) * track.cost_share * track.copies for track in seating.tracks
    )
    by_time = _SIZE_PER_SECOND * limits.run.remaining / sweeps
    return min(by_time, limits.room / _BYTES_PER_SIZE, _LARGEST_SIZE / sweeps)


def _estimate_sizes(seating: Seating, limits: Limits) -> Floats:
    """By the seats needed, from a sample. A share p of the riders has p^k of the groups of k."""
    n, share = len(seating.riders), 1.0
    lots = np.random.default_rng(0).permutation(n) / n
    while (share := 0.7 * share) * n >= 1:
        if (sample := build_events(seating.only(lots < share), limits, _SMALL)) is None:
            continue
        nodes, (origins, targets) = sample.states["node"], sample.arcs.nonzero()
        alighting = np.maximum(-seating.graph.nodes["load"][nodes], 0)
        riders = sample.riders + ((n <= nodes) & (nodes < 2 * n))
        seats = np.minimum(sample.states["load"] + alighting, _MOST_SEATS_TO_SPLIT)
        states = np.bincount(seats, (1 / share) ** riders)
        on_arc = (1 / share) ** (riders[origins] + (nodes[targets] < n))
        arcs = np.bincount(np.maximum(seats[origins], seats[targets]), on_arc, len(states))
        return states + ARC_SHARE * arcs
    return np.array([math.inf])

"""Which event graph fits the time and memory that are left."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats
from ...routing.network import Network
from ...routing.route_table import RouteTable
from ..graph import Graph
from ..limits import Limits, MemoryLimitError
from .backward import BackwardProgramme
from .building import ARC_SHARE, EventGraph, build_events
from .dual import Programme
from .implicit import ImplicitGraph, TooManyLabelsError
from .labelling import label_capacity
from .prizes import guess_split_prizes
from .relaxations import (
    CROWDING,
    EventModel,
    can_repeat_endlessly,
    for_labelling,
    for_rider_subsets,
    keeping_order,
    least_bound,
    split_vehicles,
    whole_vehicles,
)

# Building a graph and pricing on it often enough take a second for so much size, and these
# bytes for each unit.
_SIZE_PER_SECOND, _BYTES_PER_SIZE = 32_000, 400
_LARGEST_SIZE = 6_000_000
# A graph or a sample of one of up to this size is built in a blink.
_SMALL = 60_000
# Larger vehicles would fall into so many compartments that the bound says little.
_MOST_SEATS_TO_SPLIT = 24
_MOST_ENDLESS_SHARE = 0.2
_GROWTH_BY_RIDES = 10
# Smaller vehicles fall into so few compartments that those say more than a subset of riders.
_FEWEST_SEATS_FOR_SUBSETS = 6
# What compartments turn out to cost, as a multiple of the first guess.
_SPLIT_COSTS = 1.5
# The search for the largest subset of riders: its first share, and its steps up and down.
_FIRST_SHARE, _SUBSET_GROWTH, _FEWER_RIDERS = 0.1, 1.2, 0.9
# The implicit graph needs so long, by pair of riders, to beat split vehicles. On a matrix it also
# needs shortest paths, which must leave it most of the time.
_SECONDS_PER_PAIR, _SECONDS_PER_TRIPLE = 2e-5, 2e-8
_TRIAL_BEAM = 3
# Where merging vehicles must save more than this factor, the implicit graph's tolls do better.
_MOST_MERGING = 3


def choose_events(
    network: Network,
    graph: Graph,
    plan: RouteTable,
    prizes: Floats,
    limits: Limits,
    is_needless: Callable[[float], bool],
) -> Programme | None:
    """The whole graph if it fits, or else the implicit one, or else a relaxed one.

    None if no graph would be of use. `is_needless` is asked before a large graph is built, with
    the size of the whole one.
    """
    if can_repeat_endlessly(graph).mean() > _MOST_ENDLESS_SHARE:
        return None
    whole = whole_vehicles(network.problem, graph)
    if (events := build_events(whole, limits, _SMALL)) is not None:
        return _programme(whole, _with_rides(whole, events, limits), limits)
    by_seats = _estimate_sizes(whole, limits)
    if is_needless(by_seats.sum()):
        return None
    is_large = by_seats.sum() > min(
        _affordable_size(whole.merged(), limits), _MOST_MERGING * _affordable_size(whole, limits)
    )
    if is_large and (implicit := _implicit_graph(network, whole, prizes, limits)) is not None:
        return implicit
    if by_seats.sum() <= (most := _affordable_size(whole.merged(), limits)):
        events = build_events(whole, limits, 1.5 * most)
    if events is not None:
        return _programme(whole, _with_rides(whole, events, limits), limits)
    return _on_some_riders(network, whole, plan, limits) or _on_split_vehicles(
        network, whole, by_seats, limits
    )


def _implicit_graph(
    network: Network, whole: EventModel, prizes: Floats, limits: Limits
) -> ImplicitGraph | None:
    """None if more could be aboard than a label holds, riders' time counts, or time is short."""
    parties = np.sort(whole.graph.nodes["load"][: network.n])
    too_many = parties[parties > 0][: label_capacity(network.n) + 1]
    capacity = network.problem.vehicle_types["capacity"].max()
    if len(too_many) > label_capacity(network.n) and too_many.sum(dtype=float) <= capacity:
        return None
    seconds = _SECONDS_PER_PAIR * network.n**2
    seconds += 0.0 if network.is_metric else _SECONDS_PER_TRIPLE * network.n**3
    if whole.graph.prices_time or seconds > limits.run.remaining:
        return None
    model = for_labelling(whole, network, limits)
    values = np.pad(network.problem.riders["revenue"] - prizes, (0, len(model.duties)))
    # Only a trial shows how many riders without a seat may come along.
    try:
        implicit = ImplicitGraph(model, limits)
        implicit.beam = _TRIAL_BEAM
        for sub in model.subproblems:
            implicit.solve(sub, sub.shifts[0], model.prizes(values))
    except (TooManyLabelsError, MemoryLimitError):
        return None
    return implicit


def _on_some_riders(
    network: Network, whole: EventModel, plan: RouteTable, limits: Limits
) -> BackwardProgramme | None:
    """None if the plan shows that the bound would be no lower than that of split vehicles."""
    problem, revenues = network.problem, network.problem.riders["revenue"]
    if not len(plan) or problem.vehicle_types["capacity"].max() < _FEWEST_SEATS_FOR_SUBSETS:
        return None
    trip_costs = problem.distance_cost * whole.graph.distance[: network.n, network.n :].diagonal()
    margins = revenues - _SPLIT_COSTS * guess_split_prizes(
        problem, trip_costs, limits.run.cost_scale
    )
    if_split = margins[plan.stops[plan.stops < network.n]].sum()
    relaxed, ranks = for_rider_subsets(whole, network, limits), keeping_order(whole.graph)
    most = _affordable_size(relaxed.merged(), limits)
    count = _riders_within(relaxed, ranks, (max(_SMALL, most / 6), most / 1.5), limits)
    while count and least_bound(some := relaxed.only(ranks < count), plan, revenues) < if_split:
        if (events := build_events(some, limits, 1.5 * most)) is not None:
            return _programme(some, events, limits)
        count = int(_FEWER_RIDERS * count)
    return None


def _riders_within(
    whole: EventModel, ranks: NDArray[np.intp], sizes: tuple[float, float], limits: Limits
) -> int:
    """How many of the first would give the larger size, judging by graphs up to the smaller."""
    (small, wanted), count = sizes, max(2.0, _FIRST_SHARE * len(ranks))
    found = [1.0, 1.0]
    while count < len(ranks) and (events := build_events(whole.only(ranks < count), limits, small)):
        found.append(events.size)
        count *= _SUBSET_GROWTH
    growth = max(found[-1] / found[-2], _SUBSET_GROWTH**CROWDING)
    steps = math.log(wanted / found[-1]) / math.log(growth)
    return min(int(count * _SUBSET_GROWTH ** (steps - 1)), len(ranks))


def _on_split_vehicles(
    network: Network, whole: EventModel, by_seats: Floats, limits: Limits
) -> BackwardProgramme | None:
    graph = whole.graph
    capacity = network.problem.vehicle_types["capacity"].max()
    parties = graph.nodes["load"][: network.n]
    if capacity > _MOST_SEATS_TO_SPLIT or not np.any((parties > 0) & (parties <= capacity)):
        return None
    surprise = 1.0
    for seats in range(capacity - 1, 0, -1):
        # Parts of parties add to the riders who could fill each seat; the power is measured.
        parts = np.minimum(parties, seats).mean() ** (1.6 * seats)
        size = parts * by_seats[: seats + 1].sum()
        if surprise * size <= (most := _affordable_size(whole.merged(), limits)):
            split = split_vehicles(network, graph, seats, limits)
            if (events := build_events(split, limits, 1.5 * most)) is not None:
                return _programme(split, events, limits)
            surprise = 2 * most / size
    return None


def _with_rides(model: EventModel, events: EventGraph, limits: Limits) -> EventGraph:
    """The finer graph that keeps ride limits, if there are any and it is not too large."""
    largest = min(_GROWTH_BY_RIDES * events.size, _affordable_size(model, limits))
    if not model.problem.has_ride_limits or largest < events.size:
        return events
    return build_events(replace(model, remembers_rides=True), limits, largest) or events


def _programme(model: EventModel, events: EventGraph, limits: Limits) -> BackwardProgramme:
    is_affordable = events.size <= _affordable_size(model, limits)
    return BackwardProgramme(model if is_affordable else model.merged(), events, limits)


def _affordable_size(model: EventModel, limits: Limits) -> float:
    by_time = min(_SIZE_PER_SECOND * limits.run.remaining, _LARGEST_SIZE) / model.passes
    return min(by_time, limits.room / _BYTES_PER_SIZE)


def _estimate_sizes(model: EventModel, limits: Limits) -> Floats:
    """By the seats needed, from a sample. A share p of the riders has p^k of the groups of k."""
    n, share = len(model.riders), 1.0
    lots = np.random.default_rng(0).permutation(n) / n
    while (share := 0.7 * share) * n >= 1:
        if (sample := build_events(model.only(lots < share), limits, _SMALL)) is None:
            continue
        nodes, (origins, targets) = sample.states["node"], sample.arcs.nonzero()
        alighting = np.maximum(-model.graph.nodes["load"][nodes], 0)
        riders = sample.riders + ((n <= nodes) & (nodes < 2 * n))
        seats = np.minimum(sample.states["load"] + alighting, _MOST_SEATS_TO_SPLIT)
        states = np.bincount(seats, (1 / share) ** riders)
        on_arc = (1 / share) ** (riders[origins] + (nodes[targets] < n))
        arcs = np.bincount(np.maximum(seats[origins], seats[targets]), on_arc, len(states))
        return states + ARC_SHARE * arcs
    return np.array([math.inf])

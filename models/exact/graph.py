"""The graph of stops that labels and events are built on, and sets of its riders as bits.

Its nodes are numbered like those of `Problem`. Its riders may be others: in a mirrored graph they
travel backwards in time, and in a relaxation they may be parts of parties.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..jit.arrays import Floats, Ints, Records
from ..jit.decorators import inline_kernel, kernel
from ..routing.network import Network
from ..routing.problem import Problem, narrow_windows
from .limits import Limits
from .time_costs import detour_refunds, discounted, reversed_in_time, stop_costs_of

_WINDOW_SLICES = 16
# Shortest paths on a matrix may take this share of the time left.
_CLOSURE_SHARE, _SECONDS_PER_TRIPLE, _TRIPLES_PER_CALL = 0.15, 5e-10, 10**8
# Taken off every least time, so that rounding in a sum of legs cannot beat it.
_ROUNDING = 1e-12
# In cost scales. Both keep rounding in the costs of time far below the gap that counts as closed.
_NEGLIGIBLE, _LARGEST_TIME_COST = 1e-11, 1e8
# Testing this many resources takes about as long as the rest of a step.
_RESOURCES_PER_STEP = 16


# Sets as bits, 64 to a word.
Words = NDArray[np.int64]


class Graph(NamedTuple):
    nodes: Records
    riders: Records
    distance: Floats
    # From the start of service at one node to the arrival at another: directly, and by any path.
    time: Floats
    least_time: Floats
    # [node, slice of its window]: the riders whom it is too late to open from there.
    too_late: Words
    # [rider]: the riders who can be opened while this one is aboard.
    sharers: Words
    # By node: what riders' time costs there.
    stop_costs: Records
    prices_time: bool
    waiting_cost: float
    # A difference between linear pieces that is put down to rounding.
    negligible: float
    # That of the vehicles at hand.
    distance_cost: float


def build_graph(network: Network, limits: Limits) -> Graph:
    problem = network.problem
    distance, time = network.matrices()
    time += problem.nodes["service"][:, None]
    least_time = _least(time, network, limits)
    nodes = _narrowed_nodes(network, time, least_time)
    refunds = detour_refunds(problem, least_time[: network.n, network.n :].diagonal())
    largest = _LARGEST_TIME_COST * limits.run.cost_scale
    stop_costs = discounted(stop_costs_of(problem, nodes), nodes, refunds, largest)
    tables = distance, time, least_time
    prices = problem.waiting_cost, _NEGLIGIBLE * limits.run.cost_scale
    return new_graph(nodes, problem.riders, *tables, stop_costs, *prices)


def new_graph(
    nodes: Records,
    riders: Records,
    distance: Floats,
    time: Floats,
    least_time: Floats,
    stop_costs: Records,
    waiting_cost: float,
    negligible: float,
) -> Graph:
    n = len(riders)
    earliest, latest = nodes["earliest"], nodes["latest"]
    spans = np.maximum(latest - earliest, 0) * (1 - _ROUNDING)
    too_late = [
        as_words((earliest + share * spans)[:, None] + least_time[:, :n] > latest[:n], padding=True)
        for share in np.arange(_WINDOW_SLICES) / _WINDOW_SLICES
    ]
    sharers = as_words(_can_share(nodes, riders["max_ride"], least_time))
    tables = distance, time, least_time, np.stack(too_late, axis=1), sharers, stop_costs
    prices_time = any(stop_costs[field].any() for field in ("at_kink", "before", "after"))
    # Until a vehicle type gives it one, no cost can be worked out by mistake.
    return Graph(
        nodes, riders, *tables, prices_time, waiting_cost, negligible, distance_cost=math.nan
    )


def mirror_of(graph: Graph) -> Graph:
    """Backwards in time, with pickups and drop-offs swapping their numbers."""
    n = len(graph.riders)
    order = mirrored(np.arange(len(graph.nodes), dtype=np.int32), n)
    back, service = graph.nodes[order], graph.nodes["service"]
    ends = back["latest"] + back["service"], back["earliest"] + back["service"]
    back["earliest"], back["latest"], back["load"] = -ends[0], -ends[1], -back["load"]
    riders = graph.riders.copy()
    riders["max_ride"] = riders["max_ride"] + back["service"][:n] - service[:n]
    distance = graph.distance.T[np.ix_(order, order)]
    time, least_time = (
        (table - service[:, None]).T[np.ix_(order, order)] + back["service"][:, None]
        for table in (graph.time, graph.least_time)
    )
    stop_costs = reversed_in_time(graph.stop_costs, service)[order]
    prices = graph.waiting_cost, graph.negligible
    return new_graph(back, riders, distance, time, least_time, stop_costs, *prices)


def least_distances(network: Network, graph: Graph, limits: Limits) -> Floats:
    return _least(graph.distance, network, limits)


def mirrored(nodes: Ints, n: int) -> Ints:
    return np.where(nodes < n, nodes + n, np.where(nodes < 2 * n, nodes - n, nodes))


def _least(table: Floats, network: Network, limits: Limits) -> Floats:
    """A lower limit on its sum along any path, as a way by other stops may be shorter."""
    stops, size = 2 * network.n, len(table)
    if network.instance.travel.metric != "matrix":
        # Cleaning adds no shortcut: a way to another group must leave the first group somewhere.
        least = table
    elif _SECONDS_PER_TRIPLE * size**3 > max(_CLOSURE_SHARE * limits.run.remaining, 0.05):
        elsewhere = np.where(np.eye(size, dtype=bool), np.inf, table)
        out, into = elsewhere[:, :stops].min(axis=1), elsewhere[:stops].min(axis=0)
        least = np.minimum(table, out[:, None] + into)
    else:
        least, step = table.copy(), max(1, _TRIPLES_PER_CALL // size**2)
        for via in range(0, stops, step):
            limits.check_time()
            shorten_by_way_of(least, via, min(via + step, stops))
    return least * (1 - _ROUNDING)


@kernel
def shorten_by_way_of(least: Floats, first: int, end: int) -> None:
    """Floyd and Warshall's shortest paths, a few intermediate nodes at a time."""
    for via in range(first, end):
        onward = least[via]
        for origin in range(len(least)):
            row, to_via = least[origin], least[origin, via]
            if origin != via:
                for destination in range(len(row)):
                    row[destination] = min(row[destination], to_via + onward[destination])


def _narrowed_nodes(network: Network, time: Floats, least_time: Floats) -> Records:
    problem, n = network.problem, network.n
    nodes = problem.nodes.copy()
    starts, ends = problem.vehicle_types["start"], problem.vehicle_types["end"]
    # Idling after the last opening helps nobody, so a best schedule ends by then.
    horizon = nodes["earliest"].max() + time.max(axis=1).sum() + 1
    nodes["latest"] = np.minimum(nodes["latest"], horizon)
    pickups, dropoffs = nodes[:n], nodes[n : 2 * n]
    arrivals = nodes["earliest"][starts, None] + least_time[starts, :n]
    pickups["earliest"] = np.maximum(pickups["earliest"], arrivals.min(axis=0))
    last_calls = nodes["latest"][ends] - least_time[n : 2 * n, ends]
    dropoffs["latest"] = np.minimum(dropoffs["latest"], last_calls.max(axis=1))
    least_drive = least_time[:n, n : 2 * n].diagonal() - pickups["service"]
    return narrow_windows(problem._replace(nodes=nodes), least_drive).nodes


def _can_share(nodes: Records, max_ride: Floats, least_time: Floats) -> NDArray[np.bool_]:
    """[a, b]: whether compatibility, windows and ride limits let b board while a is aboard."""
    n = len(max_ride)
    a, b = np.arange(n)[:, None], np.arange(n)[None, :]
    crossed = fits_in_order(nodes, least_time, (a, b, a + n, b + n))
    nested = fits_in_order(nodes, least_time, (a, b, b + n, a + n))
    if np.isfinite(max_ride).any():
        crossed &= _lasts(least_time, a, b, a + n) <= max_ride[a]
        crossed &= _lasts(least_time, b, a + n, b + n) <= max_ride[b]
        nested &= _lasts(least_time, a, b, b + n, a + n) <= max_ride[a]
    return (crossed | nested) & (a != b) & (nodes["compatibility"][a] == nodes["compatibility"][b])


def _lasts(least_time: Floats, *path: NDArray[np.intp]) -> Floats:
    return np.asarray(sum(least_time[leg] for leg in pairwise(path)))


def fits_in_order(
    nodes: Records, least_time: Floats, order: Sequence[NDArray[np.intp]]
) -> NDArray[np.bool_]:
    """Whether the windows allow these nodes in this order. The arrays of nodes broadcast."""
    time, on_time = nodes["earliest"][order[0]], np.array(True)
    for previous, node in pairwise(order):
        time = np.maximum(time + least_time[previous, node], nodes["earliest"][node])
        on_time = on_time & (time <= nodes["latest"][node])
    return on_time


def may_skip_stops(network: Network, vehicle_type: int) -> bool:
    """Whether passing a stop by never takes longer, and saves more driving than it adds waiting.

    Only stops of riders aboard are passed by. Those are of one group, so cleaning stays as it is.
    """
    problem = network.problem
    driving_cost = problem.vehicle_types[vehicle_type].distance_cost
    is_waiting_cheap = bool(problem.waiting_cost * problem.time_per_distance <= driving_cost)
    return network.instance.travel.metric != "matrix" and is_waiting_cheap


def loading_limits(problem: Problem, vehicle_type: int) -> tuple[int, ...]:
    """Equal for vehicle types that can have the same riders aboard."""
    seats = int(problem.vehicle_types[vehicle_type].capacity)
    return seats, *problem.resources[vehicle_type].tolist()


def most_aboard(problem: Problem, graph: Graph) -> int:
    """How many of the smallest parties fit the largest vehicle."""
    seats = np.cumsum(np.sort(graph.nodes["load"][: len(graph.riders)]), dtype=float)
    return int(np.sum(seats <= problem.vehicle_types["capacity"].max()))


def steps_per_call(problem: Problem, steps: int) -> int:
    """Between two looks at the clock. A step takes longer with every resource that it tests."""
    return max(1, steps // (1 + problem.needs.shape[1] // _RESOURCES_PER_STEP))


def alike_but_for_start(problem: Problem) -> list[list[int]]:
    """Vehicle types that differ only in where and when they start, and in their fixed costs."""
    groups = defaultdict(list)
    for index, vehicle_type in enumerate(problem.vehicle_types):
        end = problem.nodes[vehicle_type.end]
        limits = end.place, end.latest, vehicle_type.max_duration
        groups[limits, loading_limits(problem, index), vehicle_type.distance_cost].append(index)
    return list(groups.values())


def as_words(flags: NDArray[np.bool_], padding: bool = False) -> Words:
    """Pack the last axis into 64-bit words."""
    widths = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    packed = np.packbits(np.pad(flags, widths, constant_values=padding), axis=-1, bitorder="little")
    return np.ascontiguousarray(packed).view("<i8")


def as_flags(words: Words, count: int) -> NDArray[np.bool_]:
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


@inline_kernel
def lowest(word: int, bits: int) -> int:
    """The member that the lowest set bit of word number `word` stands for."""
    return 64 * word + trailing_zeros(bits)


@inline_kernel
def flip(words: Words, member: int) -> None:
    words[member >> 6] ^= 1 << (member & 63)


@inline_kernel
def list_members(words: Words, size: int, members: Ints) -> int:
    """Write the members in the first `size` words in rising order. Returns how many."""
    count = 0
    for word in range(size):
        bits = words[word]
        while bits:
            members[count] = lowest(word, bits)
            count += 1
            bits &= bits - 1
    return count

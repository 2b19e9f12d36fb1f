"""The graphs that labelling runs on: the instance forwards, and mirrored in time."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats, Ints, Records
from ..routing.network import Network
from ..routing.problem import narrow_windows
from .kernels.closure import shorten_by_way_of
from .kernels.records import Graph, Words
from .limits import Limits

_WINDOW_SLICES = 16
# Shortest paths on a matrix may take this share of the time left.
_CLOSURE_SHARE, _SECONDS_PER_TRIPLE, _TRIPLES_PER_CALL = 0.15, 5e-10, 10**8
# Taken off every least time, so that rounding in a sum of legs cannot beat it.
_ROUNDING = 1e-12


def build_graph(network: Network, limits: Limits) -> Graph:
    problem = network.problem
    distance, time = network.matrices()
    time += problem.nodes["service"][:, None]
    least_time = _least(time, network, limits)
    nodes = _narrowed_nodes(network, time, least_time)
    max_ride = problem.riders["max_ride"].copy()
    return new_graph(nodes, max_ride, distance, time, least_time, problem.waiting_cost)


def for_kind(graph: Graph, vehicle_type: Records) -> Graph:
    return graph._replace(distance_cost=float(vehicle_type.distance_cost))


def mirror_of(graph: Graph) -> Graph:
    """Backwards in time, with pickups and drop-offs swapping their numbers."""
    n = len(graph.max_ride)
    order = mirrored(np.arange(len(graph.nodes), dtype=np.int32), n)
    back, service = graph.nodes[order], graph.nodes["service"]
    ends = back["latest"] + back["service"], back["earliest"] + back["service"]
    back["earliest"], back["latest"], back["load"] = -ends[0], -ends[1], -back["load"]
    max_ride = graph.max_ride + back["service"][:n] - service[:n]
    distance = graph.distance.T[np.ix_(order, order)]
    time, least_time = (
        (table - service[:, None]).T[np.ix_(order, order)] + back["service"][:, None]
        for table in (graph.time, graph.least_time)
    )
    return new_graph(back, max_ride, distance, time, least_time, graph.waiting_cost)


def least_distances(network: Network, graph: Graph, limits: Limits) -> Floats:
    return _least(graph.distance, network, limits)


def mirrored(nodes: Ints, n: int) -> Ints:
    return np.where(nodes < n, nodes + n, np.where(nodes < 2 * n, nodes - n, nodes))


def may_skip_stops(network: Network, vehicle_type: int) -> bool:
    """Whether passing a stop by never takes longer, and saves more driving than it adds waiting.

    Only stops of riders aboard are passed by. Those are of one group, so cleaning stays as it is.
    """
    problem, driving_cost = (
        network.problem,
        network.problem.vehicle_types[vehicle_type].distance_cost,
    )
    is_waiting_cheap = bool(problem.waiting_cost * problem.time_per_distance <= driving_cost)
    return network.instance.travel.metric != "matrix" and is_waiting_cheap


def as_words(flags: NDArray[np.bool_], padding: bool = False) -> Words:
    """Pack the last axis into 64-bit words."""
    widths = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    packed = np.packbits(np.pad(flags, widths, constant_values=padding), axis=-1, bitorder="little")
    return np.ascontiguousarray(packed).view("<i8")


def as_flags(words: Words, count: int) -> NDArray[np.bool_]:
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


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


def _narrowed_nodes(network: Network, time: Floats, least_time: Floats) -> Records:
    problem, n = network.problem, network.n
    nodes = problem.nodes.copy()
    starts, ends = problem.vehicle_types["start"], problem.vehicle_types["end"]
    # A shortest schedule that ends by then exists, so open windows can close there.
    horizon = nodes["earliest"].max() + time.max(axis=1).sum() + 1
    nodes["latest"] = np.minimum(nodes["latest"], horizon)
    pickups, dropoffs = nodes[:n], nodes[n : 2 * n]
    arrivals = nodes["earliest"][starts, None] + least_time[starts, :n]
    pickups["earliest"] = np.maximum(pickups["earliest"], arrivals.min(axis=0))
    last_calls = nodes["latest"][ends] - least_time[n : 2 * n, ends]
    dropoffs["latest"] = np.minimum(dropoffs["latest"], last_calls.max(axis=1))
    least_drive = least_time[:n, n : 2 * n].diagonal() - pickups["service"]
    return narrow_windows(problem._replace(nodes=nodes), least_drive).nodes


def new_graph(
    nodes: Records,
    max_ride: Floats,
    distance: Floats,
    time: Floats,
    least_time: Floats,
    waiting_cost: float,
) -> Graph:
    n = len(max_ride)
    earliest, latest = nodes["earliest"], nodes["latest"]
    spans = np.maximum(latest - earliest, 0) * (1 - _ROUNDING)
    too_late = [
        as_words((earliest + share * spans)[:, None] + least_time[:, :n] > latest[:n], padding=True)
        for share in np.arange(_WINDOW_SLICES) / _WINDOW_SLICES
    ]
    sharers = as_words(_can_share(nodes, max_ride, least_time))
    tables = distance, time, least_time, np.stack(too_late, axis=1), sharers
    # Until `for_kind` gives it one, no cost can be worked out by mistake.
    return Graph(nodes, max_ride, *tables, waiting_cost, distance_cost=math.nan)


def _can_share(nodes: Records, max_ride: Floats, least_time: Floats) -> NDArray[np.bool_]:
    """[a, b]: whether companies, windows and ride limits let b be opened while a is aboard."""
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

"""The graphs that labelling runs on: the instance forwards, and mirrored in time."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..solving.kernels.records import Floats, Ints, Records
from ..solving.network import Network
from ..solving.windows import narrow_windows
from .kernels.records import Graph, Words

_WINDOW_SLICES = 16
_MOST_NODES_FOR_SHORTEST_PATHS = 500
# Taken off every least time, so that rounding in a sum of legs cannot beat it.
_ROUNDING = 1e-12


def build_graphs(network: Network) -> tuple[Graph, Graph]:
    """The forward graph and its mirror, in which pickups and drop-offs swap numbers."""
    problem, n = network.problem, network.n
    distance, drive = network.matrices()
    cost = problem.distance_cost * distance
    is_metric = network.instance.travel.metric != "matrix"
    least = (drive if is_metric else _quickest(drive, problem.nodes["service"], 2 * n)) * (
        1 - _ROUNDING
    )
    nodes = _narrowed_nodes(network, drive, least)
    max_ride = problem.riders["max_ride"].copy()
    forward = _graph(nodes, max_ride, cost, drive, least, problem.waiting_cost)

    order = mirrored(np.arange(len(nodes), dtype=np.int32), n)
    back = nodes[order]
    ends = back["latest"] + back["service"], back["earliest"] + back["service"]
    back["earliest"], back["latest"], back["load"] = -ends[0], -ends[1], -back["load"]
    back_ride = max_ride + back["service"][:n] - nodes["service"][:n]
    cost, drive, least = (table.T[np.ix_(order, order)] for table in (cost, drive, least))
    return forward, _graph(back, back_ride, cost, drive, least, problem.waiting_cost)


def mirrored(nodes: Ints, n: int) -> Ints:
    return np.where(nodes < n, nodes + n, np.where(nodes < 2 * n, nodes - n, nodes))


def may_skip_stops(network: Network) -> bool:
    """Whether passing a stop by never takes longer, and saves more driving than it adds waiting."""
    problem = network.problem
    is_waiting_cheap = problem.waiting_cost * problem.time_per_distance <= problem.distance_cost
    return network.instance.travel.metric != "matrix" and is_waiting_cheap


def as_words(flags: NDArray[np.bool_], padding: bool = False) -> Words:
    """Pack the last axis into 64-bit words."""
    widths = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    packed = np.packbits(np.pad(flags, widths, constant_values=padding), axis=-1, bitorder="little")
    return np.ascontiguousarray(packed).view("<i8")


def _quickest(drive: Floats, service: Floats, stops: int) -> Floats:
    """A lower limit on the time between two nodes, as a way by other stops may be quicker."""
    if len(drive) > _MOST_NODES_FOR_SHORTEST_PATHS:
        elsewhere = np.where(np.eye(len(drive), dtype=bool), np.inf, drive)
        out, into = elsewhere[:, :stops].min(axis=1), elsewhere[:stops].min(axis=0)
        return np.minimum(drive, out[:, None] + service[:stops].min() + into)
    least = drive.copy()
    for via in range(stops):
        np.minimum(least, least[:, via, None] + service[via] + least[via], out=least)
    return least


def _narrowed_nodes(network: Network, drive: Floats, least: Floats) -> Records:
    problem, n = network.problem, network.n
    nodes = problem.nodes.copy()
    starts, ends = problem.kinds["start"], problem.kinds["end"]
    # A shortest schedule that ends by then exists, so open windows can close there.
    horizon = nodes["earliest"].max() + (nodes["service"] + drive.max(axis=1)).sum() + 1
    nodes["latest"] = np.minimum(nodes["latest"], horizon)
    pickups, dropoffs = nodes[:n], nodes[n : 2 * n]
    arrivals = nodes["earliest"][starts, None] + least[starts, :n]
    pickups["earliest"] = np.maximum(pickups["earliest"], arrivals.min(axis=0))
    last_calls = nodes["latest"][ends] - least[n : 2 * n, ends] - dropoffs["service"][:, None]
    dropoffs["latest"] = np.minimum(dropoffs["latest"], last_calls.max(axis=1))
    riders = np.arange(n)
    return narrow_windows(problem._replace(nodes=nodes), least[riders, riders + n]).nodes


def _graph(
    nodes: Records,
    max_ride: Floats,
    cost: Floats,
    drive: Floats,
    least: Floats,
    waiting_cost: float,
) -> Graph:
    n = len(max_ride)
    time, least_time = (nodes["service"][:, None] + table for table in (drive, least))
    earliest, latest = nodes["earliest"], nodes["latest"]
    spans = np.maximum(latest - earliest, 0) * (1 - _ROUNDING)
    too_late = [
        as_words((earliest + share * spans)[:, None] + least_time[:, :n] > latest[:n], padding=True)
        for share in np.arange(_WINDOW_SLICES) / _WINDOW_SLICES
    ]
    sharers = as_words(_can_share(nodes, least_time, n))
    return Graph(
        nodes, max_ride, cost, time, least_time, np.stack(too_late, axis=1), sharers, waiting_cost
    )


def _can_share(nodes: Records, least_time: Floats, n: int) -> NDArray[np.bool_]:
    """[a, b]: whether the windows let b be opened while a is aboard."""
    a, b = np.arange(n)[:, None], np.arange(n)[None, :]
    orders = (a, b, a + n, b + n), (a, b, b + n, a + n)
    return np.any([fits_in_order(nodes, least_time, order) for order in orders], axis=0)


def fits_in_order(
    nodes: Records, least_time: Floats, order: Sequence[NDArray[np.intp]]
) -> NDArray[np.bool_]:
    """Whether the windows allow these nodes in this order. The arrays of nodes broadcast."""
    time, on_time = nodes["earliest"][order[0]], np.array(True)
    for previous, node in pairwise(order):
        time = np.maximum(time + least_time[previous, node], nodes["earliest"][node])
        on_time = on_time & (time <= nodes["latest"][node])
    return on_time

"""Turning prices into a task for the labelling kernel."""

import math

import numpy as np

from .graph import as_words
from .kernels.records import Graph, Task, Words
from .rows import Prices


def random_keys(graph: Graph) -> Words:
    """Labels with equal keys are compared in full, so a clash costs time and never a route."""
    return np.random.default_rng(0).integers(2**62, size=len(graph.nodes))


def aboard_keys(graph: Graph) -> Words:
    """Closing a rider cancels the key of opening, which leaves a key for those aboard."""
    keys, n = random_keys(graph), len(graph.max_ride)
    keys[n : 2 * n] = keys[:n]
    return keys


def exact_task(
    graph: Graph, source: int, vehicle_types: list[int], prices: Prices, priced_at: int = 0
) -> Task:
    """For vehicle `vehicle_types` that are `alike_but_for_start`.

    Rider r is priced at node `priced_at` + r: on opening, or with `priced_at` = n on closing.
    """
    problem, nodes, n = prices.rows.problem, graph.nodes, len(graph.max_ride)
    priced = slice(priced_at, priced_at + n)
    node_cost = np.zeros(len(nodes))
    node_cost[priced] = prices.riders - problem.riders["revenue"]

    active = np.flatnonzero(prices.subsets)
    marks = np.zeros((len(nodes), len(active)), bool)
    marks[priced] = prices.rows.members[:, active]
    ahead = marks
    if len(active):
        reaches = (
            nodes["earliest"][:, None] + graph.least_time[:, priced] <= nodes["latest"][priced]
        )
        ahead = np.column_stack([reaches[:, row].any(axis=1) for row in marks[priced].T])

    vehicle, ends = (
        problem.vehicle_types[vehicle_types[0]],
        problem.nodes[problem.vehicle_types["end"][vehicle_types]],
    )
    # A duration limit that the shift implies would only weaken dominance.
    is_limited = vehicle.max_duration + 1e-10 < (ends["latest"] - ends["earliest"]).max()
    return Task(
        source=int(source),
        vehicle_type=int(vehicle_types[0]),
        least_load=int(nodes["load"][:n].min()),
        max_duration=float(vehicle.max_duration) if is_limited else math.inf,
        node_cost=node_cost,
        row_cost=prices.subsets[active],
        row_marks=as_words(marks),
        rows_ahead=as_words(ahead),
        node_keys=aboard_keys(graph),
        is_listing=False,
        compares_subsets=False,
        beam=0,
        cost_limit=math.inf,
    )

"""How many vehicles the required riders need at the least."""

import math

import numpy as np
from numpy.typing import NDArray

from ..routing.problem import Problem
from .graph import fits_in_order
from .kernels.records import Graph

_CLIQUE_STARTS = 50


def fewest_vehicles(problem: Problem, graph: Graph) -> int:
    required = np.flatnonzero(problem.riders["required"])
    if not len(required):
        return 0
    return max(_by_workload(problem, graph, required), _by_conflicts(graph, required))


def _by_workload(problem: Problem, graph: Graph, required: NDArray[np.intp]) -> int:
    """Each required stop takes its service and a leg onward, out of some vehicle's shift."""
    stops = np.concatenate([required, required + len(problem.riders)])
    work = graph.time[stops].copy()
    work[np.arange(len(stops)), stops] = math.inf
    ends = problem.nodes[problem.vehicle_types["end"]]
    shift = np.minimum(
        ends["latest"] - ends["earliest"], problem.vehicle_types["max_duration"]
    ).max()
    return math.ceil(work.min(axis=1).sum() / shift - 1e-9)


def _by_conflicts(graph: Graph, required: NDArray[np.intp]) -> int:
    """The size of a group of riders, found greedily, of whom no two fit into one route."""
    n = len(graph.max_ride)
    a, b = required[:, None], required[None, :]
    orders = (a, a + n, b, b + n), (a, b, a + n, b + n), (a, b, b + n, a + n)
    fits = np.any([fits_in_order(graph.nodes, graph.least_time, order) for order in orders], axis=0)
    conflicts = ~(fits | fits.T | (a == b))
    largest = 0
    for first in np.argsort(-conflicts.sum(axis=1))[:_CLIQUE_STARTS]:
        size, rivals = 1, np.flatnonzero(conflicts[first])
        while len(rivals):
            chosen = rivals[conflicts[np.ix_(rivals, rivals)].sum(axis=1).argmax()]
            size, rivals = size + 1, rivals[conflicts[chosen, rivals]]
        largest = max(largest, size)
    return largest

"""Bounds that need no search: on the profit from above and below, and on the fleet."""

import math

import numpy as np
from numpy.typing import NDArray

from ...instances.problem import direct_legs
from ..jit.arrays import Floats
from ..jit.decorators import kernel
from ..routing.network import Network
from ..routing.problem import Problem, leg, narrow_windows
from ..runtime.run import Run
from .graph import Graph, fits_in_order
from .time_costs import detour_refunds, largest_amounts, stop_costs_of

_LEGS_PER_CALL = 2_000_000
_CLIQUE_STARTS = 50


def share_bound(network: Network, run: Run) -> float:
    """A bound for any size, from the least share of the driving that each rider must cause.

    A rider may be charged the shortest legs into the two stops. Or, under the triangle inequality,
    the direct distance times the share of the largest vehicle's seats that the party takes.
    Any mix of the two is valid too. It is charged at the least cost of any vehicle.
    Riders' time is free, and on a matrix a ride may take no time at all.
    """
    problem, n = narrow_windows(network.problem), network.n
    approaches = np.zeros(2 * n)
    step = max(1, _LEGS_PER_CALL // len(problem.nodes))
    for first in range(0, 2 * n, step):
        if not run.is_over:
            _shortest_approaches(problem, first, approaches[first : first + step])
    by_legs = approaches[:n] + approaches[n:]
    seats, capacity = problem.nodes["load"][:n], problem.vehicle_types["capacity"].max()
    required = problem.riders["required"]
    is_equipped = (problem.needs[:n] <= problem.resources.max(axis=0)).all(axis=1)
    can_ride = np.isfinite(by_legs) & (seats <= capacity) & is_equipped
    if np.any(required & ~can_ride):
        return -math.inf
    by_seats, revenues = np.zeros(n), problem.riders["revenue"]
    if network.is_metric:
        by_seats = direct_legs(network.instance)[0] * seats / capacity
    else:
        revenues = revenues + detour_refunds(problem, problem.nodes["service"][:n])
    bounds, rate = [], problem.vehicle_types["distance_cost"].min()
    for mix in np.linspace(0, 1, 11):
        distance = mix * by_seats[can_ride] + (1 - mix) * by_legs[can_ride]
        gains = revenues[can_ride] - rate * distance
        bounds.append(np.where(required[can_ride], gains, np.maximum(gains, 0.0)).sum())
    return float(min(bounds))


@kernel
def _shortest_approaches(problem: Problem, first: int, approaches: Floats) -> None:
    """For the stops from `first` on: the shortest leg that arrives in time, or infinity."""
    for node in range(first, first + len(approaches)):
        stop, shortest = problem.nodes[node], math.inf
        for origin in range(len(problem.nodes) - len(problem.vehicle_types)):
            before = problem.nodes[origin]
            distance, drive = leg(problem, origin, node)
            arrival = max(before.earliest + before.service + drive, stop.earliest)
            if origin != node and arrival <= stop.latest:
                shortest = min(shortest, distance)
        approaches[node - first] = shortest


def least_conceivable_profit(problem: Problem, graph: Graph) -> float:
    """Below any plan's profit, so a bound under it proves that no plan exists."""
    n, vehicles = len(problem.riders), problem.vehicle_types["vehicles"]
    onward = graph.distance.max(axis=1)
    longest = onward[: 2 * n].sum() + vehicles @ onward[problem.vehicle_types["start"]]
    # No route need idle for longer than from the first deadline to the last opening.
    waiting = max(0.0, problem.nodes["earliest"].max() - problem.nodes["latest"].min())
    driving = problem.vehicle_types["distance_cost"].max() * longest
    costs = driving + problem.waiting_cost * waiting * vehicles.sum()
    costs += largest_amounts(stop_costs_of(problem, graph.nodes), graph.nodes).sum()
    return -float(costs + vehicles @ problem.vehicle_types["fixed_cost"]) * (1 + 1e-9) - 1


def fewest_vehicles(problem: Problem, graph: Graph) -> int:
    """How many the required riders need at the least."""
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
    n = len(graph.riders)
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

"""A bound for any size, from the least share of the driving that each rider must cause."""

import math

import numpy as np

from ...instances.problem import direct_legs
from ..jit.arrays import Floats
from ..jit.decorators import kernel
from ..routing.network import Network
from ..routing.problem import Problem, leg, narrow_windows
from ..runtime.run import Run

_LEGS_PER_CALL = 2_000_000


def share_bound(network: Network, run: Run) -> float:
    """Two ways of charging the distance to riders are both valid, and so is any mix of them.

    A rider may be charged the shortest legs into the two stops. Or, under the triangle inequality,
    the direct distance times the share of the largest vehicle's seats that the party takes.
    Either is charged at the least cost of any vehicle.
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
    by_seats = (
        np.zeros(n)
        if network.instance.travel.metric == "matrix"
        else direct_legs(network.instance)[0] * seats / capacity
    )
    bounds, price = [], problem.vehicle_types["distance_cost"].min()
    for mix in np.linspace(0, 1, 11):
        distance = mix * by_seats[can_ride] + (1 - mix) * by_legs[can_ride]
        gains = problem.riders["revenue"][can_ride] - price * distance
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


def least_conceivable_profit(network: Network) -> float:
    """Below any plan's profit, so a bound under it proves that no plan exists."""
    problem, n = network.problem, network.n
    distance, _ = network.matrices()
    vehicles = problem.vehicle_types["vehicles"]
    longest = distance[: 2 * n].max(axis=1).sum() + vehicles @ distance[
        problem.vehicle_types["start"]
    ].max(axis=1)
    # No route waits for longer than from the first deadline to the last opening.
    waiting = max(0.0, problem.nodes["earliest"].max() - problem.nodes["latest"].min())
    driving = problem.vehicle_types["distance_cost"].max() * longest
    costs = driving + problem.waiting_cost * waiting * vehicles.sum()
    return -float(costs + vehicles @ problem.vehicle_types["fixed_cost"]) * (1 + 1e-9) - 1

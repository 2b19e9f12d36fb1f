"""Making whole routes out of shares of routes."""

import numpy as np

from ....models.jit.arrays import Floats
from ....models.routing.network import NodeRoute
from ....models.routing.problem import Problem
from ....models.routing.route_table import RouteTable

_LEAST_CLAIM = 0.02


def round_shares(
    problem: Problem, routes: RouteTable, shares: Floats, most_vehicles: int
) -> list[NodeRoute]:
    """Take routes with large shares first, each without the riders whom earlier ones have taken.

    A route's claim shrinks with the part of it that is left.
    """
    routes, shares = routes.take(shares > _LEAST_CLAIM), shares[shares > _LEAST_CLAIM]
    is_left, idle = np.ones(len(problem.nodes), bool), problem.vehicle_types["vehicles"].copy()
    chosen: list[NodeRoute] = []
    while len(chosen) < most_vehicles and len(routes):
        left = np.add.reduceat(is_left[routes.stops].astype(int), routes.starts[:-1]) / routes.sizes
        claims = shares * left**2 * (idle[routes.vehicle_types] > 0)
        if claims.max() < _LEAST_CLAIM:
            break
        ((vehicle_type, stops),) = routes.take(np.array([claims.argmax()]))
        chosen.append((vehicle_type, [node for node in stops if is_left[node]]))
        is_left[stops], idle[vehicle_type] = False, idle[vehicle_type] - 1
    return chosen

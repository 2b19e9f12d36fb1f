"""Making whole routes out of shares of routes."""

import numpy as np

from ....models.solving.kernels.records import Floats, Problem
from ....models.solving.network import KindRoute
from ....models.solving.route_table import RouteTable

_LEAST_CLAIM = 0.02


def round_shares(
    problem: Problem, routes: RouteTable, shares: Floats, most_vehicles: int
) -> list[KindRoute]:
    """Take routes with large shares first, each without the riders whom earlier ones have taken.

    A route's claim shrinks with the part of it that is left.
    """
    routes, shares = routes.take(shares > _LEAST_CLAIM), shares[shares > _LEAST_CLAIM]
    is_left, idle = np.ones(len(problem.nodes), bool), problem.kinds["vehicles"].copy()
    chosen: list[KindRoute] = []
    while len(chosen) < most_vehicles and len(routes):
        left = np.add.reduceat(is_left[routes.stops].astype(int), routes.starts[:-1]) / routes.sizes
        claims = shares * left**2 * (idle[routes.kinds] > 0)
        if claims.max() < _LEAST_CLAIM:
            break
        ((kind, stops),) = routes.take(np.array([claims.argmax()]))
        chosen.append((kind, [node for node in stops if is_left[node]]))
        is_left[stops], idle[kind] = False, idle[kind] - 1
    return chosen

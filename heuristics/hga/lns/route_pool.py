"""A table of fixed size with the best order seen for each vehicle type and set of riders."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.jit.arrays import Ints, Records, record_type
from ....models.jit.decorators import inline_kernel
from ....models.routing.plan import Plan, stops_of
from ....models.routing.problem import Problem

ENTRY = record_type(
    key=np.int64,
    vehicle_type=np.int64,
    length=np.int64,
    profit=np.float64,
    # The best plan that the route was seen in. It decides which of two routes keeps a slot.
    plan_profit=np.float64,
)


class RoutePool(NamedTuple):
    entries: Records
    stops: Ints
    # A random number for each node. A route's key is the exclusive or over its nodes.
    node_keys: NDArray[np.int64]


def new_pool(problem: Problem, slots: int, longest_route: int) -> RoutePool:
    entries = np.zeros(slots, ENTRY)
    entries["plan_profit"] = -math.inf
    keys = np.random.default_rng(0).integers(2**62, size=len(problem.nodes))
    return RoutePool(entries, np.zeros((slots, longest_route), np.int32), keys)


@inline_kernel
def remember(pool: RoutePool, plan: Plan, vehicle: int, plan_profit: float) -> None:
    route, stops = plan.routes[vehicle], stops_of(plan, vehicle)
    if not 0 < len(stops) <= pool.stops.shape[1]:
        return
    key = pool.node_keys[plan.paths[vehicle, 0]]
    for node in stops:
        key ^= pool.node_keys[node]
    slot = key % len(pool.entries)
    entry = pool.entries[slot]
    is_better = route.profit > entry.profit if entry.key == key else plan_profit > entry.plan_profit
    entry.plan_profit = max(entry.plan_profit, plan_profit)
    if is_better:
        entry.key, entry.vehicle_type = key, route.vehicle_type
        entry.length, entry.profit = len(stops), route.profit
        for position in range(len(stops)):
            pool.stops[slot, position] = stops[position]

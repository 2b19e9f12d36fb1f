"""How close a bound must come to a plan."""

import math
import statistics

from ...instances import Instance
from ...instances.problem import direct_legs


def gap_tolerance(instance: Instance) -> float:
    """The largest gap that counts as closed.

    It follows a typical request and not the total, where fixed costs would hide a real gap.
    """
    direct, _ = direct_legs(instance)
    costs = (instance.economics.distance_cost * direct).tolist()
    stakes = [stake for stake in map(max, instance.revenues, costs) if stake > 0]
    rounding = 1e-12 * (sum(stakes) + sum(vehicle.fixed_cost for vehicle in instance.vehicles))
    # Solvers get a little slack on each deadline, by which they may underrate a route's waiting.
    clock = max((request.pickup.earliest for request in instance.requests), default=0.0)
    slack = min(1e-9 + 2 * math.ulp(clock), 5e-7) * min(len(instance.vehicles), len(costs))
    rounding += 2 * slack * instance.economics.waiting_cost
    return min(1e-6 * statistics.median(stakes or [1.0]), 1e-4) + rounding

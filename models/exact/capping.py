"""Capping huge costs, which stand for "never" and would swamp the linear program."""

from dataclasses import replace

import numpy as np

from ...instances import Instance, Travel
from ...instances.matrices import longest_leg
from ...instances.support.validation import LARGEST_NUMBER
from ..runtime.tolerance import Tolerance

_DEAREST_IN_STAKES = 1e9


def with_capped_costs(instance: Instance) -> Instance:
    """It has the same plans, and none earns less. So its bounds hold for `instance` too."""
    dearest = _DEAREST_IN_STAKES * Tolerance(instance).cost_scale(None)
    if any(vehicle.fixed_cost > dearest for vehicle in instance.vehicles):
        fleet = [replace(v, fixed_cost=min(v.fixed_cost, dearest)) for v in instance.vehicles]
        instance = replace(instance, vehicles=fleet)
    distance, time = instance.travel.distance, instance.travel.time
    price = min((cost for cost in instance.distance_costs if cost), default=0.0)
    if distance is None or time is None or price * longest_leg(distance) <= dearest:
        return instance
    if max(instance.revenues, default=0.0) > min(dearest, LARGEST_NUMBER):
        # A fare on a huge direct distance must not outweigh that distance.
        return instance
    fares = zip(instance.requests, instance.revenues, strict=True)
    return replace(
        instance,
        travel=Travel("matrix", distance=np.minimum(distance, dearest / price), time=time),
        requests=[replace(request, revenue=fare) for request, fare in fares],
    )

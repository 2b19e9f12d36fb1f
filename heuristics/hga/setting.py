"""An instance as the search sees it, with its own units for all temperatures and penalties."""

import numpy as np

from ...instances.problem import direct_legs
from ...models.solving.network import Network
from ...models.solving.windows import narrow_windows
from .parameters import Parameters

# A vehicle is dear if it costs more than this many direct trips for each rider that it must carry.
_DEAR_VEHICLE = 5


class Setting:
    """
    Attributes
    ----------
    trip_cost
        What a typical direct trip costs.
    fare
        What a typical optional rider pays.
    vehicles_first
        Whether all riders are required and vehicles so dear that the fleet should shrink first.
    """

    def __init__(self, network: Network, parameters: Parameters) -> None:
        self.network, self.parameters, self.n = network, parameters, network.n
        self.is_metric = network.instance.travel.metric != "matrix"
        distance, time = direct_legs(network.instance)
        # The margin keeps rounding from turning the direct trip itself away.
        self.problem = problem = narrow_windows(network.problem, time * (1 - 1e-9) * self.is_metric)
        self.vehicles = np.arange(len(network.instance.vehicles))
        self.required = problem.riders["required"]

        fares = problem.riders["revenue"][~self.required]
        self.fare = float(fares.mean()) if len(fares) else 0.0
        driving, idling = (
            problem.distance_cost * distance.mean(),
            problem.waiting_cost * time.mean(),
        )
        self.trip_cost = float(driving or idling or self.fare or 1.0)
        dear = _DEAR_VEHICLE * self.trip_cost * max(self.n / len(self.vehicles), 1)
        is_dear = bool(problem.kinds["fixed_cost"].min() > dear)
        self.vehicles_first = is_dear and not len(fares) and parameters.fleet_reduction

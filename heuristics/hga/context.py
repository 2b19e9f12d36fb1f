"""An instance as the search sees it, with its own units for all temperatures and penalties."""

from copy import copy
from dataclasses import replace

import numpy as np

from ...instances import Vehicle
from ...instances.problem import direct_legs
from ...models.jit.arrays import Floats, Indices
from ...models.routing.network import Network
from ...models.routing.problem import narrow_windows, vehicle_types_in_order
from .parameters import Parameters

# A small matrix is searched without trusting the triangle inequality.
_MOST_RIDERS_WITHOUT_SHORTCUTS = 30
_OUTLIER_IN_MEDIANS = 10
# In cost scales.
_PROHIBITIVE = 1000


class SearchContext:
    """
    Attributes
    ----------
    trip_cost
        What a typical direct trip costs.
    fare
        What a typical rider pays; an optional one, if there are any.
    cost_scale
        The larger of the two.
    prohibitive
        A penalty that outweighs whatever a required rider may cost.
    family_of
        For each vehicle type, the first that differs from it only in its start and its fixed cost.
    by_time
        The riders, in the order in which their windows open.
    period
        How many of those in a row bear much on each other: all in a busy hour, few in a long day.
    has_few_riders
        Whether set packing can often find the best plan outright.
    lone_riders_pay
        Whether a typical rider is worth a vehicle of its own.
    vehicles_first
        Whether all riders are required, and vehicles cost so much that the fleet shrinks first.
    """

    def __init__(self, network: Network, parameters: Parameters) -> None:
        self.network, self.parameters, self.n = network, parameters, network.n
        is_metric = network.is_metric
        self.direct_distance, self.direct_time = distance, time = direct_legs(network.instance)
        self.takes_shortcuts = is_metric or (
            self.n > _MOST_RIDERS_WITHOUT_SHORTCUTS and not _needs_detours(network, time)
        )
        # The margin keeps rounding from turning the direct trip itself away.
        self.problem = problem = narrow_windows(network.problem, time * (1 - 1e-9) * is_metric)
        self.vehicles = np.arange(len(network.instance.vehicles))
        self.type_of = vehicle_types_in_order(problem)
        self.family_of = _families(network)
        self.required = problem.riders["required"]

        opens = problem.nodes["earliest"][: self.n]
        closes = problem.nodes["latest"][self.n : 2 * self.n]
        self.by_time = np.argsort(opens, kind="stable")
        overlaps = max(_overlaps(opens, closes), parameters.fewest_overlaps)
        self.period = min(parameters.period_in_overlaps * overlaps, self.n)
        self.has_few_riders = self.n <= parameters.few_riders

        self.fare = _typical(problem.riders["revenue"][~self.required | self.required.all()])
        driving = problem.distance_cost * _typical(distance)
        self.trip_cost = driving or problem.waiting_cost * _typical(time) or self.fare or 1.0
        self.cost_scale = max(self.trip_cost, self.fare)
        self.fixed_cost = float(problem.vehicle_types["fixed_cost"].max())
        self.prohibitive = _PROHIBITIVE * self.cost_scale + self.fixed_cost
        self.lone_riders_pay = (
            self.fare > parameters.ample_fare * self.trip_cost and not self.fixed_cost
        )
        expensive = (
            parameters.expensive_vehicle * self.trip_cost * max(self.n / len(self.vehicles), 1)
        )
        is_expensive = problem.vehicle_types["fixed_cost"].min() > expensive
        self.vehicles_first = bool(
            is_expensive and self.required.all() and parameters.fleet_reduction
        )

    def with_cheaper_idling(self, discount: float) -> "SearchContext":
        twin = copy(self)
        twin.problem = self.problem._replace(
            waiting_cost=self.problem.waiting_cost * (1 - discount)
        )
        return twin


def _needs_detours(network: Network, direct_time: Floats) -> bool:
    """Whether some trip has no road but a way round. A place that is cut off has neither."""
    return bool(np.any(~network.roads().diagonal(network.n)[: network.n] & (direct_time > 0)))


def _typical(values: Floats) -> float:
    """A mean that a few absurd values cannot move far."""
    if not (values > 0).any():
        return 0.0
    return float(values.clip(0, _OUTLIER_IN_MEDIANS * np.median(values[values > 0])).mean())


def _overlaps(opens: Floats, closes: Floats) -> int:
    """With how many riders' windows a typical rider's overlap."""
    begun = np.searchsorted(np.sort(opens), closes, side="right")
    ended = np.searchsorted(np.sort(closes), opens)
    return int((begun - ended).mean())


def _families(network: Network) -> Indices:
    first_types: dict[Vehicle, int] = {}
    vehicles = (network.instance.vehicles[group[0]] for group in network.fleet)
    patterns = (replace(each, id="any", start=0, fixed_cost=0.0) for each in vehicles)
    return np.array([first_types.setdefault(each, index) for index, each in enumerate(patterns)])

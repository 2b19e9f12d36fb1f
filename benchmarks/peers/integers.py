"""An instance in whole numbers, which is all that the peers take.

Travel and service round up and windows inward, so a plan that a peer accepts passes the checker.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...instances import Instance
from ...models.jit.arrays import Floats
from ...models.routing.network import Network

Whole = NDArray[np.int64]

# Fine enough for the best-known plans of the classical sets, and well within 32 bits.
_MOST_TICKS = 10**8


class IntegerProblem:
    """Nodes and vehicle types are those of `Network`. Ticks count from the first departure.

    Attributes
    ----------
    distance_costs, profile_of
        The distinct costs per unit of distance, and for each type the position of its own.
    driving_cost
        By arc, in the instance's money, at the highest of those costs.
    loads, capacities
        [node, dimension] and [type, dimension]: seats, each resource, and any private rides.
    exact_time, time
        By arc: driving and any cleaning, in the instance's unit and in ticks.
    has_road
        By arc. Without a road `exact_time` is 0, and `time` is too long for any window.
    max_ride, max_duration
        By rider and by type; None where there is no limit, or one that cannot bind.
    """

    def __init__(self, instance: Instance) -> None:
        self.network = network = Network(instance)
        self.n = network.n
        self.nodes, self.riders, self.vehicle_types = network.problem[:3]
        self.economics = instance.economics
        distance, self.exact_time = network.matrices()
        self.has_road = network.roads()
        # No route drives these arcs, and a peer may take the latter for an unused vehicle's.
        never_driven = np.eye(len(distance), dtype=bool)
        never_driven[2 * self.n :, 2 * self.n :] = True
        self.has_road |= never_driven
        distance[never_driven] = self.exact_time[never_driven | ~self.has_road] = 0
        self._distance = distance
        self.distance_costs, self.profile_of = np.unique(
            self.vehicle_types["distance_cost"], return_inverse=True
        )
        self.driving_cost = self.distance_costs[-1] * distance
        self.is_private = np.array([request.private for request in instance.requests], bool)
        self.loads, self.capacities = self._dimensions()

        earliest, latest = self._finite_windows()
        self.ticks_per_unit = 10.0 ** math.floor(math.log10(_MOST_TICKS / (latest.max() or 1.0)))
        self.latest = self._ticks_down(latest)
        self.earliest = np.minimum(self._ticks_up(earliest), self.latest)
        self.horizon = int(self.latest.max())
        self.time = self._ticks_up(np.minimum(self.exact_time, 2 * latest.max() + 1))
        self.time[~self.has_road] = 2 * self.horizon + 1
        self.service = self._ticks_up(np.minimum(self.nodes["service"], 2 * latest.max() + 1))
        self.max_ride = self._limits(self.riders["max_ride"], self.n + np.arange(self.n), -self.n)
        self.max_duration = self._limits(
            self.vehicle_types["max_duration"], self.vehicle_types["end"], -len(self.vehicle_types)
        )

    @property
    def has_ride_limits(self) -> bool:
        return any(limit is not None for limit in self.max_ride)

    @property
    def has_groups(self) -> bool:
        return bool(self.riders["group"].any())

    @property
    def slack_features(self) -> list[str]:
        """Limits that cannot bind here, so that a peer need not support them."""
        binds = {
            "ride_limits": self.has_ride_limits,
            "duration_limits": any(limit is not None for limit in self.max_duration),
        }
        return [feature for feature in binds if not binds[feature]]

    @property
    def is_fleet_first(self) -> bool:
        """Whether, as in the classical sets, no saving in distance pays for another vehicle."""
        return bool(
            len(self.vehicle_types) == 1
            and self.riders["required"].all()
            and self.economics.waiting_cost == 0
            and self.vehicle_types[0].fixed_cost >= self.driving_cost.max() * self.n
        )

    def vehicles(self) -> list[int]:
        """The type of each vehicle. No plan uses more of a type than there are riders."""
        return np.repeat(
            range(len(self.vehicle_types)), np.minimum(self.vehicle_types["vehicles"], self.n)
        ).tolist()

    def driving_costs(self) -> Iterator[Floats]:
        """By arc, at each of the `distance_costs` from the lowest up."""
        return (price * self._distance for price in self.distance_costs)

    def money_scale(self, per_tick: float) -> tuple[float, int]:
        """A factor on money, and the whole price of a tick of waiting under it.

        A tick of typical driving then costs about `per_tick`.
        """
        is_drive = (self.exact_time > 0) & (self.driving_cost > 0)
        rates = self.driving_cost[is_drive] / self.exact_time[is_drive]
        waiting_cost = self.economics.waiting_cost
        rate = np.median(rates) if len(rates) else waiting_cost or 1.0
        scale = per_tick * self.ticks_per_unit / rate
        if price := round(waiting_cost * scale / self.ticks_per_unit):
            scale = price * self.ticks_per_unit / waiting_cost
        return float(scale), price

    def _dimensions(self) -> tuple[Whole, Whole]:
        """In the dimension for private rides, a request takes one place and a private one all."""
        problem = self.network.problem
        loads = np.column_stack([self.nodes["load"], problem.needs])
        capacities = np.column_stack([self.vehicle_types["capacity"], problem.resources])
        if not self.is_private.any():
            return loads, capacities
        most_aboard = min(self.n, capacities.sum(axis=1).max())
        taken = np.where(self.is_private, most_aboard, 1)
        places = np.concatenate([taken, -taken, np.zeros(2 * len(self.vehicle_types), np.int64)])
        room = np.full(len(self.vehicle_types), most_aboard)
        return np.column_stack([loads, places]), np.column_stack([capacities, room])

    def _finite_windows(self) -> tuple[Floats, Floats]:
        """No vehicle need leave before it could be at the first pickup, or idle after the last."""
        stops, nodes = 2 * self.n, self.nodes
        approach = self.exact_time[stops:].max()
        first_departure = nodes["earliest"][stops:].min()
        if self.n:
            useful = min(nodes["earliest"][: self.n].min(), nodes["latest"].min()) - approach
            first_departure = max(first_departure, useful)
        if nodes["latest"].min() < first_departure:
            # Such a window is moved to time 0, which must then be too early for every vehicle.
            first_departure -= approach or 1.0
        route = approach + (self.exact_time[:stops].max(axis=1) + nodes["service"][:stops]).sum()
        # The margin leaves room for rounding up.
        latest = np.minimum(nodes["latest"], nodes["earliest"].max() + 1.01 * route)
        earliest = nodes["earliest"] - first_departure
        return np.maximum(earliest, 0), np.maximum(latest - first_departure, 0)

    def _limits(self, limits: Floats, ends: Whole, to_beginning: int) -> list[int | None]:
        widest = self.latest[ends] - self.earliest[ends + to_beginning]
        ticks = self._ticks_down(np.minimum(limits, 2 * self.horizon / self.ticks_per_unit))
        return [
            int(tick) if tick < most else None for tick, most in zip(ticks, widest, strict=True)
        ]

    def _ticks_up(self, times: Floats) -> Whole:
        return whole(np.ceil(np.round(times * self.ticks_per_unit, 6)))

    def _ticks_down(self, times: Floats) -> Whole:
        return whole(np.floor(np.round(times * self.ticks_per_unit, 6)))


def whole(values: ArrayLike) -> Whole:
    return np.rint(values).astype(np.int64)

"""Narrower windows and fewer arcs, after Cordeau (2006). No valid plan is lost.

Every test uses the quickest way between two nodes, so none assumes the triangle inequality.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats
from .graph import Car, Graph, Mask, plain_arcs

Nodes = NDArray[np.intp] | int
# Passes on the steps of a long loop, and raises if it must end.
Watch = Callable[[Iterable[int]], Iterable[int]]


class Orders(NamedTuple):
    """For riders [a, b], whether a vehicle that picks up a first could serve the two so."""

    crossed: Mask  # a+ b+ a- b-
    nested: Mask  # a+ b+ b- a-
    in_turn: Mask  # a+ a- b+ b-


class Tightening:
    """What the windows, loading constraints and limits imply. `graph` has narrowed windows."""

    def __init__(self, graph: Graph, watch: Watch = iter) -> None:
        self.quickest = _quickest_times(graph, watch)
        self.graph, self._has_time = _narrow_windows(graph, self.quickest)

    def arcs(self, car: Car) -> Mask:
        """The plain arcs, less those that no order of their two riders allows."""
        n = self.graph.n
        pickups, dropoffs = slice(n), slice(n, 2 * n)
        crossed, nested, in_turn = self._orders(car)
        alone = self._serves_alone(car)
        arcs = plain_arcs(self.graph, car)
        arcs[pickups, pickups] &= crossed | nested
        arcs[pickups, dropoffs] &= crossed.T | np.diag(alone)
        arcs[dropoffs, pickups] &= in_turn
        arcs[dropoffs, dropoffs] &= crossed | nested.T
        arcs[2 * n, pickups] &= alone
        arcs[dropoffs, 2 * n + 1] &= alone
        return arcs

    def conflicts(self, car: Car) -> Mask:
        """Pairs of riders that the vehicle cannot both serve."""
        in_some_order = np.logical_or.reduce(self._orders(car))
        return ~(in_some_order | in_some_order.T | np.eye(self.graph.n, dtype=bool))

    @cached_property
    def windows_aboard(self) -> tuple[Floats, Floats]:
        """[rider, stop]: the earliest and latest service at a stop of that rider's ride.

        Where the ride cannot lead by the stop, the latest is minus infinity. So it is at the stops
        of incompatible riders, which is all that the flows need for groups and private rides.
        """
        graph, n = self.graph, self.graph.n
        quickest = self.quickest[: 2 * n, : 2 * n].copy()
        np.fill_diagonal(quickest, 0.0)
        from_pickup, to_dropoff = quickest[:n], quickest[:, n:].T
        earliest = np.maximum(graph.earliest[: 2 * n], graph.earliest[:n, None] + from_pickup)
        latest = np.minimum(graph.latest[: 2 * n], graph.latest[n : 2 * n, None] - to_dropoff)
        latest[from_pickup + to_dropoff > graph.max_ride[:, None] + graph.slack] = -np.inf
        latest[graph.compatibility[:n, None] != graph.compatibility[: 2 * n]] = -np.inf
        return earliest, latest

    def _serves_alone(self, car: Car) -> Mask:
        graph, riders = self.graph, np.arange(self.graph.n)
        fits = np.all(graph.load[riders] <= car.room, axis=1)
        fits &= graph.least_ride <= graph.max_ride + graph.slack
        return fits & self._has_time & self._in_time(car, riders, riders + graph.n)

    def _orders(self, car: Car) -> Orders:
        graph, n = self.graph, self.graph.n
        a, b = np.ogrid[:n, :n]
        alone = self._serves_alone(car)
        both = alone[a] & alone[b] & (a != b)
        together = both & (graph.compatibility[a] == graph.compatibility[b])
        together &= np.all(graph.load[a] + graph.load[b] <= car.room, axis=2)
        crossed = self._rides_fit(a, b, a + n) & self._rides_fit(b, a + n, b + n)
        nested = self._rides_fit(a, b, b + n, a + n)
        return Orders(
            together & crossed & self._in_time(car, a, b, a + n, b + n),
            together & nested & self._in_time(car, a, b, b + n, a + n),
            both & self._in_time(car, a, a + n, b, b + n),
        )

    def _in_time(self, car: Car, *stops: Nodes) -> Mask:
        """Whether these stops, in this order, can keep their windows and the duration limit."""
        graph, in_time, busy = self.graph, np.True_, 0.0
        time, last_departure = graph.earliest[car.start], graph.latest[car.start]
        for here, there in pairwise((car.start, *stops, car.end)):
            busy = busy + self.quickest[here, there]
            time = np.maximum(time + self.quickest[here, there], graph.earliest[there])
            last_departure = np.minimum(last_departure, graph.latest[there] - busy)
            in_time = in_time & (time <= graph.latest[there] + graph.slack)
        duration = np.maximum(busy, time - last_departure)
        return in_time & (duration <= car.max_duration + graph.slack)

    def _rides_fit(self, rider: Nodes, *onward: Nodes) -> Mask:
        return self._busy(rider, *onward) <= self.graph.max_ride[rider] + self.graph.slack

    def _busy(self, *path: Nodes) -> Floats:
        return np.asarray(sum(self.quickest[leg] for leg in pairwise(path)))


def _quickest_times(graph: Graph, watch: Watch) -> Floats:
    """Floyd and Warshall's shortest paths, by way of stops only.

    Cleaning makes no detour quicker: any way to a stop of another group has it too.
    """
    if graph.network.instance.travel.metric != "matrix":
        return graph.step
    quickest = graph.step.copy()
    for stop in watch(range(2 * graph.n)):
        np.minimum(quickest, quickest[:, stop, None] + quickest[stop], out=quickest)
    return quickest


def _narrow_windows(graph: Graph, quickest: Floats) -> tuple[Graph, Mask]:
    """Also returns the riders for whom some time is left."""
    pickups = np.arange(graph.n)
    dropoffs = pickups + graph.n
    starts, ends = (graph.network.problem.vehicle_types[end][:, None] for end in ("start", "end"))
    least_ride = quickest[pickups, dropoffs]
    earliest, latest = graph.earliest.copy(), graph.latest.copy()
    first_arrival = (earliest[starts] + quickest[starts, pickups]).min(axis=0)
    last_leaving = (latest[ends] - quickest[dropoffs, ends]).max(axis=0)

    earliest[pickups] = np.max(
        [earliest[pickups], first_arrival, earliest[dropoffs] - graph.max_ride], axis=0
    )
    earliest[dropoffs] = np.maximum(earliest[dropoffs], earliest[pickups] + least_ride)
    latest[dropoffs] = np.min(
        [latest[dropoffs], last_leaving, latest[pickups] + graph.max_ride], axis=0
    )
    latest[pickups] = np.minimum(latest[pickups], latest[dropoffs] - least_ride)

    is_open = earliest <= latest + graph.slack
    has_time = is_open[pickups] & is_open[dropoffs]
    # A rider who cannot be served still needs a value of B, and so keeps the old windows.
    is_empty = earliest > latest
    earliest[is_empty], latest[is_empty] = graph.earliest[is_empty], graph.latest[is_empty]
    return replace(graph, earliest=earliest, latest=latest, least_ride=least_ride), has_time

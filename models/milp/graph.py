"""The model's data: nodes with finite windows, and the arcs that each vehicle may drive."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Stop, Vehicle
from ..solving.kernels.records import Floats
from ..solving.network import Network

Mask = NDArray[np.bool_]

# HiGHS's tolerances are absolute, so times are restated in a unit that puts their span in here.
_SHORTEST_SPAN, _LONGEST_SPAN = 1.0, 1e4
# An arc goes only if it is later than this. The model's own numbers carry no such slack: given a
# window about as narrow as its tolerance, HiGHS's presolve has been seen to cut off the optimum.
SLACK = 1e-6


class Car(NamedTuple):
    """A vehicle, with the nodes where it starts and ends."""

    kind: int
    start: int
    end: int
    capacity: int
    max_duration: float
    fixed_cost: float


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered as in `Network`: pickups, drop-offs, then starts and ends.

    Attributes
    ----------
    step
        From the start of service at one node to the arrival at another: t plus the service time.
    least_ride, max_ride
        Limits on the time from the start of a rider's pickup to that of the drop-off.
    time_unit
        One unit of time here, in the instance's units.
    """

    network: Network
    cars: list[Car]
    earliest: Floats
    latest: Floats
    load: NDArray[np.int64]
    distance: Floats
    step: Floats
    least_ride: Floats
    max_ride: Floats
    time_unit: float

    @property
    def n(self) -> int:
        return self.network.n

    @property
    def span(self) -> float:
        return float(self.latest.max() - self.earliest.min())

    def nodes_of(self, car: Car) -> NDArray[np.intp]:
        """The rows and columns of the vehicle's table of arcs: all stops, its start, its end."""
        return np.array([*range(2 * self.n), car.start, car.end])


def build_graph(network: Network) -> Graph:
    instance, nodes = network.instance, network.problem.nodes
    requests, kinds = instance.requests, [instance.vehicles[group[0]] for group in network.fleet]
    stops = [request.pickup for request in requests] + [request.dropoff for request in requests]
    distance, step = network.matrices()
    step += nodes["service"][:, None]
    earliest, latest = _finite_windows(*_windows([*stops, *kinds, *kinds]), step, network.n)
    origin = earliest.min()
    unit = _time_unit(latest.max() - origin)
    all_seats = int(nodes["load"][: network.n].sum())
    cars = [
        Car(
            kind,
            int(record.start),
            int(record.end),
            min(int(record.capacity), all_seats),
            _limit(kinds[kind].max_duration) / unit,
            float(record.fixed_cost),
        )
        for kind, record in enumerate(network.problem.kinds)
        # No plan uses more vehicles than there are riders.
        for _ in range(min(record.vehicles, max(network.n, 1)))
    ]
    return Graph(
        network,
        cars,
        earliest=(earliest - origin) / unit,
        latest=(latest - origin) / unit,
        load=nodes["load"],
        distance=distance,
        step=step / unit,
        least_ride=nodes["service"][: network.n] / unit,
        max_ride=np.array([_limit(r.max_ride_time) + r.pickup.service for r in requests]) / unit,
        time_unit=unit,
    )


def _windows(windowed: list[Stop | Vehicle]) -> tuple[Floats, Floats]:
    """Counted from the last opening, in decimals, so that Unix times leave no rounding behind."""
    zero = Decimal(repr(max(each.earliest for each in windowed)))
    earliest = [float(Decimal(repr(each.earliest)) - zero) for each in windowed]
    latest = [float(Decimal(repr(each.latest)) - zero) for each in windowed]
    return np.array(earliest), np.array(latest)


def _limit(time: float | None) -> float:
    return math.inf if time is None else time


def _finite_windows(
    earliest: Floats, latest: Floats, step: Floats, n: int
) -> tuple[Floats, Floats]:
    """Big-M needs windows, and short ones.

    Every route has a shortest schedule that waits for nothing after the last window has opened,
    and one that does not set out earlier than the first deadline demands.
    """
    longest_route = step[: 2 * n].max(axis=1).sum() + step[2 * n :].max()
    latest = np.minimum(latest, earliest.max() + longest_route)
    return np.maximum(earliest, latest.min() - longest_route), latest


def _time_unit(span: float) -> float:
    if span > _LONGEST_SPAN:
        return 10.0 ** math.ceil(math.log10(span / _LONGEST_SPAN))
    return 10.0 ** math.floor(math.log10(min(span / _SHORTEST_SPAN, 1.0) or 1.0))


def plain_arcs(graph: Graph, car: Car) -> Mask:
    """Every arc that has a meaning and is not late by itself, over `graph.nodes_of(car)`."""
    n, nodes = graph.n, graph.nodes_of(car)
    start, end = 2 * n, 2 * n + 1
    arcs = np.zeros((len(nodes), len(nodes)), bool)
    arcs[:start, :start] = ~np.eye(2 * n, dtype=bool)
    arcs[start, :n] = arcs[n:start, end] = True
    arrival = graph.earliest[nodes, None] + graph.step[np.ix_(nodes, nodes)]
    arcs &= arrival <= graph.latest[nodes] + SLACK
    # The arc of a vehicle that stays unused. It takes no time and costs nothing.
    arcs[start, end] = True
    return arcs

"""The model's data: nodes with finite windows, and the arcs that each vehicle may drive."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats
from ..routing.network import Network
from .times import finite_windows, last_opening, shortened, stated_times, tolerated_times

Mask = NDArray[np.bool_]
Arc = tuple[int, int]

# HiGHS's tolerances are absolute, so times are restated in a unit that puts their span in here.
_SHORTEST_SPAN, _LONGEST_SPAN = 1.0, 1e4
# Times this close count as equal: by default, and where the limits include the checker's tolerance.
SLACK, _ROUNDING = 1e-6, 1e-10
# A model for HiGHS widens every limit by this share of all time, some times what big-M and its
# tolerances can blur. The digits keep it apart from any difference in people's data.
_LEEWAY = 1.37e-5


class Car(NamedTuple):
    """A vehicle, with the nodes where it starts and ends. `room` is its seats, then resources."""

    vehicle_type: int
    start: int
    end: int
    room: tuple[int, ...]
    max_duration: float
    fixed_cost: float
    distance_cost: float


@dataclass(frozen=True)
class Graph:
    """Nodes are numbered as in `Network`: pickups, drop-offs, then starts and ends.

    Attributes
    ----------
    load
        [node, k]: what a stop takes of `Car.room[k]`; negative at a drop-off.
    compatibility
        Equal for the stops of riders who may be aboard together.
    step
        From the start of service at one node to the arrival at another.
    least_ride, max_ride
        Limits on the time from the start of a rider's pickup to that of the drop-off.
    opens
        When each window opens, whereas `earliest` may be later.
    free
        As in `Times`, after `opens`.
    slack
        An arc goes only if it is later than this.
    time_unit
        One unit of time here, in the instance's units.
    leeway
        What `with_leeway` has added to `latest` and `max_ride`. Other limits need it added.
    """

    network: Network
    cars: list[Car]
    earliest: Floats
    latest: Floats
    load: NDArray[np.int64]
    compatibility: NDArray[np.int64]
    distance: Floats
    step: Floats
    least_ride: Floats
    max_ride: Floats
    opens: Floats
    free: Floats
    slack: float
    time_unit: float
    leeway: float = 0.0

    @property
    def n(self) -> int:
        return self.network.n

    @property
    def span(self) -> float:
        return float(self.latest.max() - self.earliest.min())

    def clock(self, moment: float) -> float:
        """A moment of the instance as a time here, if no gap has been shortened."""
        there, here = self._same_moment
        return here + (moment - there) / self.time_unit

    def moment(self, time: float) -> float:
        """The reverse of `clock`, without the last digits' noise."""
        there, here = self._same_moment
        return max(0.0, round(there + (time - here) * self.time_unit, 9))

    @cached_property
    def _same_moment(self) -> tuple[float, float]:
        return last_opening(self.network.instance), float(self.opens.max())

    def nodes_of(self, car: Car) -> NDArray[np.intp]:
        """The rows and columns of the vehicle's table of arcs: all stops, its start, its end."""
        return np.array([*range(2 * self.n), car.start, car.end])


def build_graph(network: Network, tolerant: bool = False, horizon: float | None = None) -> Graph:
    """A `tolerant` graph has every plan that the checker accepts.

    With a `horizon`, as in `finite_windows`, its times are the true ones.
    """
    problem, nodes = network.problem, network.problem.nodes
    distance, travel_time = network.matrices()
    step = steps_with_cleaning(network, travel_time)
    times = tolerated_times(network, step) if tolerant else stated_times(network, step)
    if tolerant and horizon is None:
        times = shortened(times, network)
    earliest, latest = finite_windows(times, network.n, horizon)
    origin = earliest.min()
    unit = _time_unit(latest.max() - origin)
    load = np.column_stack([nodes["load"], problem.needs])
    room = np.column_stack([problem.vehicle_types["capacity"], problem.resources])
    # More than all riders take together would only make big-M larger, and pools smaller.
    room = np.minimum(room, load[: network.n].sum(axis=0))
    cars = [
        Car(
            vehicle_type,
            int(record.start),
            int(record.end),
            tuple(room[vehicle_type].tolist()),
            float(times.max_duration[vehicle_type] / unit),
            float(record.fixed_cost),
            float(record.distance_cost),
        )
        for vehicle_type, record in enumerate(problem.vehicle_types)
        # No plan uses more vehicles than there are riders.
        for _ in range(min(record.vehicles, max(network.n, 1)))
    ]
    return Graph(
        network,
        cars,
        earliest=(earliest - origin) / unit,
        latest=(latest - origin) / unit,
        load=load,
        compatibility=nodes["compatibility"],
        distance=distance,
        step=times.step / unit,
        least_ride=nodes["service"][: network.n] / unit,
        max_ride=times.max_ride / unit,
        opens=(times.earliest - origin) / unit,
        free=times.free / unit,
        slack=_ROUNDING if tolerant else SLACK,
        time_unit=unit,
    )


def with_leeway(graph: Graph) -> Graph:
    """Each valid plan then lies well inside all limits, where no tolerance can cut it off."""
    leeway = _LEEWAY * max(graph.span, _SHORTEST_SPAN)
    return replace(
        graph, latest=graph.latest + leeway, max_ride=graph.max_ride + leeway, leeway=leeway
    )


def steps_with_cleaning(network: Network, cleaning_and_driving: Floats) -> Floats:
    """Cleaning depends only on a leg's two stops, so it is part of t[i, j] and needs no row."""
    return network.problem.nodes["service"][:, None] + cleaning_and_driving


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
    arcs &= arrival <= graph.latest[nodes] + graph.slack
    return arcs

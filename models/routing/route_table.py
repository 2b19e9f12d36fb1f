"""Many routes in a few flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..jit.arrays import Floats, Ints, Records
from ..jit.decorators import kernel
from .network import NodeRoute
from .problem import Problem
from .route import route_profit
from .timetable import new_timetable


@dataclass(frozen=True)
class RouteTable:
    """Route r has vehicle_types[r] and profits[r], and visits stops[starts[r]:starts[r + 1]]."""

    vehicle_types: Ints
    profits: Floats
    starts: NDArray[np.int64]
    stops: Ints

    @classmethod
    def from_sizes(
        cls, vehicle_types: Ints, profits: Floats, sizes: Ints, stops: Ints
    ) -> "RouteTable":
        starts = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        return cls(vehicle_types.astype(np.int32), profits, starts, stops.astype(np.int32))

    @classmethod
    def priced(
        cls, problem: Problem, vehicle_types: Ints, sizes: Ints, stops: Ints
    ) -> "RouteTable":
        """Work out the profits. An infeasible route earns minus infinity."""
        table = cls.from_sizes(vehicle_types, np.empty(len(vehicle_types)), sizes, stops)
        _fill_profits(
            problem,
            table.vehicle_types,
            table.starts,
            table.stops,
            table.profits,
            new_timetable(problem),
        )
        return table

    @classmethod
    def from_routes(cls, problem: Problem, routes: Sequence[NodeRoute]) -> "RouteTable":
        vehicle_types = np.array([vehicle_type for vehicle_type, _ in routes], np.int32)
        sizes = np.array([len(stops) for _, stops in routes], np.int32)
        stops = np.array([node for _, stops in routes for node in stops], np.int32)
        return cls.priced(problem, vehicle_types, sizes, stops)

    def __len__(self) -> int:
        return len(self.vehicle_types)

    def __iter__(self) -> Iterator[NodeRoute]:
        for vehicle_type, begin, end in zip(
            self.vehicle_types, self.starts, self.starts[1:], strict=False
        ):
            yield int(vehicle_type), self.stops[begin:end].tolist()

    def __add__(self, other: "RouteTable") -> "RouteTable":
        return RouteTable(
            np.concatenate([self.vehicle_types, other.vehicle_types]),
            np.concatenate([self.profits, other.profits]),
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.stops, other.stops]),
        )

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts).astype(np.int32)

    def take(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> "RouteTable":
        """The routes at the given positions, or where the mask is true."""
        sizes = self.sizes[chosen]
        moved_by = self.starts[:-1][chosen] - (np.cumsum(sizes) - sizes)
        stops = self.stops[np.repeat(moved_by, sizes) + np.arange(sizes.sum())]
        return RouteTable.from_sizes(self.vehicle_types[chosen], self.profits[chosen], sizes, stops)


@kernel
def _fill_profits(
    problem: Problem,
    vehicle_types: Ints,
    starts: NDArray[np.int64],
    stops: Ints,
    profits: Floats,
    timetable: Records,
) -> None:
    for route in range(len(vehicle_types)):
        profits[route] = route_profit(
            problem, vehicle_types[route], stops[starts[route] : starts[route + 1]], timetable
        )

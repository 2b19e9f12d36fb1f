"""Many routes in a few flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .kernels.records import Floats, Ints, Problem
from .kernels.routes import new_scratch
from .kernels.tables import fill_profits
from .network import KindRoute


@dataclass(frozen=True)
class RouteTable:
    """Route r belongs to kinds[r], earns profits[r] and visits stops[starts[r]:starts[r + 1]]."""

    kinds: Ints
    profits: Floats
    starts: NDArray[np.int64]
    stops: Ints

    @classmethod
    def from_sizes(cls, kinds: Ints, profits: Floats, sizes: Ints, stops: Ints) -> "RouteTable":
        starts = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        return cls(kinds.astype(np.int32), profits, starts, stops.astype(np.int32))

    @classmethod
    def priced(cls, problem: Problem, kinds: Ints, sizes: Ints, stops: Ints) -> "RouteTable":
        """Work out the profits. An infeasible route earns minus infinity."""
        table = cls.from_sizes(kinds, np.empty(len(kinds)), sizes, stops)
        fill_profits(
            problem, table.kinds, table.starts, table.stops, table.profits, new_scratch(problem)
        )
        return table

    @classmethod
    def from_routes(cls, problem: Problem, routes: Sequence[KindRoute]) -> "RouteTable":
        kinds = np.array([kind for kind, _ in routes], np.int32)
        sizes = np.array([len(stops) for _, stops in routes], np.int32)
        stops = np.array([node for _, stops in routes for node in stops], np.int32)
        return cls.priced(problem, kinds, sizes, stops)

    def __len__(self) -> int:
        return len(self.kinds)

    def __iter__(self) -> Iterator[KindRoute]:
        for kind, begin, end in zip(self.kinds, self.starts, self.starts[1:], strict=False):
            yield int(kind), self.stops[begin:end].tolist()

    def __add__(self, other: "RouteTable") -> "RouteTable":
        return RouteTable(
            np.concatenate([self.kinds, other.kinds]),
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
        return RouteTable.from_sizes(self.kinds[chosen], self.profits[chosen], sizes, stops)

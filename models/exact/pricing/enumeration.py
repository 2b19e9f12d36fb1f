"""Route enumeration: the best order for each vehicle type and set of riders that is still of use.

Pricing is then a look through that pool of routes. A partial enumeration is never used.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...jit.arrays import Floats, Ints
from ...jit.decorators import kernel
from ...routing.route_table import RouteTable
from ..graph import Words, as_words, lowest
from ..limits import Limits
from ..rows import Duals, Rows
from .labeller import Completions
from .pricer import Priced, Pricer, TypePaths, random_keys, table_of

_ROUTES_PER_ROUND, _ROUTES_PER_CALL = 150, 50_000
_MOST_ROUTES = 300_000
MOST_LABELS = 4_000_000
# A try may take about a third of the time spent so far, and the next one waits for a smaller gap.
_FIRST_LABELS, _LABELS_PER_SECOND = 100_000, 300_000
_GAP_FOR_NEXT_TRY = 0.6
# The share of the search's time that tries may waste.
_LOST_SHARE = 0.12
# Before branching, a large pool may take this many routes for each second that the run has had or
# has left, whichever is more. It needs these labels and bytes for each, its parts' pools included.
_LARGE_POOL_PER_SECOND, _LARGEST_POOL = 12_000, 1_500_000
_LABELS_PER_ROUTE, _BYTES_PER_ROUTE = 10, 2500
# A pool grows about as this power of the gap that it covers, so a small one foretells its size.
_GROWTH = 3.6
# As shares of the gap: what that small pool covers, and the least that a large one must.
_SAMPLE, _LEAST_REACH = 0.3, 0.6


class RoutePool:
    def __init__(self, routes: RouteTable) -> None:
        self.routes = routes

    def price(self, duals: Duals, margin: float) -> Priced:
        reduced, vehicle_types = self._reduced_profits(duals), self.routes.vehicle_types
        best_reduced = np.full(len(duals.vehicles), -math.inf)
        np.maximum.at(best_reduced, vehicle_types, reduced)
        gains = reduced - duals.vehicles[vehicle_types]
        improving = np.flatnonzero(gains > margin)
        chosen = improving[np.argsort(-gains[improving], kind="stable")[:_ROUTES_PER_ROUND]]
        return Priced(self.routes.take(chosen), best_reduced, is_exact=True)

    def narrowed(self, duals: Duals, least_reduced: Floats) -> "RoutePool":
        return self.take(self._reduced_profits(duals) >= least_reduced[self.routes.vehicle_types])

    def take(self, is_kept: NDArray[np.bool_]) -> "RoutePool":
        return RoutePool(self.routes.take(is_kept))

    def _reduced_profits(self, duals: Duals) -> Floats:
        routes, n, is_charged = self.routes, len(duals.riders), duals.subsets != 0
        marks = as_words(np.pad(duals.rows.members[:, is_charged], ((0, n), (0, 0))))
        reduced, by_node = routes.profits.copy(), np.pad(duals.riders, (0, n))
        paths = routes.starts, routes.stops
        _deduct_duals(reduced, paths, by_node, duals.subsets[is_charged], marks)
        return reduced


@kernel
def _deduct_duals(
    reduced: Floats, paths: tuple[Words, Ints], by_node: Floats, by_row: Floats, row_marks: Words
) -> None:
    """`paths` holds a table's starts and stops. A subset row charges every second marked node."""
    starts, stops = paths
    for route in range(len(reduced)):
        path, paid = stops[starts[route] : starts[route + 1]], 0.0
        for node in path:
            paid += by_node[node]
        for word in range(row_marks.shape[1]):
            odd = 0
            for node in path:
                charged = odd & row_marks[node, word]
                odd ^= row_marks[node, word]
                while charged:
                    paid += by_row[lowest(word, charged)]
                    charged &= charged - 1
        reduced[route] -= paid


class Enumerator:
    def __init__(self, pricer: Pricer, limits: Limits) -> None:
        self._pricer, self._problem = pricer, pricer.problem
        self._limits, self._run = limits, limits.run
        self._gap_too_wide = self._gap_out_of_reach = math.inf
        self._began, self._seconds_lost = self._run.elapsed, 0.0

    def all_routes(self, rows: Rows, most_labels: float) -> RoutePool | None:
        """Every feasible route; None if there are too many."""
        free = Duals(rows, np.zeros(len(rows.lower)))
        any_reduced = np.full(len(self._problem.vehicle_types), -math.inf)
        most_routes = _MOST_ROUTES if math.isfinite(most_labels) else math.inf
        return self._enumerate(free, any_reduced, most_labels, most_routes)

    def within_gap(self, duals: Duals, least_reduced: Floats, gap: float) -> RoutePool | None:
        """The routes with at least these reduced profits; None if there are too many."""
        began = self._run.elapsed
        if gap >= self._gap_too_wide or self._seconds_lost > _LOST_SHARE * (began - self._began):
            return None
        most_labels = min(MOST_LABELS, _FIRST_LABELS + _LABELS_PER_SECOND * (began - self._began))
        pool = self._enumerate(duals, least_reduced, most_labels, _MOST_ROUTES)
        if pool is None:
            self._gap_too_wide = _GAP_FOR_NEXT_TRY * gap
            self._seconds_lost += self._run.elapsed - began
        return pool

    def price(self, duals: Duals, margin: float, most_reduced: Floats) -> Priced:
        """Exactly, where optimistic labels have only given the most that a route could gain."""
        enough = duals.vehicles + margin
        least_reduced = np.where(most_reduced > enough, enough, math.inf)
        pool = self._enumerate(duals, least_reduced, math.inf, math.inf)
        assert pool is not None
        priced = pool.price(duals, margin)
        best_reduced = np.maximum(priced.best_reduced, np.minimum(most_reduced, enough))
        return priced._replace(best_reduced=best_reduced)

    def near_bound(
        self, duals: Duals, best_reduced: Floats, cutoff: float
    ) -> tuple[RoutePool, float] | None:
        """A large pool, and the profit above which it holds every plan; the cutoff if it can."""
        top = duals.bound(best_reduced)
        if not (gap := top - cutoff) < self._gap_out_of_reach:
            return None
        self._gap_out_of_reach = _GAP_FOR_NEXT_TRY * gap
        seconds = max(self._run.elapsed, self._run.remaining)
        most = min(_LARGE_POOL_PER_SECOND * seconds, _LARGEST_POOL)
        most = min(most, self._limits.room / _BYTES_PER_ROUTE)

        def above(floor: float, routes: float) -> RoutePool | None:
            least_reduced = duals.least_useful(best_reduced, floor - self._run.tolerance / 2)
            return self._enumerate(duals, least_reduced, _LABELS_PER_ROUTE * routes, routes)

        sample = above(top - _SAMPLE * gap, most * (_SAMPLE / _LEAST_REACH) ** _GROWTH)
        if sample is None:
            return None
        reach = _SAMPLE * gap * (most / max(len(sample.routes), 1)) ** (1 / _GROWTH)
        floor = max(top - reach, cutoff)
        pool = above(floor, 1.5 * most)
        return None if pool is None else (pool, floor)

    def _enumerate(
        self, duals: Duals, least_reduced: Floats, most_labels: float, most_routes: float
    ) -> RoutePool | None:
        forward, backward = self._pricer.forward, self._pricer.backward
        found: list[TypePaths] = [(0, np.zeros(0, np.int32), np.zeros(0, np.int32))]
        labels_left = most_labels
        for group in self._pricer.groups:
            wanted = [each for each in group if least_reduced[each] < math.inf]
            completions = None
            if np.isfinite(least_reduced[wanted]).any():
                # Riders are priced at their pickups in both directions, so that a forward and
                # a backward label add up.
                task = self._pricer.backward_task(group, duals, len(self._problem.riders))
                if not backward.label(task, most_labels=most_labels):
                    return None
                completions = Completions(backward.labels, task.node_keys, are_known=True)
            for vehicle_type in wanted:
                paths = self._enumerate_type(
                    vehicle_type, duals, least_reduced[vehicle_type], completions, labels_left
                )
                if paths is None or (most_routes := most_routes - len(paths[1])) < 0:
                    return None
                found.append(paths)
                labels_left -= forward.count
        routes = table_of(self._problem, found)
        pool = RoutePool(routes.take(np.isfinite(routes.profits)))
        return pool.narrowed(duals, least_reduced) if self._pricer.is_optimistic else pool

    def _enumerate_type(
        self,
        vehicle_type: int,
        duals: Duals,
        least_reduced: float,
        completions: Completions | None,
        most_labels: float,
    ) -> TypePaths | None:
        labeller, vehicle = self._pricer.forward, self._problem.vehicle_types[vehicle_type]
        cost_limit = -least_reduced - vehicle.fixed_cost
        # A reward for two riders together may arise only where two labels meet.
        rewards = -np.minimum(duals.subsets, 0.0).sum()
        task = self._pricer.forward_task(vehicle_type, duals)._replace(
            is_enumerating=True,
            is_optimistic=self._pricer.is_optimistic,
            is_discounted=self._pricer.is_discounted,
            node_keys=random_keys(labeller.graph),
            cost_limit=float(cost_limit + rewards),
        )
        if not labeller.label(task, completions, most_labels):
            return None
        finished = labeller.empty_labels()
        costs = labeller.final_costs(finished, vehicle.end)
        cheap = np.flatnonzero((costs <= cost_limit) & np.isfinite(costs))
        best_first = finished[cheap[np.argsort(costs[cheap], kind="stable")]]
        if self._pricer.is_optimistic:
            # Only its true profit tells which order of the same riders is best.
            parts = np.array_split(best_first, 1 + len(best_first) // _ROUTES_PER_CALL)
            tables = (table_of(self._problem, [self._paths(vehicle_type, part)]) for part in parts)
            profits = np.concatenate([table.profits for table in tables])
            best_first = best_first[np.argsort(-profits, kind="stable")]
        _, firsts = np.unique(labeller.riders_served(best_first), axis=0, return_index=True)
        return self._paths(vehicle_type, best_first[firsts[::-1]])

    def _paths(self, vehicle_type: int, labels: Ints) -> TypePaths:
        self._limits.check_time()
        sizes, stops = self._pricer.forward.paths_backwards(labels[::-1].copy())
        return vehicle_type, sizes[::-1], stops[::-1]

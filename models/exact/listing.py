"""Listing the best order for each vehicle kind and set of riders. A partial list is never used."""

import math

import numpy as np

from ..jit.arrays import Floats
from .inspection import Inspection
from .kernels.labelling import Completions
from .limits import Limits
from .pricing import KindPaths, Labelling, table_of
from .rows import Prices, Rows
from .tasks import random_keys

_MOST_ROUTES = 300_000
_MOST_LABELS = 4_000_000
# A try may take about a third of the time spent so far, and the next one waits for a smaller gap.
_FIRST_LABELS, _LABELS_PER_SECOND = 100_000, 300_000
_GAP_FOR_NEXT_TRY = 0.6
# The share of the search's time that tries may waste.
_LOST_SHARE = 0.12
# Before branching, a long list may take this many routes for each second that the run has had or
# has left, whichever is more. It needs these labels and bytes for each, its parts' lists included.
_LONG_LIST_PER_SECOND, _LONGEST_LIST = 12_000, 1_500_000
_LABELS_PER_ROUTE, _BYTES_PER_ROUTE = 10, 2500
# A list grows about as this power of the gap that it covers, so a short one foretells its length.
_GROWTH = 3.6
# As shares of the gap: what that short list covers, and the least that a long one must.
_SAMPLE, _LEAST_REACH = 0.3, 0.6


class Lister:
    def __init__(self, labelling: Labelling, limits: Limits) -> None:
        self._labelling, self._problem = labelling, labelling.problem
        self._limits, self._run = limits, limits.run
        self._gap_too_wide = self._gap_out_of_reach = math.inf
        self._began, self._seconds_lost = self._run.elapsed, 0.0

    def list_all(self, rows: Rows, at_any_size: bool) -> Inspection | None:
        """Every feasible route; None if there are too many."""
        free = Prices(rows, np.zeros(len(rows.lower)))
        any_worth = np.full(len(self._problem.vehicle_types), -math.inf)
        most = (math.inf, math.inf) if at_any_size else (_MOST_LABELS, _MOST_ROUTES)
        return self._list(free, any_worth, *most)

    def list_within(self, prices: Prices, least_worth: Floats, gap: float) -> Inspection | None:
        """The routes worth `least_worth` or more; None if there are too many."""
        began = self._run.elapsed
        if gap >= self._gap_too_wide or self._seconds_lost > _LOST_SHARE * (began - self._began):
            return None
        most_labels = min(_MOST_LABELS, _FIRST_LABELS + _LABELS_PER_SECOND * (began - self._began))
        listed = self._list(prices, least_worth, most_labels, _MOST_ROUTES)
        if listed is None:
            self._gap_too_wide = _GAP_FOR_NEXT_TRY * gap
            self._seconds_lost += self._run.elapsed - began
        return listed

    def list_far(
        self, prices: Prices, best_worth: Floats, cutoff: float
    ) -> tuple[Inspection, float] | None:
        """A long list, and the profit above which it holds every plan; the cutoff if it can."""
        top = prices.bound(best_worth)
        if not (gap := top - cutoff) < self._gap_out_of_reach:
            return None
        self._gap_out_of_reach = _GAP_FOR_NEXT_TRY * gap
        seconds = max(self._run.elapsed, self._run.remaining)
        most = min(_LONG_LIST_PER_SECOND * seconds, _LONGEST_LIST)
        most = min(most, self._limits.room / _BYTES_PER_ROUTE)

        def above(floor: float, routes: float) -> Inspection | None:
            least_worth = prices.least_useful_worth(best_worth, floor - self._run.tolerance / 2)
            return self._list(prices, least_worth, _LABELS_PER_ROUTE * routes, routes)

        sample = above(top - _SAMPLE * gap, most * (_SAMPLE / _LEAST_REACH) ** _GROWTH)
        if sample is None:
            return None
        reach = _SAMPLE * gap * (most / max(len(sample.routes), 1)) ** (1 / _GROWTH)
        floor = max(top - reach, cutoff)
        listed = above(floor, 1.5 * most)
        return None if listed is None else (listed, floor)

    def _list(
        self, prices: Prices, least_worth: Floats, most_labels: float, most_routes: float
    ) -> Inspection | None:
        forward, backward = self._labelling.forward, self._labelling.backward
        found: list[KindPaths] = []
        labels_left = most_labels
        for group in self._labelling.groups:
            completions = None
            if np.isfinite(least_worth).any():
                # Riders are priced at their pickups in both directions, so that a beginning and
                # an ending add up.
                task = self._labelling.backward_task(group, prices, len(self._problem.riders))
                if not backward.label(task, most_labels=most_labels):
                    return None
                completions = Completions(backward.labels, task.node_keys, are_known=True)
            for vehicle_type in group:
                paths = self._list_kind(
                    vehicle_type, prices, least_worth[vehicle_type], completions, labels_left
                )
                if paths is None or (most_routes := most_routes - len(paths[1])) < 0:
                    return None
                found.append(paths)
                labels_left -= forward.count
        routes = table_of(self._problem, found)
        return Inspection(routes.take(np.isfinite(routes.profits)))

    def _list_kind(
        self,
        vehicle_type: int,
        prices: Prices,
        least_worth: float,
        completions: Completions | None,
        most_labels: float,
    ) -> KindPaths | None:
        labeller, vehicle = self._labelling.forward, self._problem.vehicle_types[vehicle_type]
        cost_limit = -least_worth - vehicle.fixed_cost
        # A reward for two riders together may arise only where a beginning meets an ending.
        rewards = -np.minimum(prices.subsets, 0.0).sum()
        task = self._labelling.forward_task(vehicle_type, prices)._replace(
            is_listing=True,
            node_keys=random_keys(labeller.graph),
            cost_limit=float(cost_limit + rewards),
        )
        if not labeller.label(task, completions, most_labels):
            return None
        finished = labeller.empty_labels()
        costs = labeller.final_costs(finished, vehicle.end)
        cheap = np.flatnonzero((costs <= cost_limit) & np.isfinite(costs))
        cheapest_first = finished[cheap[np.argsort(costs[cheap], kind="stable")]]
        _, firsts = np.unique(labeller.riders_served(cheapest_first), axis=0, return_index=True)
        sizes, stops = labeller.paths_backwards(cheapest_first[firsts])
        return vehicle_type, sizes[::-1], stops[::-1]

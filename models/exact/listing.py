"""Listing the best order for each vehicle kind and set of riders. A partial list is never used."""

import math

import numpy as np

from ..solving.kernels.records import Floats
from ..solving.run import Run
from .kernels.labelling import Completions
from .pricing import Inspection, KindPaths, Labelling, table_of
from .rows import Prices, Rows
from .tasks import random_keys

_MOST_ROUTES = 300_000
_MOST_LABELS = 4_000_000
# A try may take about a third of the time spent so far, and the next one waits for a smaller gap.
_FIRST_LABELS, _LABELS_PER_SECOND = 100_000, 300_000
_GAP_FOR_NEXT_TRY = 0.6
# The share of the search's time that tries may waste.
_LOST_SHARE = 0.12


class Lister:
    def __init__(self, labelling: Labelling, run: Run) -> None:
        self._labelling, self._problem, self._run = labelling, labelling.problem, run
        self._gap_too_wide = math.inf
        self._began, self._seconds_lost = run.elapsed, 0.0

    def list_all(self, rows: Rows, at_any_size: bool) -> Inspection | None:
        """Every feasible route; None if there are too many."""
        free = Prices(rows, np.zeros(len(rows.lower)))
        any_worth = np.full(len(self._problem.kinds), -math.inf)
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
            for kind in group:
                paths = self._list_kind(kind, prices, least_worth[kind], completions, labels_left)
                if paths is None or (most_routes := most_routes - len(paths[1])) < 0:
                    return None
                found.append(paths)
                labels_left -= forward.count
        routes = table_of(self._problem, found)
        return Inspection(routes.take(np.isfinite(routes.profits)))

    def _list_kind(
        self,
        kind: int,
        prices: Prices,
        least_worth: float,
        completions: Completions | None,
        most_labels: float,
    ) -> KindPaths | None:
        labeller, vehicle = self._labelling.forward, self._problem.kinds[kind]
        cost_limit = -least_worth - vehicle.fixed_cost
        # A reward for two riders together may arise only where a beginning meets an ending.
        rewards = -np.minimum(prices.subsets, 0.0).sum()
        task = self._labelling.forward_task(kind, prices)._replace(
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
        return kind, sizes[::-1], stops[::-1]

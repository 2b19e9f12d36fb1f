"""A first plan by cheapest insertion, for HiGHS to improve on and for when it finds none."""

from collections.abc import Iterator

import numpy as np

from ..jit.arrays import Floats
from ..routing.network import Network
from ..runtime.run import Run
from ..solution.checker import check
from ..solution.verdict import is_missing_rider
from .graph import Car, Graph, Mask, build_graph

# On each route, only this many of the shortest detours are scheduled.
_DETOURS_TRIED = 30


def offer_first_plan(run: Run) -> None:
    """Required riders go first. However short the time, it goes on until it has placed someone."""
    if run.is_over and run.profit > 0:
        return
    graph = build_graph(Network(run.instance, for_bounds=True), tolerant=True)
    requests = run.instance.requests
    routes = [_Route(graph, car) for car in graph.cars]
    for rider in sorted(range(graph.n), key=lambda r: (not requests[r].required, graph.latest[r])):
        if run.is_over and any(route.stops for route in routes):
            break
        least_gain = -np.inf if requests[rider].required else 0.0
        # Of the unused vehicles, one of each kind will do.
        distinct = {(route.car, *route.stops): route for route in routes}.values()
        options = [(*each, route) for route in distinct for each in route.insertions(rider)]
        for gain, stops, route in sorted(options, key=lambda option: -option[0]):
            if gain <= least_gain or route.change_to(stops, least_gain):
                break
    run.offer(graph.network.solution((route.car.vehicle_type, route.stops) for route in routes))


class _Route:
    def __init__(self, graph: Graph, car: Car) -> None:
        self.graph, self.car = graph, car
        self.stops: list[int] = []
        self.profit = 0.0

    def change_to(self, stops: list[int], least_gain: float) -> bool:
        """Only if the checker accepts them and confirms the gain."""
        network = self.graph.network
        verdict = check(network.instance, network.solution([(self.car.vehicle_type, stops)]))
        is_valid = all(map(is_missing_rider, verdict.violations))
        if is_better := is_valid and verdict.objective - self.profit > least_gain:
            self.stops, self.profit = stops, verdict.objective
        return is_better

    def insertions(self, rider: int) -> Iterator[tuple[float, list[int]]]:
        """Ways to take the rider along, each with the most that it can gain."""
        path, dropoff = [self.car.start, *self.stops, self.car.end], rider + self.graph.n
        # A detour for each pair of legs, the pickup's not after the drop-off's.
        detours = self._detours(path, rider, rider)[:, None] + self._detours(path, dropoff, dropoff)
        np.fill_diagonal(detours, self._detours(path, rider, dropoff))
        legs = np.argwhere(np.triu(np.isfinite(detours))) + 1
        shortest = legs[np.argsort(detours[tuple(legs.T - 1)])[:_DETOURS_TRIED]].tolist()
        paths = [[*path[:a], rider, *path[a:b], dropoff, *path[b:]] for a, b in shortest]
        if paths:
            for profit, each in zip(self._profits(np.array(paths)), paths, strict=True):
                if profit > -np.inf:
                    yield profit - self.profit, each[1:-1]

    def _detours(self, path: list[int], first: int, last: int) -> Floats:
        """For each leg, the added distance by way of these stops; infinite if surely too late."""
        graph, before, after = self.graph, path[:-1], path[1:]
        added = graph.distance[before, first] + graph.distance[last, after]
        added += graph.distance[first, last] if first != last else 0
        added -= graph.distance[before, after]
        in_time = (graph.earliest[before] <= graph.latest[first] + graph.slack) & (
            graph.earliest[last] <= graph.latest[after] + graph.slack
        )
        return np.where(in_time, added, np.inf)

    def _profits(self, paths: np.ndarray) -> Floats:
        """Of paths with the same riders. It is too high where a ride limit forces a delay."""
        graph, car, instance = self.graph, self.car, self.graph.network.instance
        legs = paths[:, :-1], paths[:, 1:]
        busy = np.zeros(paths.shape)
        busy[:, 1:] = graph.step[legs].cumsum(axis=1)
        # When a vehicle that never waits would have to leave, to be inside each window.
        soonest, latest = graph.earliest[paths] - busy, graph.latest[paths] - busy
        waiting = np.maximum(0.0, soonest.max(axis=1) - latest.min(axis=1))
        riders = np.sort(paths[0])[: paths.shape[1] // 2 - 1]
        boarding, alighting = np.hsplit(np.take_along_axis(busy, paths.argsort(), 1)[:, :-2], 2)
        fits = (
            np.all(np.maximum.accumulate(soonest, axis=1) <= latest + graph.slack, axis=1)
            & np.all(graph.load[paths].cumsum(axis=1) <= car.room, axis=(1, 2))
            & self._keep_companies_apart(paths)
            & np.all(alighting - boarding <= graph.max_ride[riders] + graph.slack, axis=1)
            & (busy[:, -1] + waiting <= car.max_duration + graph.slack)
        )
        costs = car.distance_cost * graph.distance[legs].sum(axis=1)
        costs += instance.economics.waiting_cost * graph.time_unit * waiting + car.fixed_cost
        return np.where(fits, sum(instance.revenues[r] for r in riders) - costs, -np.inf)

    def _keep_companies_apart(self, paths: np.ndarray) -> Mask:
        stops, compatibility = paths[:, 1:-1], self.graph.compatibility
        is_empty = np.where(stops < self.graph.n, 1, -1).cumsum(axis=1) == 0
        return np.all(is_empty[:, :-1] | (np.diff(compatibility[stops]) == 0), axis=1)

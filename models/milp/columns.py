"""Translating between plans or PuLP's rows, and HiGHS's columns."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
from pulp import LpConstraintGE, lpSum

from ..jit.arrays import Floats
from ..runtime.highs.engine import Highs
from ..solution.plan import Route, Solution
from .variables import Constraint, Expression, Model, Terms


class Columns:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.position = {each.name: column for column, each in enumerate(model.problem.variables())}
        self.arcs = list(model.x)
        self.of_arcs = np.array([self.position[x.name] for x in model.x.values()], np.int32)
        of_firsts = [self.position[x.name] for x in model.first_stops.values()]
        self.of_routes = np.array([*self.of_arcs, *of_firsts], np.int32)

    def weights(self, terms: Terms) -> Floats:
        weights = np.zeros(len(self.position))
        for weight, variable in terms:
            if weight:
                weights[self.position[variable.name]] += weight
        return weights

    def value(self, expression: Expression, values: Floats) -> float:
        expression = lpSum([expression])
        terms = (
            weight * values[self.position[v.name]] for v, weight in expression.items() if weight
        )
        return math.fsum([expression.constant, *terms])

    def add_row(self, highs: Highs, inequality: Constraint) -> None:
        terms = {self.position[variable.name]: weight for variable, weight in inequality.items()}
        side = -inequality.constant
        bounds = (side, math.inf) if inequality.sense == LpConstraintGE else (-math.inf, side)
        highs.addRow(*bounds, len(terms), np.fromiter(terms, np.int32), list(terms.values()))

    def other_than(self, values: Floats) -> Constraint:
        """Some arc of this solution is left out, or one more vehicle sets out."""
        model, chosen = self.model, set(self._chosen(values))
        arcs = [(h, i, j) for h in model.vehicles for i, j in model.driven(h)]
        left_out = lpSum(1 - model.x[arc] for arc in arcs if arc in chosen)
        first_arcs = (arc for arc in arcs if arc[1] not in model.stops and arc not in chosen)
        left_out += lpSum(1 - model.first_stops[each] for each in self._first_stops(values))
        return left_out + lpSum(model.x[arc] for arc in first_arcs) >= 1

    def without_routes(self, plan: Solution) -> list[Constraint]:
        """No vehicle of its type drives any one of these routes."""
        model = self.model
        paths = (
            [model.x[h, i, j] for i, j in pairwise([start, *stops, pool.end])]
            for start, routes in self._routes_by_start(plan).items()
            for stops in routes
            for h, pool in enumerate(model.pools)
            if start in pool.starts
        )
        return [lpSum(path) <= len(path) - 1 for path in paths]

    def plan(self, values: Floats) -> Solution:
        """Follow each vehicle from its start. Arcs that it does not reach are no part of a plan."""
        model, chosen = self.model, self._chosen(values)
        successor = {(h, i): j for h, i, j in chosen if i in model.stops}
        type_at = {car.start: car.vehicle_type for car in model.graph.cars}
        routes = []
        for h, start, node in (arc for arc in chosen if arc[1] in type_at):
            stops = []
            while node in model.stops:
                stops.append(node)
                node = successor.pop((h, node), model.pools[h].end)
            routes.append((type_at[start], stops))
        network = model.graph.network
        if not model.first_stops:
            return network.solution(routes)
        route_from = {stops[0]: (type_, stops) for type_, stops in routes if stops}
        return Solution(
            [
                Route(model.instance.vehicles[vehicle].id, route.stops)
                for vehicle, stop in sorted(self._first_stops(values))
                for route in network.solution([route_from[stop]]).routes
            ]
        )

    def values(self, plan: Solution) -> Floats | None:
        """The plan's x and s, from which HiGHS works out the rest; None if it lacks an arc."""
        model, routes = self.model, self._routes_by_start(plan)
        values = np.zeros(len(self.position))
        for h, pool in enumerate(model.pools):
            for car in pool.cars:
                stops = routes[car.start].pop() if routes[car.start] else []
                for i, j in pairwise([car.start, *stops, pool.end]):
                    if (h, i, j) not in model.x:
                        return None
                    values[self.position[model.x[h, i, j].name]] += 1
                    if i in model.riders:
                        values[self.position[model.s[i].name]] = 1.0
        if model.first_stops:
            number = {vehicle.id: k for k, vehicle in enumerate(model.instance.vehicles)}
            driven = (number[route.vehicle] for route in plan.routes if route.stops)
            for vehicle, (_, nodes) in zip(
                driven, model.graph.network.routes_of(plan), strict=True
            ):
                values[self.position[model.first_stops[vehicle, nodes[0]].name]] = 1.0
        return values

    def _first_stops(self, values: Floats) -> list[tuple[int, int]]:
        firsts = self.model.first_stops.items()
        return [first for first, x in firsts if values[self.position[x.name]] > 0.5]

    def _chosen(self, values: Floats) -> list[tuple[int, int, int]]:
        return [self.arcs[index] for index in np.flatnonzero(values[self.of_arcs] > 0.5)]

    def _routes_by_start(self, plan: Solution) -> dict[int, list[list[int]]]:
        network, routes = self.model.graph.network, defaultdict(list)
        for vehicle_type, stops in network.routes_of(plan):
            routes[int(network.problem.vehicle_types[vehicle_type].start)].append(list(stops))
        return routes

"""Translating between plans and the values of HiGHS's columns."""

from itertools import pairwise

import numpy as np

from ..plans.solution import Solution
from ..solving.kernels.records import Floats
from .variables import Arc, Model


class Columns:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.position = {each.name: column for column, each in enumerate(model.problem.variables())}
        self.arcs = list(model.x)
        self.of_arcs = np.array([self.position[x.name] for x in model.x.values()], np.int32)

    def chosen(self, values: Floats) -> np.ndarray:
        """The columns of the arcs that are driven."""
        return self.of_arcs[values[self.of_arcs] > 0.5]

    def of_routes(self, plan: Solution) -> list[np.ndarray]:
        """The columns of each route's arcs, for every vehicle of its kind."""
        model = self.model
        paths = (
            [model.x[h, i, j].name for i, j in pairwise([car.start, *stops, car.end])]
            for kind, stops in model.graph.network.routes_of(plan)
            for h, car in enumerate(model.graph.cars)
            if car.kind == kind
        )
        return [np.array([self.position[name] for name in path], np.int32) for path in paths]

    def plan(self, values: Floats) -> Solution:
        """Follow each vehicle from its start. Arcs that it does not reach are no part of a plan."""
        driven = (self.arcs[index] for index in np.flatnonzero(values[self.of_arcs] > 0.5))
        successor = {(h, i): j for h, i, j in driven}
        routes = []
        for h, car in enumerate(self.model.graph.cars):
            stops, node = [], car.start
            while (node := successor.pop((h, node), car.end)) != car.end:
                stops.append(node)
            routes.append((car.kind, stops))
        return self.model.graph.network.solution(routes)

    def values(self, plan: Solution) -> dict[int, float] | None:
        """The plan's binaries, from which HiGHS works out the rest; None if it lacks an arc."""
        model, arcs = self.model, self._arcs_of(plan)
        if not all(arc in model.x for arc in arcs):
            return None
        pickups = [(h, i) for h, i, _ in arcs if i in model.riders]
        ones = [model.x[arc] for arc in arcs] + [model.s[i] for _, i in pickups]
        ones += [model.y[pickup] for pickup in pickups if pickup in model.y]
        zeros = dict.fromkeys(self.position.values(), 0.0)
        return zeros | {self.position[variable.name]: 1.0 for variable in ones}

    def _arcs_of(self, plan: Solution) -> list[Arc]:
        graph = self.model.graph
        # In the order that `cut_symmetry` asks for.
        routes = sorted(graph.network.routes_of(plan), key=lambda route: min(route[1]))
        of_kind = [
            iter([stops for kind, stops in routes if kind == wanted])
            for wanted in range(len(graph.network.fleet))
        ]
        return [
            (h, i, j)
            for h, car in enumerate(graph.cars)
            for i, j in pairwise([car.start, *next(of_kind[car.kind], []), car.end])
        ]

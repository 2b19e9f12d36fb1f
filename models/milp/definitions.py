"""What a user's expressions stand for, in the variables of either form of the model.

A definition is exact, not just a limit from one side, since a user may reward what we would avoid.
The rows that one needs are added when it is first asked for.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from pulp import lpSum

from ...instances import Instance
from .equations import eq1_profit
from .graph import Arc
from .variables import Constraint, Expression, Model, Variable, weighted

# In the place of a node: a vehicle's own start or end.
DEPOT = -1


class Symbol(NamedTuple):
    """A method of `_Routes` with its arguments, for one vehicle or, with None, for the fleet."""

    name: str
    vehicle: int | None = None
    nodes: tuple[int, ...] = ()


def start_counts_from(instance: Instance, stop: int) -> float:
    """No service at the stop starts earlier. Counting from here keeps the numbers small."""
    is_dropoff, rider = divmod(stop, len(instance.requests))
    request = instance.requests[rider]
    first_start = min(vehicle.earliest for vehicle in instance.vehicles)
    return max(first_start, request.pickup.earliest, request.dropoff.earliest * is_dropoff)


class Definitions:
    def __init__(self, model: Model) -> None:
        self._model = model
        sums = defaultdict(list)
        for h in model.vehicles:
            for arc in model.driven(h):
                sums[arc].append(model.x[h, *arc])
        self._fleet = _Routes(model, "fleet", {arc: lpSum(xs) for arc, xs in sums.items()})

    def of(self, symbol: Symbol) -> Expression:
        routes = self._fleet if symbol.vehicle is None else self._vehicles[symbol.vehicle]
        return lpSum([getattr(routes, symbol.name)(*symbol.nodes)])

    @cached_property
    def _vehicles(self) -> dict[int, "_Routes"]:
        """The model does not tell alike vehicles apart, so each gets a flow along its arcs.

        Only one arc leaves a stop. So once the first arcs are whole, all are.
        """
        model, network = self._model, self._model.graph.network
        vehicles, shares = {}, defaultdict(list)
        for record, group in zip(network.problem.vehicle_types, network.fleet, strict=True):
            start = int(record.start)
            pools = [h for h, pool in enumerate(model.pools) if start in pool.starts]
            arcs = {arc for h in pools for arc in model.driven(h)}
            arcs = {arc for arc in arcs if arc[0] == start or arc[0] in model.stops}
            for vehicle in group:
                vehicles[vehicle] = routes = self._flow_of(vehicle, start, sorted(arcs))
                for arc, x in routes.arcs.items():
                    shares[arc].append(x)
        for number, (arc, x) in enumerate(self._fleet.arcs.items(), start=1):
            self._fleet.add(f"shared_{number}", lpSum(shares[arc]) == x)
        return vehicles

    def _flow_of(self, vehicle: int, start: int, arcs: Iterable[Arc]) -> "_Routes":
        model, name = self._model, f"vehicle{vehicle + 1}"
        flow = {}
        for i, j in arcs:
            label = f"{name}_x_{model.label(i)}_{model.label(j)}"
            flow[i, j] = model.integer(label) if i == start else model.continuous(label)
            if i == start:
                model.first_stops[vehicle, j] = flow[i, j]
        routes = _Routes(model, name, flow)
        routes.add("once", routes.used() <= 1)
        for i in model.stops:
            routes.add(f"flow_{i + 1}", routes.entering(i) == routes.served(i))
        return routes


class _Routes:
    """Those of the fleet or of one vehicle, in the instance's units. `arcs` is 1 where driven."""

    def __init__(self, model: Model, name: str, arcs: dict[Arc, Expression]) -> None:
        self._model, self._graph, self._name, self.arcs = model, model.graph, name, arcs
        self._from: dict[int, list[Arc]] = defaultdict(list)
        self._into: dict[int, list[Arc]] = defaultdict(list)
        for arc in arcs:
            self._from[self._stop(arc[0])].append(arc)
            self._into[self._stop(arc[1])].append(arc)

    def add(self, name: str, row: Constraint) -> None:
        self._model.add_row(f"{self._name}_{name}", row)

    def profit(self) -> Expression:
        return weighted(eq1_profit(self._model))

    def distance(self) -> Expression:
        return weighted((self._graph.distance[arc], x) for arc, x in self.arcs.items())

    def used(self) -> Expression:
        return self.served(DEPOT)

    def served(self, stop: int) -> Expression:
        return lpSum(self.arcs[arc] for arc in self._from[stop])

    def entering(self, stop: int) -> Expression:
        return lpSum(self.arcs[arc] for arc in self._into[stop])

    def driven(self, i: int, j: int) -> Expression:
        return lpSum(self.arcs[arc] for arc in self._from[i] if self._stop(arc[1]) == j)

    def carried(self, i: int, j: int) -> Expression:
        return self._seats.get((i, j), 0)

    def load(self, stop: int) -> Expression:
        return lpSum(self._seats.get(arc, 0) for arc in self._from[stop])

    def start(self, stop: int) -> Expression:
        """After `start_counts_from`."""
        model, graph = self._model, self._graph
        zero = graph.clock(start_counts_from(model.instance, stop))
        return graph.time_unit * (model.start(stop) - zero * model.s[stop % graph.n])

    def ride(self, i: int) -> Expression:
        model, graph = self._model, self._graph
        service = graph.network.instance.requests[i].pickup.service
        return graph.time_unit * (model.start(graph.n + i) - model.start(i)) - service * model.s[i]

    def duration(self) -> Expression:
        return self._graph.time_unit * (self._idling + self._busy)

    def idling(self) -> Expression:
        return self._graph.time_unit * self._idling

    @cached_property
    def _seats(self) -> dict[Arc, Variable]:
        """Seats flow along the arcs between stops."""
        model, graph = self._model, self._graph
        arcs = [arc for arc in self.arcs if DEPOT not in map(self._stop, arc)]
        seats = {(i, j): model.continuous(f"{self._name}_load_{i + 1}_{j + 1}") for i, j in arcs}
        most = max(car.room[0] for car in graph.cars)
        for (i, j), taken in seats.items():
            self.add(f"seats_{i + 1}_{j + 1}", taken <= most * self.arcs[i, j])
        for i in model.stops:
            before, after = (
                lpSum(seats.get(arc, 0) for arc in side[i]) for side in (self._into, self._from)
            )
            self.add(f"boarding_{i + 1}", after == before + int(graph.load[i, 0]) * self.served(i))
        return seats

    @cached_property
    def _busy(self) -> Expression:
        return weighted((self._graph.step[arc], x) for arc, x in self.arcs.items())

    @cached_property
    def _idling(self) -> Variable:
        """From the first service to the last, less the steps between them."""
        model, step = self._model, self._graph.step
        idling = model.continuous(f"{self._name}_idling")
        first = lpSum(self._start_if(i, "first", self.driven(DEPOT, i)) for i in model.stops)
        last = lpSum(self._start_if(i, "last", self.driven(i, DEPOT)) for i in model.stops)
        between = (arc for arc in self.arcs if DEPOT not in map(self._stop, arc))
        steps = weighted((step[arc], self.arcs[arc]) for arc in between)
        self.add("idling", idling == last - first - steps)
        if self._name == "fleet":
            self.add("waiting", idling == lpSum(model.w))
        return idling

    def _start_if(self, stop: int, role: str, switch: Expression) -> Expression:
        """The product of the stop's start and a 0 or 1, after McCormick."""
        model, name = self._model, f"{role}_{stop + 1}"
        if not switch.items():
            return 0
        product = model.continuous(f"{self._name}_{name}")
        others, other_times = model.s[stop % self._graph.n] - switch, model.start(stop) - product
        earliest, latest = float(self._graph.earliest[stop]), float(self._graph.latest[stop])
        for side, time, share in (("if", product, switch), ("else", other_times, others)):
            self.add(f"{name}_{side}_earliest", time >= earliest * share)
            self.add(f"{name}_{side}_latest", time <= latest * share)
        return product

    def _stop(self, node: int) -> int:
        return node if node in self._model.stops else DEPOT

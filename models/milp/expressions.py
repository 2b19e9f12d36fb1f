"""The model as a user sees it: a PuLP problem, and expressions in the instance's ids and units.

Each expression is a variable of the problem, which stands for a `Symbol`. So a solve can tell what
the user's rows depend on, and use every reduction that is safe for that.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from pulp import LpConstraintGE, LpConstraintLE, LpMaximize, LpProblem, lpSum

from ...instances import InputError, Instance
from ..solution.plan import DROPOFF, PICKUP
from ..solution.verdict import Verdict
from .additions import PROFIT, Additions, Linear, Unknown, deadline
from .definitions import DEPOT, Definitions, Symbol, start_counts_from
from .variables import Expression, Model, Variable, bounds_of, new_variable

K = TypeVar("K")
# A request's id with "pickup" or "dropoff", or a vehicle's id with "start" or "end".
Place = tuple[str, str]


class _Lookup(Mapping[K, Expression]):
    """It makes an expression only when that is asked for."""

    def __init__(self, nodes: Mapping[K, int], make: Callable[[int], Expression]) -> None:
        self._nodes, self._make = nodes, make

    def __getitem__(self, key: K) -> Expression:
        return self._make(self._nodes[key])

    def __iter__(self) -> Iterator[K]:
        return iter(self._nodes)

    def __len__(self) -> int:
        return len(self._nodes)


@dataclass(frozen=True)
class Leg:
    """A drive from one place straight to another, with its distance and its driving time."""

    distance: float
    time: float
    _symbols: "_Symbols" = field(repr=False)
    _vehicle: int | None = field(repr=False)
    _nodes: tuple[int, int] = field(repr=False)

    @property
    def driven(self) -> Expression:
        """1 if it is driven."""
        return self._symbols.get(Symbol("driven", self._vehicle, self._nodes), most=1)

    @property
    def load(self) -> Expression:
        """The seats taken on it; 0 if it is not driven."""
        vehicle = None if DEPOT in self._nodes else self._vehicle
        return self._symbols.get(Symbol("carried", vehicle, self._nodes))


class Routes:
    """Expressions for the routes of the whole fleet, or for that of one vehicle.

    Attributes
    ----------
    served
        [request]: 1 if the request is served.
    """

    def __init__(self, instance: Instance, symbols: "_Symbols", vehicle: int | None) -> None:
        self.instance, self._symbols, self._vehicle = instance, symbols, vehicle
        self._riders = {request.id: i for i, request in enumerate(instance.requests)}
        self._stops = {
            (id_, action): i + len(self._riders) * (action == DROPOFF)
            for action in (PICKUP, DROPOFF)
            for id_, i in self._riders.items()
        }
        self.served: Mapping[str, Expression] = _Lookup(
            self._riders, lambda i: self._get("served", i, most=1)
        )

    @property
    def distance(self) -> Expression:
        return self._get("distance")

    @property
    def used(self) -> Expression:
        """How many vehicles set out."""
        return self._get("used", most=len(self.instance.vehicles) if self._vehicle is None else 1)

    @property
    def duration(self) -> Expression:
        """From departure to finish."""
        return self._get("duration")

    @property
    def idling(self) -> Expression:
        return self._get("idling")

    @cached_property
    def legs(self) -> dict[tuple[Place, Place], Leg]:
        """By origin and destination. A route without an end has a last leg of length 0."""
        instance, stops = self.instance, self._stops
        requests = {request.id: request for request in instance.requests}
        at = {(id_, action): getattr(requests[id_], action).location for id_, action in stops}
        found = [(a, b, self._vehicle) for a in stops for b in stops if a != b]
        for number, vehicle in enumerate(instance.vehicles):
            if self._vehicle in (None, number):
                start, end = (vehicle.id, "start"), (vehicle.id, "end")
                at |= {start: vehicle.start, end: vehicle.end}
                found += [(start, (id_, PICKUP), number) for id_ in requests]
                found += [((id_, DROPOFF), end, number) for id_ in requests]
        ends = [(at[a], at[a] if at[b] is None else at[b]) for a, b, _ in found]
        distances, times = instance.legs(*np.array(ends, int).reshape(-1, 2).T)
        legs = {}
        for (a, b, owner), distance, time in zip(found, distances, times, strict=True):
            lengths = (0.0, 0.0) if at[b] is None else (float(distance), float(time))
            if math.isfinite(lengths[1]):
                nodes = stops.get(a, DEPOT), stops.get(b, DEPOT)
                legs[a, b] = Leg(*lengths, self._symbols, owner, nodes)
        return legs

    def _get(self, name: str, *nodes: int, most: float = math.inf) -> Variable:
        return self._symbols.get(Symbol(name, self._vehicle, nodes), most=most)


class Expressions(Routes):
    """`plain` has the rows of the plain model. Without it, `problem` holds only the user's."""

    def __init__(self, instance: Instance, plain: Model | None = None) -> None:
        super().__init__(instance, _Symbols(plain), None)
        self.problem = self._symbols.problem
        self._plain, self._costs = plain, lpSum([])
        self.problem.setObjective(-self.profit)
        self.start: Mapping[Place, Expression] = _Lookup(self._stops, self._start)
        self.load: Mapping[Place, Expression] = _Lookup(self._stops, lambda i: self._get("load", i))
        self.ride: Mapping[str, Expression] = _Lookup(self._riders, lambda i: self._get("ride", i))
        self.vehicles = {
            vehicle.id: Routes(instance, self._symbols, number)
            for number, vehicle in enumerate(instance.vehicles)
        }

    @property
    def profit(self) -> Expression:
        """Less the costs added so far."""
        return self._symbols.get(PROFIT, least=-math.inf) - self._costs

    def add_cost(self, cost: Expression) -> None:
        """Take an amount of money off the profit."""
        self._costs = self._costs + cost
        sign = -1 if self.problem.sense == LpMaximize else 1
        self.problem.setObjective(self.problem.objective + sign * cost)

    def _start(self, stop: int) -> Expression:
        zero = start_counts_from(self.instance, stop)
        later = self._get("start", stop, most=max(0.0, deadline(self.instance, stop) - zero))
        return zero * self._get("served", stop % len(self._riders), most=1) + later

    def _read(self) -> tuple[Additions, list[Variable]]:
        """What the user has added, and the variable behind each of its unknowns."""
        problem, symbols = self.problem, self._symbols
        numbers = {symbols.get(PROFIT): 0}

        def linear(terms: Iterable[tuple[Variable, Any]], constant: Any) -> Linear:
            weights = {numbers.setdefault(v, len(numbers)): float(w) for v, w in terms if w}
            if not all(map(math.isfinite, [constant, *weights.values()])):
                raise InputError("an added row or cost has a number that is not finite")
            return Linear(weights, float(constant))

        rows = []
        for row in self._added_rows():
            left = linear(row.items(), row.constant)
            rows += [] if row.sense == LpConstraintLE else [left]
            rows += [] if row.sense == LpConstraintGE else [left.negated()]
        for variable, (_, least, most) in symbols.meanings.items():
            low, high = bounds_of(variable)
            rows += [linear([(variable, 1)], -low)] if low > least else []
            rows += [linear([(variable, -1)], high)] if high < most else []
        objective = linear(problem.objective.items(), problem.objective.constant)
        gain = objective if problem.sense == LpMaximize else objective.negated()
        return Additions(self.instance, [*map(self._unknown, numbers)], rows, gain), [*numbers]

    def _added_rows(self) -> list[Any]:
        problem, plain = self.problem, self._plain
        rows, own_rows = list(problem.constraints()), plain.row_names if plain else set()
        added = [row for row in rows if row.name not in own_rows]
        is_changed = plain and any(bounds_of(v) != old for v, old in plain.bounds.items())
        if is_changed or len(rows) - len(added) < len(own_rows):
            raise InputError("solve takes added rows only, and the model's own have been changed")
        if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
            raise InputError("HiGHS has no special ordered sets; use binary variables")
        return added

    def _unknown(self, variable: Variable) -> Unknown:
        if variable in self._symbols.meanings:
            return Unknown(*self._symbols.meanings[variable], is_integer=False)
        if self._plain and variable in self._plain.bounds:
            raise InputError(
                f"{variable.name} is internal to the model, which solve builds anew; "
                "use its expressions, such as legs and start"
            )
        return Unknown(None, *bounds_of(variable), variable.cat == "Integer")

    def _show(self, verdict: Verdict | None, values: Mapping[Variable, float]) -> None:
        """Let `pulp.value` read a solution, or forget the last one."""
        for variable in self._symbols.meanings:
            variable.varValue = None
        if verdict is None:
            return
        starts = {(s.request, s.action): s.start for route in verdict.routes for s in route.stops}
        self._symbols.get(PROFIT).varValue = verdict.objective + verdict.variant_cost
        self.distance.varValue = verdict.distance
        for place, stop in self._stops.items():
            zero = start_counts_from(self.instance, stop)
            self._start(stop)
            self._get("start", stop).varValue = starts.get(place, zero) - zero
            self.served[place[0]].varValue = float(place in starts)
        for variable, value in values.items():
            variable.varValue = value


class _Symbols:
    """A variable for each symbol that is asked for, with the row that defines it."""

    def __init__(self, plain: Model | None) -> None:
        self._plain, self._definitions = plain, Definitions(plain) if plain else None
        self.problem = plain.problem if plain else LpProblem("ridebench")
        self._variables: dict[Symbol, Variable] = {}
        self.meanings: dict[Variable, tuple[Symbol, float, float]] = {}

    def get(self, symbol: Symbol, least: float = 0.0, most: float = math.inf) -> Variable:
        if symbol not in self._variables:
            owner = "fleet" if symbol.vehicle is None else f"vehicle{symbol.vehicle + 1}"
            name = ".".join([owner, symbol.name, *(f"{node + 1}" for node in symbol.nodes)])
            variable = self._variables[symbol] = new_variable(self.problem, name, least, most)
            self.meanings[variable] = symbol, least, most
            if self._plain and self._definitions:
                self._plain.add_row(name, variable == self._definitions.of(symbol))
        return self._variables[symbol]

"""The dispatcher's board: the known riders and the routes ahead, kept in place for the route core.

It holds nothing of a request before that is admitted, and forgets it on delivery. So the work for a
request does not grow over the day.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ....instances import Instance, Request, Stop
from ....models.jit.arrays import Indices
from ....models.routing.insertion import new_insertion_evaluator
from ....models.routing.plan import UNSERVED, new_plan, set_route
from ....models.routing.problem import Problem
from ....models.solution.plan import DROPOFF, PICKUP, Visit
from ....models.solution.route_legs import place_of
from .bookings import Booking, changed
from .ground import Plane, Roads
from .motion import Fleet, schedule, worth
from .tables import RiderRecords, Tables

# How much a rider must be served.
OPTIONAL, REQUIRED, PROMISED = range(3)
_FIRST_SLOTS = 32
_ANY_VISITS = Visit("any", PICKUP), Visit("any", DROPOFF)
# From here on times count from the first request, lest they lose digits.
_VAST_CLOCK = 1e6
# Of the money on the routes concerned: a smaller gain is put down to rounding.
_LEAST_GAIN = 1e-9


class Board:
    """A rider is a *slot*, which is used again after delivery. Times count from `origin`.

    Attributes
    ----------
    requests
        By slot, with their fares stated and their locations those of `ground`.
    edited
        For each vehicle whose route the decision at hand has touched, its stops before that.
    """

    fleet: Fleet

    def __init__(self, instance: Instance, opening: float) -> None:
        self.name, self.units, self.economics = instance.name, instance.units, instance.economics
        self.cleaning, travel = instance.cleaning, instance.travel
        self.origin = float(math.floor(opening)) if opening > _VAST_CLOCK else 0.0
        self.now = self.opening = opening - self.origin
        self.is_matrix = travel.metric == "matrix"
        count = len(instance.vehicles)
        self.ground: Any = (
            Roads(travel, instance.locations, count) if self.is_matrix else Plane(travel)
        )

        def number(location: int | None) -> int | None:
            return (
                location if location is None else self.ground.number(place_of(instance, location))
            )

        self.vehicles = [
            changed(each, start=number(each.start), end=number(each.end))
            for each in instance.vehicles
        ]
        self.vehicle_numbers = {each.id: number for number, each in enumerate(self.vehicles)}
        kinds: dict[object, int] = {}
        self.kinds = [kinds.setdefault(changed(v, id=""), len(kinds)) for v in instance.vehicles]
        self.requests: dict[int, Request] = {}
        self.slots: dict[str, int] = {}
        self._visits: dict[int, list[Visit]] = {}
        self.priority: dict[int, int] = {}
        self.edited: dict[int, list[int]] = {}
        self.free: list[int] = []
        self._tables = Tables(instance, self.ground, self.origin)
        problem, self.cars = self._tables.of_fleet(self.vehicles, instance.distance_costs)
        self.pinned, self.free_at = self.cars["pinned"], self.cars["free_at"]
        self._lay_out(problem, [np.zeros(0)] * count, 0)

    # Riders

    def admit(self, booking: Booking) -> int:
        self.make_room(1)
        slot, request, ground = self.free.pop(), booking.request, self.ground
        pickup, dropoff, rider, needs = self.records_of(booking)
        problem = self.fleet.problem
        problem.nodes[slot], problem.nodes[self.n + slot] = pickup, dropoff
        problem.riders[slot] = rider
        if problem.has_loading_constraints:
            problem.needs[slot], problem.needs[self.n + slot] = needs, np.negative(needs)
        self.requests[slot] = changed(
            request,
            pickup=changed(request.pickup, location=ground.number(booking.pickup)),
            dropoff=changed(request.dropoff, location=ground.number(booking.dropoff)),
            revenue=booking.revenue,
        )
        self.slots[request.id] = slot
        self._visits[slot] = [changed(visit, request=request.id) for visit in _ANY_VISITS]
        self.priority[slot] = REQUIRED if request.required else OPTIONAL
        return slot

    def release(self, slot: int) -> None:
        del self.slots[self.requests.pop(slot).id], self.priority[slot]
        self.free.append(slot)

    def records_of(self, booking: Booking) -> RiderRecords:
        """It turns on the rules that they call for."""
        records, tables, problem = self._tables.of_rider(booking), self._tables, self.fleet.problem
        flags = problem.has_ride_limits, problem.has_loading_constraints
        has_new_rule = flags != (tables.has_ride_limits, tables.has_loading_constraints)
        if has_new_rule or problem.legs is not self.ground.legs:
            self.update()
        return records

    def visit_at(self, node: int) -> Visit:
        return self._visits[node % self.n][node >= self.n]

    def stop_at(self, node: int) -> Stop:
        request = self.requests[node % self.n]
        return request.pickup if node < self.n else request.dropoff

    def node_of(self, visit: Visit) -> int:
        return self.slots[visit.request] + (0 if visit.action == PICKUP else self.n)

    # Routes

    def stops(self, vehicle: int) -> list[int]:
        """The nodes that it has yet to serve."""
        first, length = self.pinned.item(vehicle) + 1, self._lengths.item(vehicle)
        return self.fleet.plan.paths[vehicle, first : length - 1].tolist()

    def aboard(self, vehicle: int) -> list[int]:
        pinned = self.fleet.plan.paths[vehicle, 1 : self.pinned.item(vehicle) + 1].tolist()
        return [] if vehicle in pinned else pinned

    def put(self, vehicle: int, stops: Sequence[int]) -> None:
        """Give it these stops, which must pair up with each other and with those aboard."""
        plan, before = self.fleet.plan, self.stops(vehicle)
        self.edited.setdefault(vehicle, before)
        for node in before:
            if node < self.n and plan.vehicle_of[node] == vehicle:
                plan.vehicle_of[node] = UNSERVED
        path = [*plan.paths[vehicle, 1 : self.pinned.item(vehicle) + 1].tolist(), *stops]
        if len(path) + 4 > plan.paths.shape[1]:
            self._lay_out(self.fleet.problem, self._paths(), 2 * len(path))
        set_route(self.fleet.problem, self.fleet.plan, vehicle, np.array(path, np.int32))

    def times(self, vehicle: int, ready: float | None = None) -> list[float] | None:
        """When its stops start and it is at its end; None if the route breaks a rule."""
        first, length = self.pinned.item(vehicle) + 1, self._lengths.item(vehicle)
        ready = self.free_at.item(vehicle) if ready is None else ready
        if length == 2:
            return [ready]
        if schedule(self.fleet, self._timed, vehicle, ready, self._times):
            return self._times[first:length].tolist()
        return None

    def departures(self, vehicle: int) -> tuple[float, float]:
        """The earliest of use and the latest, for its next stop and by the windows alone."""
        position = vehicle, self.pinned.item(vehicle) + 1
        visit, node = self.fleet.plan.visits[position], self.fleet.plan.paths[position]
        opens = self.fleet.problem.nodes["earliest"].item(node) - visit["drive"]
        return max(self.free_at.item(vehicle), opens), visit["latest_ahead"] - visit["drive"]

    def worth(self, *vehicles: int) -> float:
        return math.fsum(worth(self.fleet, vehicle) for vehicle in vehicles)

    def adopt(self, routes: dict[int, list[int]], value: Callable[..., float]) -> None:
        """Take over each independent part of a change that gains.

        Promises count first, required riders next, and then the `value` of the part's vehicles.
        """
        for part in self._parts(routes):
            before = {vehicle: self.stops(vehicle) for vehicle in part}
            rounding = _LEAST_GAIN * sum(abs(self.worth(vehicle)) for vehicle in part)
            least = self._served(part), value(*part) + rounding
            for vehicle in part:
                self.put(vehicle, routes[vehicle])
            if not (all(map(self.times, part)) and (self._served(part), value(*part)) > least):
                for vehicle, stops in before.items():
                    self.put(vehicle, stops)

    def prize(self) -> float:
        """Far more than any one rider can cost."""
        problem, routes, ground = self.fleet.problem, self.fleet.plan.routes, self.ground
        money = problem.vehicle_types["fixed_cost"], problem.riders["revenue"], abs(routes["cost"])
        trips = ((each.pickup.location, each.dropoff.location) for each in self.requests.values())
        lengths = (ground.drive(*map(ground.place, trip))[0] for trip in trips)
        longest = max(filter(math.isfinite, lengths), default=0.0)
        return (
            100 * float(sum(each.max() for each in money) + problem.distance_cost * longest) or 1.0
        )

    def in_play(self, spare: int) -> Indices:
        """The vehicles, but of those that are alike and still unused only so many."""
        left = dict.fromkeys(self.kinds, spare)
        playing = []
        for vehicle, length in enumerate(self._lengths.tolist()):
            left[self.kinds[vehicle]] -= length == 2
            if length > 2 or left[self.kinds[vehicle]] >= 0:
                playing.append(vehicle)
        return np.array(playing, np.int64)

    def _parts(self, routes: dict[int, list[int]]) -> Iterator[list[int]]:
        """The vehicles whose routes differ, in groups that exchange no riders."""
        parts: list[tuple[list[int], set[int]]] = []
        for vehicle, stops in routes.items():
            if stops != (before := self.stops(vehicle)):
                nodes = {*stops, *before}
                joined = [part for part in parts if not nodes.isdisjoint(part[1])]
                parts = [part for part in parts if part not in joined]
                members = [vehicle, *(other for part in joined for other in part[0])]
                parts.append((members, nodes.union(*(part[1] for part in joined))))
        return (members for members, _ in parts)

    def _served(self, vehicles: list[int]) -> tuple[int, int]:
        priorities = [self.priority[n] for v in vehicles for n in self.stops(v) if n < self.n]
        return priorities.count(PROMISED), priorities.count(REQUIRED)

    # The core's tables

    def update(self) -> None:
        """After the ground has grown, or a rider has brought a new rule."""
        problem = self.fleet.problem._replace(
            legs=self.ground.legs,
            has_ride_limits=self._tables.has_ride_limits,
            has_loading_constraints=self._tables.has_loading_constraints,
        )
        self.fleet = self.fleet._replace(problem=problem)
        self._timed = problem._replace(has_ride_limits=True)

    def make_room(self, riders: int) -> None:
        """So many free slots. Drop-offs get new numbers, so no decision may be under way."""
        if len(self.free) >= riders:
            return
        problem, n, count = self.fleet.problem, self.n, len(self.vehicles)
        more = max(riders, n - count, _FIRST_SLOTS)
        paths = [path + more * (path >= n) for path in self._paths()]

        def widened(table: Any, *gaps: int) -> Any:
            return np.insert(table, np.repeat(gaps, more), np.zeros(1, table.dtype), axis=0)

        problem.vehicle_types["start"] += 2 * more
        problem.vehicle_types["end"] += 2 * more
        problem = problem._replace(
            nodes=widened(problem.nodes, n, 2 * n),
            needs=widened(problem.needs, n, 2 * n),
            riders=widened(problem.riders, n),
        )
        self.free[:0] = range(n + more - 1, n - 1, -1)
        self._lay_out(problem, paths, max(map(len, paths)) + 4)

    def _paths(self) -> list[Any]:
        rows = zip(self.fleet.plan.paths, self._lengths.tolist(), strict=True)
        return [row[1 : length - 1].copy() for row, length in rows]

    def _lay_out(self, problem: Problem, paths: Sequence[Any], longest: int) -> None:
        numbers = np.arange(len(self.vehicles))
        plan = new_plan(problem, numbers, longest)
        evaluator = new_insertion_evaluator(plan, not self.is_matrix)
        self.fleet = Fleet(problem, plan, self.cars, evaluator, numbers)
        self.n = len(problem.riders)
        self._lengths, self._times = plan.routes["length"], np.zeros(plan.paths.shape[1])
        self.update()
        for vehicle, path in enumerate(paths):
            set_route(self.fleet.problem, plan, vehicle, path.astype(np.int32))

"""The dispatcher's board: the known riders and the routes ahead, kept in place for the route core.

It holds nothing of a request before that is admitted, and forgets it on delivery. So the work for a
request does not grow over the day.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...instances import Instance, Request, Stop
from ...instances.participants import known_at
from ...instances.problem import direct_legs
from ...models.jit.arrays import Indices, Records
from ...models.routing.insertion import new_insertion_evaluator
from ...models.routing.network import amounts_table
from ...models.routing.plan import UNSERVED, new_plan, set_route
from ...models.routing.problem import ANYWHERE, NODE, RIDER, VEHICLE_TYPE, Problem
from ...models.solution.plan import DROPOFF, PICKUP, Place, Visit
from ...models.solution.route_legs import place_of
from .ground import NEVER, Plane, Roads
from .motion import CAR, NO_GROUP, SLACK, Fleet, schedule, worth

_T = TypeVar("_T")

# How much a rider must be served.
OPTIONAL, REQUIRED, PROMISED = range(3)
_FIRST_SLOTS = 32
_ANY_VISITS = Visit("any", PICKUP), Visit("any", DROPOFF)
# From here on times count from the first request, lest they lose digits.
_VAST_CLOCK = 1e6
# Of the money on the routes concerned: a smaller gain is put down to rounding.
_LEAST_GAIN = 1e-9


class Booking(NamedTuple):
    """A request with all that the instance says of it."""

    known_at: float
    request: Request
    revenue: float
    direct_time: float
    pickup: Place
    dropoff: Place


def bookings_of(instance: Instance) -> list[Booking]:
    """In the order in which they become known."""
    direct_times = direct_legs(instance)[1].tolist()
    bookings = [
        Booking(
            known_at(request),
            request,
            revenue,
            direct_time,
            place_of(instance, request.pickup.location),
            place_of(instance, request.dropoff.location),
        )
        for request, revenue, direct_time in zip(
            instance.requests, instance.revenues, direct_times, strict=True
        )
    ]
    return sorted(bookings, key=lambda booking: booking.known_at)


def with_requests(instance: Instance, requests: Sequence[Request]) -> Instance:
    groups = {request.group for request in requests}
    cleaning = {group: time for group, time in instance.cleaning.items() if group in groups}
    return replace(instance, requests=requests, cleaning=cleaning)


def changed(frozen: _T, **changes: Any) -> _T:
    """`dataclasses.replace` without its checks, which would take longer than an answer."""
    copy = object.__new__(type(frozen))
    copy.__dict__.update(vars(frozen), **changes)
    return copy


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
        self._groups: dict[str | None, int] = {}
        self._classes: dict[object, int] = {}
        names = sorted({name for each in self.vehicles for name in each.resources})
        # One more column stands for whatever no vehicle has.
        self._columns = {name: column for column, name in enumerate([*names, ""])}
        self._set_up(instance.distance_costs)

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

    def records_of(self, booking: Booking) -> tuple[Any, Any, Any, list[int]]:
        """The two nodes, the rider and the needs. It turns on the rules that they call for."""
        request, origin = booking.request, self.origin
        group = self._groups.setdefault(request.group, len(self._groups))
        company = request.group, request.id if request.private else None
        compatibility = self._classes.setdefault(company, len(self._classes))
        cleaning = self.cleaning.get(request.group or "", 0.0)
        needs = [0] * len(self._columns)
        for name, amount in request.needs.items():
            needs[self._columns.get(name, -1)] += amount

        def node(stop: Stop, place: Place, load: int) -> Any:
            position = self.ground.position(place, group if self.cleaning else NO_GROUP, cleaning)
            return self._node(
                stop, position, service=stop.service, load=load, company=compatibility
            )

        def due(stop: Stop) -> float:
            return math.inf if stop.due is None else stop.due - origin

        pickup = node(request.pickup, booking.pickup, request.seats)
        dropoff = node(request.dropoff, booking.dropoff, -request.seats)
        limit = math.inf if request.max_ride_time is None else request.max_ride_time
        rider = _record(
            RIDER,
            revenue=booking.revenue,
            max_ride=request.pickup.service + limit + SLACK,
            cleaning=cleaning,
            wait_cost=0.0 if request.arrive_by else self.economics.rider_wait_cost,
            asked=request.pickup.earliest - origin,
            direct_ride=request.pickup.service + booking.direct_time,
            pickup_due=due(request.pickup),
            dropoff_due=due(request.dropoff),
            last_need=len(needs) if request.needs else 0,
            group=group,
            required=request.required,
        )
        problem = self.fleet.problem
        has_limits = problem.has_ride_limits or limit < math.inf
        has_loading = problem.has_loading_constraints or bool(compatibility or request.needs)
        flags = problem.has_ride_limits, problem.has_loading_constraints
        if flags != (has_limits, has_loading) or problem.legs is not self.ground.legs:
            self.update(has_ride_limits=has_limits, has_loading_constraints=has_loading)
        return pickup, dropoff, rider, needs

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

    def worth(self, vehicle: int) -> float:
        return worth(self.fleet, vehicle)

    def adopt(self, routes: dict[int, list[int]], value: Any = None) -> bool:
        """Take over each independent part of a change that gains. Returns whether any did.

        Promises count first, required riders next, and then the `value` of each vehicle.
        """
        has_gained, value = False, value or self.worth
        for part in self._parts(routes):
            before = {vehicle: self.stops(vehicle) for vehicle in part}
            served, worths = self._served(before.values()), [value(vehicle) for vehicle in part]
            least = math.fsum(worths) + _LEAST_GAIN * math.fsum(map(abs, worths))
            for vehicle in part:
                self.put(vehicle, routes[vehicle])
            if all(map(self.times, part)) and (
                self._served(routes[vehicle] for vehicle in part),
                math.fsum(map(value, part)),
            ) > (served, least):
                has_gained = True
                continue
            for vehicle, stops in before.items():
                self.put(vehicle, stops)
        return has_gained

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

    def _served(self, routes: Iterable[list[int]]) -> tuple[int, int]:
        priorities = [self.priority[node] for stops in routes for node in stops if node < self.n]
        return priorities.count(PROMISED), priorities.count(REQUIRED)

    # The core's tables

    def update(self, **changes: Any) -> None:
        problem = self.fleet.problem._replace(legs=self.ground.legs, **changes)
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
        self.fleet, self.n = (
            Fleet(problem, plan, self.cars, evaluator, numbers),
            len(problem.riders),
        )
        self._lengths, self._times = plan.routes["length"], np.zeros(plan.paths.shape[1])
        self.update()
        for vehicle, path in enumerate(paths):
            set_route(self.fleet.problem, plan, vehicle, path.astype(np.int32))

    def _set_up(self, distance_costs: Sequence[float]) -> None:
        """With no riders but the anchors."""
        vehicles, ground, count = self.vehicles, self.ground, len(self.vehicles)
        starts = [self._node(v, ground.position(ground.place(v.start))) for v in vehicles]
        anywhere = ANYWHERE, 0.0, 0.0, 0.0
        ends = [
            self._node(v, anywhere if v.end is None else ground.position(ground.place(v.end)))
            for v in vehicles
        ]
        riders, types = np.zeros(count, RIDER), np.zeros(count, VEHICLE_TYPE)
        riders["max_ride"] = riders["pickup_due"] = riders["dropoff_due"] = math.inf
        types["start"] = 2 * count + np.arange(count)
        types["end"], types["vehicles"] = types["start"] + count, 1
        types["capacity"] = [each.capacity for each in vehicles]
        limits = [math.inf if v.max_duration is None else v.max_duration for v in vehicles]
        types["max_duration"] = np.array(limits) + SLACK
        types["fixed_cost"] = [each.fixed_cost for each in vehicles]
        types["distance_cost"] = distance_costs
        self.cars = cars = np.zeros(count, CAR)
        self.pinned, self.free_at = cars["pinned"], cars["free_at"]
        cars["free_at"] = [each.earliest - self.origin for each in vehicles]
        cars["leave"] = cars["arrive"] = math.inf
        if self.is_matrix:
            cars["place"] = cars["last_place"] = [each.start for each in vehicles]
        prices = self.economics
        problem = Problem(
            nodes=np.array([*starts * 3, *ends, *starts * 2], NODE),
            riders=riders,
            vehicle_types=types,
            needs=np.zeros((6 * count, len(self._columns)), np.int64),
            resources=amounts_table([each.resources for each in vehicles], self._columns),
            legs=ground.legs,
            radius=ground.radius,
            time_per_distance=1 / (ground.travel.speed or 1.0),
            distance_cost=float(np.median(distance_costs)),
            waiting_cost=prices.waiting_cost,
            detour_cost=prices.detour_cost,
            lateness_cost=prices.lateness_cost,
            prices_time=bool(prices.rider_wait_cost or prices.detour_cost or prices.lateness_cost),
            has_ride_limits=False,
            has_loading_constraints=False,
            has_cleaning=bool(self.cleaning) and not self.is_matrix,
        )
        self._lay_out(problem, [np.zeros(0)] * count, 0)

    def _node(
        self, windowed: Any, position: Any, service: float = 0.0, load: int = 0, company: int = 0
    ) -> Any:
        row, x, y, z = position
        return _record(
            NODE,
            earliest=windowed.earliest - self.origin,
            latest=min(windowed.latest - self.origin + SLACK, NEVER),
            service=service,
            load=load,
            compatibility=company,
            place=row,
            x=x,
            y=y,
            z=z,
        )


def _record(kind: Any, **fields: Any) -> Records:
    return tuple([fields.get(name, 0) for name in kind.names])

"""The judge of every plan. It shares no evaluation code with a solver, so it can catch them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, chain, pairwise

from ...instances import Instance, Request, Vehicle
from ...instances.support import validation as valid
from .cabin import cabin_violations
from .journeys import measure_service
from .plan import DROPOFF, PICKUP, Route, Solution
from .schedule import Call, Ride, best_schedule, exactly, is_on_time, rounding_of
from .verdict import TimedRoute, TimedStop, Verdict, Violation

# A hair more than 1e-6, so that rounding does not decide on a stop that is late by exactly that.
TIME_TOLERANCE = 1.001e-6

_DONE = {PICKUP: "picked up", DROPOFF: "dropped off"}


def check(instance: Instance, solution: Solution) -> Verdict:
    """Schedule a plan, price it, measure its service, and list every constraint that it breaks.

    Each route gets its schedule of least duration. It is on time if some schedule misses no
    deadline, ride limit or duration limit by more than 1e-6.
    """
    valid.checked("instance", instance, valid.instance_of(Instance))
    valid.checked("solution", solution, valid.instance_of(Solution))
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    driven = [route for route in solution.routes if route.stops]

    visits = _visits_by_request(driven)
    violations = [*_fleet_violations(driven, vehicles), *_pairing_violations(visits, requests)]
    routes = []
    for route in driven:
        if route.vehicle in vehicles and all(stop.request in requests for stop in route.stops):
            drive = _Drive(instance, vehicles[route.vehicle], route, requests)
            violations += drive.violations()
            routes.append(drive.timed_route())

    served = [
        (request.id, revenue)
        for request, revenue in zip(instance.requests, instance.revenues, strict=True)
        if request.id in visits and all(visits[request.id].values())
    ]
    distance = math.fsum(route.distance for route in routes)
    waiting = math.fsum(route.waiting for route in routes)
    return Verdict(
        violations=tuple(violations),
        fares=math.fsum(revenue for _, revenue in served),
        driving_cost=_driving_cost(instance, routes),
        waiting_cost=instance.economics.waiting_cost * waiting,
        fixed_cost=math.fsum(vehicles[route.vehicle].fixed_cost for route in routes),
        distance=distance,
        waiting=waiting,
        served=tuple(request_id for request_id, _ in served),
        routes=tuple(routes),
        service=None if violations else measure_service(instance, routes),
    )


def _driving_cost(instance: Instance, routes: list[TimedRoute]) -> float:
    ids = (vehicle.id for vehicle in instance.vehicles)
    price_of = dict(zip(ids, instance.distance_costs, strict=True))
    driven_at = defaultdict(list)
    for route in routes:
        driven_at[price_of[route.vehicle]].append(route.distance)
    return math.fsum(price * math.fsum(distances) for price, distances in driven_at.items())


# For each request and action: the vehicles that do it, and at which position of their route.
_Visits = dict[str, dict[str, list[tuple[str, int]]]]


def _visits_by_request(routes: list[Route]) -> _Visits:
    visits: _Visits = defaultdict(lambda: {PICKUP: [], DROPOFF: []})
    for route in routes:
        for position, stop in enumerate(route.stops):
            visits[stop.request][stop.action].append((route.vehicle, position))
    return dict(visits)


def _fleet_violations(routes: list[Route], vehicles: Mapping[str, Vehicle]) -> Iterator[Violation]:
    for vehicle, uses in Counter(route.vehicle for route in routes).items():
        if vehicle not in vehicles:
            yield Violation("(3)", vehicle, None, uses, f"vehicle {vehicle} is not in the fleet")
        elif uses > 1:
            yield Violation("(3)", vehicle, None, uses - 1, f"vehicle {vehicle} has {uses} routes")


def _pairing_violations(visits: _Visits, requests: Mapping[str, Request]) -> Iterator[Violation]:
    for rider, request in requests.items():
        if request.required and rider not in visits:
            yield Violation("(2)", None, rider, 1, f"rider {rider} is required but not served")
    for rider, actions in visits.items():
        pickups, dropoffs = actions[PICKUP], actions[DROPOFF]
        vehicle = (pickups or dropoffs)[0][0]
        faults: list[tuple[str, int, str]] = [
            ("(6)", len(calls) - 1, f"is {_DONE[action]} {len(calls)} times")
            for action, calls in actions.items()
            if len(calls) > 1
        ]
        if rider not in requests:
            faults.append(("(2)", 1, "is not in the instance"))
        elif not dropoffs:
            faults.append(("(7)", 1, f"boards vehicle {vehicle} and is never dropped off"))
        elif not pickups:
            faults.append(("(7)", 1, f"leaves vehicle {vehicle} but is never picked up"))
        elif dropoffs[0][0] != vehicle:
            faults.append(("(7)", 1, f"boards vehicle {vehicle} but leaves {dropoffs[0][0]}"))
        elif (early := pickups[0][1] - dropoffs[0][1]) > 0:
            faults.append(("precedence", early, f"leaves vehicle {vehicle} before boarding it"))
        for constraint, size, fault in faults:
            yield Violation(constraint, vehicle, rider, size, f"rider {rider} {fault}")


def _cleanings(instance: Instance, riders: list[Request]) -> list[float]:
    """The cleaning after each stop of a route, given whose stop each is."""
    between = [
        instance.cleaning.get(rider.group or "", 0.0) if rider.group != following.group else 0.0
        for rider, following in pairwise(riders)
    ]
    return [*between, 0.0]


class _Drive:
    """One vehicle on one route."""

    def __init__(
        self, instance: Instance, vehicle: Vehicle, route: Route, requests: Mapping[str, Request]
    ) -> None:
        self.vehicle = vehicle
        self.max_duration = math.inf if vehicle.max_duration is None else vehicle.max_duration
        self.visits = route.stops
        self.time_unit = instance.units.time
        self.riders = [requests[visit.request] for visit in route.stops]
        self.stops = [
            rider.pickup if visit.action == PICKUP else rider.dropoff
            for rider, visit in zip(self.riders, route.stops, strict=True)
        ]
        path = [vehicle.start, *(stop.location for stop in self.stops)]
        if vehicle.end is not None:
            path.append(vehicle.end)
        distances, times = (legs.tolist() for legs in instance.legs(path[:-1], path[1:]))
        self.path = path
        self.roadless = [leg for leg, time in enumerate(times) if time == math.inf]
        # Such a leg counts as nothing, so that the rest of the route can still be judged.
        for leg in self.roadless:
            distances[leg] = times[leg] = 0.0
        self.distance = math.fsum(distances)
        self.cleanings = _cleanings(instance, self.riders)
        # On the leg and not in the stop's service, where it would shorten a ride that starts there.
        for leg, cleaning in enumerate(self.cleanings[:-1], start=1):
            times[leg] += cleaning
        self.calls = [
            Call(vehicle.earliest, math.inf, 0.0, 0.0),
            *(
                Call(stop.earliest, stop.latest, stop.service, drive)
                for stop, drive in zip(self.stops, times, strict=False)
            ),
            Call(vehicle.earliest, vehicle.latest, 0.0, 0.0 if vehicle.end is None else times[-1]),
        ]
        self.rides, self.loads = self._follow_riders()
        self.tolerance = TIME_TOLERANCE
        blur = rounding_of(self.calls)
        if blur and not is_on_time(
            self.calls, self.rides, self.max_duration, self.tolerance - blur
        ):
            self._count_exactly()
        self.schedule = best_schedule(self.calls, self.rides)

    def _count_exactly(self) -> None:
        self.calls = [Call(*map(exactly, call)) for call in self.calls]
        self.rides = [ride._replace(limit=exactly(ride.limit)) for ride in self.rides]
        self.max_duration, self.tolerance = exactly(self.max_duration), exactly(self.tolerance)

    def _follow_riders(self) -> tuple[list[Ride], list[int]]:
        """Limited rides, and the load after each stop. Only who is aboard can get off."""
        boarded_at: dict[str, int] = {}
        rides, changes = [], []
        for call, (rider, visit) in enumerate(zip(self.riders, self.visits, strict=True), start=1):
            change = 0
            if visit.action == PICKUP and rider.id not in boarded_at:
                boarded_at[rider.id] = call
                change = rider.seats
            elif visit.action == DROPOFF and rider.id in boarded_at:
                pickup = boarded_at.pop(rider.id)
                change = -rider.seats
                if rider.max_ride_time is not None:
                    rides.append(Ride(pickup, call, rider.max_ride_time))
            changes.append(change)
        return rides, list(accumulate(changes))

    def violations(self) -> Iterator[Violation]:
        found = list(self._limits_missed())
        # The shortest schedule uses the tolerance of one limit only; another may use them all.
        if found and is_on_time(self.calls, self.rides, self.max_duration, self.tolerance):
            found = [violation for violation in found if violation.constraint == "(12)"]
        in_cabin = cabin_violations(self.vehicle, self.visits, self.riders)
        return chain(self._roads_missing(), found, in_cabin)

    def _roads_missing(self) -> Iterator[Violation]:
        vehicle = self.vehicle.id
        for leg in self.roadless:
            rider = self.visits[leg].request if leg < len(self.visits) else None
            goal = f"rider {rider} is {_DONE[self.visits[leg].action]}" if rider else "it ends"
            fault = (
                f"vehicle {vehicle} has no road from location {self.path[leg]} "
                f"to location {self.path[leg + 1]}, where {goal}"
            )
            yield Violation("no_road", vehicle, rider, 1, fault)

    def _limits_missed(self) -> Iterator[Violation]:
        vehicle, schedule = self.vehicle, self.schedule
        lateness = [float(late) for late in schedule.lateness]
        for visit, late, load in zip(self.visits, lateness[1:], self.loads, strict=False):
            rider = visit.request
            if late > TIME_TOLERANCE:
                fault = f"rider {rider} is {_DONE[visit.action]} {self._span(late)} late"
                yield Violation("(11)", vehicle.id, rider, late, f"{fault} by vehicle {vehicle.id}")
            if visit.action == PICKUP and load > vehicle.capacity:
                fault = (
                    f"vehicle {vehicle.id} carries {load} with rider {rider} aboard, "
                    f"over its capacity of {vehicle.capacity}"
                )
                yield Violation("(12)", vehicle.id, rider, load - vehicle.capacity, fault)
        for ride, excess in zip(self.rides, map(float, schedule.ride_excess), strict=True):
            if excess > TIME_TOLERANCE:
                rider = self.visits[ride.pickup - 1].request
                fault = f"rider {rider} rides {self._span(excess)} too long in vehicle {vehicle.id}"
                yield Violation("ride_time", vehicle.id, rider, excess, fault)
        if (late := lateness[-1]) > TIME_TOLERANCE:
            fault = f"vehicle {vehicle.id} finishes {self._span(late)} late"
            yield Violation("(11)", vehicle.id, None, late, fault)
        if (excess := float(schedule.duration - self.max_duration)) > TIME_TOLERANCE:
            fault = f"vehicle {vehicle.id} is out {self._span(excess)} too long"
            yield Violation("(10)", vehicle.id, None, excess, fault)

    def _span(self, time: float) -> str:
        amount = f"{time:.2f}" if time >= 0.1 else f"{time:.2g}"
        return f"{amount} {self.time_unit}".rstrip()

    def timed_route(self) -> TimedRoute:
        starts, calls = self.schedule.starts, self.calls
        stops = []
        for call, (visit, stop) in enumerate(zip(self.visits, self.stops, strict=True), start=1):
            arrival = starts[call - 1] + calls[call - 1].service + calls[call].drive_from_previous
            start, load = starts[call], self.loads[call - 1]
            arrival, cleaning = min(arrival, start), self.cleanings[call - 1]
            stops.append(
                TimedStop(
                    visit.request, visit.action, stop.location, arrival, start, load, cleaning
                )
            )
        return TimedRoute(
            self.vehicle.id,
            tuple(stops),
            starts[0],
            starts[-1],
            self.distance,
            self.schedule.waiting,
        )

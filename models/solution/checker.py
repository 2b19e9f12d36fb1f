"""The judge of every plan. It shares no evaluation code with a solver, so it can catch them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, chain, pairwise

from ...instances import Instance, Request, Stop, Vehicle
from ...instances.features import prices_riders_time
from ...instances.problem import direct_legs
from ...instances.support import validation as valid
from .drives import DriveChecker
from .journeys import measure_service, party_size
from .loading import loading_violations
from .plan import DROPOFF, PICKUP, Route, Solution
from .schedule import (
    Node,
    Prices,
    Ride,
    Schedule,
    best_schedule,
    exactly,
    given_schedule,
    is_on_time,
    rounding_of,
)
from .verdict import TimedRoute, TimedStop, Verdict, Violation

# A hair more than 1e-6, so that rounding does not decide on a stop that is late by exactly that.
TIME_TOLERANCE = 1.001e-6

_DONE = {PICKUP: "picked up", DROPOFF: "dropped off"}


def check(instance: Instance, solution: Solution) -> Verdict:
    """Schedule a plan, price it, measure its service, and list every constraint that it breaks.

    Each route gets its cheapest schedule, and of those the one with the least time aboard. It is
    on time if some schedule misses no deadline, ride limit or duration limit by over 1e-6.
    A timed plan is tested and priced on its own times, and on its drives if it records them.
    """
    valid.checked("instance", instance, valid.instance_of(Instance))
    valid.checked("solution", solution, valid.instance_of(Solution))
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    requests = {request.id: request for request in instance.requests}
    driven = [route for route in solution.routes if route.is_driven]

    visits = _visits_by_request(driven)
    violations = [*_fleet_violations(driven, vehicles), *_pairing_violations(visits, requests)]
    wait_costs = None
    if prices_riders_time(instance):
        wait_costs = dict(zip(requests, instance.rider_wait_costs, strict=True))
    routes, riders_costs = [], [(0.0, 0.0, 0.0)]
    log = DriveChecker(instance, requests, TIME_TOLERANCE)
    for route in driven:
        if route.vehicle in vehicles and all(stop.request in requests for stop in route.stops):
            vehicle, timed = vehicles[route.vehicle], None
            if route.stops:
                tour = _Tour(instance, vehicle, route, requests, wait_costs)
                violations += tour.violations()
                timed = tour.timed_route()
                riders_costs.append(tour.riders_costs())
            if timed is None or route.drives is not None:
                timed = log.follow(vehicle, timed, route.drives or (), violations)
            routes.append(timed)

    served = [
        (request.id, revenue)
        for request, revenue in zip(instance.requests, instance.revenues, strict=True)
        if request.id in visits and all(visits[request.id].values())
    ]
    distance = math.fsum(route.distance for route in routes)
    waiting = math.fsum(route.waiting for route in routes)
    wait_cost, detour_cost, lateness_cost = map(math.fsum, zip(*riders_costs, strict=True))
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
        rider_wait_cost=wait_cost,
        detour_cost=detour_cost,
        lateness_cost=lateness_cost,
        timed=solution.timed,
        replanned=solution.replanned,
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
            ("(6)", len(stops) - 1, f"is {_DONE[action]} {len(stops)} times")
            for action, stops in actions.items()
            if len(stops) > 1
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


def _due(stop: Stop) -> float:
    return math.inf if stop.due is None else stop.due


class _Tour:
    """One vehicle on one route. `wait_costs` is by request, and None if riders' time is free."""

    def __init__(
        self,
        instance: Instance,
        vehicle: Vehicle,
        route: Route,
        requests: Mapping[str, Request],
        wait_costs: Mapping[str, float] | None,
    ) -> None:
        self.instance, self.vehicle = instance, vehicle
        self.max_duration = math.inf if vehicle.max_duration is None else vehicle.max_duration
        self.visits, self.is_timed = route.stops, route.starts is not None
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
        self.nodes = [
            Node(vehicle.earliest, math.inf, 0.0, 0.0),
            *(
                Node(stop.earliest, stop.latest, stop.service, drive, _due(stop))
                for stop, drive in zip(self.stops, times, strict=False)
            ),
            Node(vehicle.earliest, vehicle.latest, 0.0, 0.0 if vehicle.end is None else times[-1]),
        ]
        self.rides, self.loads, self.people = self._follow_riders()
        self.prices = None if wait_costs is None else self._prices(wait_costs)
        self.tolerance = TIME_TOLERANCE
        if route.starts is None:
            self.schedule = self._best_schedule()
        else:
            # On a vast clock, a time cannot be written to within 1e-6.
            self.tolerance = max(TIME_TOLERANCE, 4 * math.ulp(max(route.starts)))
            self.schedule = given_schedule(self.nodes, self.rides, route.starts, self.tolerance)

    def _prices(self, wait_costs: Mapping[str, float]) -> Prices:
        waits = [0.0] * len(self.nodes)
        for ride in self.rides:
            waits[ride.pickup] = wait_costs[self.visits[ride.pickup - 1].request]
        prices = self.instance.economics
        return Prices(prices.waiting_cost, prices.detour_cost, prices.lateness_cost, waits)

    def _best_schedule(self) -> Schedule:
        blur = rounding_of(self.nodes)
        if blur and not is_on_time(
            self.nodes, self.rides, self.max_duration, self.tolerance - blur
        ):
            self._count_exactly()
        return best_schedule(self.nodes, self.rides, self.max_duration, self.prices)

    def _count_exactly(self) -> None:
        self.nodes = [Node(*map(exactly, node)) for node in self.nodes]
        self.rides = [ride._replace(limit=exactly(ride.limit)) for ride in self.rides]
        self.max_duration, self.tolerance = exactly(self.max_duration), exactly(self.tolerance)

    def _follow_riders(self) -> tuple[list[Ride], list[int], list[int]]:
        """The rides, and the seats taken and people aboard after each stop."""
        boarded_at: dict[str, int] = {}
        rides, seats, people = [], [], []
        for node, (rider, visit) in enumerate(zip(self.riders, self.visits, strict=True), start=1):
            # In an invalid plan, a rider may board twice or leave without having boarded.
            change = 0
            if visit.action == PICKUP and rider.id not in boarded_at:
                boarded_at[rider.id], change = node, 1
            elif visit.action == DROPOFF and rider.id in boarded_at:
                limit = math.inf if rider.max_ride_time is None else rider.max_ride_time
                rides.append(Ride(boarded_at.pop(rider.id), node, limit))
                change = -1
            seats.append(change * rider.seats)
            people.append(change * party_size(rider))
        return rides, list(accumulate(seats)), list(accumulate(people))

    def violations(self) -> Iterator[Violation]:
        found = list(self._limits_missed())
        if self.is_timed:
            found = [*self._starts_too_early(), *found]
        # The best schedule uses the tolerance of one limit only; another may use them all.
        elif found and is_on_time(self.nodes, self.rides, self.max_duration, self.tolerance):
            found = [violation for violation in found if violation.constraint == "(12)"]
        loading = loading_violations(self.vehicle, self.visits, self.riders)
        return chain(self._roads_missing(), found, loading)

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

    def _starts_too_early(self) -> Iterator[Violation]:
        vehicle, show = self.vehicle.id, self.instance.units.show_time
        for node, (visit, stop) in enumerate(zip(self.visits, self.stops, strict=True), start=1):
            start = self.schedule.starts[node]
            origin = "start" if node == 1 else "previous stop"
            comes = f"vehicle {vehicle} can get there from its {origin}"
            for constraint, early, event in (
                ("(8)", self.schedule.before_arrival[node], comes),
                ("(11)", stop.earliest - start, "the window opens"),
            ):
                if early > self.tolerance:
                    fault = (
                        f"rider {visit.request} is {_DONE[visit.action]} at {show(start)}, "
                        f"{self._span(early)} before {event}"
                    )
                    yield Violation(constraint, vehicle, visit.request, early, fault)

    def _limits_missed(self) -> Iterator[Violation]:
        vehicle, schedule = self.vehicle, self.schedule
        lateness = [float(late) for late in schedule.lateness]
        for visit, late, load in zip(self.visits, lateness[1:], self.loads, strict=False):
            rider = visit.request
            if late > self.tolerance:
                fault = f"rider {rider} is {_DONE[visit.action]} {self._span(late)} late"
                yield Violation("(11)", vehicle.id, rider, late, f"{fault} by vehicle {vehicle.id}")
            if visit.action == PICKUP and load > vehicle.capacity:
                fault = (
                    f"vehicle {vehicle.id} carries {load} with rider {rider} aboard, "
                    f"over its capacity of {vehicle.capacity}"
                )
                yield Violation("(12)", vehicle.id, rider, load - vehicle.capacity, fault)
        for ride, excess in zip(self.rides, map(float, schedule.ride_excess), strict=True):
            if excess > self.tolerance:
                rider = self.visits[ride.pickup - 1].request
                fault = f"rider {rider} rides {self._span(excess)} too long in vehicle {vehicle.id}"
                yield Violation("ride_time", vehicle.id, rider, excess, fault)
        if (late := lateness[-1]) > self.tolerance:
            fault = f"vehicle {vehicle.id} finishes {self._span(late)} late"
            yield Violation("(11)", vehicle.id, None, late, fault)
        if (excess := float(schedule.duration - self.max_duration)) > self.tolerance:
            fault = f"vehicle {vehicle.id} is out {self._span(excess)} too long"
            yield Violation("(10)", vehicle.id, None, excess, fault)

    def _span(self, time: float) -> str:
        amount = f"{time:.2f}" if time >= 0.1 else f"{time:.2g}"
        return f"{amount} {self.instance.units.time}".rstrip()

    def riders_costs(self) -> tuple[float, float, float]:
        """What waits, detours and lateness cost on the schedule."""
        if self.prices is None:
            return 0.0, 0.0, 0.0
        prices, nodes, schedule = self.prices, self.nodes, self.schedule
        _, direct = direct_legs(self.instance, [self.riders[r.pickup - 1] for r in self.rides])
        waits = (
            prices.waits[pickup] * schedule.time_after(pickup, nodes[pickup].earliest)
            for pickup, _, _ in self.rides
        )
        detours = (
            schedule.offsets[dropoff] - schedule.offsets[pickup] - nodes[pickup].service - time
            for (pickup, dropoff, _), time in zip(self.rides, direct.tolist(), strict=True)
        )
        lateness = (schedule.time_after(k, node.due) for k, node in enumerate(nodes))
        return (
            math.fsum(waits),
            prices.detour and prices.detour * math.fsum(detours),
            prices.lateness * math.fsum(lateness),
        )

    def timed_route(self) -> TimedRoute:
        starts, nodes = self.schedule.starts, self.nodes
        stops = []
        for node, (visit, stop) in enumerate(zip(self.visits, self.stops, strict=True), start=1):
            arrival = starts[node - 1] + nodes[node - 1].service + nodes[node].drive_from_previous
            late = self.schedule.time_after(node, nodes[node].due)
            timed = TimedStop(
                request=visit.request,
                action=visit.action,
                location=stop.location,
                arrival=min(arrival, starts[node]),
                start=starts[node],
                load=self.loads[node - 1],
                cleaning=self.cleanings[node - 1],
                people=self.people[node - 1],
                lateness=late if late > self.tolerance else 0.0,
            )
            stops.append(timed)
        return TimedRoute(
            self.vehicle.id,
            tuple(stops),
            starts[0],
            starts[-1],
            self.distance,
            self.schedule.waiting,
        )

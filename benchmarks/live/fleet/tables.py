"""Vehicles and riders as the route core's records, made one rider at a time."""

import math
from collections.abc import Sequence
from itertools import repeat
from typing import Any

import numpy as np

from ....instances import Instance, Stop, Vehicle
from ....models.jit.arrays import Records
from ....models.routing.network import amounts_table
from ....models.routing.problem import ANYWHERE, NODE, RIDER, VEHICLE_TYPE, Problem
from ....models.solution.plan import Place
from .bookings import Booking
from .ground import NEVER, Position
from .motion import CAR, NO_GROUP, SLACK

# The pickup, the drop-off, the rider and the needs.
RiderRecords = tuple[Records, Records, Records, list[int]]


class Tables:
    """Times count from `origin`. The two flags say which rules the riders so far call for."""

    def __init__(self, instance: Instance, ground: Any, origin: float) -> None:
        self._prices, self._cleaning = instance.economics, instance.cleaning
        self._ground, self._origin = ground, origin
        self._groups: dict[str | None, int] = {}
        self._companies: dict[object, int] = {}
        names = sorted({name for each in instance.vehicles for name in each.resources})
        # One more column stands for whatever no vehicle has.
        self._columns = {name: column for column, name in enumerate([*names, ""])}
        self.has_ride_limits = self.has_loading_constraints = False

    def of_rider(self, booking: Booking) -> RiderRecords:
        request, origin = booking.request, self._origin
        group = self._groups.setdefault(request.group, len(self._groups))
        party = request.group, request.id if request.private else None
        company = self._companies.setdefault(party, len(self._companies))
        cleaning = self._cleaning.get(request.group or "", 0.0)
        needs = [0] * len(self._columns)
        for name, amount in request.needs.items():
            needs[self._columns.get(name, -1)] += amount

        def node(stop: Stop, place: Place, load: int) -> Records:
            position = self._ground.position(place, group if self._cleaning else NO_GROUP, cleaning)
            return self._node(stop, position, stop.service, load, company)

        def due(stop: Stop) -> float:
            return math.inf if stop.due is None else stop.due - origin

        limit = math.inf if request.max_ride_time is None else request.max_ride_time
        self.has_ride_limits |= limit < math.inf
        self.has_loading_constraints |= bool(company or request.needs)
        rider = _record(
            RIDER,
            revenue=booking.revenue,
            max_ride=request.pickup.service + limit + SLACK,
            cleaning=cleaning,
            wait_cost=0.0 if request.arrive_by else self._prices.rider_wait_cost,
            asked=request.pickup.earliest - origin,
            direct_ride=request.pickup.service + booking.direct_time,
            pickup_due=due(request.pickup),
            dropoff_due=due(request.dropoff),
            last_need=len(needs) if request.needs else 0,
            group=group,
            required=request.required,
        )
        pickup = node(request.pickup, booking.pickup, request.seats)
        return pickup, node(request.dropoff, booking.dropoff, -request.seats), rider, needs

    def of_fleet(
        self, vehicles: Sequence[Vehicle], distance_costs: Sequence[float]
    ) -> tuple[Problem, Records]:
        """The problem with no riders but the anchors, and the cars."""
        ground, prices, count = self._ground, self._prices, len(vehicles)
        is_matrix = ground.travel.metric == "matrix"

        def node(vehicle: Vehicle, location: int | None) -> Records:
            if location is None:
                return self._node(vehicle, (ANYWHERE, 0.0, 0.0, 0.0))
            return self._node(vehicle, ground.position(ground.place(location)))

        starts, ends = [node(v, v.start) for v in vehicles], [node(v, v.end) for v in vehicles]
        riders, types = np.zeros(count, RIDER), np.zeros(count, VEHICLE_TYPE)
        riders["max_ride"] = riders["pickup_due"] = riders["dropoff_due"] = math.inf
        types["start"] = 2 * count + np.arange(count)
        types["end"], types["vehicles"] = types["start"] + count, 1
        types["capacity"] = [each.capacity for each in vehicles]
        limits = [math.inf if v.max_duration is None else v.max_duration for v in vehicles]
        types["max_duration"] = np.array(limits) + SLACK
        types["fixed_cost"] = [each.fixed_cost for each in vehicles]
        types["distance_cost"] = distance_costs
        cars = np.zeros(count, CAR)
        cars["free_at"] = [each.earliest - self._origin for each in vehicles]
        cars["leave"] = cars["arrive"] = math.inf
        if is_matrix:
            cars["place"] = cars["last_place"] = [each.start for each in vehicles]
        return Problem(
            # The anchors' two stops, the starts, the ends, and then the last stops and the goals.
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
            has_cleaning=bool(self._cleaning) and not is_matrix,
        ), cars

    def _node(
        self, own: Stop | Vehicle, at: Position, service: float = 0, load: int = 0, company: int = 0
    ) -> Records:
        row, x, y, z = at
        return _record(
            NODE,
            earliest=own.earliest - self._origin,
            latest=min(own.latest - self._origin + SLACK, NEVER),
            service=service,
            load=load,
            compatibility=company,
            place=row,
            x=x,
            y=y,
            z=z,
        )


def _record(kind: Any, **fields: Any) -> Records:
    return tuple(map(fields.get, kind.names, repeat(0)))

"""Following each rider through a timed plan, and summing that up in the service measures."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from ...instances import Economics, Instance, Request
from ...instances.problem import direct_legs
from .plan import PICKUP
from .service import Service
from .verdict import TimedRoute, TimedStop

# Times are sums of many terms, so two that are equal may differ in their last few bits.
_ROUNDING_IN_ULPS = 16
# The resources that hold a person. Others, such as luggage, come with one.
_PLACES_FOR_PEOPLE = ("wheelchair", "stretcher", "staff_seat")


class Journey(NamedTuple):
    """One served request's ride. `pickup` and `dropoff` are the starts of service.

    `wait` is None if the rider named no time to leave at. `lateness` sums both stops.
    """

    request: str
    vehicle: str
    seats: int
    pickup: float
    dropoff: float
    wait: float | None
    ride_time: float
    detour: float
    ride_distance: float
    direct_distance: float
    shared: bool
    lateness: float


def party_size(request: Request) -> int:
    """How many people ride: one on each seat or other place for a person, and at least one."""
    if not request.needs:
        return request.seats
    return max(1, request.seats + sum(request.needs.get(name, 0) for name in _PLACES_FOR_PEOPLE))


def time_cost(journey: Journey, prices: Economics) -> float:
    """What the rider's wait, detour and lateness cost."""
    return (
        prices.rider_wait_cost * (journey.wait or 0.0)
        + prices.detour_cost * journey.detour
        + prices.lateness_cost * journey.lateness
    )


def measure_service(instance: Instance, routes: Sequence[TimedRoute]) -> Service:
    """The measures of a valid plan's routes."""
    served, empty = _follow(instance, routes)
    waits = sorted(journey.wait for journey in served if journey.wait is not None)
    driven = math.fsum(route.distance for route in routes)
    direct = math.fsum(journey.direct_distance for journey in served)
    return Service(
        served_share=_ratio(len(served), len(instance.requests)),
        mean_wait=fmean(waits) if waits else None,
        p90_wait=_quantile(waits, 0.9) if waits else None,
        max_wait=waits[-1] if waits else None,
        mean_detour=fmean(journey.detour for journey in served) if served else None,
        shared_share=_ratio(sum(journey.shared for journey in served), len(served)),
        occupancy=_ratio(math.fsum(each.seats * each.ride_distance for each in served), driven),
        empty_share=_ratio(empty, driven),
        distance_saved=_ratio(direct - driven, direct),
    )


def journeys(instance: Instance, routes: Sequence[TimedRoute]) -> dict[str, Journey]:
    """By request id. In an invalid plan, of those who leave a vehicle after boarding it."""
    return {journey.request: journey for journey in _follow(instance, routes)[0]}


def _follow(instance: Instance, routes: Sequence[TimedRoute]) -> tuple[list[Journey], float]:
    """Each journey, and the distance driven with nobody aboard."""
    on_routes = {stop.request for route in routes for stop in route.stops}
    riders = [request for request in instance.requests if request.id in on_routes]
    distances, times = (each.tolist() for each in direct_legs(instance, riders))
    number_of = {request.id: number for number, request in enumerate(riders)}
    direct = _legs(instance, [route for route in routes if not route.driven])
    found, empty = [], []
    for route in routes:
        # For each rider aboard: the pickup, the odometer, and the count of encounters then.
        aboard: dict[str, tuple[TimedStop, float, int]] = {}
        odometer, encounters = 0.0, 0
        noise = _ROUNDING_IN_ULPS * math.ulp(max(abs(route.departure), abs(route.finish)))
        legs = (leg.distance for leg in route.driven) if route.driven else direct
        for stop, leg in zip(route.stops, legs, strict=False):
            odometer += leg
            if not aboard:
                empty.append(leg)
            if stop.action == PICKUP:
                meets_others = bool(aboard)
                aboard.setdefault(stop.request, (stop, odometer, encounters))
                encounters += meets_others
            elif stop.request in aboard:
                pickup, boarded_at, encounters_before = aboard.pop(stop.request)
                request = riders[number := number_of[stop.request]]
                wait = pickup.start - request.pickup.earliest
                ride_time = stop.start - pickup.start - request.pickup.service
                detour = ride_time - times[number]
                journey = Journey(
                    request=request.id,
                    vehicle=route.vehicle,
                    seats=request.seats,
                    pickup=pickup.start,
                    dropoff=stop.start,
                    wait=None if request.arrive_by else wait if wait > noise else 0.0,
                    ride_time=ride_time if ride_time > noise else 0.0,
                    detour=detour if abs(detour) > noise else 0.0,
                    ride_distance=odometer - boarded_at,
                    direct_distance=distances[number],
                    shared=encounters > encounters_before,
                    lateness=pickup.lateness + stop.lateness,
                )
                found.append(journey)
        empty.append(next(legs))
    return found, math.fsum(empty)


def _legs(instance: Instance, routes: Sequence[TimedRoute]) -> Iterator[float]:
    """For each route, the distance to each stop and then to its end; 0 without a road or an end."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    origins: list[int] = []
    destinations: list[int] = []
    are_driven: list[bool] = []
    for route in routes:
        vehicle, places = vehicles[route.vehicle], [stop.location for stop in route.stops]
        origins += [vehicle.start, *places]
        destinations += [*places, places[-1] if vehicle.end is None else vehicle.end]
        are_driven += [True] * len(places) + [vehicle.end is not None]
    distances = zip(instance.legs(origins, destinations)[0].tolist(), are_driven, strict=True)
    return (leg if is_driven and leg < math.inf else 0.0 for leg, is_driven in distances)


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _quantile(ordered: Sequence[float], share: float) -> float:
    """Interpolated between the two nearest values, as NumPy and pandas do."""
    below, fraction = divmod(share * (len(ordered) - 1), 1)
    low, high = ordered[int(below)], ordered[min(int(below) + 1, len(ordered) - 1)]
    return low + fraction * (high - low)

"""The checker's part for a route that records its drives, as that of a live run does."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from ...instances import Instance, Request, Vehicle
from ...instances.roads.places import Places
from ...instances.travel import measure
from .plan import Drive, Place
from .route_legs import end_of_service, place_of
from .verdict import DrivenLeg, TimedRoute, Violation

# Of a coordinate: what two places may differ by and be the same.
_ROUNDING = 1e-12


class DriveChecker:
    def __init__(
        self, instance: Instance, requests: Mapping[str, Request], tolerance: float
    ) -> None:
        self._instance, self._requests, self._tolerance = instance, requests, tolerance

    @cached_property
    def _places(self) -> Places:
        return Places(self._instance.travel)

    def follow(
        self,
        vehicle: Vehicle,
        route: TimedRoute | None,
        drives: Sequence[Drive],
        violations: list[Violation],
    ) -> TimedRoute:
        """Price the drives of a route that is timed on its direct legs, and add what they break.

        `route` is None for a vehicle that only moves.
        """
        path = [vehicle.start, *(stop.location for stop in (route.stops if route else ()))]
        path += [] if vehicle.end is None else [vehicle.end]
        least, quickest = (_finite(each) for each in self._instance.legs(path[:-1], path[1:]))
        if route is None:
            route = TimedRoute(
                vehicle.id, (), drives[0].leave, drives[0].leave + sum(quickest), 0, 0
            )
        # On a vast clock, a time cannot be written to within 1e-6.
        tolerance = max(self._tolerance, 4 * math.ulp(route.finish))
        ends = (place for drive in drives for place in (drive.origin, drive.destination))
        if strange := [place for place in ends if not self._is_place(place)]:
            drives, fault = (), f"drives by {_shown(strange[0])}, which is no place of the instance"
            violations.append(
                Violation("drive", vehicle.id, None, 1, f"vehicle {vehicle.id} {fault}")
            )
        legs = self._by_leg(vehicle, route, drives, tolerance)
        distances, times = self._measure(drives)
        violations += [] if strange else self._faults(vehicle, route, legs, times, tolerance)
        lengths = iter(_finite(distances))
        driven = [
            DrivenLeg(tuple(leg), max(math.fsum(next(lengths) for _ in leg), direct))
            for leg, direct in zip(legs, [*least, 0.0], strict=False)
        ]
        departure = min([route.departure, *(drive.leave for drive in drives[:1])])
        finish = max([route.finish, *(d.arrive for d in drives[-1:] if vehicle.end is not None)])
        # The idling before the first stop shows as an early arrival there.
        early = route.departure - departure
        first = [replace(stop, arrival=stop.arrival - early) for stop in route.stops[:1]]
        followed = TimedRoute(
            vehicle.id,
            (*first, *route.stops[1:]),
            departure,
            finish,
            distance=math.fsum(leg.distance for leg in driven),
            waiting=route.waiting + early + (finish - route.finish),
            driven=tuple(driven),
        )
        for breach in _overtime(vehicle, followed, tolerance):
            # The stops' own times may have broken the same limit.
            same = breach.constraint, vehicle.id, None
            violations[:] = [v for v in violations if (v.constraint, v.vehicle, v.request) != same]
            violations.append(breach)
        return followed

    def _by_leg(
        self, vehicle: Vehicle, route: TimedRoute, drives: Sequence[Drive], tolerance: float
    ) -> list[Sequence[Drive]]:
        """Those before each stop, and those after the last."""
        legs, taken, here = [], 0, place_of(self._instance, vehicle.start)
        for stop in route.stops:
            first, goal = taken, place_of(self._instance, stop.location)
            for drive in islice(drives, taken, None):
                # Where a drive takes no time, only the place tells whether the stop comes first.
                if drive.leave > stop.start + (-tolerance if _is_same(here, goal) else tolerance):
                    break
                here, taken = drive.destination, taken + 1
            legs.append(drives[first:taken])
        return [*legs, drives[taken:]]

    def _faults(
        self,
        vehicle: Vehicle,
        route: TimedRoute,
        legs: list[Sequence[Drive]],
        times: Sequence[float],
        tolerance: float,
    ) -> Iterator[Violation]:
        instance, number, show = self._instance, 0, self._instance.units.show_time

        def fault(size: float, words: str) -> Violation:
            return Violation("drive", vehicle.id, None, size, f"vehicle {vehicle.id} {words}")

        here, free, cleaning = place_of(instance, vehicle.start), vehicle.earliest, 0.0
        for leg, stop in zip(legs, [*route.stops, None], strict=True):
            standing = 0.0
            for drive in leg:
                needed, number = times[number], number + 1
                begins = f"begins drive {number} at"
                if not _is_same(drive.origin, here):
                    yield fault(1, f"{begins} {_shown(drive.origin)}, but is at {_shown(here)}")
                if (early := free - drive.leave) > tolerance:
                    yield fault(
                        early, f"{begins} {show(drive.leave)}, {early:.3g} before it is free"
                    )
                if needed == math.inf:
                    yield fault(1, f"has no road for drive {number}")
                elif (short := needed - (drive.arrive - drive.leave)) > tolerance:
                    yield fault(
                        short,
                        f"makes drive {number}, which takes {needed:.3g}, {short:.3g} too fast",
                    )
                standing += drive.leave - free
                here, free = drive.destination, drive.arrive
            location = vehicle.end if stop is None else stop.location
            if location is not None and not _is_same(here, goal := place_of(instance, location)):
                event = (
                    "at its finish" if stop is None else f"for rider {stop.request}'s {stop.action}"
                )
                yield fault(1, f"is at {_shown(here)} {event}, and not at {_shown(goal)}")
            if stop is not None:
                what = f"rider {stop.request}'s {stop.action}"
                if (late := free - stop.start) > tolerance:
                    yield fault(late, f"arrives {late:.3g} after the start of {what}")
                elif cleaning and (short := cleaning - (standing + stop.start - free)) > tolerance:
                    yield fault(short, f"stands {short:.3g} too little to be cleaned before {what}")
                free, cleaning = end_of_service(stop, self._requests[stop.request]), stop.cleaning

    def _is_place(self, place: Place) -> bool:
        if self._instance.travel.metric == "matrix":
            return isinstance(place, int) and place < self._places.count
        is_flat = not self._instance.is_geographic
        return isinstance(place, tuple) and (
            is_flat or (abs(place[0]) <= 180 and abs(place[1]) <= 90)
        )

    def _measure(self, drives: Sequence[Drive]) -> tuple[list[float], list[float]]:
        ends = [(drive.origin, drive.destination) for drive in drives]
        if self._instance.travel.metric == "matrix":
            legs = [self._places.drive(*each) for each in ends]
            return [distance for distance, _ in legs], [time for _, time in legs]
        origins = 2 * np.arange(len(ends))
        distances, times = measure(
            self._instance.travel, np.reshape(ends, (-1, 2)), origins, origins + 1
        )
        return distances.tolist(), times.tolist()


def _overtime(vehicle: Vehicle, route: TimedRoute, tolerance: float) -> Iterator[Violation]:
    last = max((drive.arrive for drive in route.drives or ()), default=-math.inf)
    if (late := max(last, route.finish) - vehicle.latest) > tolerance:
        fault = f"vehicle {vehicle.id} is still out {late:.3g} after its window has closed"
        yield Violation("(11)", vehicle.id, None, late, fault)
    limit = math.inf if vehicle.max_duration is None else vehicle.max_duration
    if (excess := route.finish - route.departure - limit) > tolerance:
        fault = f"vehicle {vehicle.id} is out {excess:.3g} too long, from its first move"
        yield Violation("(10)", vehicle.id, None, excess, fault)


def _is_same(place: Place, other: Place) -> bool:
    if isinstance(place, int) or isinstance(other, int):
        return place == other
    return math.dist(place, other) <= _ROUNDING * max(1.0, math.hypot(*place))


def _shown(place: Place) -> str:
    return f"place {place}" if isinstance(place, int) else f"[{place[0]:.10g}, {place[1]:.10g}]"


def _finite(amounts: Iterable[float]) -> list[float]:
    """A leg without a road counts as nothing, so that the rest can still be judged."""
    return [float(amount) if amount < math.inf else 0.0 for amount in amounts]

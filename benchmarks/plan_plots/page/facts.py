"""What the page says of a rider, a vehicle and a stop. A fact that does not apply is left out."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal

from ....instances import Economics, Request, Units, Vehicle
from ....instances.clock import parse_clock
from ....instances.support.display import printable, show_amounts
from ....models import TimedRoute, TimedStop
from ....models.solution.journeys import Journey, time_cost

# A text and, if it is a quantity, the value by which tables sort it.
Fact = tuple[str] | tuple[str, float]

Facts = dict[str, Fact]

_TRAITS = ("group", "needs", "private")
_RIDERS_TIME = ("wait", "detour", "lateness", "time cost")
# For each table, the heading over the ids, and then the facts that it lists.
COLUMNS = {
    "riders": ("rider", "vehicle", "pickup", *_RIDERS_TIME, "shared", "fare", *_TRAITS),
    "vehicles": ("vehicle", "riders", "departure", "finish", "distance", "idling", "resources"),
    "unserved": ("rider", "reason", "pickup window", "seats", "fare", *_TRAITS),
    "violations": ("violation", "vehicle", "rider"),
}


class Wording:
    """Moments go without their date if the whole plan lies in the day that the clock names."""

    def __init__(self, units: Units, routes: Sequence[TimedRoute]) -> None:
        self.units = units
        clock = parse_clock(units.clock) if units.clock else None
        self.first_day = clock.date().isoformat() if isinstance(clock, datetime) else ""
        self.is_one_day = all(
            units.show_time(route.finish).startswith(f"{self.first_day} ") for route in routes
        )

    def moment(self, time: float) -> Fact:
        unit = "" if self.units.clock else printable(self.units.time)
        return f"{self._bare(time)} {unit}".rstrip(), round(time, 6)

    def window(self, opens: float, closes: float | None) -> Fact:
        if closes is None:
            return (f"from {self.moment(opens)[0]}",)
        return (f"{self._bare(opens)} to {self.moment(closes)[0]}",)

    def duration(self, time: float) -> Fact:
        return quantity(time, self.units.time)

    def distance(self, distance: float) -> Fact:
        return quantity(distance, self.units.distance)

    def money(self, money: float) -> Fact:
        return quantity(money, self.units.money)

    def _bare(self, time: float) -> str:
        shown = self.units.show_time(time)
        return shown.removeprefix(f"{self.first_day} ") if self.is_one_day else shown


def text(words: str) -> Fact:
    return (printable(words),)


def count(number: int) -> Fact:
    return f"{number:,}", number


def quantity(value: float, unit: str = "") -> Fact:
    return printable(f"{value:z,.2f} {unit}".rstrip()), round(value, 6)


def rider_facts(
    request: Request,
    fare: float,
    journey: Journey | None,
    reason: str | None,
    prices: Economics | None,
    words: Wording,
) -> Facts:
    """`prices` is None if riders' time is free."""
    stops = {"pickup": request.pickup, "drop-off": request.dropoff}
    dues = {f"{name} due": words.moment(s.due) for name, s in stops.items() if s.due is not None}
    windows = {
        f"{name} window": stop.window != (0, None) and words.window(*stop.window)
        for name, stop in stops.items()
    }
    limit = request.max_ride_time
    return those_given(
        {
            "reason": reason is not None and text(reason),
            **({} if journey is None else _journey_facts(journey, words)),
            **({"lateness": words.duration(journey.lateness)} if journey and dues else {}),
            **(
                {"time cost": words.money(time_cost(journey, prices))} if journey and prices else {}
            ),
            "fare": words.money(fare),
            "seats": count(request.seats),
            "group": request.group is not None and text(request.group),
            "needs": bool(request.needs) and text(show_amounts(request.needs)),
            "private": request.private and text("yes"),
            "required": request.required and text("yes"),
            "ride limit": limit is not None and words.duration(limit),
            **windows,
            **dues,
        }
    )


def _journey_facts(journey: Journey, words: Wording) -> dict[str, Fact | Literal[False]]:
    return {
        "vehicle": text(journey.vehicle),
        "pickup": words.moment(journey.pickup),
        "drop-off": words.moment(journey.dropoff),
        "wait": journey.wait is not None and words.duration(journey.wait),
        "time aboard": words.duration(journey.ride_time),
        "detour": words.duration(journey.detour),
        "direct distance": words.distance(journey.direct_distance),
        "shared": text("yes" if journey.shared else "no"),
    }


def vehicle_facts(vehicle: Vehicle, route: TimedRoute | None, words: Wording) -> Facts:
    cost, limit = vehicle.distance_cost, vehicle.max_duration
    per_distance = f"per {words.units.distance or 'unit of distance'}"
    return those_given(
        {
            **({"riders": count(0)} if route is None else _route_facts(route, words)),
            "seats": count(vehicle.capacity),
            "resources": bool(vehicle.resources) and text(show_amounts(vehicle.resources)),
            "driving cost": cost is not None and quantity(cost, per_distance),
            "fixed cost": vehicle.fixed_cost > 0 and words.money(vehicle.fixed_cost),
            "duration limit": limit is not None and words.duration(limit),
            "shift": vehicle.window != (0, None) and words.window(*vehicle.window),
        }
    )


def _route_facts(route: TimedRoute, words: Wording) -> Facts:
    cleaning = math.fsum(stop.cleaning for stop in route.stops)
    return {
        "riders": count(len({stop.request for stop in route.stops})),
        "departure": words.moment(route.departure),
        "finish": words.moment(route.finish),
        "distance": words.distance(route.distance),
        "idling": words.duration(route.waiting),
        **({"cleaning": words.duration(cleaning)} if cleaning else {}),
    }


def stop_words(stop: TimedStop, words: Wording) -> dict[str, str]:
    spans = {"idling": stop.start - stop.arrival, "cleaning": stop.cleaning, "late": stop.lateness}
    return {"time": words.moment(stop.start)[0]} | {
        name: words.duration(time)[0] for name, time in spans.items() if round(time, 2)
    }


def those_given(facts: Mapping[str, Fact | Literal[False]]) -> Facts:
    return {label: fact for label, fact in facts.items() if fact}

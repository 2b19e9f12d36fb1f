"""New riders and vehicles for a day under way, put on that day's clock and map."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ...instances import InputError, Instance, Request, Stop, Units, Vehicle, read
from ...instances.clock import SECONDS_PER, parse_clock, seconds_after_midnight
from ...instances.problem import note_names, place_name
from ...instances.roads.places import NEAR_KM, with_stops_near
from ...instances.support import validation as valid
from ...instances.support.files import PathLike
from ...instances.travel import great_circle
from ...models.solution.route_legs import place_of

_INSTANCE_FILE = re.compile(r"\.(json|vrp|vrplib|pdptw)(\.\w+)?$", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


def read_moment(moment: object, units: Units) -> float:
    """A number, or a time on the instance's clock."""
    if not isinstance(moment, str):
        return valid.non_negative(moment)
    with suppress(ValueError):
        return valid.non_negative(float(moment))
    if not units.clock:
        raise valid.unexpected(
            "a number that is not negative, as the instance has no clock", moment
        )
    if match := _TIME_OF_DAY.fullmatch(moment.strip()):
        seconds = np.dot([int(part or 0) for part in match.groups()], [3600, 60, 1])
        seconds -= seconds_after_midnight(units.clock)
    else:
        seconds = _seconds_between(units.clock, moment)
    if seconds < 0:
        raise InputError(f"{moment} is before the instance's clock starts, at {units.clock}")
    return float(seconds / SECONDS_PER[units.time])


def with_additions(day: Instance, source: Any) -> Instance:
    """`source` is an instance, its file, or a table of trips."""
    is_table = not isinstance(source, Instance) and not _INSTANCE_FILE.search(str(source))
    extra = _from_table(day, source) if is_table else _instance(source)
    _check_units(day, extra)
    day, location_of = _with_places(day, extra)
    scale, shift = _clock_change(day.units, extra.units)

    def moment(time: float | None) -> Any:
        return None if time is None else max(0.0, shift + scale * time)

    def span(time: float | None) -> Any:
        return None if time is None else scale * time

    def stop(own: Stop) -> Stop:
        window = moment(own.earliest), moment(own.window[1])
        return Stop(location_of(own.location), window, span(own.service), moment(own.due))

    def request(own: Request) -> Request:
        times = {"max_ride_time": span(own.max_ride_time), "known_at": moment(own.known_at)}
        return replace(own, pickup=stop(own.pickup), dropoff=stop(own.dropoff), **times)

    def vehicle(own: Vehicle) -> Vehicle:
        return replace(
            own,
            start=location_of(own.start),
            end=None if own.end is None else location_of(own.end),
            window=(moment(own.earliest), moment(own.window[1])),
            max_duration=span(own.max_duration),
        )

    def outline(own: Request) -> dict[str, Any]:
        """With places where it has locations, and without notes."""
        stops = {
            name: (place_of(day, each.location), each.window, each.service)
            for name, each in (("pickup", own.pickup), ("dropoff", own.dropoff))
        }
        return {**vars(own), **stops, "notes": None}

    known, requests = {each.id: each for each in day.requests}, []
    for new in map(request, extra.requests):
        if new.id not in known:
            requests.append(new)
        elif outline(new) != outline(known[new.id]):
            raise InputError(f"the instance has another request with the id {new.id!r}", "add")
    fleet = {each.id for each in day.vehicles}
    vehicles = (
        [] if is_table else [vehicle(each) for each in extra.vehicles if each.id not in fleet]
    )
    groups = {each.group for each in requests}
    cleaning = {name: span(time) for name, time in extra.cleaning.items() if name in groups}
    return replace(
        day,
        requests=[*day.requests, *requests],
        vehicles=[*day.vehicles, *vehicles],
        cleaning={**cleaning, **day.cleaning},
        place_names=_place_names(day, extra, requests),
    )


def _place_names(day: Instance, extra: Instance, added: list[Request]) -> list[str]:
    """The day's, and the additions' for stops that had none."""
    names = dict(enumerate(day.place_names))
    originals = {each.id: each for each in extra.requests}
    for new in added:
        old = originals[new.id]
        for stop, own in ((new.pickup, old.pickup), (new.dropoff, old.dropoff)):
            if name := names.get(stop.location) or place_name(extra, own.location):
                names[stop.location] = name
    return [names.get(location, "") for location in range(max(names, default=-1) + 1)]


def _instance(source: Instance | PathLike) -> Instance:
    return source if isinstance(source, Instance) else read(source)


def _from_table(day: Instance, table: Any) -> Instance:
    """With the defaults of `import`, the day's speed and its notes. Rows without ids get some."""
    from ...instances import import_trips

    if not day.locations:
        raise InputError("a table needs an instance with coordinates; add an instance file", "add")
    options: dict[str, Any] = {"vehicles": 1}
    if day.units.distance not in ("", "km") and not day.is_geographic:
        raise InputError(
            f"a table is read in km, and the instance is in {day.units.distance}", "add"
        )
    if day.travel.speed is not None:
        per_hour = 3600 / SECONDS_PER.get(day.units.time, 60)
        options |= {"speed": day.travel.speed * per_hour, "detour": day.travel.detour}
    imported = import_trips(table, **options)
    headers = {name.casefold() for name in (*imported.columns.values(), *imported.unused_columns)}
    if kept := [name for name in note_names(day) if name.casefold() in headers]:
        imported = import_trips(table, keep=kept, **options)
    if skipped := next(iter(imported.skipped.items()), None):
        raise InputError(f"row {skipped[1][0]} cannot be added: it is one {skipped[0]}", "add")
    extra = imported.instance
    if "id" in imported.columns:
        return extra
    taken = {each.id for each in day.requests}
    names = (f"new-{number}" for number in range(1, len(taken) + len(extra.requests) + 1))
    free = (name for name in names if name not in taken)
    return replace(extra, requests=[replace(each, id=next(free)) for each in extra.requests])


def _check_units(day: Instance, extra: Instance) -> None:
    if day.locations and extra.locations and day.is_geographic != extra.is_geographic:
        raise InputError("only one of it and the instance has longitudes and latitudes", "add")
    units = day.units.distance, extra.units.distance
    if all(units) and units[0] != units[1] and not day.is_geographic:
        raise InputError(
            f"its distances are in {units[1]}, and the instance's in {units[0]}", "add"
        )


def _seconds_between(clock: str, later: str) -> float:
    """By the time of day, unless both have a date."""
    first, second = parse_clock(clock), parse_clock(later)
    if isinstance(first, datetime) and isinstance(second, datetime):
        return (second.replace(tzinfo=None) - first.replace(tzinfo=None)).total_seconds()
    return seconds_after_midnight(later) - seconds_after_midnight(clock)


def _clock_change(day: Units, extra: Units) -> tuple[float, float]:
    """The factor and the term that turn the additions' times into the day's.

    A day without a clock starts at midnight, and one without a unit counts as the additions do.
    """
    own = SECONDS_PER.get(extra.time) or SECONDS_PER.get(day.time, 1)
    seconds = SECONDS_PER.get(day.time, own)
    shift = _seconds_between(day.clock or "00:00", extra.clock) if extra.clock else 0.0
    return own / seconds, shift / seconds


def _with_places(day: Instance, extra: Instance) -> tuple[Instance, Callable[[int], int]]:
    """The day with any new locations, and its number for each of the additions' locations."""
    if day.travel.metric == "matrix" and extra.travel == day.travel:
        return day, int
    if not (day.locations and extra.locations):
        raise InputError("without coordinates in both, it needs the instance's matrices", "add")
    if day.travel.metric != "matrix":
        points = list(dict.fromkeys(extra.locations))
        numbers = {point: number for number, point in enumerate(day.locations)}
        new = [point for point in points if point not in numbers]
        numbers |= {point: len(day.locations) + number for number, point in enumerate(new)}
        day = replace(day, locations=[*day.locations, *new])
        return day, lambda location: numbers[extra.locations[location]]
    if day.travel.streets is not None and len(day.travel.streets.stops):
        day = with_stops_near(day, extra.locations)
    known = np.array(day.locations)

    def nearest(location: int) -> int:
        point = np.array(extra.locations[location])
        apart = great_circle(known, point) if day.is_geographic else np.hypot(*(known - point).T)
        if apart.min() > (NEAR_KM if day.is_geographic else 1e-9):
            raise InputError(
                f"the instance has no travel times for the place {point.tolist()}", "add"
            )
        return int(apart.argmin())

    return day, nearest

"""An instance from a table with a row per trip, in kilometres and minutes."""

import math
import random

import numpy as np

from .. import limits
from ..problem import Instance, Request, Stop, Units, Vehicle
from ..travel import Floats, Travel, measure
from .fleet import Fleet, read_fleet
from .moments import TimeReader, on_day_of, show_moment
from .options import DETOUR_MINUTES, TRIP_DEFAULTS, Options
from .period import show_span
from .prices import choose_prices, choose_travel
from .table import Table
from .trip_rows import Trips, read_trips

_HOURLY_TRIPS_PER_VEHICLE = 5


def from_trip_table(table: Table, name: str, options: Options) -> Instance:
    reader = TimeReader(options)
    trips = read_trips(table, reader, options)
    # Time 0 is the minute of the first request.
    origin = trips.ready.min() // 60 * 60
    if "seats" not in table:
        table.settings["seats"] = "1 per trip (--column seats=NAME)"
    table.settings["times"] = f"{reader.description} (--time-format)"
    table.settings["period"] = f"{show_span(trips.ready)} (--from, --to)"
    if options.sample:
        table.settings["sample"] = f"{len(trips.ids):,} trips, seed {options.seed}"

    def read_shift_times(fleet: Table, role: str) -> Floats:
        return np.maximum(_minutes(on_day_of(reader.read(fleet, role), origin), origin), 0)

    if options.fleet is None:
        locations, vehicles = _fleet_at_pickups(trips, options, table.settings)
    else:
        unit = trips.places.unit
        locations, vehicles = read_fleet(options, unit, read_shift_times, table.settings, 1)
    travel = choose_travel(table, trips.places, options, TRIP_DEFAULTS, per_hour=60)
    table.settings["windows"] = _describe_windows(table, options)
    return Instance(
        name=name,
        units=Units(distance="km", time="min", money=options.currency, clock=show_moment(origin)),
        economics=choose_prices(table, options, TRIP_DEFAULTS, per_hour=60),
        travel=travel,
        locations=[*locations, *((x, y) for x, y in trips.places.points.reshape(-1, 2).tolist())],
        vehicles=vehicles,
        requests=_requests(trips, travel, origin, len(locations), options),
    )


def _minutes(seconds: Floats, origin: float) -> Floats:
    return ((seconds - origin).round(3) / 60).round(6)


def _requests(
    trips: Trips, travel: Travel, origin: float, first_location: int, options: Options
) -> list[Request]:
    service = options.or_default("service")
    windows = _windows(trips, travel, origin, options).tolist()
    return [
        Request(
            id_,
            Stop(first_location + 2 * index, (ready, pickup_by), service),
            Stop(first_location + 2 * index + 1, (dropoff_from, dropoff_by), service),
            seats=seats,
            required=options.required,
            revenue=None if math.isnan(fare) else fare,
            max_ride_time=options.max_ride,
        )
        for index, (id_, seats, fare, (ready, pickup_by, dropoff_from, dropoff_by)) in enumerate(
            zip(trips.ids, trips.seats.tolist(), trips.fare.tolist(), windows, strict=True)
        )
    ]


def _windows(trips: Trips, travel: Travel, origin: float, options: Options) -> Floats:
    """A row per trip: the pickup's window, then the drop-off's. The table's own times win."""
    ready = _minutes(trips.ready, origin)
    pickup_by = _or(_minutes(trips.latest_pickup, origin), ready + options.or_default("max_wait"))
    pickups = np.arange(0, 2 * len(ready), 2)
    _, direct = measure(travel, trips.places.points.reshape(-1, 2), pickups, pickups + 1)
    ride = options.or_default("service") + direct
    if options.max_delay is not None:
        due = ready + ride + options.max_delay
    elif options.max_ride is not None:
        due = pickup_by + options.or_default("service") + options.max_ride
    else:
        due = pickup_by + ride + DETOUR_MINUTES
    dropoff_from = np.fmax(_minutes(trips.earliest_dropoff, origin), 0)
    # Rounded up, so that a delay of 0 still allows the direct ride.
    due = np.maximum(np.ceil(due * 1e6) / 1e6, dropoff_from)
    dropoff_by = _or(_minutes(trips.latest_dropoff, origin), due)
    return np.column_stack([ready, np.maximum(pickup_by.round(6), ready), dropoff_from, dropoff_by])


def _or(given: Floats, default: Floats) -> Floats:
    return np.where(np.isnan(given), default, given)


def _describe_windows(table: Table, options: Options) -> str:
    parts = [f"pickup within {options.or_default('max_wait'):g} min (--max-wait)"]
    if options.max_ride is not None:
        parts.append(f"at most {options.max_ride:g} min aboard (--max-ride)")
    if options.max_delay is not None:
        parts.append(f"arrival at most {options.max_delay:g} min after a direct ride (--max-delay)")
    elif options.max_ride is None:
        parts.append(f"{DETOUR_MINUTES:g} min more for detours (--max-delay, --max-ride)")
    parts.append(f"{options.or_default('service'):g} min per stop (--service)")
    has_own = "latest_pickup" in table or "latest_dropoff" in table
    return ("from the table, and otherwise " if has_own else "") + ", ".join(parts)


def _fleet_at_pickups(trips: Trips, options: Options, settings: dict[str, str]) -> Fleet:
    times = np.sort(trips.ready)
    busiest_hour = (np.searchsorted(times, times + 3600) - np.arange(len(times))).max()
    count = options.vehicles or math.ceil(busiest_hour / _HOURLY_TRIPS_PER_VEHICLE)
    limits.check_count(count, limits.VEHICLES, "vehicles")
    pickups = [(x, y) for x, y in trips.places.points[:, 0].tolist()]
    random.Random(options.seed).shuffle(pickups)
    seats = int(options.or_default("capacity"))
    settings["fleet"] = (
        f"{count:,} with {seats} seats, starting at pickups drawn with seed {options.seed} "
        "(--vehicles, --capacity, --fleet)"
    )
    return [pickups[index % len(pickups)] for index in range(count)], [
        Vehicle(str(index + 1), index, seats, fixed_cost=options.fixed_cost)
        for index in range(count)
    ]

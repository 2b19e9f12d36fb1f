"""The instance for a table with a row per trip, or for one of nodes like the paper's Table 1."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, in_file
from ..problem import RIDERS_PRICES, Economics, Instance, Request, Stop, Units
from ..support import limits
from ..support.validation import Window
from ..travel import Floats
from .columns.names import unit_in
from .demand.durations import fit_speed
from .demand.notes import read_notes
from .demand.requests import (
    Trips,
    Windows,
    describe_windows,
    read_trips,
    ride_limits,
    work_out_windows,
)
from .demand.riders import Groups
from .fleet import alike_vehicles, drawn_roster, equip, read_fleet
from .geography.places import Geography
from .geography.travel import Places, StraightLines
from .options import NODE_DEFAULTS, PRICES, SECONDS_IN, TRIP_DEFAULTS, Options
from .shifts import Calendar, Roster, read_shifts
from .tables.dates import DAY, is_dated, show_moment, show_span
from .tables.loading import name_of_source
from .tables.table import Table, matches, read_numbers
from .tables.times import TimeReader

_UNIT_LABELS = {"seconds": "s", "minutes": "min", "hours": "h"}
_REQUESTS_PER_VEHICLE = 3
_LONGEST_HORIZON_IN_HOURS = 24
_FOR_TRIPS_ONLY = """since until sample max_wait max_delay max_early places travel head_start
    resources mobility cleaning roads osrm keep"""
_FLAGS = {"since": "from", "until": "to", "resources": "resource"}


def from_trip_table(table: Table, geography: Geography, name: str) -> Instance:
    """In kilometres and minutes."""
    options, reader, grouping = table.options, TimeReader(table.options), Groups(table)
    trips = read_trips(table, geography, reader, grouping)
    cleaning = grouping.cleaning(trips.groups)
    table.note("times", f"{reader.description} (--time-format)")
    if options.sample:
        table.note("sample", f"{len(trips.ids):,} trips, seed {options.seed}")
    if options.fleet is None:
        roster = drawn_roster(table, trips.places.take((slice(None), 0)), trips.moment)
    else:
        shifts = partial(read_shifts, reader=reader, has_dates=bool(is_dated(trips.moment[0])))
        roster = read_fleet(table, geography, shifts, per_minute=1)
    roster = equip(table, roster, trips.parties.needs)
    network = geography.connect(roster.places, trips.places)
    stops = network.location_of[len(roster.places.ids) :].reshape(-1, 2)
    network = fit_speed(table, reader, network, stops)
    windows = work_out_windows(trips, network.legs(stops[:, 0], stops[:, 1])[1], options)
    calendar = Calendar(windows, reader)
    with in_file(name_of_source(options.fleet, "fleet")):
        vehicles = roster.vehicles(network, calendar.windows)
    if options.fleet is not None:
        calendar.describe(roster, table.report)
        if options.head_start is None:
            calendar.doubt_late_start(roster, network, stops[:, 0], table.report)
    table.note("windows", describe_windows(trips, options))
    economics = _choose_prices(table, TRIP_DEFAULTS, per_hour=60)
    table.note("period", f"{show_span(trips.moment)} (--from, --to)")
    is_map = network.travel.metric == "matrix" and geography.in_degrees and network.locations
    return Instance(
        name=name,
        units=Units(
            distance="km",
            time="min",
            money=options.currency,
            clock=show_moment(windows.origin if is_dated(windows.origin) else windows.origin % DAY),
            coordinates="degrees" if is_map else "",
        ),
        economics=economics,
        travel=network.travel,
        locations=network.locations,
        vehicles=vehicles,
        requests=_requests(table, trips, stops, windows),
        cleaning=cleaning,
        place_names=geography.names(network, roster.places, trips.places),
    )


def _requests(
    table: Table, trips: Trips, stops: NDArray[np.intp], windows: Windows
) -> list[Request]:
    options = table.options

    def stops_at(locations: NDArray[np.intp], opens: Floats, closes: Floats) -> Iterator[Stop]:
        spans = zip(opens.tolist(), closes.tolist(), strict=True)
        return map(Stop, locations.tolist(), spans, windows.service.tolist())

    pickups = stops_at(stops[:, 0], windows.ready, windows.pickup_by)
    dropoffs = stops_at(stops[:, 1], windows.dropoff_from, windows.dropoff_by)
    if options.max_late:
        # A latest pickup that was worked back from a deadline is no promise to the rider.
        is_promised = ~(np.isnan(trips.ready) & np.isnan(trips.latest_pickup))
        pickups = map(_extended, pickups, repeat(options.max_late), is_promised)
        dropoffs = map(_extended, dropoffs, repeat(options.max_late))
    # A list of values for each field of `Request` that a column can give.
    fields: dict[str, list[Any]] = {
        "seats": trips.parties.seats.tolist(),
        "needs": trips.parties.needs_of_each(),
        "group": trips.groups,
        "private": trips.is_private.tolist(),
        "revenue": list(map(_given, trips.fare.tolist())),
        "known_at": list(map(_given, windows.known.tolist())),
        "max_ride_time": list(map(_given, windows.max_ride.tolist())),
        "required": [options.required] * len(stops),
        "arrive_by": np.isnan(trips.ready).tolist(),
        "notes": read_notes(table),
    }
    return [
        Request(*parts, **{name: values[at] for name, values in fields.items()})
        for at, parts in enumerate(zip(trips.ids, pickups, dropoffs, strict=True))
    ]


def _extended(stop: Stop, max_late: float, is_promised: bool = True) -> Stop:
    """The end of its window becomes the due time, and the window closes later."""
    window = stop.earliest, stop.latest + max_late
    return replace(stop, window=window, due=stop.latest if is_promised else None)


def _given(value: float) -> float | None:
    return None if math.isnan(value) else value


def _choose_prices(table: Table, defaults: Mapping[str, float], per_hour: float) -> Economics:
    """`per_hour` is the instance's time units in an hour."""
    options = table.options
    fare, driving, waiting = (options.or_default(name, defaults) for name in PRICES)
    table.note(
        "prices",
        f"{'fares from the table, and otherwise' if 'fare' in table else 'fare'} {fare:g} per km "
        f"(--fare), driving {driving:g} per km (--distance-cost), idling {waiting:g} per hour "
        f"(--waiting-cost), {options.fixed_cost:g} per vehicle used (--fixed-cost)",
    )
    riders = {name: price for name in RIDERS_PRICES if (price := getattr(options, name))}
    if riders:
        notes = (
            f"{RIDERS_PRICES[name]} {price:g} per hour (--{name.replace('_', '-')})"
            for name, price in riders.items()
        )
        table.note("riders' time", ", ".join(notes))
    if options.max_late:
        late = f"a window's end is a due time, to be missed by at most {options.max_late:g} min"
        table.note("lateness", f"{late} (--max-late, --lateness-cost)")
    per_unit = {name: price / per_hour for name, price in riders.items()}
    return Economics(fare, driving, waiting / per_hour, **per_unit)


def from_node_table(table: Table, geography: Geography, name: str) -> Instance:
    """Node 0 is where the vehicles are, 1 to n are pickups, and n + i is the drop-off of i."""
    options = table.options
    table.require("number", "load", "earliest", "latest")
    for option in _FOR_TRIPS_ONLY.split():
        if getattr(options, option) is not None:
            flag = f"--{_FLAGS.get(option, option).replace('_', '-')}"
            raise InputError("does not apply to a table of nodes; leave it out", flag)
    order = _node_order(table, geography.roles(table, "")[0])
    places, is_given = geography.read_strictly(table, "")
    table.refuse(geography.roles(table, "")[0], ~is_given, "is not a coordinate")
    clock = _Clock(table)
    windows, service = _stop_times(table, clock, options)
    roster = Roster(places.take(slice(0)), [])
    if options.fleet is not None:
        roster = read_fleet(table, geography, clock.read_shifts, clock.per_hour / 60)
    lines = StraightLines(options, NODE_DEFAULTS, clock.per_hour, table.report)
    network = lines.connect(
        Places.joined([roster.places, places.take(order)]), geography.in_degrees
    )
    depot, n = len(roster.places.ids), len(table) // 2
    stops = [Stop(depot + node, windows[row], service[row]) for node, row in enumerate(order)]
    if options.max_late:
        stops[1:] = (_extended(stop, options.max_late * clock.per_hour / 60) for stop in stops[1:])
    pickups = depot + np.arange(1, n + 1)
    fixed_ride = options.max_ride and options.max_ride * clock.per_hour / 60
    rides = ride_limits(network.legs(pickups, pickups + n)[1], fixed_ride, options.max_ride_factor)
    vehicles = roster.vehicles(network, lambda shift: [(shift.opens or 0.0, shift.closes)])
    if not vehicles:
        count = options.vehicles or max(math.ceil(n / _REQUESTS_PER_VEHICLE), 1)
        vehicles = [
            replace(v, window=stops[0].window) for v in alike_vehicles(table, count, "at node 0")
        ]
    request = partial(Request, required=options.required)
    requests = [
        request(str(i), stops[i], stops[n + i], seats=seats, max_ride_time=_given(rides[i - 1]))
        for i, seats in enumerate(_party_sizes(table, order), start=1)
    ]
    return Instance(
        name=name,
        units=Units(
            distance="km",
            time=_UNIT_LABELS[clock.unit],
            money=options.currency,
            clock="00:00:00" if _has_clock_times(table, "latest") else "",
        ),
        travel=network.travel,
        economics=_choose_prices(table, NODE_DEFAULTS, clock.per_hour),
        locations=network.locations,
        vehicles=vehicles,
        requests=requests,
    )


class _Clock:
    """Reads times in the unit of the table of nodes, which the instance keeps."""

    def __init__(self, table: Table) -> None:
        self.unit = _time_unit(table)
        self.per_hour = 3600 / SECONDS_IN[self.unit]

    def read(self, table: Table, role: str) -> Floats:
        seconds = SECONDS_IN[self.unit]
        if role not in table:
            return np.full(len(table), np.nan)
        if _has_clock_times(table, role):
            return TimeReader(table.options).read(table, role) / seconds
        stated = SECONDS_IN.get(unit_in(table.name_of(role)) or "", seconds)
        return read_numbers(table, role) * (stated / seconds)

    def read_shifts(self, fleet: Table) -> tuple[Floats, Floats]:
        opens, closes = self.read(fleet, "earliest"), self.read(fleet, "latest")
        fleet.refuse("latest", closes < opens, "lies before the earliest time")
        fleet.ignore("date")
        return opens, closes


def _stop_times(table: Table, clock: _Clock, options: Options) -> tuple[list[Window], Floats]:
    """Each row's window, and how long its stop takes."""

    def filled(role: str) -> Floats:
        times = clock.read(table, role)
        table.refuse(role, ~(times >= 0), "is not a time of 0 or more")
        return times

    opens, closes = filled("earliest"), filled("latest")
    table.refuse("latest", closes < opens, "lies before the earliest time")
    table.note("period", f"from {opens.min():g} to {closes.max():g} {_UNIT_LABELS[clock.unit]}")
    windows: list[Window] = list(zip(opens, closes, strict=True))
    if options.service is None and "service" in table:
        return windows, filled("service")
    table.ignore("service")
    table.note("service", f"{options.service or 0:g} min per stop (--service)")
    return windows, np.full(len(table), (options.service or 0) * clock.per_hour / 60)


def _node_order(table: Table, coordinate: str) -> list[int]:
    """The position of each node's row. A node cannot be skipped, as pairs go by number."""
    numbers = read_numbers(table, "number")
    has_no_place = matches(table.cells[coordinate], r"\D*")
    numbers = numbers[table.skip({"with no node": np.isnan(numbers) & has_no_place})]
    limits.check_count(len(table) // 2, limits.REQUESTS, "requests")
    table.refuse("number", np.isnan(numbers), "is not a node's number")
    missing = set(range(len(table) // 2 * 2 + 1)) - set(numbers.tolist())
    if missing:
        rule = "node 0 is the depot, 1 to n are pickups, and n + i is the drop-off of i"
        raise InputError(f"node {min(missing)} is missing; {rule}")
    return np.argsort(numbers).tolist()


def _has_clock_times(table: Table, role: str) -> bool:
    return bool(matches(table.cells[role], ".*:.*").any())


def _time_unit(table: Table) -> str:
    headers = [table.name_of(role) for role in ("latest", "earliest", "service") if role in table]
    named = (table.options.time_format, *map(unit_in, headers))
    stated = [unit for unit in named if unit in _UNIT_LABELS]
    if stated or _has_clock_times(table, "latest"):
        unit = next(iter(stated), "minutes")
    else:
        horizon = np.nanmax(read_numbers(table, "latest"), initial=0)
        unit = "hours" if horizon <= _LONGEST_HORIZON_IN_HOURS else "minutes"
    table.note("times", f"in {unit} (--time-format)")
    return str(unit)


def _party_sizes(table: Table, order: list[int]) -> list[int]:
    loads, n = read_numbers(table, "load"), len(order) // 2
    pickups, dropoffs = order[1 : n + 1], order[n + 1 :]
    not_a_party, unpaired = np.zeros((2, len(table)), bool)
    not_a_party[pickups] = (loads[pickups] < 1) | (loads[pickups] % 1 != 0)
    unpaired[dropoffs] = loads[dropoffs] != -loads[pickups]
    table.refuse("load", not_a_party, f"is no party size, though nodes 1 to {n} are pickups")
    table.refuse("load", unpaired, f"does not undo the load of its pickup, {n} nodes earlier")
    return loads[pickups].astype(int).tolist()

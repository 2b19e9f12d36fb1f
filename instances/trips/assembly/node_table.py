"""An instance from a table like the paper's Table 1.

Node 0 is where the vehicles are, nodes 1 to n are pickups, and n + i is the drop-off of i.
"""

import math
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...problem import Instance, Request, Stop, Units, Vehicle
from ...support import limits
from ...support.validation import Window
from ...travel import Floats
from ..columns.names import unit_in
from ..demand.windows import ride_limits
from ..fleet.fleet_table import read_fleet
from ..fleet.roster import Roster, Shift, alike_vehicles
from ..geography.atlas import Atlas
from ..geography.places import Places
from ..geography.sources import StraightLines
from ..options import NODE_DEFAULTS, SECONDS_IN, Options
from ..tables.cells import matches
from ..tables.table import Table
from ..values.moments import TimeReader
from ..values.numbers import read_numbers
from .prices import choose_prices
from .trip_table import given

_UNIT_LABELS = {"seconds": "s", "minutes": "min", "hours": "h"}
_REQUESTS_PER_VEHICLE = 3
_LONGEST_HORIZON_IN_HOURS = 24
_FOR_TRIPS_ONLY = {
    **{"since": "--from", "until": "--to", "sample": "--sample"},
    **{"max_wait": "--max-wait", "max_delay": "--max-delay"},
    **{"places": "--places", "travel": "--travel", "head_start": "--head-start"},
    **{"resources": "--resource", "mobility": "--mobility", "cleaning": "--cleaning"},
    **{"roads": "--roads", "osrm": "--osrm"},
}


def from_node_table(table: Table, atlas: Atlas, name: str, options: Options) -> Instance:
    table.require("number", "load", "earliest", "latest")
    for option, flag in _FOR_TRIPS_ONLY.items():
        if getattr(options, option) is not None:
            raise InputError("does not apply to a table of nodes; leave it out", flag)
    order = _node_order(table, atlas.roles(table, "")[0], options)
    places, faults = atlas.read(table, "")
    for reason, faulty in faults.items():
        table.refuse(atlas.roles(table, "")[0], faulty, f"is in a row {reason}")
    clock = _Clock(table, options)
    windows, service = _stop_times(table, clock, options)
    roster = Roster(places.take(slice(0)), [])
    if options.fleet is not None:
        roster = read_fleet(options, atlas, clock.read_shifts, clock.per_hour / 60, table.account)
    lines = StraightLines(options, NODE_DEFAULTS, clock.per_hour, table.account)
    network = lines.connect(Places.joined([roster.places, places.take(order)]), atlas.in_degrees)
    depot, n = len(roster.places.ids), len(table) // 2
    stops = [Stop(depot + node, windows[row], service[row]) for node, row in enumerate(order)]
    pickups = depot + np.arange(1, n + 1)
    fixed_ride = options.max_ride and options.max_ride * clock.per_hour / 60
    rides = ride_limits(network.legs(pickups, pickups + n)[1], fixed_ride, options.max_ride_factor)
    vehicles = roster.vehicles(network, _as_written) or _depot_fleet(table, stops[0], options)
    return Instance(
        name=name,
        units=Units(
            distance="km",
            time=_UNIT_LABELS[clock.unit],
            money=options.currency,
            clock="00:00:00" if _has_clock_times(table, "latest") else "",
        ),
        travel=network.travel,
        economics=choose_prices(table, options, NODE_DEFAULTS, clock.per_hour),
        locations=network.locations,
        vehicles=vehicles,
        requests=[
            Request(
                str(i),
                stops[i],
                stops[n + i],
                seats=seats,
                required=options.required,
                max_ride_time=given(rides[i - 1]),
            )
            for i, seats in enumerate(_party_sizes(table, order, options), start=1)
        ],
    )


class _Clock:
    """Reads times in the unit of the table of nodes, which the instance keeps."""

    def __init__(self, table: Table, options: Options) -> None:
        self._options = options
        self.unit = _time_unit(table, options)
        self.per_hour = 3600 / SECONDS_IN[self.unit]

    def read(self, table: Table, role: str) -> Floats:
        seconds = SECONDS_IN[self.unit]
        if role not in table:
            return np.full(len(table), np.nan)
        if _has_clock_times(table, role):
            return TimeReader(self._options).read(table, role) / seconds
        stated = SECONDS_IN.get(unit_in(table.name_of(role)) or "", seconds)
        return read_numbers(table, role, self._options.decimal) * (stated / seconds)

    def read_shifts(self, fleet: Table) -> tuple[Floats, Floats]:
        opens, closes = self.read(fleet, "earliest"), self.read(fleet, "latest")
        fleet.refuse("latest", closes < opens, "lies before the earliest time")
        fleet.ignore("date")
        return opens, closes


def _as_written(shift: Shift) -> list[Window]:
    return [(shift.opens or 0.0, shift.closes)]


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


def _node_order(table: Table, coordinate: str, options: Options) -> list[int]:
    """The position of each node's row. A node cannot be skipped, as pairs go by number."""
    numbers = read_numbers(table, "number", options.decimal)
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


def _time_unit(table: Table, options: Options) -> str:
    headers = [table.name_of(role) for role in ("latest", "earliest", "service") if role in table]
    named = (options.time_format, *map(unit_in, headers))
    stated = [unit for unit in named if unit in _UNIT_LABELS]
    if stated or _has_clock_times(table, "latest"):
        unit = next(iter(stated), "minutes")
    else:
        horizon = np.nanmax(read_numbers(table, "latest", options.decimal), initial=0)
        unit = "hours" if horizon <= _LONGEST_HORIZON_IN_HOURS else "minutes"
    table.note("times", f"in {unit} (--time-format)")
    return str(unit)


def _party_sizes(table: Table, order: list[int], options: Options) -> list[int]:
    loads, n = read_numbers(table, "load", options.decimal), len(order) // 2
    pickups, dropoffs = order[1 : n + 1], order[n + 1 :]
    not_a_party, unpaired = np.zeros((2, len(table)), bool)
    not_a_party[pickups] = (loads[pickups] < 1) | (loads[pickups] % 1 != 0)
    unpaired[dropoffs] = loads[dropoffs] != -loads[pickups]
    table.refuse("load", not_a_party, f"is no party size, though nodes 1 to {n} are pickups")
    table.refuse("load", unpaired, f"does not undo the load of its pickup, {n} nodes earlier")
    return loads[pickups].astype(int).tolist()


def _depot_fleet(table: Table, depot: Stop, options: Options) -> list[Vehicle]:
    count = options.vehicles or max(math.ceil(len(table) // 2 / _REQUESTS_PER_VEHICLE), 1)
    vehicles = alike_vehicles(count, "at node 0", options, table.account)
    return [replace(vehicle, window=depot.window) for vehicle in vehicles]

"""An instance from a table like the paper's Table 1.

Node 0 is where the vehicles are, nodes 1 to n are pickups, and n + i is the drop-off of i.
"""

import math

import numpy as np

from .. import limits
from ..errors import InputError
from ..problem import Instance, Request, Stop, Units, Vehicle
from ..travel import Floats
from .cells import matches
from .fleet import Fleet, read_fleet
from .headers import unit_in
from .moments import SECONDS_IN, TimeReader
from .numbers import read_numbers
from .options import NODE_DEFAULTS, Options
from .places import coordinate_roles, read_places
from .prices import choose_prices, choose_travel
from .table import Table

_UNIT_LABELS = {"seconds": "s", "minutes": "min", "hours": "h"}
_REQUESTS_PER_VEHICLE = 3
_LONGEST_HORIZON_IN_HOURS = 24
_FOR_TRIPS_ONLY = {
    **{"since": "--from", "until": "--to", "sample": "--sample"},
    **{"max_wait": "--max-wait", "max_delay": "--max-delay"},
}


def from_node_table(table: Table, name: str, options: Options) -> Instance:
    table.require("number", "load", "earliest", "latest")
    for option, flag in _FOR_TRIPS_ONLY.items():
        if getattr(options, option) is not None:
            raise InputError("does not apply to a table of nodes, which states its windows", flag)
    order = _node_order(table, options)
    places = read_places(table, options, "")
    for reason, faulty in places.faults().items():
        table.refuse(coordinate_roles(table, "")[0], faulty, f"is in a row {reason}")
    unit = _time_unit(table, options)
    per_hour = 3600 / SECONDS_IN[unit]

    def read_times(source: Table, role: str) -> Floats:
        if _has_clock_times(source, role):
            return TimeReader(options).read(source, role) / SECONDS_IN[unit]
        stated = SECONDS_IN.get(unit_in(source.name_of(role)) or "", SECONDS_IN[unit])
        return read_numbers(source, role, options.decimal) * (stated / SECONDS_IN[unit])

    opens, closes = (
        _filled(table, role, read_times(table, role)) for role in ("earliest", "latest")
    )
    table.refuse("latest", closes < opens, "lies before the earliest time")
    if options.service is None and "service" in table:
        service = _filled(table, "service", read_times(table, "service"))
    else:
        table.ignore("service")
        service = np.full(len(table), (options.service or 0) * per_hour / 60)
    if options.fleet is None:
        starts, vehicles = _depot_fleet(table, (opens[order[0]], closes[order[0]]), options)
    else:
        starts, vehicles = read_fleet(
            options, places.unit, read_times, table.settings, per_hour / 60
        )
    stops = [
        Stop(len(starts) + node, (opens[row], closes[row]), service[row])
        for node, row in enumerate(order)
    ]
    n = len(table) // 2
    ride = options.max_ride and options.max_ride * per_hour / 60
    clock = "00:00:00" if _has_clock_times(table, "latest") else ""
    return Instance(
        name=name,
        units=Units(distance="km", time=_UNIT_LABELS[unit], money=options.currency, clock=clock),
        travel=choose_travel(table, places, options, NODE_DEFAULTS, per_hour),
        economics=choose_prices(table, options, NODE_DEFAULTS, per_hour),
        locations=[*starts, *places.points[order, 0].tolist()],
        vehicles=vehicles,
        requests=[
            Request(
                str(i),
                stops[i],
                stops[n + i],
                seats=seats,
                required=options.required,
                max_ride_time=ride,
            )
            for i, seats in enumerate(_party_sizes(table, order, options), start=1)
        ],
    )


def _node_order(table: Table, options: Options) -> list[int]:
    """The position of each node's row. A node cannot be skipped, as pairs go by number."""
    numbers = read_numbers(table, "number", options.decimal)
    has_no_place = matches(table.cells[coordinate_roles(table, "")[0]], r"\D*")
    numbers = numbers[table.skip({"with no node": np.isnan(numbers) & has_no_place})]
    limits.check_count(len(table) // 2, limits.REQUESTS, "requests")
    table.refuse("number", np.isnan(numbers), "is not a node's number")
    missing = set(range(len(table) // 2 * 2 + 1)) - set(numbers.tolist())
    if missing:
        rule = "node 0 is the depot, 1 to n are pickups, and n + i is the drop-off of i"
        raise InputError(f"node {min(missing)} is missing; {rule}")
    return np.argsort(numbers).tolist()


def _filled(table: Table, role: str, values: Floats) -> Floats:
    table.refuse(role, ~(values >= 0), "is not a time of 0 or more")
    return values


def _has_clock_times(table: Table, role: str) -> bool:
    return bool(matches(table.cells[role], ".*:.*").any())


def _time_unit(table: Table, options: Options) -> str:
    headers = [table.name_of(role) for role in ("latest", "earliest", "service") if role in table]
    stated = [unit for unit in (options.time_format, *map(unit_in, headers)) if unit in SECONDS_IN]
    if stated or _has_clock_times(table, "latest"):
        unit = next(iter(stated), "minutes")
    else:
        horizon = np.nanmax(read_numbers(table, "latest", options.decimal), initial=0)
        unit = "hours" if horizon <= _LONGEST_HORIZON_IN_HOURS else "minutes"
    table.settings["times"] = f"in {unit} (--time-format)"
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


def _depot_fleet(table: Table, window: tuple[float, float], options: Options) -> Fleet:
    count = options.vehicles or max(math.ceil(len(table) // 2 / _REQUESTS_PER_VEHICLE), 1)
    limits.check_count(count, limits.VEHICLES, "vehicles")
    seats = int(options.or_default("capacity"))
    table.settings["fleet"] = (
        f"{count:,} with {seats} seats at node 0 (--vehicles, --capacity, --fleet)"
    )
    return [], [
        Vehicle(str(number), 0, seats, window=window, fixed_cost=options.fixed_cost)
        for number in range(1, count + 1)
    ]

"""The vehicles: drawn, or from the user's table, in which a bad row is an error."""

import math
import random
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from ..problem import Vehicle
from ..support import limits
from ..travel import Floats
from .columns.names import squeezed
from .columns.roles import FLEET, RESOURCE_ROLES
from .geography.places import Geography
from .geography.travel import Places
from .options import KM_IN, Options
from .report import typed
from .shifts import Entry, Roster, Shift
from .tables.loading import load_side_table, reporting_on
from .tables.table import Table, is_blank, matches, read_counts, read_ids, read_numbers
from .tables.times import read_minutes, split_range

# Reads the start and the end of each row's shift.
ReadShifts = Callable[[Table], tuple[Floats, Floats]]
_HOURLY_TRIPS_PER_VEHICLE = 5


def drawn_roster(table: Table, pickups: Places, times: Floats) -> Roster:
    """Vehicles that are alike, and start at pickups."""
    times, options = np.sort(times), table.options
    busiest_hour = (np.searchsorted(times, times + 3600) - np.arange(len(times))).max()
    count = options.vehicles or math.ceil(busiest_hour / _HOURLY_TRIPS_PER_VEHICLE)
    where = f"starting at pickups drawn with seed {options.seed}"
    if not options.vehicles:
        where += f"; one per {_HOURLY_TRIPS_PER_VEHICLE} trips of the busiest hour"
    vehicles = alike_vehicles(table, count, where)
    order = list(range(len(times)))
    random.Random(options.seed).shuffle(order)
    entries = [Entry(replace(vehicle, start=at)) for at, vehicle in enumerate(vehicles)]
    return Roster(pickups.take(np.resize(order, count)), entries)


def alike_vehicles(table: Table, count: int, where: str) -> list[Vehicle]:
    limits.check_count(count, limits.VEHICLES, "vehicles")
    seats, cost = int(table.options.or_default("capacity")), table.options.fixed_cost
    table.note("fleet", f"{count:,} with {seats} seats, {where} (--vehicles, --capacity, --fleet)")
    return [Vehicle(str(n + 1), 0, seats, fixed_cost=cost) for n in range(count)]


def read_fleet(
    trips: Table, geography: Geography, shifts_in: ReadShifts, per_minute: float
) -> Roster:
    """`per_minute` is the instance's time units in a minute."""
    options, report = trips.options, trips.report
    with reporting_on(load_side_table(options.fleet, FLEET, options, report)) as table:
        limits.check_count(len(table), limits.VEHICLES, "vehicles")
        cells = _Cells(table)
        fields = _vehicle_fields(cells, options, per_minute)
        places, fields["end"] = _places(table, geography, cells.defaults)
        split_range(table, "shift", "earliest", "latest")
        opens, closes = shifts_in(table)
        shifts = map(
            Shift,
            cells.values("earliest", None, "on duty from the start", opens),
            cells.values("latest", None, "on duty to the end", closes),
        )
        entries = [Entry(_vehicle(table, at, fields), shift) for at, shift in enumerate(shifts)]
        entries = _multiplied(table, entries, cells.values("count", 1, "1"))
        table.note("defaults", ", ".join(cells.defaults) or "none")
        table.note("", f"{len(entries):,} from the table")
    return Roster(places, entries)


class _Cells:
    """Reads columns of a table of vehicles, and keeps track of the defaults that stand in."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.defaults: list[str] = []

    def values(self, role: str, default: Any, told: str, read: Floats | None = None) -> list[Any]:
        """`told` is the default in words. `read` is the column, unless it holds plain numbers."""
        table = self.table
        if role not in table:
            self.defaults.append(f"{role} ({told})")
            return [default] * len(table)
        values = read_numbers(table, role) if read is None else read
        table.refuse(role, np.isnan(values) & ~is_blank(table.cells[role]), "cannot be read")
        table.note_replaced(f"with no {role} ({told})", np.isnan(values))
        return [default if np.isnan(value) else value for value in values.tolist()]


def _vehicle_fields(cells: _Cells, options: Options, per_minute: float) -> dict[str, list[Any]]:
    """A list of values for each field of `Vehicle` that a column can give."""
    table = cells.table
    if "id" in table:
        is_total = matches(table.cells["id"], "(grand )?totals?:?|sum|summe|gesamt|合计|总计")
        table.refuse("id", is_total, "is a row of totals, not a vehicle; remove it")
    else:
        cells.defaults.append("id (the row's place)")
    seats, cost = options.or_default("capacity"), options.fixed_cost
    longest = None
    if "max_duration" in table:
        longest = read_minutes(table, "max_duration") * per_minute
    return {
        "id": read_ids(table.cells["id"]) if "id" in table else list(map(str, table.ordinals)),
        "capacity": cells.values("capacity", seats, f"{seats:g} seats, --capacity"),
        "fixed_cost": cells.values("fixed_cost", cost, f"{cost:g}, --fixed-cost"),
        "max_duration": cells.values("max_duration", None, "no limit", longest),
        "resources": _resources(cells, options),
        "distance_cost": _costs_per_km(cells, options),
    }


def _resources(cells: _Cells, options: Options) -> list[dict[str, float]]:
    table, told = cells.table, options.resources or {}
    columns = {name: [amount] * len(table) for name, amount in told.items()}
    for role, name in RESOURCE_ROLES.items():
        if role in table:
            counts, default = read_counts(table, role), told.get(name, 0)
            table.note_replaced(
                f"with yes for {role} (1)", matches(table.cells[role], r"\D+") & (counts == 1)
            )
            columns[name] = cells.values(role, default, f"{default}, --resource", counts)
    listed = [name for role, name in RESOURCE_ROLES.items() if role in table]
    cells.defaults += [f"{name} ({told[name]}, --resource)" for name in told if name not in listed]
    return [{name: column[at] for name, column in columns.items()} for at in range(len(table))]


def _costs_per_km(cells: _Cells, options: Options) -> list[float | None]:
    table, costs = cells.table, None
    if "distance_cost" in table:
        costs = read_numbers(table, "distance_cost")
        if re.search("mile(?!age)|mi$", squeezed(table.name_of("distance_cost"))):
            costs = costs / KM_IN["miles"]
            table.note("distance_cost", "read per mile, and converted to km")
        else:
            table.note("distance_cost", "read per km")
    told = f"{options.or_default('distance_cost'):g}, --distance-cost"
    return cells.values("distance_cost", None, told, costs)


def _vehicle(table: Table, at: int, fields: dict[str, list[Any]]) -> Vehicle:
    try:
        return Vehicle(start=at, **{name: values[at] for name, values in fields.items()})
    except InputError as error:
        raise InputError(error.problem, f"row {table.rows[at]}, {error.field}") from None


def _multiplied(table: Table, entries: list[Entry], counts: list[float]) -> list[Entry]:
    """A row that stands for ten vans gives Van#1 to Van#10."""
    numbers = np.array(counts)
    table.refuse("count", (numbers < 0) | (numbers % 1 != 0), "is not a number of vehicles")
    limits.check_count(int(numbers.sum()), limits.VEHICLES, "vehicles")
    if not numbers.any():
        raise InputError("is 0 in every row", table.name_of("count"))
    table.note_replaced("with a count of 0 (no vehicle)", numbers == 0)
    made: Counter[str] = Counter()
    shared = {entry.vehicle.id for entry, count in zip(entries, counts, strict=True) if count > 1}
    multiplied = []
    for (vehicle, shift, _), count, row in zip(entries, counts, table.rows.tolist(), strict=True):
        for _ in range(int(count)):
            made[vehicle.id] += 1
            id_ = f"{vehicle.id}#{made[vehicle.id]}" if vehicle.id in shared else vehicle.id
            multiplied.append(Entry(replace(vehicle, id=id_), shift, row))
    return multiplied


def _places(
    table: Table, geography: Geography, defaults: list[str]
) -> tuple[Places, list[int | None]]:
    """The starts and then the ends, and the position among them of each row's end."""
    starts, has_start = geography.read_strictly(table, "")
    table.refuse(geography.roles(table, "")[0], ~has_start, "is not a place to start from")
    if not geography.knows_ids and "end_place" not in table.columns.chosen:
        table.ignore("end_place")
    if not any(role.startswith("end_") for role in table.cells):
        defaults.append("end (anywhere)")
        return starts, [None] * len(table)
    ends, has_end = geography.read_strictly(table, "end_")
    table.note_replaced("with no end (anywhere)", ~has_end)
    positions = np.where(has_end, len(table) + np.cumsum(has_end) - 1, -1).tolist()
    return Places.joined([starts, ends.take(has_end)]), [None if at < 0 else at for at in positions]


def equip(table: Table, roster: Roster, needs: Mapping[str, Floats]) -> Roster:
    """A drawn fleet can carry every party. One from a table has only what the user says."""
    options, told = table.options, table.options.resources or {}
    known = sorted({*RESOURCE_ROLES.values(), *needs, *(options.mobility or {}).values()})
    for name in told.keys() - known:
        raise InputError(f"no trip can need {name!r}; {suggestion(name, known)}", "--resource")
    most = {name: int(column.max()) for name, column in needs.items() if column.any()}
    if options.fleet is not None:
        for name in most.keys() - told.keys():
            if not any(name in entry.vehicle.resources for entry in roster.entries):
                table.warn(
                    f"no vehicle has a {name} place, which {(needs[name] > 0).sum():,} of the "
                    "trips need. If those with no number for it have one, say "
                    f"{typed('--resource', f'{name}=1')}; "
                    f"if not, {typed('--resource', f'{name}=0')}"
                )
        return roster
    if not (resources := {**most, **told}):
        return roster
    amounts = ", ".join(f"{name} {amount}" for name, amount in resources.items())
    table.note("resources", f"each vehicle has: {amounts} (--resource)")
    entries = [e._replace(vehicle=replace(e.vehicle, resources=resources)) for e in roster.entries]
    return roster._replace(entries=entries)

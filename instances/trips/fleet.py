"""The vehicles of an imported instance, from a table of their own."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .. import limits
from ..errors import InputError
from ..files import reading
from ..problem import Vehicle
from ..travel import Floats
from .cells import is_blank, matches, read_ids
from .headers import Matcher
from .loading import is_path, load_table
from .numbers import read_numbers
from .options import Options
from .places import coordinate_roles, read_places
from .table import Table
from .usual_names import FLEET

PREFIX = "fleet."

Point = tuple[float, float]
Fleet = tuple[list[Point], list[Vehicle]]
# Reads a column of moments in the instance's time.
ReadTimes = Callable[[Table, str], Floats]


def read_fleet(
    options: Options, unit: str, read_times: ReadTimes, settings: dict[str, str], per_minute: float
) -> Fleet:
    """Locations, and vehicles that refer to them. No row is skipped: a bad one is an error."""
    chosen = {
        role.removeprefix(PREFIX): name
        for role, name in options.columns.items()
        if role.startswith(PREFIX)
    }
    with reading(options.fleet if is_path(options.fleet) else "the fleet"):
        try:
            table = load_table(
                options.fleet, Matcher([FLEET], chosen), replace(options, sheet=None)
            )
            fleet = _vehicles(table, options, unit, read_times, per_minute)
        except InputError as error:
            problem = error.problem.replace("--column ", f"--column {PREFIX}")
            raise InputError(problem, error.field, error.file) from None
    roles = ", ".join(f"{role} = {table.name_of(role)}" for role in table.positions)
    settings["fleet"] = f"{len(table):,} from the table, with {roles}"
    if "file" in table.settings:
        settings["fleet file"] = table.settings["file"]
    return fleet


def _vehicles(
    table: Table, options: Options, unit: str, read_times: ReadTimes, per_minute: float
) -> Fleet:
    limits.check_count(len(table), limits.VEHICLES, "vehicles")
    for reason, rows in table.skipped.items():
        raise InputError(f"is a row {reason}", f"row {rows[0]}")
    if "id" in table:
        is_total = matches(table.cells["id"], "(grand )?totals?:?|sum|合计|总计")
        table.refuse("id", is_total, "is a row of totals, not a vehicle; remove it")
    if coordinate_roles(table, "")[0] == "lon" and unit != "degrees":
        raise InputError("has longitude and latitude, but the trips have x and y")
    starts = _points(table, options, unit, "")
    table.refuse(coordinate_roles(table, "")[0], np.isnan(starts[:, 0]), "is not a coordinate")
    has_ends = any(role.startswith("end_") for role in table.cells)
    ends = _points(table, options, unit, "end_") if has_ends else np.full_like(starts, np.nan)

    def column(role: str, default: float | None, read: ReadTimes | None = None) -> list[Any]:
        if role not in table:
            return [default] * len(table)
        values = read(table, role) if read else read_numbers(table, role, options.decimal)
        table.refuse(role, np.isnan(values) & ~is_blank(table.cells[role]), "cannot be read")
        return [default if np.isnan(value) else value for value in values.tolist()]

    ids = read_ids(table.cells["id"]) if "id" in table else list(map(str, table.ordinals))
    capacities = column("capacity", options.or_default("capacity"))
    opens, closes = column("earliest", 0.0, read_times), column("latest", None, read_times)
    durations, costs = column("max_duration", None), column("fixed_cost", options.fixed_cost)
    locations: list[Point] = [(x, y) for x, y in starts.tolist()]
    vehicles = []
    for at, (x, y) in enumerate(ends.tolist()):
        if not np.isnan(x):
            locations.append((x, y))
        try:
            vehicle = Vehicle(
                ids[at],
                at,
                capacities[at],
                end=None if np.isnan(x) else len(locations) - 1,
                window=(opens[at], closes[at]),
                max_duration=durations[at] and durations[at] * per_minute,
                fixed_cost=costs[at],
            )
        except InputError as error:
            raise InputError(error.problem, f"row {table.rows[at]}, {error.field}") from None
        vehicles.append(vehicle)
    return locations, vehicles


def _points(table: Table, options: Options, unit: str, prefix: str) -> Floats:
    """A point per row; NaN where both of its cells are empty."""
    places = read_places(table, options, prefix, unit=unit)
    across, up = coordinate_roles(table, prefix)
    is_given = ~(is_blank(table.cells[across]) & is_blank(table.cells[up]))
    for reason, faulty in places.faults().items():
        table.refuse(across, faulty & is_given, f"is in a row {reason}")
    return places.points[:, 0]

"""The entry point: a table in, an instance and a report on every row out."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import Instance, Provenance, Request, direct_legs
from ..support import validation as valid
from ..support.files import reading
from .assembly import from_node_table, from_trip_table
from .columns.doubts import doubts_about_unused
from .columns.roles import NODE, TRIP
from .geography.coordinates import FAR_KM, km_between, middle_of
from .geography.places import Geography
from .options import PRICES, Options
from .report import Report, some
from .tables.loading import is_path, load_table
from .tables.table import Mask, Table

_PACKED = (".gz", ".zip", ".bz2", ".xz")


@dataclass(frozen=True)
class TripImport:
    """An imported instance, and how it came about.

    Attributes
    ----------
    columns
        The header that was used for each role.
    unused_columns
        The other headers.
    skipped
        The numbers of the rows that were left out, by reason. They count as a spreadsheet does;
        in Parquet and in a DataFrame the first row of data is 1.
    settings
        What was chosen, assumed and understood, in words. The other tables' columns are here too.
    replaced
        The numbers of the rows in which something stood in for a cell, by what it was.
    warnings
        What may have been misread, with the option that settles it.
    """

    instance: Instance
    columns: Mapping[str, str]
    unused_columns: Sequence[str]
    skipped: Mapping[str, Sequence[int]] = field(repr=False)
    settings: Mapping[str, str]
    replaced: Mapping[str, Sequence[int]] = field(default_factory=dict, repr=False)
    warnings: Sequence[str] = ()


def import_trips(
    table: Any, *, on_progress: Callable[[int, int], None] | None = None, **options: Any
) -> TripImport:
    """Turn a table of trips, or of nodes as in the paper's Table 1, into an instance.

    Parameters
    ----------
    table
        A CSV, TSV, Excel or Parquet file, packed or not, or a pandas DataFrame.
    on_progress
        Called with the work done, and its total, while a matrix on streets is worked out.
    **options
        Those of ``ridebench import`` (docs/trips.md), with underscores. ``--from`` and ``--to`` are
        `since` and `until`, and `columns` maps roles to headers. `fleet`, `places` and `travel`
        may be DataFrames, and `travel` a list of tables. `only` and `without` map headers to a
        value or a list of values. `keep` is a list of headers.

    Raises
    ------
    InputError
        Also where the table is ambiguous; the message names the option that settles it.

    Warns
    -----
    UserWarning
        For each of the result's `warnings`.
    """
    chosen, report = valid.parameters(Options, options), Report()
    geography = Geography(chosen, report, on_progress)
    with reading(table if is_path(table) else ""):
        loaded = load_table(table, [TRIP, NODE], chosen, report)
        build = from_node_table if loaded.columns.kind is NODE else from_trip_table
        instance = build(loaded, geography, chosen.name or _name_for(table))
    instance = replace(instance, provenance=_provenance(instance, chosen, report))
    _summarise(instance, report)
    report.warnings += doubts_about_unused(loaded.columns, _needless_roles(loaded, instance))
    for warning in report.warnings:
        warnings.warn(warning, stacklevel=2)
    return TripImport(
        instance,
        columns={role: loaded.name_of(role) for role in loaded.columns.positions},
        unused_columns=[
            loaded.columns.label(at) for at in loaded.columns.unused() if at not in loaded.stored
        ],
        skipped={reason: rows.tolist() for reason, rows in loaded.skipped.items()},
        settings=report.settings,
        replaced=report.replaced,
        warnings=report.warnings,
    )


def _name_for(source: Any) -> str:
    if not is_path(source):
        return "trips"
    path = Path(source)
    return Path(path.stem).stem if path.suffix.lower() in _PACKED else path.stem


def _provenance(instance: Instance, options: Options, report: Report) -> Provenance:
    values = {name: getattr(instance.economics, name) for name in PRICES}
    values |= {"speed": instance.travel.speed} if instance.travel.speed else {}
    defaults = {name: value for name, value in values.items() if getattr(options, name) is None}
    return Provenance(defaults=defaults, **report.provenance)


def _needless_roles(table: Table, instance: Instance) -> set[str]:
    """The roles that an option has taken over, and the date where the times hold it."""
    per_trip = ("fare", "service", "max_wait", "max_ride")
    needless = {role for role in per_trip if getattr(table.options, role) is not None}
    needless |= {"seats"} if "ambulatory" in table else set()
    has_own_dates = "date" not in table and "-" in instance.units.clock
    return needless | {"date"} if has_own_dates else needless


def _summarise(instance: Instance, report: Report) -> None:
    """What the import came to, so that a user sees at a glance whether it was understood."""
    if not instance.requests:
        return
    ids = np.array([request.id for request in instance.requests], object)

    def counted(applies: Mask, what: str) -> str:
        named = f": id {some(ids[applies].tolist())}" if applies.any() else ""
        return f"{applies.sum():,} of {len(ids):,} {what}{named}"

    km, time = direct_legs(instance)
    report.settings["area"] = _area(instance, report)
    report.settings["typical"] = (
        f"the median trip is {np.median(km):.1f} km, takes {np.median(time):.3g} "
        f"{instance.units.time} and pays {np.median(instance.revenues):.2f}; "
        f"the longest is {km.max():,.1f} km"
    )
    seats = max(vehicle.capacity for vehicle in instance.vehicles)
    misfits = f"fit no vehicle, of at most {seats} seats"
    if any(request.needs for request in instance.requests):
        misfits = f"fit no vehicle, by its seats (at most {seats}) or its other places"
    report.settings["parties"] = counted(_fit_no_vehicle(instance), misfits)
    if (late := time > np.array([*map(_time_allowed, instance.requests)]) + 1e-9).any():
        report.settings["too late"] = counted(late, "miss their limits even on a direct ride")
    if (km == 0).any():
        report.settings["no length"] = counted(km == 0, "end where they start")


def _fit_no_vehicle(instance: Instance) -> Mask:
    cabins = {(vehicle.capacity, vehicle.resources) for vehicle in instance.vehicles}

    @cache
    def fits(seats: int, needs: Mapping[str, int]) -> bool:
        return any(
            seats <= capacity and all(needs[name] <= resources.get(name, 0) for name in needs)
            for capacity, resources in cabins
        )

    return np.array([not fits(each.seats, each.needs) for each in instance.requests])


def _time_allowed(request: Request) -> float:
    window = request.dropoff.latest - request.pickup.earliest - request.pickup.service
    return window if request.max_ride_time is None else min(window, request.max_ride_time)


def _area(instance: Instance, report: Report) -> str:
    stops = [stop.location for each in instance.requests for stop in (each.pickup, each.dropoff)]
    if not instance.locations:
        return f"{len(set(stops)):,} places without coordinates"
    every, in_degrees = np.array(instance.locations), instance.is_geographic
    points = every[stops]
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    corners = np.array([[east, south], [west, north]])
    wide, high = km_between(corners, np.array([west, south]), in_degrees)
    starts = every[[vehicle.start for vehicle in instance.vehicles]]
    is_far = km_between(starts, middle_of(points), in_degrees) > FAR_KM + wide + high
    if far := [vehicle.id for vehicle, out in zip(instance.vehicles, is_far, strict=True) if out]:
        problem = f"vehicle {some(far)} starts far outside the area of the trips"
        report.warnings.append(f"{problem}; check the fleet's coordinates")
    across, up = ("longitude", "latitude") if in_degrees else ("x", "y")
    return (
        f"{wide:,.1f} by {high:,.1f} km, "
        f"{across} {west:.3f} to {east:.3f}, {up} {south:.3f} to {north:.3f}"
    )

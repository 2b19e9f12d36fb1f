"""Where distances and driving times come from: straight lines, or the user's own tables."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...errors import InputError, in_file
from ...travel import Floats, Travel, measure
from ..columns.looks import BLANK
from ..columns.names import unit_in
from ..columns.roles import TRAVEL
from ..options import KM_IN, SECONDS_IN, Options
from ..report import Report, some
from ..tables.loading import load_side_table, reporting_on
from ..tables.table import Cells, Mask, Table, matches, positions_in, read_numbers, read_place_ids
from ..tables.times import read_minutes

# Two full matrices of this size still fit an instance file.
MOST_PLACES = 2500
_NO_ROAD = rf"{BLANK}|inf(inity)?"
# In km/h, and in minutes and km.
_SLOWEST, _FASTEST = 3, 130
_LONGEST_TYPICAL = {"time": 150, "distance": 300}


class Places(NamedTuple):
    """An array of places.

    `points` has a further axis for [longitude, latitude] or [x, y] in km, and NaN where they are
    not known. `ids` holds strings, empty where a place has none.
    """

    points: Floats
    ids: NDArray[np.object_]

    @classmethod
    def at(cls, points: Floats) -> "Places":
        return cls(points, np.broadcast_to(np.array("", object), points.shape[:-1]))

    @classmethod
    def joined(cls, parts: Sequence["Places"]) -> "Places":
        """All places of the parts in one row."""
        return cls(
            np.concatenate([part.points.reshape(-1, 2) for part in parts]),
            np.concatenate([part.ids.ravel() for part in parts]),
        )

    def take(self, index: Any) -> "Places":
        return Places(self.points[index], self.ids[index])


class Network(NamedTuple):
    """An instance's travel and locations, and the location of each place that was asked for."""

    travel: Travel
    points: Floats
    location_of: NDArray[np.intp]

    @property
    def locations(self) -> list[tuple[float, float]]:
        return [] if np.isnan(self.points).any() else [(x, y) for x, y in self.points.tolist()]

    def legs(self, origins: NDArray[np.intp], ends: NDArray[np.intp]) -> tuple[Floats, Floats]:
        return measure(self.travel, self.points, origins, ends)


class TravelSource(Protocol):
    def faults(self, places: Places) -> dict[str, Mask]:
        """By reason, the rows that it cannot serve. A row is one place, or a trip's two."""

    def connect(self, places: Places, in_degrees: bool) -> Network:
        """Travel between a row of places."""


class StraightLines:
    """`per_hour` is the instance's time units in an hour."""

    def __init__(
        self, options: Options, defaults: Mapping[str, float], per_hour: float, report: Report
    ) -> None:
        self._speed, self._detour = (options.or_default(n, defaults) for n in ("speed", "detour"))
        self._per_hour = per_hour
        self._report = report

    def faults(self, places: Places) -> dict[str, Mask]:
        return {}

    def connect(self, places: Places, in_degrees: bool) -> Network:
        self._report.settings["travel"] = (
            f"{self._speed:g} km/h (--speed), {self._detour:g} x the straight line (--detour)"
        )
        metric = "haversine" if in_degrees else "euclidean"
        travel = Travel(metric, self._speed / self._per_hour, self._detour)
        return Network(travel, places.points, np.arange(len(places.points)))


class TravelTable:
    """The user's tables of times and distances. A pair that they lack has no road."""

    def __init__(self, options: Options, report: Report) -> None:
        self._report = report
        tables = _load_tables(options, report)
        ends = [_ends(table) for table in tables]
        self._ids = pa.concat_arrays([ids for both in ends for ids in both]).unique()
        pairs = [self._pairs(*(positions_in(self._ids, ids) for ids in both)) for both in ends]
        self._known = np.unique(np.concatenate(pairs))
        units: dict[str, str | None] = {}
        values: dict[str, Floats] = {}
        for table, own_pairs in zip(tables, pairs, strict=True):
            with reporting_on(table):
                own_values = _read_values(table, units)
                _refuse_conflicts(table, own_pairs, np.column_stack([*own_values.values()]))
            at = np.searchsorted(self._known, own_pairs)
            for role, own in own_values.items():
                column = values.setdefault(role, np.full(len(self._known), np.nan))
                if (~np.isnan(column[at]) & (column[at] != own)).any():
                    table.warn(f"the {role}s in {table.source} replace those of an earlier table")
                column[at] = own
        with in_file(" and ".join(table.source for table in tables)):
            _check_assumed_units(units, values)
            # The last row answers for the pairs that are not found.
            self._legs = np.vstack([_completed(tables[0], units, values), [np.nan, np.nan]])
        self._is_one_way = np.array([self._gives_one_way(axis) for axis in (0, 1)])

    def faults(self, places: Places) -> dict[str, Mask]:
        numbers = self._numbers(places)
        faults = {"with a place that the travel table lacks": np.any(numbers < 0, axis=1)}
        if numbers.shape[1] == 2:
            direct = self._between(numbers[:, 0], numbers[:, 1])
            faults["with no road in the travel table"] = np.isnan(direct[:, 0])
        return faults

    def connect(self, places: Places, in_degrees: bool) -> Network:
        used, firsts, location_of = np.unique(
            self._numbers(places), return_index=True, return_inverse=True
        )
        if len(used) > MOST_PLACES:
            problem = f"{len(used):,} places are over the limit of {MOST_PLACES:,} for a matrix"
            raise InputError(f"{problem}; take fewer trips, as with --sample {MOST_PLACES // 3}")
        legs = self._between(used[:, None], used)
        self._describe(places.ids[firsts], np.isnan(legs[..., 0]))
        legs[np.isnan(legs)] = np.inf
        return Network(
            Travel.matrix(legs[..., 0], legs[..., 1]), places.points[firsts], location_of
        )

    def _numbers(self, places: Places) -> NDArray[np.intp]:
        ids = pa.array(places.ids.ravel(), self._ids.type)
        return positions_in(self._ids, ids).reshape(places.ids.shape)

    def _pairs(self, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> NDArray[np.intp]:
        return starts * len(self._ids) + ends

    def _stated(self, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> Floats:
        pairs = self._pairs(starts, ends)
        at = np.searchsorted(self._known, pairs).clip(max=len(self._known) - 1)
        return self._legs[np.where(self._known[at] == pairs, at, -1)]

    def _between(self, starts: NDArray[np.intp], ends: NDArray[np.intp]) -> Floats:
        """Distance and time, on a last axis; NaN where there is no road."""
        legs = self._stated(starts, ends)
        if self._is_one_way.any():
            legs = np.where(np.isnan(legs) & self._is_one_way, self._stated(ends, starts), legs)
        legs[np.isnan(legs).any(axis=-1)] = np.nan
        return np.where((starts == ends)[..., None] & np.isnan(legs), 0, legs)

    def _gives_one_way(self, axis: int) -> bool:
        """Whether no pair has a value in both directions, as in half a mileage chart."""
        starts, ends = np.divmod(self._known[~np.isnan(self._legs[:-1, axis])], len(self._ids))
        return bool(np.isnan(self._stated(ends, starts)[starts != ends, axis]).all())

    def _describe(self, ids: NDArray[np.object_], is_missing: Mask) -> None:
        self._report.settings["travel"] = f"from the table, between {len(ids):,} places"
        if self._is_one_way.any():
            self._report.warnings.append(
                "the travel table gives each pair in one direction only, so the way back was "
                "taken to be the same; add rows for the way back if it is not"
            )
        if is_missing.any():
            starts, ends = np.nonzero(is_missing)
            named = some([f"{ids[a]} to {ids[b]}" for a, b in zip(starts[:3], ends, strict=False)])
            self._report.warnings.append(
                f"the travel table lacks {len(starts):,} of the pairs of places in use, such as "
                f"{named}; no vehicle will drive those, unless you add them"
            )


def _load_tables(options: Options, report: Report) -> list[Table]:
    """A square table holds times, unless it says otherwise or another table has those."""
    sources = options.travel if isinstance(options.travel, list | tuple) else [options.travel]
    tables = [
        load_side_table(source, TRAVEL, options, report, f" {number}" * (number > 1))
        for number, source in enumerate(sources or [None], start=1)
    ]
    stated = options.travel_units.split(",") if options.travel_units else []
    unlabelled = {}
    for at, table in enumerate(tables):
        if "time" in table and table.name_of("time").startswith("cells"):
            told = stated[at] if len(stated) == len(tables) else ""
            labels = [table.name_of("time"), _title(table)]
            # The option overrides the labels of one table, and fills in for those of several.
            roles = map(_role_named, [*labels, told] if tables[1:] else [told, *labels])
            if (role := next(filter(None, roles), None)) is None:
                unlabelled[at] = table
            elif role == "distance" and len(stated) <= len(tables):
                _read_as_distance(table)
    has_times = any("time" in table for at, table in enumerate(tables) if at not in unlabelled)
    for table in unlabelled.values():
        if has_times and not any("distance" in each for each in tables):
            _read_as_distance(table)
        has_times = True
    if unlabelled and len(stated) < len(tables):
        units = ["minutes" if "time" in table else "km" for table in tables]
        others = ",".join("km" if unit == "minutes" else "minutes" for unit in units)
        report.warnings.append(
            f"a square table of travel names no unit, so travel was read as {' and '.join(units)}; "
            f"say --travel-units {','.join(units)} if so, or else --travel-units {others}"
        )
    return tables


def _title(table: Table) -> str:
    """The name of its file or sheet. A single letter there is no unit."""
    name = Path(table.source).name.rpartition("#")[2].partition(".")[0]
    return name.replace("-", " ") if len(name) > 1 else ""


def _role_named(label: str) -> str | None:
    unit = unit_in(label)
    if unit in KM_IN or (unit is None and re.search("(?i)dist(?!ri)", label)):
        return "distance"
    return "time" if unit or re.search("(?i)time|duration", label) else None


def _read_as_distance(table: Table) -> None:
    table.derive("distance", "time", table.cells["time"])
    table.ignore("time")


def _ends(table: Table) -> list[Cells]:
    with in_file(table.source):
        table.require("from", "to")
        ends = {role: read_place_ids(table.cells[role]) for role in ("from", "to")}
        for role, ids in ends.items():
            table.refuse(role, matches(ids, ""), "is not the id of a place")
    return list(ends.values())


def _refuse_conflicts(table: Table, pairs: NDArray[np.intp], legs: Floats) -> None:
    """A row that repeats a pair must agree with the first."""
    _, rows, which = np.unique(pairs, return_index=True, return_inverse=True)
    differs = np.any(~np.isclose(legs, legs[rows[which]], equal_nan=True), axis=1)
    at = differs.argmax()
    pair = f"to {table.cells['to'][at].as_py()!r}"
    table.refuse("from", differs, f"{pair} has other values in row {table.rows[rows[which[at]]]}")


def _read_values(table: Table, units: dict[str, str | None]) -> dict[str, Floats]:
    """Minutes and km by role; NaN for no road. Records each role's unit, where one is stated."""
    if "distance" not in table:
        table.require("time")
    values = {}
    for role, known in (("time", SECONDS_IN), ("distance", KM_IN)):
        if role not in table:
            continue
        name, stated = table.name_of(role), (table.options.travel_units or "").split(",")
        title = _title(table) if name.startswith("cells") else ""
        named = (*stated, unit_in(name), unit_in(title))
        units[role] = unit = next((unit for unit in named if unit in known), None)
        if role == "distance":
            values[role] = read_numbers(table, role) * KM_IN[unit or "km"]
        else:
            values[role] = read_minutes(table, role, unit)
            if matches(table.cells[role], ".*:.*").any():
                units[role] = unit or "minutes"
        is_bad = (values[role] < 0) | np.isnan(values[role]) & ~matches(table.cells[role], _NO_ROAD)
        table.refuse(role, is_bad, f"is not a {role}; leave it empty for no road")
    has_no_road = np.isnan(sum(values.values()))
    return {role: np.where(has_no_road, np.nan, column) for role, column in values.items()}


def _check_assumed_units(units: dict[str, str | None], values: dict[str, Floats]) -> None:
    """Routers write seconds and metres, which read as minutes and km give absurd speeds."""
    if all(units.values()):
        return
    moving = np.all([column > 0 for column in values.values()], axis=0)
    if not moving.any():
        return
    typical = {role: np.median(column[moving]) for role, column in values.items()}
    if len(values) == 2:
        speed = 60 * typical["distance"] / typical["time"]
        is_plausible = _SLOWEST <= float(speed) <= _FASTEST
    else:
        is_plausible = all(typical[role] <= _LONGEST_TYPICAL[role] for role in values)
    if not is_plausible:
        found = " and ".join(
            f"{v:,.4g} {'min' if r == 'time' else 'km'}" for r, v in typical.items()
        )
        small, large = {"time": "seconds", "distance": "m"}, {"time": "minutes", "distance": "km"}
        choices = (",".join(units[r] or guess[r] for r in units) for guess in (small, large))
        options = " or ".join(f"--travel-units {choice}" for choice in choices)
        raise InputError(f"a typical pair would take {found}; name the units, such as {options}")


def _completed(table: Table, units: dict[str, str | None], values: dict[str, Floats]) -> Floats:
    """Each pair's distance and time. The speed supplies the one that no table gives."""
    options, speed = table.options, table.options.or_default("speed")
    derived = f"by {speed:g} km/h (--speed)"
    time = f"in {units['time'] or 'minutes'}" if "time" in units else derived
    distance = f"in {units['distance'] or 'km'}" if "distance" in units else derived
    if "time" not in units:
        table.report.provenance["speeds"] = "worked out from distances at one speed"
    table.note("units", f"times {time}, distances {distance} (--travel-units)")
    if options.detour is not None or (options.speed is not None and len(values) == 2):
        flag = "--speed" if options.detour is None else "--detour"
        raise InputError(f"states what {flag} would estimate; leave that option out")
    minutes = values["time"] if "time" in values else values["distance"] * 60 / speed
    km = values["distance"] if "distance" in values else minutes * speed / 60
    return np.column_stack([km, minutes]).round(6)

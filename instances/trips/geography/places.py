"""Places in a table's rows: by their coordinates, or by ids that another table explains."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...errors import InputError
from ...travel import Floats
from ..columns import looks
from ..columns.matching import listed, nearest_form
from ..columns.roles import LABELS, PLACES
from ..options import TRIP_DEFAULTS, Options
from ..report import Report, some
from ..tables.loading import load_side_table, load_table, reporting_on
from ..tables.table import Cells, Mask, Table, is_blank, matches, positions_in, read_place_ids
from .coordinates import CoordinateReader, coordinate_faults
from .travel import Network, Places, StraightLines, TravelSource, TravelTable

if TYPE_CHECKING:
    from .streets import OnStreets


class Geography:
    """All that an import knows about places, and the one way to read them from a table."""

    def __init__(
        self, options: Options, report: Report, on_progress: Callable[[int, int], None] | None
    ) -> None:
        self._coordinates = CoordinateReader(options)
        self._needs_ids = options.travel is not None
        self._places = None
        if options.places is not None:
            self._places = _PlaceTable(options, self._coordinates, report)
        self.streets: OnStreets | None = None
        if options.has_streets:
            # Here, as SciPy takes a while to load.
            from . import streets

            self.streets = streets.OnStreets(options, report, on_progress)
        self._source: TravelSource = (None if options.straight else self.streets) or (
            StraightLines(options, TRIP_DEFAULTS, 60, report)
            if options.travel is None
            else TravelTable(options, report)
        )

    @property
    def in_degrees(self) -> bool:
        return self._coordinates.unit == "degrees"

    @property
    def knows_ids(self) -> bool:
        return self._needs_ids or self._places is not None

    def roles(self, table: Table, *prefixes: str) -> list[str]:
        """The roles that hold the places with these prefixes. Raises unless all can be read."""
        by_id = [f"{prefix}place" for prefix in prefixes]
        kind = table.columns.kind
        roles = nearest_form(kind, prefixes, table.cells)
        is_unnamed = not any(role in table for role in roles)
        if self._needs_ids or (self._places and is_unnamed):
            roles = by_id
        elif is_unnamed and f"{prefixes[0]}point" in kind.roles and _has_points(table):
            roles = [f"{prefix}point" for prefix in prefixes]
        table.require(*roles)
        if roles == by_id and not self.knows_ids:
            raise _needs_places(table, roles[0])
        return roles

    def read(self, table: Table, *prefixes: str) -> tuple[Places, dict[str, Mask]]:
        """For each row a place per prefix; and by reason, the rows in which one is unusable."""
        roles = self.roles(table, *prefixes)
        if roles[0].endswith("place"):
            places, faults = self._by_id(table, roles)
        else:
            places = Places.at(self._coordinates.read(table, roles))
            faults = coordinate_faults(places.points, self.in_degrees)
        if self.streets and not self.in_degrees:
            raise InputError(
                "streets need longitude and latitude, but the places have x and y in "
                f"{self._coordinates.unit}; convert them, or leave out --roads and --osrm"
            )
        return places, faults | self._source.faults(places)

    def read_strictly(self, table: Table, prefix: str) -> tuple[Places, Mask]:
        """A place per row, and whether the row gives one. A faulty one is an error in its cell."""
        roles = self.roles(table, prefix)
        places, faults = self.read(table, prefix)
        is_given = ~np.all([is_blank(table.cells[role]) for role in roles], axis=0)
        by_role = {
            role: coordinate_faults(places.points, self.in_degrees, slice(axis, axis + 1))
            for axis, role in enumerate(roles if len(roles) == 2 else ())
        }
        for role, own in (*by_role.items(), (roles[0], faults)):
            for reason, faulty in own.items():
                table.refuse(role, faulty & is_given, f"is in a row {reason}")
        return places.take((slice(None), 0)), is_given

    def connect(self, *parts: Places) -> Network:
        return self._source.connect(Places.joined(parts), self.in_degrees)

    def names(self, network: Network, *parts: Places) -> list[str]:
        """For each location, of the places that were connected. Empty if those have no ids."""
        ids = Places.joined(parts).ids.tolist()
        known = self._places.names if self._places else {}
        names: list[list[str]] = [[] for _ in network.points]
        for location, id_ in dict.fromkeys(zip(network.location_of.tolist(), ids, strict=True)):
            names[location] += [known.get(id_, id_)] if id_ else []
        return list(map(" / ".join, names)) if any(names) else []

    def _by_id(self, table: Table, roles: list[str]) -> tuple[Places, dict[str, Mask]]:
        columns = [read_place_ids(table.cells[role]) for role in roles]
        ids = np.column_stack([_shared_strings(column) for column in columns])
        faults = {"with no place": np.any(ids == "", axis=1)}
        if self._places is None:
            return Places(np.full((*ids.shape, 2), np.nan), ids), faults
        points = np.stack([self._places.points_of(column) for column in columns], axis=1)
        is_unknown = np.isnan(points[..., 0]) & (ids != "")
        if unknown := list(dict.fromkeys(ids[is_unknown])):
            if np.isnan(points).all():
                problem = f"the table of places has none of the ids {some(unknown)}"
                raise InputError(problem + self._places.advice(unknown), table.name_of(roles[0]))
            table.report.settings["places lacking"] = some(unknown, 10)
        faults["with a place that the table of places lacks"] = np.any(is_unknown, axis=1)
        return Places(points, ids), faults


def _has_points(table: Table) -> bool:
    return any(looks.holds(cells, looks.POINT) for cells in table.columns.sample)


def _shared_strings(column: Cells) -> NDArray[np.object_]:
    """One string for each id, however many rows have it."""
    encoded = column.dictionary_encode()
    return np.array(encoded.dictionary.to_pylist(), object)[encoded.indices.to_numpy()]


def _needs_places(table: Table, role: str) -> InputError:
    return InputError(
        f"{table.name_of(role)!r} holds ids or names of places, and no coordinates were found "
        f"among {listed(table.columns)}; add coordinates, or give --places FILE, a table of each "
        "place's id, longitude and latitude, or --travel FILE, one of from, to, minutes and km"
    )


class _PlaceTable:
    def __init__(self, options: Options, coordinates: CoordinateReader, report: Report) -> None:
        with reporting_on(load_side_table(options.places, PLACES, options, report)) as table:
            roles = nearest_form(PLACES, [""], table.cells)
            table.require("id", *roles, otherwise="; times between places go with --travel")
            ids = read_place_ids(table.cells["id"])
            _refuse_repeats(table, ids, options)
            points = coordinates.read(table, roles)[:, 0]
            faults = coordinate_faults(points, coordinates.unit == "degrees")
            usable = table.skip({"with no id": matches(ids, ""), **faults})
        self._columns = table.columns
        self._ids = ids.filter(usable)
        labels = [table.cells[role].to_pylist() for role in LABELS if role in table]
        rows = zip(self._ids.to_pylist(), *labels, strict=True)
        self.names = {id_: _name(id_, labels) for id_, *labels in rows}
        # The last row answers for the ids that are not found.
        self._points = np.vstack([points[usable], [np.nan, np.nan]])

    def points_of(self, ids: Cells) -> Floats:
        return self._points[positions_in(self._ids, ids)]

    def advice(self, ids: list[str]) -> str:
        """For ids of which none was found: another column that has them, if any."""
        labels = [at for role, at in self._columns.positions.items() if role in LABELS]
        for at in sorted(self._columns.unused() + labels):
            if not set(ids).isdisjoint(self._columns.sample[at]):
                return f"; they are in another column, so say {self._columns.option('id', at)}"
        return f"; its own are {some(self._ids.to_pylist())}"


def _name(id_: str, labels: list[str]) -> str:
    name = ", ".join(dict.fromkeys(label for label in labels if label and label != id_))
    return f"{name} ({id_})" if name else id_


def _refuse_repeats(table: Table, ids: Cells, options: Options) -> None:
    if repeated := _repeated(ids):
        rows = table.rows[positions_in(pa.array(repeated[:1], ids.type), ids) == 0]
        others = f" (likewise {some(repeated[1:], show=repr)})" if repeated[1:] else ""
        problem = f"the id {repeated[0]!r} is repeated, in rows {some(rows.tolist())}{others}"
        advice = "give each place one row" + _other_id_column(table, options)
        raise InputError(f"{problem}; {advice}", table.name_of("id"))


def _repeated(ids: Cells) -> list[str]:
    return [id_ for id_, count in Counter(ids.to_pylist()).items() if id_ and count > 1]


def _other_id_column(table: Table, options: Options) -> str:
    """Only a column without repeats is worth advising."""
    columns = table.columns
    for at in (at for tier in PLACES.roles["id"] for at in columns.fitting(tier)):
        chosen = replace(options, columns={**options.columns, "places.id": str(at + 1)})
        other = load_table(options.places, [PLACES], chosen, Report())
        if not _repeated(read_place_ids(other.cells["id"])):
            name = columns.label(at)
            return f" or, if the trips' ids are those of {name!r}, say {columns.option('id', at)}"
    return ""

"""The usable trips of a table with a row per trip."""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import InputError
from ..travel import Floats
from .cells import Mask, is_blank, read_ids
from .date_text import DAY
from .moments import TimeReader, is_dated, on_day_of
from .numbers import read_numbers
from .options import Options
from .period import select_period
from .places import Places, coordinate_roles, read_places
from .table import Table

NOT_SAMPLED = "not in the sample"
_WINDOW_ROLES = ("latest_pickup", "earliest_dropoff", "latest_dropoff")


class Trips(NamedTuple):
    """Columns of equal length. Times are in seconds, and NaN is a value that was not given."""

    ids: list[str]
    places: Places
    ready: Floats
    seats: Floats
    fare: Floats
    latest_pickup: Floats
    earliest_dropoff: Floats
    latest_dropoff: Floats


def read_trips(table: Table, reader: TimeReader, options: Options) -> Trips:
    coordinate_roles(table, "origin_", "destination_")
    if options.fare is not None and "fare" not in options.columns:
        table.ignore("fare")
    # The period comes first, so that only its rows need reading in full.
    ready = select_period(table, reader, options)
    places = read_places(table, options, "origin_", "destination_")
    columns = {
        "ready": ready,
        "seats": _numbers(table, "seats", options, absent=1.0),
        "fare": _numbers(table, "fare", options, absent=np.nan),
        **{role: _window_end(table, role, reader, ready) for role in _WINDOW_ROLES},
    }
    usable = table.skip(places.faults() | _faults(table, columns) | _repeats(table))
    kept = np.flatnonzero(usable)[table.skip({NOT_SAMPLED: ~_sample(len(table), options)})]
    return Trips(
        _unique_ids(table),
        places._replace(points=places.points[kept]),
        **{name: column[kept] for name, column in columns.items()},
    )


def _numbers(table: Table, role: str, options: Options, absent: float) -> Floats:
    return (
        read_numbers(table, role, options.decimal) if role in table else np.full(len(table), absent)
    )


def _window_end(table: Table, role: str, reader: TimeReader, ready: Floats) -> Floats:
    if role not in table:
        return np.full(len(table), np.nan)
    times = reader.read(table, role)
    if not is_dated(ready[0]):
        table.refuse(role, is_dated(times), "has a date, but the request times have none")
    placed = on_day_of(times, ready)
    # A time of day long before the request is that of the next day.
    return placed + DAY * (~is_dated(times) & (placed < ready - DAY / 2))


def _faults(table: Table, columns: dict[str, Floats]) -> dict[str, Mask]:
    ready, seats = columns["ready"], columns["seats"]
    faults = {
        "with no passengers": seats <= 0,
        "with a missing or unreadable party size": seats != np.round(seats),
        "with a negative fare": columns["fare"] < 0,
    }
    for role in ("fare", *_WINDOW_ROLES):
        if role in table:
            unreadable = np.isnan(columns[role]) & ~is_blank(table.cells[role])
            faults[f"with an unreadable {role}"] = unreadable
    faults["with a window that ends before it starts"] = (columns["latest_pickup"] < ready) | (
        columns["latest_dropoff"] < np.fmax(ready, columns["earliest_dropoff"])
    )
    return faults


def _repeats(table: Table) -> dict[str, Mask]:
    """Only an id shows that two equal rows are one trip, and not two parties."""
    if "id" not in table or len(table.cells["id"].unique()) == len(table):
        return {}
    import pandas as pd

    frame = pd.DataFrame({role: cells.to_pandas() for role, cells in table.cells.items()})
    return {
        "repeating an earlier row": frame.duplicated().to_numpy() & ~is_blank(table.cells["id"])
    }


def _sample(count: int, options: Options) -> Mask:
    size = min(options.sample or count, count)
    if size > limits.REQUESTS:
        problem = f"{size:,} trips are over the limit of {limits.REQUESTS:,} requests"
        raise InputError(f"{problem}; take fewer with --from and --to, or with --sample")
    chosen = np.zeros(count, bool)
    # Python's generator gives the same sample in every version, which NumPy's does not promise.
    chosen[random.Random(options.seed).sample(range(count), size)] = True
    return chosen


def _unique_ids(table: Table) -> list[str]:
    ordinals = table.ordinals.tolist()
    if "id" not in table:
        table.settings["ids"] = "each trip's place among the rows of data"
        return list(map(str, ordinals))
    given = read_ids(table.cells["id"])
    uses = Counter(given)
    ids = [
        id_ if id_ and uses[id_] == 1 else f"{id_}#{ordinal}"
        for id_, ordinal in zip(given, ordinals, strict=True)
    ]
    if changed := sum(map(str.__ne__, ids, given)):
        table.settings["ids"] = f"{changed:,} are empty or shared, and got '#' and a number added"
    return ids

"""Which rows become requests, and their windows: the table's, or else those of the options."""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...support import limits
from ...travel import Floats
from ..columns.roles import OBSERVED
from ..geography.coordinates import FAR_KM, km_outside
from ..geography.places import Geography
from ..geography.travel import Places
from ..options import DETOUR_MINUTES, Options
from ..report import some
from ..tables.dates import minutes_since
from ..tables.table import Mask, Table, is_blank, read_ids, read_numbers
from ..tables.times import TimeReader, read_minutes
from .riders import (
    Groups,
    Parties,
    check_mobility_words,
    read_parties,
    read_private,
    report_parties,
    report_private,
)
from .schedule import WINDOW_ROLES, read_notice, read_window_end, refuse_later_rival, select_period

# A cell for one of these takes the place of the option of the same name.
_PER_TRIP = ("max_wait", "max_ride", "service")
# What stands in for an empty cell.
_STAND_INS = {
    "ready": "with no pickup time (worked back from the trip's other times)",
    "fare": "with no fare (paid by the km, --fare)",
    "latest_pickup": "with no latest pickup (set by --max-wait, or by the deadline)",
    "earliest_dropoff": "with no earliest drop-off (any time)",
    "latest_dropoff": "with no deadline (set by --max-delay or --max-ride)",
    **{role: f"with no {role} (as --{role.replace('_', '-')})" for role in _PER_TRIP},
}
_NOT_SAMPLED = "not in the sample"
_FAR = "far outside the area of the rest"
_REPEATING = "repeating an earlier row"
_KEEP_FAR = "; --keep-far keeps such trips"


class Trips(NamedTuple):
    """Columns of equal length, in which NaN is a value that was not given.

    Moments are in seconds, and lengths of time in minutes. `moment` is any of a trip's moments.
    """

    ids: list[str]
    places: Places
    parties: Parties
    is_private: Mask
    groups: list[str | None]
    moment: Floats
    fare: Floats
    ready: Floats
    latest_pickup: Floats
    earliest_dropoff: Floats
    latest_dropoff: Floats
    max_wait: Floats
    max_ride: Floats
    service: Floats
    # The seconds from the booking to `moment`.
    notice: Floats


def read_trips(table: Table, geography: Geography, reader: TimeReader, groups: Groups) -> Trips:
    geography.roles(table, "origin_", "destination_")
    if table.options.fare is not None and "fare" not in table.columns.chosen:
        table.ignore("fare")
    refuse_later_rival(table)
    check_mobility_words(table)
    # The period comes first, so that only its rows need reading in full.
    schedule = select_period(table, reader)
    places, place_faults = geography.read(table, "origin_", "destination_")
    absent = np.broadcast_to(np.nan, len(table))
    columns = {"moment": schedule.moment}
    columns["ready"] = np.where(schedule.is_ready, schedule.moment, np.nan)
    parties, party_faults = read_parties(table)
    is_private, private_faults = read_private(table)
    columns["fare"] = read_numbers(table, "fare") if "fare" in table else absent
    for role in WINDOW_ROLES:
        columns[role] = read_window_end(table, role, reader, schedule) if role in table else absent
    for role in _PER_TRIP:
        columns[role] = read_minutes(table, role) if role in table else absent
    columns["notice"] = read_notice(table, reader, schedule)
    faults = place_faults | party_faults | private_faults | _faults(table, columns)
    kept = _select_rows(table, faults, places.points, geography)
    columns = {name: column[kept] for name, column in columns.items()}
    for name, stand_in in _STAND_INS.items():
        if name in table or name == "ready":
            table.note_replaced(stand_in, np.isnan(columns[name]))
    if "booked" in table:
        table.note_replaced("with no booking time (known when ready)", np.isnan(columns["notice"]))
    if "earliest_pickup" in table and "time" in table:
        lacking = np.isnan(reader.read(table, "earliest_pickup")) & ~np.isnan(columns["ready"])
        table.note_replaced(f"with no earliest pickup (as {table.name_of('time')})", lacking)
    moments = ("moment", "ready", *WINDOW_ROLES)
    steady = reader.stop_clock_changes(table, np.array([columns[name] for name in moments]))
    columns.update(zip(moments, steady, strict=True))
    parties, is_private = parties.take(kept), is_private[kept]
    report_parties(table, parties)
    report_private(table, is_private)
    ids, places = _unique_ids(table), places.take(kept)
    return Trips(ids, places, parties, is_private, groups.of_trips(), **columns)


def _faults(table: Table, columns: dict[str, Floats]) -> dict[str, Mask]:
    ready, amounts = columns["ready"], ("fare", *_PER_TRIP)
    faults = {f"with a negative {role}": columns[role] < 0 for role in amounts if role in table}
    for role in (*amounts, *WINDOW_ROLES):
        if role in table:
            unreadable = np.isnan(columns[role]) & ~is_blank(table.cells[role])
            faults[f"with an unreadable {role}"] = unreadable
    faults["with a window that ends before it starts"] = (columns["latest_pickup"] < ready) | (
        columns["latest_dropoff"] < np.fmax(ready, columns["earliest_dropoff"])
    )
    return faults


def _select_rows(
    table: Table, faults: dict[str, Mask], points: Floats, geography: Geography
) -> NDArray[np.intp]:
    """Skip the faulty, repeated and stray rows, and draw the sample. Returns what stays."""
    options = table.options
    kept = np.flatnonzero(table.skip(faults | _repeats(table, options)))
    if _REPEATING in table.skipped:
        table.note("repeats", "rows that repeat an earlier one are left out (--keep-repeats)")
    if not options.keep_far and not np.isnan(points[kept[0]]).any():
        kept = kept[
            table.skip({_FAR: _strays(table, points[kept], geography.in_degrees)}, _KEEP_FAR)
        ]
    size = _sample_size(len(table), options)
    # Python's generator gives the same sample in every version, which NumPy's does not promise.
    rng = random.Random(options.seed)
    draws = np.array(rng.sample(range(len(table)), size))
    faults, advice = {}, ""
    if geography.streets:
        spares = np.flatnonzero(_all_but(draws, len(table))).tolist()
        rng.shuffle(spares)
        order = np.array([*draws, *spares])
        draws, faults, advice = geography.streets.sample(table, points[kept], order, size)
    kept = kept[table.skip(faults | {_NOT_SAMPLED: _all_but(draws, len(table))}, advice)]
    if spare := len(table.skipped.get(_NOT_SAMPLED, ())):
        table.report.provenance |= {"sampled": len(kept), "sampled_from": len(kept) + spare}
    return kept


def _repeats(table: Table, options: Options) -> dict[str, Mask]:
    """Only an id shows that two equal rows are one trip, and not two parties."""
    if options.keep_repeats or "id" not in table or len(table.cells["id"].unique()) == len(table):
        return {}
    import pandas as pd

    roles = [role for role in table.cells if role not in (*OBSERVED, "booked")]
    frame = pd.DataFrame({role: table.cells[role].to_pandas() for role in roles})
    return {_REPEATING: frame.duplicated().to_numpy() & ~is_blank(table.cells["id"])}


def _strays(table: Table, points: Floats, in_degrees: bool) -> Mask:
    km = km_outside(points.reshape(-1, 2), in_degrees).reshape(-1, 2).max(axis=1)

    def named(at: int) -> str:
        return table.name_row(at, f"{km[at]:,.0f} km away")

    is_stray = km > FAR_KM
    for applies, warning in (
        (is_stray, f"left out as {_FAR}: {{}}{_KEEP_FAR}"),
        ((km > 0) & ~is_stray, "kept as long trips, though a coordinate may be mistyped: {}"),
    ):
        if applies.any():
            rows = some(np.flatnonzero(applies).tolist(), show=named)
            table.warn(warning.format(rows))
    return is_stray


def _sample_size(count: int, options: Options) -> int:
    size = min(options.sample or count, count)
    if size > limits.REQUESTS:
        problem = f"{size:,} trips are over the limit of {limits.REQUESTS:,} requests"
        example = f"--sample {min(limits.REQUESTS, 1000)}"
        raise InputError(f"{problem}; take fewer with --from and --to, or as with {example}")
    return size


def _all_but(rows: NDArray[np.intp], count: int) -> Mask:
    return np.bincount(rows, minlength=count) == 0


def _unique_ids(table: Table) -> list[str]:
    ordinals = table.ordinals.tolist()
    if "id" not in table:
        table.note("ids", "each trip's place among the rows of data (--column id=NAME)")
        return list(map(str, ordinals))
    given = read_ids(table.cells["id"])
    uses = Counter(given)
    ids = [
        id_ if id_ and uses[id_] == 1 else f"{id_}#{ordinal}"
        for id_, ordinal in zip(given, ordinals, strict=True)
    ]
    changed = np.fromiter(map(str.__ne__, ids, given), bool)
    table.note_replaced("with an empty or shared id ('#' and a number added)", changed)
    return ids


class Windows(NamedTuple):
    """In minutes since `origin`, which is in seconds on the table's clock. NaN is no limit."""

    origin: float
    ready: Floats
    pickup_by: Floats
    dropoff_from: Floats
    dropoff_by: Floats
    service: Floats
    max_ride: Floats
    known: Floats


def work_out_windows(trips: Trips, direct: Floats, options: Options) -> Windows:
    """`direct` is each trip's driving time."""
    wait = _or(trips.max_wait, options.or_default("max_wait"))
    service = _or(trips.service, options.or_default("service"))
    max_ride = _or(trips.max_ride, ride_limits(direct, options.max_ride, options.max_ride_factor))
    ride = service + direct

    def due(ready: Floats, pickup_by: Floats) -> Floats:
        if options.max_delay is not None:
            return ready + ride + options.max_delay
        return _or(pickup_by + service + max_ride, pickup_by + ride + DETOUR_MINUTES)

    # A trip to arrive by is given as long before its deadline as another after it is ready.
    arrives_by = np.isnan(trips.ready) & np.isnan(trips.latest_pickup)
    deadline = _or(trips.latest_dropoff, np.where(arrives_by, trips.moment + 60 * wait, np.nan))
    lead = np.maximum(due(0 * wait, wait), ride)
    worked_back = np.floor(np.fmin(deadline - 60 * lead, trips.earliest_dropoff - 60 * ride))
    start = _or(trips.ready, np.where(arrives_by, worked_back, trips.latest_pickup - 60 * wait))
    origin = (start.min() - 60 * (options.head_start or 0)) // 60 * 60
    ready, dropoff_by = minutes_since(origin, start), minutes_since(origin, deadline)
    last_chance = np.floor((dropoff_by - ride) * 1e6) / 1e6
    usual = np.where(arrives_by, last_chance, ready + wait)
    pickup_by = _or(minutes_since(origin, trips.latest_pickup), usual)
    soonest = (dropoff_by - options.or_default("max_early")).round(6)
    soonest = np.where(arrives_by & (soonest > ready + ride), soonest, 0)
    dropoff_from = np.fmax(_or(minutes_since(origin, trips.earliest_dropoff), soonest), 0)
    dropoff_by = _or(dropoff_by, np.maximum(_rounded_up(due(ready, pickup_by)), dropoff_from))
    pickup_by = np.maximum(pickup_by.round(6), ready)
    known = np.clip(minutes_since(origin, trips.moment - trips.notice), 0, ready)
    return Windows(origin, ready, pickup_by, dropoff_from, dropoff_by, service, max_ride, known)


def ride_limits(direct: Floats, fixed: float | None, factor: float | None) -> Floats:
    """The smaller of the two limits; NaN without either."""
    return np.fmin(np.nan if fixed is None else fixed, _rounded_up(direct * (factor or np.nan)))


def describe_windows(trips: Trips, options: Options) -> str:
    parts = [f"pickup within {options.or_default('max_wait'):g} min (--max-wait)"]
    if options.max_ride is not None:
        parts.append(f"at most {options.max_ride:g} min aboard (--max-ride)")
    if options.max_ride_factor is not None:
        factor = options.max_ride_factor
        parts.append(f"at most {factor:g} x the direct time aboard (--max-ride-factor)")
    if options.max_delay is not None:
        parts.append(f"arrival at most {options.max_delay:g} min after a direct ride (--max-delay)")
    elif len(parts) == 1:
        parts.append(
            f"arrival at most {DETOUR_MINUTES:g} min after a direct ride from the latest pickup "
            "(--max-delay, --max-ride)"
        )
    if (np.isnan(trips.ready) & np.isnan(trips.latest_pickup)).any():
        early = options.or_default("max_early")
        parts.append(f"trips with no pickup time at most {early:g} min early (--max-early)")
    parts.append(f"{options.or_default('service'):g} min per stop (--service)")
    own = (trips.latest_pickup, trips.latest_dropoff, trips.max_wait, trips.max_ride, trips.service)
    return ("" if np.isnan(own).all() else "from the table, and otherwise ") + ", ".join(parts)


def _rounded_up(minutes: Floats) -> Floats:
    """So that a delay of 0, or a factor of 1, still allows the direct ride."""
    return np.ceil(minutes * 1e6) / 1e6


def _or(given: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(given), default, given)

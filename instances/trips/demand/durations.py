"""How long the trips really took, and the speed that fits it. Only streets get that speed."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...roads.streets import TICKS
from ...travel import Floats
from ..columns.names import readings
from ..columns.roles import OBSERVED
from ..geography.travel import Network
from ..tables.dates import DAY
from ..tables.table import Table, matches
from ..tables.times import TimeReader, read_minutes, time_unit

_FEWEST_TRIPS = 3
# In km/h. They are under 60 times apart, so bare numbers cannot fit as both minutes and seconds.
_SLOWEST, _FASTEST = 2.5, 140
_LONGEST_MINUTES = 12 * 60
# The time until the drop-off from such a moment includes the wait.
_NOT_THE_PICKUP = {"REQUEST", "BOOKING", "WISHED", "PLANNED"}


class Observed(NamedTuple):
    """`minutes` is NaN for a trip that tells nothing. `source` names the columns of `roles`."""

    minutes: Floats
    source: str
    roles: tuple[str, ...]


def fit_speed(
    table: Table, reader: TimeReader, network: Network, stops: NDArray[np.intp]
) -> Network:
    """`stops` has each trip's two locations."""
    options = table.options
    km, minutes = network.legs(stops[:, 0], stops[:, 1])
    observed = None if options.travel is not None else _observed_times(table, reader, km)
    is_applied = options.on_streets and options.speed is None and options.time_factor is None
    if options.on_streets:
        network = _on_streets(table, network, km, minutes, observed)
    elif observed:
        speed = float(f"{np.nanmedian(60 * km / observed.minutes):.3g}")
        table.note(
            "fit",
            f"not applied: --speed {speed:g} fits {_named(observed)} with a median error of "
            f"{_error(60 * km / speed, observed)}; it is now {_error(minutes, observed)}",
        )
    for role in OBSERVED:
        is_chosen = table.columns.chosen.get(role)
        if is_chosen and not (observed and role in observed.roles):
            table.warn(
                f"column {table.name_of(role)!r} is not used: a fit needs {_FEWEST_TRIPS} trips "
                "with a duration, or with the actual pickup and drop-off, at a plausible speed"
            )
        if not (observed and role in observed.roles and (is_applied or is_chosen)):
            table.ignore(role)
    return network


def _on_streets(
    table: Table, network: Network, km: Floats, minutes: Floats, observed: Observed | None
) -> Network:
    options = table.options
    travel, basis = network.travel, network.travel.time
    if options.speed is not None:
        basis, minutes, factor = travel.distance, km, 60 / options.speed
        table.note("speed", f"{options.speed:g} km/h on every street (--speed)")
        speeds = "at one speed on all of them"
    else:
        fitted = _fitted_factor(minutes, observed)
        factor = options.time_factor or fitted or 1.0
        moving = (minutes > 0) & np.isfinite(minutes)
        speed = np.median(60 * km[moving] / minutes[moving]) / factor if moving.any() else 0
        table.note(
            "speed",
            f"{factor:g} x the streets' own times (--time-factor, --speed); "
            f"the median trip makes {speed:.1f} km/h",
        )
        speeds = (
            "with no traffic"
            if factor == 1
            else f"taking {factor:g} times as long as with no traffic"
        )
        if observed and fitted and options.time_factor is None:
            speeds += f", which fits {np.isfinite(observed.minutes).sum():,} recorded trips"
        elif options.time_factor is None:
            table.warn(
                "the table shows no trip times to fit the speed to, so cars drive as on empty "
                "streets; for traffic say, for example, --time-factor 2, or else --time-factor 1"
            )
    table.report.provenance["speeds"] = speeds
    if observed:
        is_given = options.speed is not None or options.time_factor is not None
        table.note(
            "fit",
            f"{'not applied; against' if is_given else 'to'} {_named(observed)}, "
            f"the median error is {_error(factor * minutes, observed)}",
        )
    return network._replace(travel=replace(travel, time=_scaled(np.asarray(basis), factor)))


def _fitted_factor(minutes: Floats, observed: Observed | None) -> float | None:
    """The median, as some meters run for hours. Rounded as printed, so it can be typed in."""
    if observed is None:
        return None
    ratios = observed.minutes / np.where(minutes > 0, minutes, np.nan)
    return None if np.isnan(ratios).all() else float(f"{np.nanmedian(ratios):.3g}")


def _scaled(table: Floats, factor: float) -> Floats:
    """In whole ticks. Rounding up keeps a way by a third place from becoming the faster."""
    ticks = table * (factor * TICKS)
    # Less the noise of that product, which would round a whole number up.
    ticks *= 1 - 1e-12
    return np.divide(np.ceil(ticks, out=ticks), TICKS, out=ticks)


def _named(observed: Observed) -> str:
    return f"the times of {np.isfinite(observed.minutes).sum():,} trips ({observed.source})"


def _error(minutes: Floats, observed: Observed) -> str:
    miss = abs(minutes - observed.minutes)
    return f"{np.nanmedian(miss / observed.minutes):.0%} ({np.nanmedian(miss):.1f} min)"


def _observed_times(table: Table, reader: TimeReader, km: Floats) -> Observed | None:
    """The first reading of the table that gives enough trips, of `km` each, a plausible speed."""
    readers = [_durations(table), _clock_times(table, reader)]
    for candidates in readers[:: -1 if table.columns.chosen.get("actual_dropoff") else 1]:
        # The import does not depend on these columns, so one that is unreadable must not end it.
        with suppress(InputError):
            for minutes, source, roles in candidates:
                tells = (minutes > 0) & (minutes < _LONGEST_MINUTES) & (km > 0) & np.isfinite(km)
                speeds = 60 * km[tells] / minutes[tells]
                if len(speeds) >= _FEWEST_TRIPS and _SLOWEST <= np.median(speeds) <= _FASTEST:
                    return Observed(np.where(tells, minutes, np.nan), source, roles)
    return None


def _durations(table: Table) -> Iterator[Observed]:
    if "duration" not in table:
        return
    name, stated = table.name_of("duration"), time_unit(table, "duration")
    if matches(table.cells["duration"], ".*:.*").any():
        yield Observed(read_minutes(table, "duration"), f"{name}, as h:mm", ("duration",))
        return
    for unit in [stated] if stated else ["minutes", "seconds"]:
        minutes = read_minutes(table, "duration", unit)
        yield Observed(minutes, f"{name}, in {unit}", ("duration",))


def _clock_times(table: Table, reader: TimeReader) -> Iterator[Observed]:
    start = "actual_pickup" if "actual_pickup" in table else "time"
    if start not in table or "actual_dropoff" not in table:
        return
    name = table.name_of(start)
    if start == "time" and any(_NOT_THE_PICKUP.intersection(each) for each in readings(name)):
        return
    # A copy, as a reader learns from each column, and the fleet's shifts may be read after these.
    reader = copy(reader)
    seconds = -reader.read(table, start) + reader.read(table, "actual_dropoff")
    source = f"from {name} to {table.name_of('actual_dropoff')}"
    yield Observed(seconds % DAY / 60, source, (start, "actual_dropoff"))
